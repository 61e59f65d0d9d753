/** Step 3: ventilation. */
/** @import { Path, Room, Scene } from "../types" */
import { inTurn, inWords, select, set } from "../commands.js";
import { h } from "../dom.js";
import {
  button,
  buttons,
  choice,
  dropZone,
  entry,
  field,
  fileButton,
  note,
  pair,
  section,
  summaryOf,
  valuesOf,
  written,
} from "../forms.js";
import { Refusal, upload } from "../server.js";
import { selected, state, update, valueAt, work } from "../store.js";

/** Each shade starts at so many air changes an hour. */
const SHADES = [0, 1, 2, 4, 6];
/** @param {number} value */
const short = (value) => String(Number(value.toPrecision(2)));

/** @param {Room} room */
function look({ name }) {
  const air = state.check?.air?.[name];
  if (!air) return { shade: "", caption: "", hatched: false };
  const total = (air.outdoor ?? 0) + (air.cleaned ?? 0);
  const shade =
    air.outdoor === null && !air.cleaned
      ? ""
      : `air-${SHADES.filter((least) => total >= least - 1e-9).length}`;
  const outdoor = air.outdoor === null ? "?" : short(air.outdoor);
  return {
    shade,
    caption: `${outdoor}${air.cleaned ? ` + ${short(air.cleaned)}` : ""}/h${air.assumed ? "*" : ""}${air.varies ? " ◷" : ""}`,
    hatched: air.assumed,
  };
}

/** @returns {Scene} */
export function scene() {
  const key = SHADES.map((least, at) =>
    h(
      "span",
      {},
      h("i", { class: `swatch air-${at + 1}` }),
      SHADES[at + 1] ? `${least}–${SHADES[at + 1]}` : `${least}+`,
    ),
  );
  return {
    look,
    hint:
      state.check && !state.check.air
        ? "The colours return when the problem is mended."
        : "Outdoor + cleaned air, in changes an hour at the opening. Click a room.",
    legend: [key, h("span", {}, h("i", { class: "swatch assumed" }), "* assumed")],
    marked: { rooms: [selected("rooms") ?? ""], doors: [] },
    onRoom: ({ name }) => select({ kind: "rooms", name }),
  };
}

/**
 * Where a room's value must go to be the one in force: the scenario's changes win over the
 * layout.
 * @param {string} room
 * @param {string} key
 * @returns {Path}
 */
function pathOf(room, key) {
  const isOverruled = Object.entries(valueAt(["rooms"]) ?? {}).some(
    ([name, keys]) =>
      keys?.[key] !== undefined && (name === room || name === "default" || name.startsWith("tag:")),
  );
  return [...(isOverruled ? [] : ["layout"]), "rooms", room, key];
}

export function panel() {
  const { rooms } = work();
  const room = rooms.find((each) => each.name === selected("rooms"));
  const air = state.check?.air;
  const range = ["unsure", "assume.air_changes"];
  const assumed = rooms.filter(({ name }) => air?.[name]?.assumed).length;
  /** @type {[string, string][]} */
  const names = rooms.map((each) => [each.name, each.label]);
  return [
    section(
      "Where it is not known",
      field("Assumed outdoor air", ["assume", "air_changes"], {
        unit: "/h",
        placeholder: "nothing assumed",
      }),
      valueAt(range) !== undefined &&
        pair(
          field("It could be as low as", [...range, 0], { unit: "/h" }),
          field("And as high as", [...range, 1], { unit: "/h" }),
        ),
      air &&
        note(`In force in ${assumed} of ${rooms.length} rooms. Reports say that it was assumed.`),
    ),
    section(
      "One room",
      choice("Room", room?.name ?? "", [["", "Click one, or choose…"], ...names], (name) =>
        update({ selected: name ? { kind: "rooms", name } : null }),
      ),
      room && roomAir(room),
    ),
    room && section("From a CO₂ log", co2(room.name)),
    valueAt(["contagion", "air"]) !== undefined &&
      section(
        "The infection",
        field("Quanta breathed out", ["contagion", "air", "quanta"], {
          unit: "/h",
          help: "Nobody knows this well. It changes the number of infections far more than the choice.",
        }),
      ),
  ];
}

/** @param {Room} room */
function roomAir(room) {
  const { name } = room;
  const system = valueAt(["layout", "rooms", name, "system"]);
  const { caption, hatched } = look(room);
  const zones = state.check?.air?.[name]?.zones ?? 1;
  return [
    caption &&
      h(
        "p",
        { class: "reading" },
        `In force: ${caption.replace("*", "").replace(" ◷", ", changing by the clock")}${hatched ? ", assumed" : ""}`,
      ),
    zones > 1 &&
      note(
        `It shares one air with ${zones - 1} other ${zones > 2 ? "zones" : "zone"}, so their flows add up.`,
      ),
    field("Outdoor air", pathOf(name, "air_changes"), {
      unit: "/h",
      help: "Air changes, such as 3/h, or a flow, such as 300 m3/h, 80 L/s or 180 cfm.",
    }),
    field("Air cleaner", pathOf(name, "filtration"), {
      unit: " m3/h",
      placeholder: "none",
      help: "Its clean air delivery rate, such as 400 m3/h.",
    }),
    system !== undefined &&
      pair(
        field(`Supply from ${system}`, pathOf(name, "supply"), { unit: " m3/h" }),
        field("Its outdoor share", ["layout", "systems", system, "outdoor"], { unit: "%" }),
      ),
  ];
}

/** @param {string} room @param {File} file @param {object} how */
function fit(room, file, how = {}) {
  inTurn(async () => {
    try {
      update({ co2: { room, file, ...(await upload("fit_co2", [file], { room, ...how })) } });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      update({ co2: { room, file, problem: error.problem } });
    }
  }, `Reading ${file.name}…`);
}

/** @param {string} room */
function co2(room) {
  const found = state.co2?.room === room ? state.co2 : null;
  /** @param {File[]} files */
  const send = ([file]) => fit(room, file);
  if (!found)
    return dropZone(
      send,
      note("Drop a table of times, CO₂ and, if known, people in this room."),
      fileButton("Choose a CO₂ log", send),
    );
  const forget = () => update({ co2: null });
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    const { people, ...rest } = valuesOf(event);
    fit(room, found.file, { ...rest, people: people ? Number(people) : null });
  };
  return [
    found.problem && h("p", { class: "problem error" }, inWords(found.problem)),
    found.summary && summaryOf(found.summary),
    buttons(
      found.summary &&
        button(
          typeof found.value === "string" ? `Use ${written(found.value)}` : "Use these values",
          () => set({ path: pathOf(room, "air_changes"), value: found.value }).then(forget),
          { class: "primary" },
        ),
      button("Put it aside", forget),
    ),
    h(
      "details",
      { open: Boolean(found.problem) },
      h("summary", {}, "Read it another way"),
      h(
        "form",
        { onsubmit },
        pair(
          entry("People throughout", "people"),
          entry("Dates", "dates", { placeholder: "day-first" }),
        ),
        pair(entry("Column of times", "time"), entry("Column of CO₂", "co2")),
        pair(
          entry("Column of people", "count"),
          entry("Unit of times", "unit", { placeholder: "s, min or h" }),
        ),
        buttons(h("button", {}, "Fit again")),
      ),
    ),
  ];
}
