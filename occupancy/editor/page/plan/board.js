/** The plan beside the forms: what surrounds it, and what the pointer and the keys do on it. */
/** @import { Point, Scene, Tool } from "../types" */
import { byId, h, show } from "../dom.js";
import { button, choice } from "../forms.js";
import { labelOf, state, update, work } from "../store.js";
import { camera, fit, onPlan, onRest, pan, settle, zoom } from "./camera.js";
import { drawing } from "./drawing.js";
import * as floor from "./floor.js";
import { resetTool, resketch, TOOLS } from "./tools.js";

const CLICK_PIXELS = 4;
/** @type {Record<string, () => void>} */
const KEYS = {
  ArrowLeft: () => pan(60, 0),
  ArrowRight: () => pan(-60, 0),
  ArrowUp: () => pan(0, 60),
  ArrowDown: () => pan(0, -60),
  "+": () => zoom(1.4),
  "=": () => zoom(1.4),
  "-": () => zoom(1 / 1.4),
};

const plan = byId("plan");
/** @type {Scene | null} */
let scene = null;
/** @type {{x: number, y: number, isDrag: boolean, isTaken: boolean} | null} */
let press = null;
/** @type {Point[] | null} */
let wanted = null;
/** @type {unknown[]} */
let lastDrawn = [];
let [fitted, lastTool] = ["", ""];

/** @param {Scene | null} next */
export function showBoard(next) {
  scene = next;
  byId("board").hidden = !scene;
  if (!scene || !state.desk.work) return;
  const subject = [
    work().file,
    floor.picture()?.name,
    floor.picture()?.scale,
    Math.round(Math.log2(plan.clientWidth)),
  ].join();
  if (wanted) fit(wanted, 18);
  else if (subject !== fitted) fit(floor.extent());
  [fitted, wanted] = [subject, null];
  const using = [state.step, state.tool, state.level, work().file].join();
  if (using !== lastTool) resetTool();
  lastTool = using;
  plan.dataset.tool = state.step === "plan" ? state.tool : "select";
  draw();
}

/**
 * Goes to the floor of these rooms and doors, and closes in on them.
 * @param {{rooms: string[], doors: string[]}} about
 */
export function bringIntoView({ rooms, doors }) {
  const parts = [
    ...work()
      .doors.filter((door) => doors.includes(door.name))
      .map((door) => ({ level: door.levels[0], points: [door.at] })),
    ...work()
      .rooms.filter((room) => rooms.includes(room.name))
      .map((room) => ({ level: room.level, points: room.outline })),
  ];
  if (!parts.length) return;
  const level = parts.some((part) => part.level === state.level) ? state.level : parts[0].level;
  wanted = parts.filter((part) => part.level === level).flatMap((part) => part.points);
  update({ level });
}

function draw() {
  if (!scene || !state.desk.work) return;
  const { marked, route, protocol } = scene;
  const flagged = state.check?.problems.map(({ rooms, doors }) => [rooms, doors]);
  const inputs = [
    work(),
    scene.look && state.check,
    JSON.stringify([
      state.step,
      state.level,
      state.tool,
      plan.clientWidth,
      plan.clientHeight,
      flagged?.length ? flagged : [],
      marked,
      route,
      protocol,
    ]),
  ];
  if (settle() || inputs.some((input, at) => input !== lastDrawn[at])) {
    byId("drawing").replaceChildren(...drawing(scene));
    resketch();
  }
  lastDrawn = inputs;
  show(byId("around"), around(scene));
}

