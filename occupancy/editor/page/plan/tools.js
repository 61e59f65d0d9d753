/** The ways of drawing on the plan. Each sketches as it goes, and sends one edit at the end. */
/** @import { Point, Tool } from "../types" */
import { edit, say } from "../commands.js";
import { byId, svg } from "../dom.js";
import { selected, state, update } from "../store.js";
import { camera, onSheet } from "./camera.js";
import { pointsOf } from "./drawing.js";
import * as floor from "./floor.js";
import { distance, edges, least, middle, snapped } from "./geometry.js";

/** @type {Point[]} */
let points = [];
/** @type {((at: Point, event: PointerEvent, isDone: boolean) => void) | null} */
let dragging = null;

export function resetTool() {
  points = [];
  dragging = null;
  sketch([]);
}

/** Draws again what is half done, after the plan has moved. */
export const resketch = () => sketch(state.ruler ?? points);

/** @param {Point[]} line @param {string} caption */
function sketch(line, isClosed = false, caption = "") {
  const dots = line.map(onSheet).map(([cx, cy]) => svg("circle", { cx, cy, r: 4 }));
  const [x, y] = onSheet(line.at(-1) ?? [0, 0]);
  const parts = [
    svg(isClosed ? "polygon" : "polyline", { points: pointsOf(line) }),
    ...dots,
    svg("text", { x: x + 12, y: y - 12 }, caption),
  ];
  byId("sketch").replaceChildren(...(line.length ? parts : []));
}

/**
 * Alt turns snapping off.
 * @param {Point} at
 * @param {PointerEvent} event
 * @param {Point[]} guides
 * @param {string} [except]
 */
function snap(at, event, guides = points, except) {
  const outlines = floor
    .rooms()
    .filter((room) => room.is_drawn && room.name !== except)
    .map((room) => room.outline);
  return event.altKey ? at : snapped(at, outlines, guides, floor.reach());
}

/** @param {Point} a @param {Point} b @returns {Point[]} */
const rectangle = (a, b) => [a, [b[0], a[1]], [b[0], b[1]], [a[0], b[1]]];
/** @param {number} length */
const metres = (length) => length.toFixed(2);
const selectedRoom = () =>
  floor.rooms().find((room) => room.name === selected("rooms") && room.is_drawn);

/** @type {Pick<Tool, "drag" | "drop">} */
const drags = {
  drag: (at, event) => dragging?.(at, event, false),
  drop: (at, event) => dragging?.(at, event, true),
};

/** @param {Point[]} corners */
function addRoom(corners) {
  resetTool();
  edit("add_room", { corners, level: state.level });
}

/** @param {Point} at */
function grabCorner(at) {
  const room = selectedRoom();
  if (!room) return null;
  const near = (/** @type {Point[]} */ all) =>
    least([...all.keys()], (index) => distance(all[index], at), floor.reach());
  const corner = near(room.outline);
  const side = floor.doorAt(at)
    ? undefined
    : near(edges(room.outline).map(([a, b]) => middle(a, b)));
  if (corner === undefined && side === undefined) return null;
  const place = corner ?? Number(side) + 1;
  const others = room.outline.filter((_, index) => index !== corner);
  /** @type {typeof dragging} */
  return (
    /** @type {Point} */ to,
    /** @type {PointerEvent} */ event,
    /** @type {boolean} */ isDone,
  ) => {
    const corners = [
      ...others.slice(0, place),
      snap(to, event, others, room.name),
      ...others.slice(place),
    ];
    sketch(isDone ? [] : corners, true);
    if (isDone) edit("reshape_room", { name: room.name, corners });
  };
}

/** @param {Point} at */
function grabDoor(at) {
  const door = floor.doorAt(at);
  if (!door) return null;
  return (
    /** @type {Point} */ to,
    /** @type {PointerEvent} */ _,
    /** @type {boolean} */ isDone,
  ) => {
    sketch(isDone ? [] : [to]);
    if (isDone) edit("move_door", { name: door.name, at: to, level: state.level });
  };
}

