/** Labelled controls. None knows the model: what is typed goes to the server's own readers. */
/** @import { Child, Kind, Path, Summary } from "./types" */
import { edit, inWords, set } from "./commands.js";
import { h, select } from "./dom.js";
import { isMapping, state, valueAt } from "./store.js";

/** @typedef {{placeholder?: string, unit?: string, help?: string, key?: string}} Hints */
/** @typedef {[value: string, label: string][]} Choices */

/** The problems that stand beside a field in this rendering. */
export const placed = new WeakSet();

/** @param {Child} label @param {() => unknown} onclick @param {Record<string, any>} more */
export function button(label, onclick, more = {}) {
  return h("button", { type: "button", onclick, ...more }, label);
}

/** @param {string} title @param {Child[]} content */
export function section(title, ...content) {
  return h("section", { "data-key": title }, h("h2", {}, title), content);
}

/** @param {Child[]} content */
export const note = (...content) => h("p", { class: "note" }, content);
/** @param {Child[]} fields */
export const pair = (...fields) => h("div", { class: "pair" }, fields);
/** @param {Child[]} all */
export const buttons = (...all) => h("div", { class: "buttons" }, all);

/** @param {string} label @param {HTMLElement} control @param {Child[]} below */
function labelled(label, control, ...below) {
  const id = `${control.dataset.key ?? ""} ${label}`.replace(/\s/g, "_");
  control.id = id;
  if (below.some(Boolean)) control.setAttribute("aria-describedby", `${id}-about`);
  return h(
    "div",
    { class: "field", "data-key": id },
    h("label", { for: id }, label),
    control,
    h("div", { id: `${id}-about` }, below),
  );
}

/** A value as a file would hold it, on one line. @param {any} value @returns {string} */
export function written(value, isInside = false) {
  if (Array.isArray(value)) return `[${value.map((item) => written(item, true)).join(", ")}]`;
  if (isMapping(value))
    return `{${Object.entries(value)
      .map(([key, item]) => `${written(key, true)}: ${written(item, true)}`)
      .join(", ")}}`;
  const needsQuotes = isInside && typeof value === "string" && !/^\w[\w /%.-]*$/.test(value);
  return needsQuotes ? JSON.stringify(value) : String(value ?? (isInside ? null : ""));
}

/** A bare number gets the field's unit. @param {string} text @param {string} [unit] */
export function withUnit(text, unit = "") {
  return /^\d+([.,]\d+)?$/.test(text.trim()) ? text.trim() + unit : text.trim();
}

/**
 * @param {string} label @param {unknown} value @param {(text: string) => unknown} commit
 * @param {Hints & {path?: Path}} hints
 */
export function textBox(label, value, commit, { placeholder, unit, help, path, key } = {}) {
  const problem =
    path &&
    state.check?.problems.find((each) =>
      path.every((step, at) => String(each.path[at] ?? (step === 0 ? 0 : "")) === String(step)),
    );
  if (problem) placed.add(problem);
  const input = h("input", {
    type: "text",
    value: written(value),
    placeholder,
    autocomplete: "off",
    spellcheck: "false",
    "data-key": key ?? path?.join("."),
    "aria-invalid": problem && "true",
    onchange: (/** @type {any} */ { target }) => {
      target.dataset.sent = target.value;
      commit(withUnit(target.value, unit));
    },
  });
  return labelled(
    label,
    input,
    problem && h("p", { class: "problem error" }, inWords(problem)),
    help && note(help),
  );
}

/**
 * The scenario's value at a path. Emptying it removes the key.
 * @param {string} label
 * @param {Path} path
 * @param {Hints} hints
 */
export function field(label, path, hints = {}) {
  return textBox(label, valueAt(path), (text) => set({ path, text }), { ...hints, path });
}

/** @param {Kind} kind @param {string} name @param {string} label */
export function nameField(kind, name, label = "Name") {
  return textBox(label, name, (to) => edit("rename", { kind, name, to }));
}

