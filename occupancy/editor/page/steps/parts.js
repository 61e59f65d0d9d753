/** The forms of one room and of one door. */
/** @import { Door, Room } from "../types" */
import { edit, set } from "../commands.js";
import { h } from "../dom.js";
import {
  button,
  buttons,
  choice,
  field,
  nameField,
  note,
  pair,
  picker,
  section,
  textBox,
  written,
} from "../forms.js";
import { ownState } from "../plan/floor.js";
import { labelOf, listing, valueAt, work } from "../store.js";

/** The tags by which a made-up day knows what a room is for. @type {[string, string][]} */
const USES = [
  ["corridor", "Corridor"],
  ["lobby", "Lobby"],
  ["stairs", "Stairs"],
  ["office", "Office"],
  ["meeting", "Meeting room"],
  ["classroom", "Classroom"],
  ["shop", "Shop"],
  ["dining", "Dining"],
  ["toilet", "Toilet"],
  ["private", "Not for the public"],
];

export function doorKey() {
  return [
    ["outer", "", "outer door"],
    ["", "", "inner door"],
    ["inferred", "", "guessed"],
    ["closed", "×", "closed"],
    ["", "S", "staff"],
    ["", "E", "emergency"],
  ].map(([kind, sign, words]) => h("span", {}, h("i", { class: `dot ${kind}` }, sign), words));
}

/** @param {Room} room */
export function roomForm({ name, label, area, is_drawn }) {
  const path = ["layout", "rooms", name];
  const tags = listing(valueAt([...path, "tags"]));
  const use = USES.find(([tag]) => tags.includes(tag))?.[0] ?? "";
  /** @param {string} tag */
  const setUse = (tag) => {
    const value = [tag, ...tags.filter((each) => each !== use)].filter(Boolean);
    set({ path: [...path, "tags"], value: value.length ? value : null });
  };
  /** @type {[string, string][]} */
  const others = work()
    .rooms.filter((room) => room.name !== name)
    .map((room) => [room.name, `${room.label} (floor ${room.level})`]);
  /** @param {string} text */
  const reshape = (text) =>
    edit("reshape_room", {
      name,
      corners: text.split(";").map((corner) =>
        corner
          .trim()
          .split(/[\s,]+/)
          .map(Number),
      ),
    });
  const corners = listing(valueAt([...path, "polygon"]))
    .map((corner) => listing(corner).join(", "))
    .join("; ");
  return section(
    "Room",
    textBox("Name", label, (to) => edit("rename", { kind: "rooms", name, to })),
    choice("Used as", use, [["", "Anything"], ...USES], setUse),
    pair(
      field("Area, m²", [...path, "area"], { placeholder: is_drawn ? area?.toFixed(1) : "" }),
      field("Height, m", [...path, "height"], { placeholder: "3" }),
    ),
    pair(
      field("Most people", [...path, "capacity"], { placeholder: "no limit" }),
      field("Tills or desks", [...path, "servers"], { placeholder: "no queue" }),
    ),
    h(
      "details",
      {},
      h("summary", {}, "Stairs, corners and more"),
      picker("A door or stairs to", [["outside", "Outside"], ...others], "Add", (other) =>
        edit("join_rooms", { one: name, other }),
      ),
      picker("Merge with", others, "Merge", (other) => edit("merge_rooms", { name, other })),
      textBox("Corners, m", corners, reshape, {
        path: [...path, "polygon"],
        placeholder: "0, 0; 4, 0; 4, 3",
        help: "On the plan, Shift and a click removes a corner.",
      }),
      field("On floor", [...path, "level"], { placeholder: "0" }),
    ),
    buttons(
      button("Delete room", () => edit("delete", { kind: "rooms", name }), { class: "quiet" }),
    ),
  );
}

/**
 * The states that a door can have, as the scenario writes them.
 * @param {Door} door
 * @returns {[unknown, string][]}
 */
export function statesOf({ is_outer, between: [one, other] }) {
  /** @param {string} from @param {string} to @returns {[unknown, string]} */
  const oneWay = (from, to) => [{ from }, `One way: ${labelOf(from)} → ${labelOf(to)}`];
  /** @type {[unknown, string][]} */
  const ways = is_outer
    ? [
        ["in", "Entrance only"],
        ["out", "Exit only"],
      ]
    : [oneWay(one, other), oneWay(other, one)];
  return [
    ["open", "Open both ways"],
    ...ways,
    ["closed", "Closed"],
    ["split", "Two lanes, with a barrier"],
  ];
}

/** @param {string} label @param {Door} door @param {string} [protocol] */
export function stateChoice(label, door, protocol) {
  const states = statesOf(door);
  /** @type {[string, string][]} */
  const choices = states.map(([state, words]) => [written(state), words]);
  /** @param {string} chosen */
  const commit = (chosen) =>
    edit("set_door", {
      door: door.name,
      protocol,
      state: states.find(([state]) => written(state) === chosen)?.[0] ?? null,
    });
  return choice(
    label,
    written(ownState(door.name, protocol) ?? (protocol ? "" : "open")),
    protocol ? [["", "As today"], ...choices] : choices,
    commit,
  );
}

/** @param {Door} door */
export function doorForm(door) {
  const { name, between, mark, is_inferred, levels } = door;
  const path = ["layout", "doors", name];
  /**
   * What the scenario says of the door wins, so that is where a change must go.
   * @param {string} key
   */
  const inForce = (key) =>
    valueAt(["doors", name, key]) === undefined ? [...path, key] : ["doors", name, key];
  return section(
    "Door",
    note(
      `Joins ${between.map(labelOf).join(" and ")}.`,
      is_inferred && " The plan does not show it: it was guessed.",
    ),
    nameField("doors", name),
    pair(
      choice(
        "For",
        mark,
        [
          ["public", "The public"],
          ["staff", "Staff"],
          ["emergency", "Emergencies"],
        ],
        (mark) => edit("mark_door", { name, mark }),
      ),
      field("Width, m", inForce("width"), { placeholder: "not known" }),
    ),
    stateChoice("Today it is", door),
    pair(
      field("Position, m", [...path, "at"], { placeholder: "[x, y]" }),
      levels.length > 1 && field("Time to climb", inForce("takes"), { unit: " s" }),
    ),
    buttons(
      is_inferred && button("It is really there", () => set({ path: [...path, "inferred"] })),
      button("Delete door", () => edit("delete", { kind: "doors", name }), { class: "quiet" }),
    ),
  );
}
