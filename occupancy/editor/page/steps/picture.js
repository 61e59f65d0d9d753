/** The picture under a floor. */
import { edit, inTurn, take } from "../commands.js";
import { h } from "../dom.js";
import { button, buttons, dropZone, entry, fileButton, note, section, valuesOf } from "../forms.js";
import * as floor from "../plan/floor.js";
import { upload } from "../server.js";
import { state, update, work } from "../store.js";

export const needsScale = () => floor.picture()?.has_scale === false;

/** @param {File[]} files */
function putUnder(files) {
  const page =
    Number(
      /** @type {HTMLInputElement | undefined} */ (document.getElementsByName("pdf-page")[0])
        ?.value,
    ) || 1;
  inTurn(async () => {
    take(await upload("put_picture", files.slice(0, 1), { level: state.level, page }));
    update({ tool: "scale" });
  }, `Reading ${files[0].name}…`);
}

/** @param {SubmitEvent} event */
async function setScale(event) {
  const before = floor.picture();
  await edit("set_scale", {
    level: state.level,
    line: state.ruler,
    length: valuesOf(event).length ?? "",
  });
  if (floor.picture() !== before) update({ ruler: null, tool: "trace" });
}

export function pictureForm() {
  if (!floor.picture()) {
    const zone = dropZone(
      putUnder,
      note("A picture or a scanned PDF, to trace this floor from."),
      fileButton("Choose a picture", putUnder, { accept: "image/*,.pdf" }),
    );
    return h(
      "details",
      { class: "apart" },
      h("summary", {}, "Put a picture underneath"),
      zone,
      entry("Page, of a PDF", "pdf-page", { placeholder: "1" }),
    );
  }
  /** @param {boolean} isDone @param {string} words */
  const task = (isDone, words) => h("li", { class: isDone && "done" }, isDone && "✓ ", words);
  /** @param {string} label @param {string} tool */
  const use = (label, tool) => button(label, () => update({ tool }), { class: "link" });
  return section(
    "Trace the picture",
    h(
      "ol",
      { class: "tasks" },
      task(!needsScale(), "Set its scale from one known length."),
      task(floor.rooms().length > 0, "Trace or draw each room."),
      task(
        work().doors.some((door) => door.is_outer),
        "Add the doors, and an entrance.",
      ),
    ),
    state.ruler &&
      h(
        "form",
        { class: "inline", onsubmit: setScale },
        entry("How long is that line?", "length", { placeholder: "such as 4.5 m" }),
        h("button", { class: "primary" }, "Set scale"),
      ),
    buttons(
      !needsScale() && use("New scale", "scale"),
      needsScale() && work().rooms.length > 0 && use("Scale it", "scale"),
      !needsScale() && use("Move it", "picture"),
      button("Remove it", () => edit("remove_picture", { level: state.level }), { class: "link" }),
    ),
  );
}
