/** Step 1: the rooms and the doors. */
/** @import { Scene } from "../types" */
import { edit, select, set } from "../commands.js";
import { h } from "../dom.js";
import { button, buttons, choice, note, section, textBox } from "../forms.js";
import { bringIntoView } from "../plan/board.js";
import * as floor from "../plan/floor.js";
import { selected, state, update, work } from "../store.js";
import { doorForm, doorKey, roomForm } from "./parts.js";
import { needsScale, pictureForm } from "./picture.js";

const MOST_NAMED = 40;
/** @type {Record<string, [label: string, hint: string]>} */
const TOOLS = {
  select: ["Select", "Click a room or a door. Drag a door or a corner to move it."],
  trace: ["Trace", "Click inside clear walls, and the room is proposed."],
  room: [
    "Room",
    "Drag a rectangle, or click corner by corner and end on the first. Alt turns snapping off.",
  ],
  door: ["Door", "Click a wall. One with no room behind it makes an entrance."],
  split: ["Split", "Click two points on a room's walls, to cut it between them."],
  merge: ["Merge", "Click one room, and then its neighbour."],
  scale: ["", "Click both ends of a length that you know."],
  picture: ["", "Drag the picture into place."],
};

/** @returns {Scene} */
export function scene() {
  // Nothing can be traced at an unknown scale.
  if (needsScale() && !work().rooms.length) state.tool = "scale";
  else if (!floor.picture() && ["trace", "scale", "picture"].includes(state.tool))
    state.tool = "select";
  const offered = Object.entries(TOOLS).filter(
    ([tool, [label]]) => label && (tool !== "trace" || floor.picture()?.has_scale),
  );
  const doubt = work().doubts[state.doubt ?? -1];
  return {
    tools: offered.map(([tool, [label]]) =>
      button(label, () => update({ tool }), {
        "aria-pressed": String(state.tool === tool),
        disabled: needsScale() && !work().rooms.length,
      }),
    ),
    hint: TOOLS[state.tool][1],
    legend: doorKey(),
    marked: state.selected
      ? { rooms: [], doors: [], [state.selected.kind]: [state.selected.name] }
      : doubt,
  };
}

export function panel() {
  const { rooms, doors } = work();
  const room = rooms.find((each) => each.name === selected("rooms"));
  const door = doors.find((each) => each.name === selected("doors"));
  const isTracing = Boolean(floor.picture());
  return [
    isTracing && pictureForm(),
    doubts(),
    room && roomForm(room),
    door && doorForm(door),
    building(),
    !isTracing && pictureForm(),
  ];
}

/** @param {"rooms" | "doors"} kind @param {string} name */
function find(kind, name) {
  select({ kind, name });
  bringIntoView({ rooms: [], doors: [], [kind]: [name] });
}

function building() {
  const { rooms, doors, notes, data } = work();
  const area = Math.round(rooms.reduce((sum, room) => sum + (room.area ?? 0), 0));
  /** @type {[string, string][]} */
  const parts = [["", "Choose…"]];
  for (const room of rooms)
    parts.push([
      `rooms ${room.name}`,
      room.label === room.name ? room.name : `${room.label} (${room.name})`,
    ]);
  for (const door of doors) parts.push([`doors ${door.name}`, `Door: ${door.name}`]);
  const chosen = state.selected ? `${state.selected.kind} ${state.selected.name}` : "";
  /** @param {string} value */
  const go = (value) =>
    value
      ? find(/** @type {any} */ (value.slice(0, 5)), value.slice(6))
      : update({ selected: null });
  return section(
    "Building",
    note(
      `${rooms.length} rooms · ${area.toLocaleString("en")} m² · ${doors.length} doors, ${doors.filter((door) => door.is_outer).length} of them to the outside`,
    ),
    textBox("Name of the building", data.name, (value) =>
      set({ path: ["name"], value: value || null }),
    ),
    rooms.length > 0 &&
      choice(
        "Find a room or door",
        parts.some(([value]) => value === chosen) ? chosen : "",
        parts,
        go,
      ),
    notes.length > 0 &&
      h(
        "details",
        {},
        h("summary", {}, `How the plan was read (${notes.length})`),
        h(
          "ul",
          { class: "notes" },
          notes.map((text) => h("li", {}, text)),
        ),
      ),
    state.reimport &&
      !floor.picture() &&
      buttons(button("Read it with other settings", state.reimport, { class: "link" })),
  );
}

/** @param {number | null} doubt */
function showDoubt(doubt) {
  update({ doubt, selected: null, tool: "select" });
  if (doubt !== null) bringIntoView(work().doubts[doubt]);
}

function doubts() {
  const all = work().doubts;
  const number = state.doubt;
  const open = all.filter((doubt) => !doubt.checked).length;
  if (!all.length) return null;
  if (number === null || !all[number]) {
    const first = Math.max(
      all.findIndex((doubt) => !doubt.checked),
      0,
    );
    const words = open
      ? `The import has ${open} ${open > 1 ? "doubts" : "doubt"} that could change the result.`
      : "✓ You have checked every doubt of the import.";
    return h(
      "section",
      { class: open > 0 && "doubt", "data-key": "doubts" },
      h("p", {}, words),
      buttons(button(open ? "Go through them" : "Look again", () => showDoubt(first))),
    );
  }
  const { message, rooms, doors, checked } = all[number];
  const next = number + 1 < all.length ? number + 1 : null;
  /** @param {"rooms" | "doors"} kind @param {string[]} names */
  const links = (kind, names) =>
    names
      .slice(0, MOST_NAMED)
      .map((name) =>
        button(name, () => find(kind, name), {
          class: "tag",
          "aria-pressed": String(selected(kind) === name),
        }),
      );
  return h(
    "section",
    { class: "doubt", "data-key": "doubts" },
    h("h2", {}, `Doubt ${number + 1} of ${all.length}${checked ? " · checked" : ""}`),
    h("p", {}, message),
    h("div", { class: "tags" }, links("rooms", rooms), links("doors", doors)),
    buttons(
      button(
        "Checked",
        () => edit("check_doubt", { number, checked: true }).then(() => showDoubt(next)),
        { class: "primary" },
      ),
      button("Later", () => showDoubt(next)),
      number > 0 && button("Back", () => showDoubt(number - 1)),
      rooms.length + doors.length > 1 &&
        button("Delete all these", () => edit("delete_all", { rooms, doors }), { class: "quiet" }),
    ),
  );
}
