/** Step 4: the protocols to compare, and what they may cost. */
/** @import { Door, Scene } from "../types" */
import { edit, inWords, select, start } from "../commands.js";
import { h } from "../dom.js";
import {
  button,
  buttons,
  choiceAt,
  field,
  nameField,
  note,
  pair,
  picker,
  section,
  summaryOf,
  written,
} from "../forms.js";
import { stateOf } from "../plan/floor.js";
import { keysOf, labelOf, state, valueAt, work } from "../store.js";
import { doorKey, stateChoice, statesOf } from "./parts.js";
import { isUnderWay, progress } from "./results.js";

const NEW = [
  ["separate-doors", "Separate doors"],
  ["one-way", "One-way routes"],
  ["cap", "A cap"],
  ["ventilation", "Ventilation"],
  ["air-cleaners", "Air cleaners"],
  ["masks", "Masks"],
];
/** @type {[string, string][]} */
const MASKS = [
  ["", "As today"],
  ["cloth", "Cloth"],
  ["surgical", "Surgical"],
  ["ffp2", "FFP2"],
  ["none", "None"],
];
const WITH_FORM = ["doors", "limit", "queue", "rooms", "everyone", "compliance"];
const MOST_ROOMS = 12;

const chosen = () => (work().protocols.includes(state.protocol) ? state.protocol : undefined);

/**
 * Goes round: both ways, one way, the other way, closed.
 * @param {Door} door
 * @param {string} protocol
 */
function turn(door, protocol) {
  const round = statesOf(door)
    .slice(0, 4)
    .map(([each]) => each);
  const next =
    round[
      (round.map((each) => written(each)).indexOf(written(stateOf(door.name, protocol))) + 1) %
        round.length
    ];
  edit("set_door", {
    door: door.name,
    protocol,
    state: written(next) === written(stateOf(door.name)) ? null : next,
  });
}

/** @returns {Scene} */
export function scene() {
  const protocol = chosen();
  if (!protocol)
    return { legend: doorKey(), hint: "Choose an option to see its doors, or add one." };
  return {
    protocol,
    legend: doorKey(),
    hint: `Under “${protocol}”. Click a door to turn it: one way, the other way, closed, open.`,
    onDoor: (door) => turn(door, protocol),
  };
}

export function panel() {
  return [
    section(
      "Options to compare",
      work().protocols.map(option),
      work().protocols.length < 2 && note("Add an option to set beside today."),
    ),
    section(
      "Add an option",
      buttons(NEW.map(([kind, label]) => button(`+ ${label}`, () => edit("add_option", { kind })))),
    ),
    section(
      "What is acceptable",
      note("An option that costs more than this, beyond the first one, is not recommended."),
      pair(
        field("Extra wait", ["accept", "wait"], { unit: " min", placeholder: "10 min" }),
        field("Extra turned away", ["accept", "turned_away"], { unit: "%", placeholder: "1%" }),
      ),
      field("Days to simulate", ["replications"], {
        placeholder: "100",
        help: "More days take longer, and give a surer answer.",
      }),
    ),
    search(),
  ];
}

/** @param {string} name @param {number} index */
function option(name, index) {
  const isOpen = name === chosen();
  const title = [
    h("bdi", {}, name),
    h(
      "small",
      {},
      index
        ? keysOf(valueAt(["protocols", name]))
            .map(
              (key) =>
                ({ rooms: "air", everyone: "masks", limit: "cap", compliance: "", queue: "" })[
                  key
                ] ?? key,
            )
            .filter(Boolean)
            .join(", ")
        : "today, for comparison",
    ),
  ];
  return h(
    "div",
    { class: "option", "data-key": `option ${index}` },
    button(title, () => select({ kind: "protocols", name: isOpen ? "" : name }), {
      "aria-expanded": String(isOpen),
    }),
    isOpen && h("div", {}, optionForm(name, index)),
  );
}

