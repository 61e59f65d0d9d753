/**
 * How a group arrives: at a rate, by a timetable, as a head count, by appointment or as counted.
 */
/** @import { Path } from "../types" */
import { inTurn, say, set, take } from "../commands.js";
import { h } from "../dom.js";
import {
  button,
  buttons,
  choice,
  choiceAt,
  dropZone,
  field,
  fileButton,
  note,
  pair,
  textBox,
  valuesOf,
} from "../forms.js";
import { upload } from "../server.js";
import { isMapping, keysOf, listing, state, update, valueAt } from "../store.js";

/** @type {[string, string][]} */
const FORMS = [
  ["rate", "At a steady rate"],
  ["table", "By a timetable"],
  ["count", "As a head count"],
  ["every", "By appointment"],
  ["file", "As door counts show"],
];
/** The group whose door counts are being asked for. */
let awaited = "";

/** @param {any} given */
function formOf(given) {
  if (Array.isArray(given)) return "count";
  const keys = keysOf(given);
  return (
    ["file", "every", "count"].find((key) => keys.includes(key)) ??
    (keys.some((key) => /^\d/.test(key)) ? "table" : "rate")
  );
}

/** @param {string} group @param {Path} path */
export function arrivals(group, path) {
  const given = valueAt(path);
  const form = awaited === group ? "file" : formOf(given);
  /** @param {string} chosen */
  const change = (chosen) => {
    awaited = chosen === "file" ? group : "";
    const rate = typeof given === "string" ? given : "30/h";
    const value = {
      rate,
      table: { [valueAt(["opens"]) ?? "00:00"]: rate },
      count: { count: 30 },
      every: { every: "10 min" },
    }[chosen];
    if (value && chosen !== formOf(given)) set({ path: ["people", group, "arrivals"], value });
    else update({});
  };
  const forms = {
    rate: () => field("Arrivals an hour", path, { unit: "/h" }),
    table: () => timetable(group, path),
    count: () =>
      listing(given).map((_, index) => headCount(Array.isArray(given) ? [...path, index] : path)),
    every: () =>
      pair(
        field("One every", [...path, "every"], { unit: " min" }),
        field("Share who come", [...path, "chance"], { unit: "%", placeholder: "100%" }),
      ),
    file: () => counts(group, path),
  };
  return [
    choice("They come", form, FORMS, change),
    path[0] === "everyone" &&
      note("These arrivals are shared by every group that has none of its own."),
    forms[/** @type {keyof forms} */ (form)](),
  ];
}

/** @param {string} group @param {Path} path */
function timetable(group, path) {
  const rows = Object.entries(valueAt(path));
  /** @param {[string, unknown][]} changed */
  const put = (changed) => {
    const value = Object.fromEntries(changed);
    if (Object.keys(value).length < changed.length)
      say("The timetable has that time already.", true);
    else set({ path, value });
  };
  const last = rows[rows.length - 1];
  const later = `${String((parseInt(last[0]) + 1) % 24).padStart(2, "0")}:00`;
  /** @param {[string, unknown]} row @param {number} index */
  const line = ([time], index) =>
    h(
      "div",
      { class: "inline rows", role: "group", "aria-label": `Row ${index + 1}` },
      textBox(
        "From",
        time,
        (text) =>
          put(
            rows.map((row, at) =>
              at === index ? [/^\d\d?$/.test(text) ? `${text}:00` : text, row[1]] : row,
            ),
          ),
        { key: `row ${index}` },
      ),
      field("Arrivals an hour", [...path, time], { unit: "/h", key: `row ${index}` }),
      button("×", () => put(rows.filter((_, at) => at !== index)), {
        class: "quiet",
        "aria-label": `Remove ${time}`,
        disabled: rows.length < 2,
      }),
    );
  return [
    bars(group),
    rows.map(line),
    buttons(button("Add a time", () => put([...rows, [later, last[1]]]), { class: "small" })),
  ];
}

