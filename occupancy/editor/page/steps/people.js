/** Step 2: who comes, when, and where they go. */
/** @import { Path, Scene } from "../types" */
import { edit, say, select, set } from "../commands.js";
import { h } from "../dom.js";
import {
  button,
  buttons,
  chips,
  choice,
  choiceAt,
  field,
  nameField,
  note,
  pair,
  picker,
  section,
  textBox,
} from "../forms.js";
import { isMapping, keysOf, labelOf, listing, state, update, valueAt, work } from "../store.js";
import { arrivals } from "./arrivals.js";
import { doorKey } from "./parts.js";

const MOST_CHIPS = 6;
/** @type {[string, string][]} */
const WAYS_TO_CHOOSE = [
  ["", "At random"],
  ["by-area", "Larger ones more often"],
  ["nearest", "The nearest"],
  ["shortest-queue", "The shortest queue"],
  ["first-free", "The first that is free"],
];

const groupName = () => (work().groups.includes(state.group) ? state.group : work().groups[0]);

/**
 * Where the group's key stands: with it, or among the values for everyone.
 * @param {string} key
 * @returns {Path}
 */
function pathOf(key) {
  const own = ["people", groupName(), key];
  return valueAt(own) === undefined && valueAt(["everyone", key]) !== undefined
    ? ["everyone", key]
    : own;
}

/** @param {"entrances" | "exits"} key */
function doorsOf(key) {
  const given = valueAt(pathOf(key));
  return isMapping(given) ? keysOf(given) : listing(given).map(String);
}

/** @param {any} stop */
function roomsOf(stop) {
  const tagged = (/** @type {string} */ tag) =>
    work()
      .rooms.map(({ name }) => name)
      .filter((name) => listing(valueAt(["layout", "rooms", name, "tags"])).includes(tag));
  return listing(stop?.room)
    .map(String)
    .flatMap((name) => (name.startsWith("tag:") ? tagged(name.slice(4).trim()) : [name]));
}

/** @param {string} room @param {number} stop */
const toggleRoom = (room, stop) => edit("toggle_room", { group: groupName(), stop, room });
/** @param {string} door @param {string} key */
const toggleDoor = (door, key) => edit("toggle_door", { group: groupName(), key, door });

/** @returns {Scene} */
export function scene() {
  const { picking } = state;
  const stops = groupName() ? listing(valueAt(pathOf("visit"))) : [];
  const protocol = work().protocols[0];
  const base = {
    protocol,
    legend: doorKey(),
    route: state.check?.routes?.[protocol ?? "baseline"]?.[groupName()],
  };
  if (typeof picking === "string") {
    return {
      ...base,
      hint: `Click outer doors to add or remove ${picking}.`,
      marked: { rooms: [], doors: doorsOf(picking) },
      onDoor: ({ name }) => toggleDoor(name, picking),
    };
  }
  if (picking === null) {
    const hint = base.route && `One likely route of ${groupName()}, with every stop made.`;
    return {
      ...base,
      hint,
      onRoom: () =>
        say("To change the route, first choose “Pick on the plan” or “Add stops” at the side."),
    };
  }
  const isNew = picking < 0 || picking >= stops.length;
  return {
    ...base,
    hint: isNew
      ? "Click rooms in the order of the visit."
      : `Click rooms to add them to stop ${picking + 1}, or to take them out.`,
    marked: { rooms: roomsOf(stops[picking]), doors: [] },
    onRoom: ({ name }) => toggleRoom(name, isNew ? -1 : picking),
  };
}

export function panel() {
  return [day(), work().data.people !== undefined && groups()];
}