/** @param {string} name @param {number} index */
function optionForm(name, index) {
  const path = ["protocols", name];
  /** @param {string[]} keys */
  const has = (...keys) => valueAt([...path, ...keys]) !== undefined;
  const ruled = work().doors.filter((door) => has("doors", door.name));
  const rooms = keysOf(valueAt([...path, "rooms"])).filter((room) => room !== "default");
  /** @param {string} room */
  const roomFields = (room) =>
    keysOf(valueAt([...path, "rooms", room])).map((key) =>
      field(`${labelOf(room)}: ${key.replace("_", " ")}`, [...path, "rooms", room, key], {
        unit: key === "air_changes" ? "/h" : "",
      }),
    );
  /** @param {string} door */
  const addRule = (door) =>
    turn(/** @type {Door} */ (work().doors.find((each) => each.name === door)), name);
  /** @param {string} title @param {boolean} open @param {import("../types").Child[]} fields */
  const part = (title, open, ...fields) =>
    h("details", { open, "data-key": title }, h("summary", {}, title), fields);
  return [
    nameField("protocols", name),
    part(
      "Doors",
      has("doors") || !keysOf(valueAt(path)).length,
      ruled.map((door) => stateChoice(door.name, door, name)),
      picker(
        "Click a door on the plan, or choose one",
        work().doors.map((door) => [door.name, door.name]),
        "Turn",
        addRule,
      ),
    ),
    part(
      "Cap",
      has("limit"),
      pair(
        field("Most people inside", [...path, "limit"], { placeholder: "as today" }),
        field("They give up after", [...path, "queue", "patience"], {
          unit: " min",
          placeholder: "never",
        }),
      ),
    ),
    part(
      "Air",
      has("rooms"),
      pair(
        field("Outdoor air, each room", [...path, "rooms", "default", "air_changes"], {
          unit: "/h",
          placeholder: "as today",
        }),
        field("Air cleaner, each room", [...path, "rooms", "default", "filtration"], {
          unit: " m3/h",
          placeholder: "as today",
        }),
      ),
      rooms.slice(0, MOST_ROOMS).map(roomFields),
      rooms.length > MOST_ROOMS &&
        note(`${rooms.length - MOST_ROOMS} more rooms have values of their own.`),
      picker(
        "A room of its own",
        work().rooms.map((room) => [room.name, room.label]),
        "Add",
        (room) =>
          edit("set_values", {
            changes: [{ path: [...path, "rooms", room, "air_changes"], value: "6/h" }],
          }),
      ),
    ),
    part(
      "Masks",
      has("everyone", "mask"),
      choiceAt("Everyone wears", [...path, "everyone", "mask"], MASKS),
    ),
    (has("doors") || has("everyone") || has("compliance")) &&
      field("Share who follow the signs and mask rule", [...path, "compliance"], {
        unit: "%",
        placeholder: "100%",
      }),
    keysOf(valueAt(path))
      .filter((key) => !WITH_FORM.includes(key))
      .map((key) => field(`It also sets “${key}”`, [...path, key])),
    buttons(
      index > 0 && button("Compare all with this", () => edit("make_baseline", { name })),
      button("Delete option", () => edit("delete", { kind: "protocols", name }), {
        class: "quiet",
      }),
    ),
  ];
}

function search() {
  const job = state.jobs.search?.file === work().file ? state.jobs.search : undefined;
  const outer = work()
    .doors.filter(
      (door) => door.is_outer && stateOf(door.name) !== "closed" && door.mark === "public",
    )
    .map((door) => door.name);
  const protocol = job?.answer?.protocol;
  return section(
    "Search for the best doors",
    note("Tries one-way and closed doors for the fewest infections, within what is acceptable."),
    job && isUnderWay(job)
      ? progress(job, "Searching")
      : buttons(
          button("Search the entrances", () => start("search", { doors: outer }), {
            disabled: !outer.length,
          }),
          button("Search all doors", () => start("search")),
        ),
    job?.problem && h("p", { class: "problem error" }, inWords(job.problem)),
    job?.answer && [
      job.fingerprint !== work().fingerprint && note("This was found before your last changes."),
      summaryOf({ ...job.answer.summary, tables: [] }),
      protocol &&
        buttons(
          button(
            "Add it as an option",
            () => edit("add_option", { kind: "best-doors", protocol }),
            { class: "primary" },
          ),
        ),
    ],
  );
}