/** @param {Scene} scene */
function around({ tools, hint, legend }) {
  const levels = floor.levels();
  /** @type {[string, string][]} */
  const names = levels.map((level) => [
    String(level),
    [level, work().level_names[level]]
      .filter((part) => part !== undefined && part !== "")
      .join(" · "),
  ]);
  if (state.step === "plan")
    names.push([String(Math.floor(Math.max(...levels)) + 1), "A new floor above"]);
  const whole = () => {
    fit(floor.extent());
    draw();
  };
  const hasScale =
    floor.picture()?.has_scale ??
    (!floor.rooms().length || floor.rooms().some((room) => room.is_drawn));
  const size = 10 ** Math.floor(Math.log10(120 / camera.scale));
  const length =
    [5, 2, 1].map((times) => times * size).find((each) => each * camera.scale <= 120) ?? size;
  return [
    h(
      "div",
      { class: "top" },
      h("div", { class: "tools", role: "group", "aria-label": "Tools" }, tools),
      names.length > 1 &&
        h(
          "div",
          { class: "floors" },
          choice("Floor", String(state.level), names, (level) =>
            update({ level: Number(level), selected: null }),
          ),
        ),
      hint && h("p", { class: "hint" }, hint),
    ),
    h(
      "div",
      { class: "bottom" },
      h("div", { class: "legend" }, legend),
      hasScale &&
        h(
          "span",
          { class: "scale", style: `width: ${length * camera.scale}px` },
          `${Number(length.toPrecision(1))} m`,
        ),
      h(
        "div",
        { class: "tools" },
        button("−", KEYS["-"], { "aria-label": "Zoom out" }),
        button("+", KEYS["+"], { "aria-label": "Zoom in" }),
        button("Fit", whole),
      ),
    ),
  ];
}

/** @returns {Tool} */
function tool() {
  if (state.step === "plan") return TOOLS[state.tool];
  return {
    click(at) {
      const [door, room] = [scene?.onDoor && floor.doorAt(at), floor.roomAt(at)];
      if (door) scene?.onDoor?.(door);
      else if (room) scene?.onRoom?.(room);
    },
  };
}

/** @param {Point} at */
function nameOf(at) {
  const [door, room] = [floor.doorAt(at), floor.roomAt(at)];
  if (door) return `${door.name}: ${door.between.map(labelOf).join(" – ")}`;
  return room
    ? [room.label, room.area && `${Math.round(room.area)} m²`, scene?.look?.(room).caption]
        .filter(Boolean)
        .join(" · ")
    : "";
}

plan.addEventListener("pointerdown", (event) => {
  if (event.button > 1) return;
  plan.setPointerCapture(event.pointerId);
  press = {
    x: event.clientX,
    y: event.clientY,
    isDrag: false,
    isTaken: !event.button && Boolean(tool().grab?.(onPlan(event), event)),
  };
});

plan.addEventListener("pointermove", (event) => {
  if (!press) {
    tool().hover?.(onPlan(event), event);
    byId("pointed").textContent = nameOf(onPlan(event));
    return;
  }
  press.isDrag ||= Math.hypot(event.clientX - press.x, event.clientY - press.y) > CLICK_PIXELS;
  if (!press.isDrag) return;
  if (press.isTaken) tool().drag?.(onPlan(event), event);
  else pan(event.clientX - press.x, event.clientY - press.y);
  [press.x, press.y] = [event.clientX, event.clientY];
});

plan.addEventListener("pointerup", (event) => {
  if (press?.isDrag && press.isTaken) tool().drop?.(onPlan(event), event);
  else if (press && !press.isDrag && !event.button) tool().click?.(onPlan(event), event);
  press = null;
});

plan.addEventListener("pointercancel", () => (press = null));
plan.addEventListener("pointerleave", () => (byId("pointed").textContent = ""));

plan.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    zoom(
      Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : event.ctrlKey ? 0.01 : 0.002)),
      onPlan(event),
    );
  },
  { passive: false },
);

plan.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey) return;
  if (event.key === "Escape") {
    resetTool();
    update({ tool: "select", picking: null, ruler: null });
  } else if (Object.hasOwn(KEYS, event.key)) KEYS[event.key]();
  else if (!tool().key?.(event.key)) return;
  event.preventDefault();
});

onRest(draw);
new ResizeObserver(() => showBoard(scene)).observe(plan);