/**
 * Two clicks make a line.
 * @param {(line: Point[]) => void} finish
 * @param {boolean} snaps
 * @returns {Tool}
 */
function lineTool(finish, snaps) {
  /** @param {Point} at @param {PointerEvent} event */
  const place = (at, event) => (snaps ? snap(at, event) : at);
  return {
    hover: (at, event) => state.ruler || sketch([...points, place(at, event)]),
    click(at, event) {
      points.push(place(at, event));
      update({ ruler: null });
      sketch(points);
      if (points.length === 2) finish(points.splice(0));
    },
  };
}

/** @type {Record<string, Tool>} */
export const TOOLS = {
  select: {
    ...drags,
    grab: (at) => Boolean((dragging = grabCorner(at) ?? grabDoor(at))),
    click(at, event) {
      const [own, door, room] = [selectedRoom(), floor.doorAt(at), floor.roomAt(at)];
      const corner =
        event.shiftKey && own && least(own.outline, (each) => distance(each, at), floor.reach());
      if (own && corner)
        edit("reshape_room", {
          name: own.name,
          corners: own.outline.filter((each) => each !== corner),
        });
      else
        update({
          selected: door
            ? { kind: "doors", name: door.name }
            : room
              ? { kind: "rooms", name: room.name }
              : null,
        });
    },
    key(key) {
      if (!state.selected || (key !== "Delete" && key !== "Backspace")) return false;
      edit("delete", state.selected);
      return true;
    },
  },
  room: {
    ...drags,
    grab(at, event) {
      if (points.length) return false;
      const from = snap(at, event);
      dragging = (to, event, isDone) => {
        const end = snap(to, event);
        if (isDone) addRoom(rectangle(from, end));
        else
          sketch(
            rectangle(from, end),
            true,
            `${metres(Math.abs(end[0] - from[0]))} × ${metres(Math.abs(end[1] - from[1]))} m`,
          );
      };
      return true;
    },
    hover(at, event) {
      const [next, last] = [snap(at, event), points.at(-1)];
      sketch([...points, next], false, last ? `${metres(distance(last, next))} m` : "");
    },
    click(at, event) {
      const isOn = (/** @type {Point | undefined} */ point) =>
        point && distance(point, at) < floor.reach();
      if (points.length > 2 && (isOn(points[0]) || isOn(points.at(-1)))) return addRoom(points);
      if (!isOn(points.at(-1))) points.push(snap(at, event));
      sketch(points);
    },
    key(key) {
      if (key === "Enter" && points.length > 2) addRoom(points);
      else if (key === "Backspace" && points.pop()) sketch(points);
      else return false;
      return true;
    },
  },
  door: { click: (at) => edit("add_door", { at, level: state.level }) },
  split: lineTool((line) => {
    const room = floor.roomAt(middle(line[0], line[1]));
    resetTool();
    if (room) edit("split_room", { name: room.name, line });
    else say("Draw the line across a room, from wall to wall.", true);
  }, true),
  merge: {
    click(at) {
      const [name, other] = [selectedRoom()?.name, floor.roomAt(at)?.name];
      if (name && other && name !== other) {
        update({ tool: "select" });
        edit("merge_rooms", { name, other });
      } else update({ selected: other ? { kind: "rooms", name: other } : null });
    },
  },
  trace: { click: (at) => edit("trace_room", { at, level: state.level }, "Looking for walls…") },
  scale: lineTool((ruler) => {
    update({ ruler });
    setTimeout(() => document.getElementsByName("length")[0]?.focus());
  }, false),
  picture: {
    ...drags,
    grab(from) {
      const picture = floor.picture();
      const image = byId("drawing").querySelector("image");
      dragging = (to, _, isDone) => {
        const [right, up] = [to[0] - from[0], to[1] - from[1]];
        image?.setAttribute(
          "transform",
          `translate(${right * camera.scale} ${-up * camera.scale})`,
        );
        if (isDone && picture)
          edit("move_picture", {
            level: state.level,
            at: [picture.at[0] + right, picture.at[1] + up],
          });
      };
      return Boolean(picture);
    },
  },
};
