/** The first screen: something to start from. */
import { act, refreshChoices, say } from "../commands.js";
import { h } from "../dom.js";
import { open, openFiles } from "../files.js";
import { button, buttons, fileButton, note, section } from "../forms.js";
import { state } from "../store.js";

export function welcome() {
  const { bundled = [], files = [], unsaved = [], folder = "" } = state.choices ?? {};
  /** @param {string} file */
  const discard = (file) =>
    act("discard", { file })
      .then(refreshChoices)
      .then(() => say("Discarded. Undo brings it back."));
  /** @param {string} file */
  const draft = (file) =>
    h(
      "li",
      {},
      button(file, () => open({ file }), { class: "link" }),
      button("Discard", () => discard(file), { class: "quiet", "aria-label": `Discard ${file}` }),
    );
  /** @param {[string, string]} building */
  const card = ([name, question]) =>
    button(
      [h("b", {}, name.replace("-", " ")), h("span", {}, question)],
      () => open({ bundled: name }),
      { class: "card" },
    );
  return [
    h("h1", {}, "From a floor plan to a decision"),
    h(
      "p",
      { class: "lead" },
      "See which doors, limits, ventilation or masks would mean fewer infections in your building, and at what cost.",
    ),
    h(
      "div",
      { class: "drop large" },
      h("b", {}, "Drop your plan here"),
      note(
        "IFC, DXF, IMDF, GeoJSON, OpenStreetMap, PDF, SVG or tables of rooms and doors. Or a picture to trace.",
      ),
      buttons(
        fileButton("Choose files", openFiles, { multiple: true }),
        button("Draw from nothing", () => open({})),
      ),
    ),
    unsaved.length > 0 && section("Unsaved work", h("ul", { class: "files" }, unsaved.map(draft))),
    files.length > 0 &&
      section(
        "In this folder",
        h(
          "ul",
          { class: "files" },
          files.map((file) =>
            h(
              "li",
              {},
              button(file, () => open({ file }), { class: "link" }),
            ),
          ),
        ),
      ),
    section("Or try a bundled building", h("div", { class: "cards" }, bundled.map(card))),
    note(`Nothing leaves this computer. Files are saved in ${folder}`),
  ];
}