/** @param {Path} path */
function headCount(path) {
  const { at, between } = valueAt(path) ?? {};
  const [from, to] = between ? listing(between) : [at];
  /** @param {unknown} first @param {unknown} last */
  const times = (first, last) =>
    set(
      { path: [...path, "at"], value: last ? null : first || null },
      {
        path: [...path, "between"],
        value: last ? [first || (valueAt(["opens"]) ?? "00:00"), last] : null,
      },
    );
  return h(
    "div",
    { class: "inline" },
    field("How many", [...path, "count"]),
    textBox("From", from, (text) => times(text, to), {
      path: [...path, ...(between ? ["between", 0] : ["at"])],
      placeholder: "opening",
    }),
    textBox("To", to, (text) => times(from, text), {
      path: [...path, "between", 1],
      placeholder: "at once",
    }),
  );
}

/** The day as the check read it. @param {string} group */
function bars(group) {
  const rates = state.check?.rates?.[group] ?? [];
  const hours = rates.map(([time]) => parseInt(time) + Number(time.slice(3, 5)) / 60);
  const first = rates.findIndex(([, rate]) => rate > 0);
  if (first < 0) return null;
  const last = rates.at(-1)?.[1] ? rates.length : rates.length - 1;
  const most = Math.max(...rates.map(([, rate]) => rate));
  const bar = (/** @type {[string, number]} */ [time, rate], /** @type {number} */ index) => {
    const at = first + index;
    const length =
      at + 1 < hours.length ? hours[at + 1] - hours[at] : hours[at] - hours[at - 1] || 1;
    return h("i", {
      style: `flex: ${length * 60}; height: ${(100 * rate) / most}%`,
      title: `From ${time}: ${Math.round(rate)} an hour`,
    });
  };
  const words = `From ${rates[first][0]}; at most ${Math.round(most)} an hour`;
  return h(
    "figure",
    { class: "bars" },
    h("div", { role: "img", "aria-label": words }, rates.slice(first, last).map(bar)),
    h("figcaption", {}, words),
  );
}

/** @param {string} group @param {Path} path */
function counts(group, path) {
  /** @param {File[]} files */
  const send = (files) =>
    inTurn(async () => {
      take(await upload("take_counts", files.slice(0, 1), { group }));
      awaited = "";
    });
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    const { pasted } = valuesOf(event);
    if (pasted) send([new File([pasted], "door-counts.txt")]);
  };
  const file = isMapping(valueAt(path)) && valueAt([...path, "file"]);
  const reading = state.check?.problems.find(
    (each) => each.message.includes(`${file}:`) || each.message.includes(`${file},`),
  );
  const source = dropZone(
    send,
    note("Drop a table of times and counts: CSV or Excel."),
    fileButton("Choose door counts", send),
    h(
      "form",
      { onsubmit },
      h("label", {}, "Or paste them", h("textarea", { name: "pasted", rows: 4 })),
      h("button", {}, "Use pasted counts"),
    ),
  );
  if (!file) return source;
  return [
    reading &&
      h(
        "p",
        { class: reading.is_error ? "problem error" : "reading" },
        `${reading.message} ${reading.fix}`,
      ),
    bars(group),
    h(
      "details",
      { open: reading?.is_error },
      h("summary", {}, "Read them another way"),
      pair(
        field("Column of counts", [...path, "count"]),
        field("Column of times", [...path, "time"]),
      ),
      pair(
        field("Column of doors", [...path, "door"]),
        field("Only this day", [...path, "day"], { placeholder: "the mean day" }),
      ),
      pair(
        choiceAt(
          "Rows hold",
          [...path, "holds"],
          [
            ["", "Work it out"],
            ["counts", "Counts"],
            ["running-total", "A running total"],
            ["people", "One person each"],
          ],
        ),
        choiceAt(
          "Dates are",
          [...path, "dates"],
          [
            ["", "Work it out"],
            ["day-first", "Day first"],
            ["month-first", "Month first"],
          ],
        ),
      ),
      pair(
        field("Interval", [...path, "interval"], { unit: " min" }),
        choiceAt(
          "Repeated times",
          [...path, "repeats"],
          [
            ["", "Work it out"],
            ["add", "Add up"],
            ["mean", "Average"],
          ],
        ),
      ),
    ),
    h("details", { "data-key": "other" }, h("summary", {}, "Use other counts"), source),
  ];
}