function day() {
  const { day } = work();
  /** @param {object} changes */
  const make = (changes) =>
    edit("make_day", { kind: day?.kind ?? null, people: day?.people ?? null, ...changes });
  /** @type {[string, string][]} */
  const kinds = (state.choices?.kinds ?? []).map((kind) => [
    kind,
    kind[0].toUpperCase() + kind.slice(1),
  ]);
  const guess =
    day?.taken_for && !day.kind
      ? `${day.taken_for[0].toUpperCase()}${day.taken_for.slice(1)} (a guess)`
      : "Guess it";
  const maker = [
    pair(
      choice("Kind of building", day?.kind ?? "", [["", guess], ...kinds], (kind) =>
        make({ kind: kind || null }),
      ),
      textBox("People a day", day?.people, (people) => make({ people: people || null }), {
        placeholder: day?.total?.toLocaleString("en"),
      }),
    ),
    note(
      day?.follows
        ? "These make up a working day, which follows the plan until you edit a group."
        : "Changing either replaces the groups below with a made-up day.",
    ),
  ];
  return section(
    "The day",
    day?.follows ? maker : h("details", {}, h("summary", {}, "Make up a new day"), maker),
    pair(
      field("Opens at", ["opens"], { placeholder: "00:00" }),
      field("People arrive for", ["duration"], { unit: " h" }),
    ),
    pair(
      valueAt(["everyone", "infectious"]) !== undefined &&
        field("Infectious, of everyone", ["everyone", "infectious"], { unit: "%" }),
      choiceAt(
        "These people are",
        ["illustrative"],
        [
          ["true", "Made up"],
          ["", "As observed"],
        ],
      ),
    ),
  );
}

function groups() {
  const name = groupName();
  const add = button("Add a group", () => edit("add_group").then(() => update({ picking: -1 })));
  if (name === undefined) return section("Groups", buttons(add));
  const path = ["people", name];
  const shared = valueAt(["everyone", "infectious"]);
  return [
    section(
      "Groups",
      h(
        "div",
        { class: "inline" },
        choice(
          "Group",
          name,
          work().groups.map((each) => [each, each]),
          (name) => select({ kind: "people", name }),
        ),
        add,
      ),
      pair(
        nameField("people", name, "Its name"),
        field("Infectious", [...path, "infectious"], {
          unit: "%",
          placeholder: typeof shared === "string" ? shared : "0%",
        }),
      ),
    ),
    section("Arrivals", arrivals(name, pathOf("arrivals"))),
    section(
      "Route",
      doorList("entrances", "Come in by", "Any open door."),
      stops(),
      doorList("exits", "Leave by", "The quickest way out."),
    ),
    buttons(
      button("Delete group", () => edit("delete", { kind: "people", name }), { class: "quiet" }),
    ),
  ];
}

/** @param {NonNullable<typeof state.picking>} what @param {string} label @param {string} about */
function pickButton(what, label, about) {
  const isOn = state.picking === what;
  return button(isOn ? "Done" : label, () => update({ picking: isOn ? null : what }), {
    class: "small",
    "aria-pressed": String(isOn),
    "aria-label": `${isOn ? "Done" : label}: ${about}`,
  });
}

/** @param {"entrances" | "exits"} key @param {string} title @param {string} otherwise */
function doorList(key, title, otherwise) {
  const chosen = doorsOf(key);
  const others = work().doors.filter((door) => door.is_outer && !chosen.includes(door.name));
  return h(
    "div",
    { class: "item", "data-key": key },
    h("div", { class: "head" }, h("h3", {}, title), pickButton(key, "Pick on the plan", key)),
    chips(
      chosen.map((door) => [door, door]),
      (door) => toggleDoor(door, key),
    ) || note(otherwise),
    state.picking === key &&
      picker(
        "Or from the list",
        others.map(({ name }) => [name, name]),
        "Add",
        (door) => toggleDoor(door, key),
      ),
  );
}

/** @param {number} stop */
const roomPicker = (stop) =>
  picker(
    "Or from the list",
    work().rooms.map((room) => [room.name, room.label]),
    "Add",
    (room) => toggleRoom(room, stop),
  );

