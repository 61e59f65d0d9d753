/** Opening and saving, with the questions that each may raise. */
/** @import { Problem } from "./types" */
import { act, goTo, inTurn, inWords, say, take } from "./commands.js";
import { h } from "./dom.js";
import { button, entry, valuesOf } from "./forms.js";
import { ask, Refusal, upload } from "./server.js";
import { state, update, work } from "./store.js";

/** @typedef {Record<string, string | boolean | number | string[]>} Settings */

const close = () => update({ dialog: null });

/** @param {File[]} files */
export function openFiles(files) {
  if (files.length) openPlan(files[0].name, (how) => upload("open_plan", files, how));
}

/** @param {object} what */
export function open(what) {
  return inTurn(async () => {
    take(await ask("open", what));
    goTo("plan");
  });
}

/** @param {string} name @param {(how: Settings) => Promise<any>} send @param {Settings} how */
export function openPlan(name, send, how = {}) {
  /** @param {Problem} [problem] */
  const askHow = (problem) =>
    update({
      dialog: () => importQuestion(name, how, problem, (again) => openPlan(name, send, again)),
    });
  return inTurn(async () => {
    close();
    try {
      take(await send(how));
    } catch (error) {
      if (!(error instanceof Refusal) || /\.ya?ml$/i.test(name)) throw error;
      return askHow(error.problem);
    }
    goTo("plan");
    update({ reimport: () => askHow() });
  }, `Reading ${name}…`);
}

/**
 * @param {string} name @param {Settings} how @param {Problem | undefined} problem
 * @param {(how: Settings) => void} retry
 */
function importQuestion(name, how, problem, retry) {
  const onPaper = /\.(pdf|svg)$/i.test(name);
  const hasLayers = onPaper || /\.(dxf|(geo)?json|zip)$/i.test(name);
  /** @param {string} label @param {string} key @param {string} example */
  const setting = (label, key, example) =>
    entry(label, key, { value: [how[key] ?? []].flat().join(" "), placeholder: example });
  /** @param {SubmitEvent} event */
  const submit = (event) => {
    const { layers, page, ...rest } = valuesOf(event);
    const isTraced = event.submitter?.dataset.key === "trace";
    retry(
      isTraced
        ? { trace: true, page: Number(page) || 1 }
        : { ...rest, layers: layers?.split(/\s+(?=\w+=)/) ?? [] },
    );
  };
  return h(
    "form",
    { onsubmit: submit, "data-key": name },
    h(
      "h2",
      { id: "question" },
      problem ? `${name} could not be read as it is` : `Read ${name} again`,
    ),
    problem && h("p", { class: "problem error", role: "alert" }, inWords(problem)),
    onPaper &&
      h(
        "div",
        { class: "pair" },
        setting("Width of the building", "width", "such as 38 m"),
        setting("Or the drawing's scale", "scale", "such as 1:100"),
      ),
    hasLayers && !onPaper && setting("Units", "units", "mm, cm, m, in or ft"),
    hasLayers && setting("Layers", "layers", "such as rooms=A-AREA doors=A-DOOR"),
    /\.pdf$/i.test(name) && setting("Page to trace, if it is a scan", "page", "1"),
    h(
      "div",
      { class: "buttons" },
      hasLayers && h("button", { class: "primary" }, "Read it"),
      /\.pdf$/i.test(name) && h("button", { "data-key": "trace" }, "Trace it as a picture"),
      button("Close", close),
    ),
  );
}

/** @param {{overwrite?: boolean, as_copy?: boolean}} how */
export function save(how = {}) {
  return inTurn(async () => {
    close();
    if (!state.desk.work) return;
    const desk = await ask("save", how);
    take(desk);
    if (desk.changed_on_disk) update({ dialog: () => overwriteQuestion(desk.changed_on_disk) });
    else say(`Saved. The command line runs it with: occupancy run ${work().file}`);
  }, "Saving…");
}

/** @param {string[]} files */
function overwriteQuestion(files) {
  const reload = () => {
    close();
    act("revert");
  };
  return [
    h("h2", { id: "question" }, "Changed on disk"),
    h(
      "p",
      {},
      `Something else has changed ${files.join(" and ")} since the editor read it. Nothing has been saved yet.`,
    ),
    h(
      "div",
      { class: "buttons" },
      button("Keep both", () => save({ as_copy: true }), { class: "primary" }),
      button("Overwrite", () => save({ overwrite: true })),
      button("Take what is on disk", reload),
      button("Close", close),
    ),
  ];
}

/** The files of a drop, those in a folder included. @param {DragEvent} event */
export async function dropped(event) {
  const files = [...(event.dataTransfer?.files ?? [])];
  const folder = event.dataTransfer?.items[0]?.webkitGetAsEntry();
  if (!folder?.isDirectory) return files;
  const reader = /** @type {FileSystemDirectoryEntry} */ (folder).createReader();
  /** @type {FileSystemEntry[]} */
  const entries = [];
  for (let more; (more = await new Promise((take, fail) => reader.readEntries(take, fail))).length;)
    entries.push(...more);
  const inside = /** @type {FileSystemFileEntry[]} */ (
    entries.filter((each) => each.isFile && !each.name.startsWith("."))
  );
  return Promise.all(inside.map((each) => new Promise((take, fail) => each.file(take, fail))));
}