/**
 * A value that is not among the choices is offered too, so that it is neither hidden nor lost.
 * @param {string} label @param {string} value @param {Choices} choices @param {(value: string) => unknown} commit
 */
export function choice(label, value, choices, commit, key = "") {
  /** @type {Choices} */
  const all = choices.some(([each]) => each === value) ? choices : [...choices, [value, value]];
  return labelled(
    label,
    select(
      { "data-key": key, onchange: (/** @type {any} */ event) => commit(event.target.value) },
      all,
      value,
    ),
  );
}

/** @param {string} label @param {Path} path @param {Choices} choices */
export function choiceAt(label, path, choices) {
  return choice(
    label,
    written(valueAt(path)),
    choices,
    (text) => set({ path, text }),
    path.join("."),
  );
}

/**
 * Choosing does nothing until the button is pressed, as arrow keys pass through every choice.
 * @param {string} label @param {Choices} choices @param {string} verb @param {(value: string) => unknown} commit
 */
export function picker(label, choices, verb, commit) {
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    const { chosen } = valuesOf(event);
    if (chosen) commit(chosen);
  };
  const control = h("button", { "aria-label": `${verb}: ${label}` }, verb);
  return h(
    "form",
    { class: "inline", onsubmit, "data-key": label },
    labelled(label, select({ name: "chosen" }, [["", "Choose…"], ...choices], "")),
    control,
  );
}

/**
 * A box of a form that is sent as a whole.
 * @param {string} label
 * @param {string} name
 * @param {Record<string, any>} more
 */
export function entry(label, name, more = {}) {
  return labelled(label, h("input", { type: "text", name, autocomplete: "off", ...more }));
}

/**
 * What a form holds, without its empty boxes.
 * @param {SubmitEvent} event
 * @returns {Record<string, string>}
 */
export function valuesOf(event) {
  event.preventDefault();
  const entries = [...new FormData(/** @type {HTMLFormElement} */ (event.target))];
  return Object.fromEntries(
    entries.filter(([, value]) => String(value).trim()).map(([key, value]) => [key, String(value)]),
  );
}

/**
 * A button that asks for files.
 * @param {string} label
 * @param {(files: File[]) => unknown} take
 * @param {Record<string, any>} more
 */
export function fileButton(label, take, more = {}) {
  /** @param {any} event */
  const onchange = ({ target }) => {
    const files = [...target.files];
    target.value = "";
    if (files.length) take(files);
  };
  return h(
    "label",
    { class: "button" },
    h("input", { type: "file", class: "unseen", onchange, ...more }),
    label,
  );
}

/** @param {(files: File[]) => unknown} take @param {Child[]} content */
export function dropZone(take, ...content) {
  /** @param {DragEvent} event */
  const ondrop = (event) => {
    event.preventDefault();
    if (event.dataTransfer?.files.length) take([...event.dataTransfer.files]);
  };
  return h("div", { class: "drop", ondrop, "data-key": "drop" }, content);
}

/**
 * Names that can each be taken out.
 * @param {[name: string, label: string][]} items
 * @param {(name: string) => unknown} remove
 */
export function chips(items, remove) {
  const chip = (/** @type {string[]} */ [name, label]) =>
    h(
      "li",
      {},
      h("bdi", {}, label),
      button("×", () => remove(name), { "aria-label": `Take out ${label}` }),
    );
  return items.length > 0 && h("ul", { class: "chips" }, items.map(chip));
}

/** A command's own words and tables. @param {Summary} summary */
export function summaryOf({ verdict, tables, warnings }) {
  const cells = (/** @type {string} */ tag, /** @type {string[]} */ row) =>
    h(
      "tr",
      {},
      row.map((cell) => h(tag, {}, cell)),
    );
  return [
    verdict.map((text) => h("p", {}, text)),
    tables.slice(0, 1).map(({ header, rows }) =>
      h(
        "div",
        { class: "scroll" },
        h(
          "table",
          {},
          cells("th", header),
          rows.map((row) => cells("td", row)),
        ),
      ),
    ),
    warnings.map((text) => h("p", { class: "problem" }, text)),
  ];
}