function stops() {
  const form = ["walk", "paths", "hop"].find(
    (key) => valueAt(["people", groupName(), key]) !== undefined,
  );
  if (form) {
    const toStops = () =>
      set(
        { path: ["people", groupName(), form] },
        { path: ["people", groupName(), "visit"], value: [] },
      ).then(() => update({ picking: -1 }));
    return h(
      "div",
      { class: "item" },
      field(`They move by “${form}”`, pathOf(form)),
      lawFields("Stay in a room", pathOf("stay")),
      buttons(button("Use stops instead", toStops)),
    );
  }
  const path = pathOf("visit");
  const all = listing(valueAt(path));
  const usual =
    valueAt(pathOf("stay")) !== undefined &&
    lawFields("Stay, if a stop gives none", pathOf("stay"));
  return [
    usual,
    all.map((_, index) => stopForm([...path, index], index, all.length)),
    h(
      "div",
      { class: "item", "data-key": "add" },
      buttons(pickButton(-1, "Add stops", "after the last")),
      state.picking === -1 && roomPicker(-1),
    ),
  ];
}

/** @param {Path} path @param {number} index @param {number} count */
function stopForm(path, index, count) {
  const stop = valueAt(path) ?? {};
  const rooms = roomsOf(stop);
  const shown = state.picking === index ? rooms : rooms.slice(0, MOST_CHIPS);
  /**
   * @param {string} sign
   * @param {string} words
   * @param {() => unknown} action
   * @param {boolean} disabled
   */
  const small = (sign, words, action, disabled = false) =>
    button(sign, action, { class: "small quiet", "aria-label": words, title: words, disabled });
  /** @param {string} text */
  const setUntil = (text) =>
    set({ path: [...path, "until"], text }, ...(text ? [{ path: [...path, "stay"] }] : []));
  return h(
    "div",
    {
      class: "item",
      role: "group",
      "aria-label": `Stop ${index + 1}`,
      "data-key": `stop ${index}`,
    },
    h(
      "div",
      { class: "head" },
      h(
        "h3",
        {},
        h("i", { class: "number" }, String(index + 1)),
        rooms.length > 1 ? `One of ${rooms.length} rooms` : "Stop",
      ),
      small("↑", "Earlier", () => edit("move_item", { path, to: index - 1 }), index === 0),
      small("↓", "Later", () => edit("move_item", { path, to: index + 1 }), index === count - 1),
      small("×", "Remove this stop", () => set({ path })),
      pickButton(index, "Pick", "its rooms"),
    ),
    chips(
      shown.map((room) => [room, labelOf(room)]),
      (room) => toggleRoom(room, index),
    ),
    shown.length < rooms.length && note(`and ${rooms.length - shown.length} more`),
    state.picking === index && roomPicker(index),
    stop.until === undefined &&
      lawFields("Stay", [...path, "stay"], valueAt(pathOf("stay")) !== undefined),
    pair(
      textBox(stop.until === undefined ? "Or until" : "Until", stop.until, setUntil, {
        path: [...path, "until"],
        placeholder: "hh:mm",
      }),
      field("Share who stop", [...path, "chance"], { unit: "%", placeholder: "100%" }),
    ),
    rooms.length > 1 && choiceAt("Which room", [...path, "choose"], WAYS_TO_CHOOSE),
  );
}

/**
 * A time that is fixed, or has a mean and a spread. Any other law shows as it is written.
 * @param {string} label
 * @param {Path} path
 */
function lawFields(label, path, hasDefault = false) {
  const law = valueAt(path);
  const family = ["gamma", "lognormal", "normal"].find((name) => isMapping(law?.[name]));
  if (isMapping(law) && !family) return field(label, path);
  const [mean, sd] = family
    ? [
        [...path, family, "mean"],
        [...path, family, "sd"],
      ]
    : [path, null];
  /** @param {string} text */
  const setSpread = (text) =>
    set({
      path,
      value: text
        ? { [family ?? "gamma"]: { mean: valueAt(mean) ?? text, sd: text } }
        : valueAt(mean),
    });
  return pair(
    textBox(label, valueAt(mean), (text) => set({ path: text ? mean : path, text }), {
      path: mean,
      unit: " min",
      placeholder: hasDefault ? "the group's" : "minutes",
    }),
    textBox("Give or take", sd && valueAt(sd), setSpread, {
      path: [...path, family ?? "gamma", "sd"],
      unit: " min",
      placeholder: "exactly",
    }),
  );
}
