/** Step 5: the run, its verdict and its report. */
/** @import { Brief, Job, Option } from "../types" */
import { cancel, inWords } from "../commands.js";
import { h } from "../dom.js";
import { button, buttons, note } from "../forms.js";
import { showProblem } from "../problems.js";
import { state, work } from "../store.js";

const DOWNLOADS = [
  ["report.pdf", "PDF"],
  ["report.xlsx", "workbook"],
  ["result.json", "JSON"],
];

/** @param {Job} job */
export const isUnderWay = (job) => job.stage === "waiting" || job.stage === "working";

/** @param {Job} job @param {string} doing */
export function progress(job, doing) {
  const [value, max] = job.progress ?? [];
  const words =
    job.stage === "waiting"
      ? "Getting the engine ready. The first time on a computer, that takes a minute or two."
      : value !== undefined && value === max
        ? "Weighing up the answer…"
        : `${doing}…`;
  return h(
    "div",
    { class: "progress" },
    h("label", {}, words, h("progress", { value, max })),
    button("Cancel", cancel),
  );
}

export function results() {
  const job = state.jobs.run?.file === work().file ? state.jobs.run : undefined;
  if (job && isUnderWay(job)) return progress(job, "Simulating every option");
  const problem = job?.fingerprint === work().fingerprint ? job.problem : null;
  const failure =
    problem &&
    h(
      "p",
      { class: "problem error", role: "alert" },
      inWords(problem),
      button("Show", () => showProblem(problem), { class: "link" }),
    );
  if (job?.answer) return [verdict(job, job.answer), failure, evidence(job)];
  if (failure) return [h("h1", {}, "It could not be simulated"), failure];
  return [
    h("h1", {}, job?.stage === "cancelled" ? "Cancelled" : "No results yet"),
    h("p", { class: "lead" }, "Press Run, at the top, to simulate every option."),
  ];
}

/** @param {Job} job @param {Brief} brief */
function verdict(job, { lead, reasons, options, assumed, warnings, note: scale, stamp }) {
  const unchecked = work().doubts.filter((doubt) => !doubt.checked).length;
  const heads = h(
    "tr",
    {},
    h("th", { scope: "col" }, "Option"),
    h("th", { scope: "col", colspan: 2 }, "Infections"),
    h("th", { scope: "col" }, "At the cost of"),
  );
  return h(
    "section",
    { class: "verdict", "aria-label": "Verdict", "data-key": "verdict" },
    job.fingerprint !== work().fingerprint &&
      h(
        "p",
        { class: "problem", "data-key": "old" },
        "This is from before your last changes. Run again to take them in.",
      ),
    h("h1", {}, lead),
    h("p", { class: "lead" }, reasons),
    options.length > 0 &&
      h("table", { class: "options" }, h("thead", {}, heads), h("tbody", {}, options.map(row))),
    note(`${scale} ${stamp}; intervals are at 95%.`),
    unchecked > 0 &&
      h(
        "p",
        { class: "problem" },
        `${unchecked} of the import's doubts ${unchecked > 1 ? "are" : "is"} still to be checked, under Plan.`,
      ),
    warnings.map((text) => h("p", { class: "problem" }, text)),
    assumed.length > 0 && [
      h("h2", {}, "What was assumed"),
      h(
        "ul",
        {},
        assumed.map((text) => h("li", {}, text)),
      ),
    ],
  );
}

/** @param {Option} option */
function row({ name, words, finding, result, interval, bar, costs, is_too_dear, is_recommended }) {
  return h(
    "tr",
    { class: is_recommended ? "recommended" : finding },
    h(
      "th",
      { scope: "row" },
      h("bdi", {}, name),
      is_recommended && h("mark", {}, "recommended"),
      h("small", {}, words),
    ),
    h("td", { class: "bar" }, h("i", { style: `width: ${100 * bar}%` })),
    h("td", {}, h("b", {}, result), h("small", {}, interval)),
    h("td", { class: is_too_dear && "dear" }, costs, is_too_dear && " (too much)"),
  );
}

/** @param {Job} job */
function evidence({ number, stage, files }) {
  if (stage === "reporting")
    return h("p", { class: "note", "data-key": "wait" }, "Drawing the maps and the report…");
  if (!files.length) return null;
  const stem = work().file.replace(/^.*\/|(-scenario)?\.\w+$/g, "");
  const address = `reports/${number}/report.html`;
  return [
    buttons(
      DOWNLOADS.map(([name, label]) =>
        h(
          "a",
          { class: "button", href: `reports/${number}/${name}`, download: `${stem}-${name}` },
          `Download ${label}`,
        ),
      ),
      h("a", { class: "button", href: address, target: "_blank" }, "The whole report"),
    ),
    h("iframe", {
      src: address,
      title: "Maps and replay",
      "data-key": address,
      onload: showOnlyMaps,
    }),
  ];
}

/** The report's own maps and replay, without the rest of its page. @param {any} event */
function showOnlyMaps({ target: frame }) {
  /** @type {Document | undefined} */
  const report = frame.contentDocument;
  const main = report?.querySelector("main");
  if (!report || !main) return;
  for (const part of main.children)
    if (part.id !== "plan") /** @type {HTMLElement} */ (part).style.display = "none";
  main.style.cssText = "padding: 0; max-width: none";
  new ResizeObserver(() =>
    requestAnimationFrame(
      () => (frame.style.height = `${report.documentElement.offsetHeight + 8}px`),
    ),
  ).observe(main);
}
