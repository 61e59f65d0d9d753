/** The bar along the top: the steps, and what can be done in any of them. */
/** @import { State } from "./types" */
import { act, goTo, start } from "./commands.js";
import { h } from "./dom.js";
import { openFiles, save } from "./files.js";
import { button, fileButton } from "./forms.js";
import { state } from "./store.js";

/** @type {[State["step"], string][]} */
const STEPS = [
  ["plan", "Plan"],
  ["people", "People"],
  ["air", "Air"],
  ["options", "Options"],
  ["results", "Results"],
];

export function header() {
  const { work, can_undo, can_redo, is_unsaved } = state.desk;
  const steps = STEPS.map(([step, label], index) =>
    button([h("i", { "aria-hidden": "true" }, String(index + 1)), label], () => goTo(step), {
      "aria-current": state.step === step && "step",
    }),
  );
  return [
    button("Occupancy", () => goTo("start"), { class: "brand", title: "All buildings" }),
    work && h("nav", { "aria-label": "Steps" }, steps),
    h(
      "div",
      { class: "actions" },
      work &&
        h(
          "span",
          { class: "file", title: work.file },
          h("bdi", {}, work.file),
          h("small", {}, is_unsaved ? "Not saved" : "Saved"),
        ),
      fileButton("Open a plan", openFiles, { multiple: true }),
      button("↶", () => act("undo"), {
        disabled: !can_undo,
        "aria-label": "Undo",
        title: "Undo (Ctrl+Z)",
      }),
      button("↷", () => act("redo"), {
        disabled: !can_redo,
        "aria-label": "Redo",
        title: "Redo (Ctrl+Shift+Z)",
      }),
      button("Save", () => save(), { disabled: !work }),
      button("Run", () => start("run"), { disabled: !work, class: "primary" }),
    ),
  ];
}
