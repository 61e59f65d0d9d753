/** What lies on the floor that shows. */
/** @import { Picture, Point } from "../types" */
import { isMapping, state, valueAt, work } from "../store.js";
import { camera } from "./camera.js";
import { contains, distance, least } from "./geometry.js";

/** How near the pointer must come, in metres. */
export const reach = () => 10 / camera.scale;
export const rooms = () => work().rooms.filter((room) => room.level === state.level);
export const doors = () => work().doors.filter((door) => door.levels.includes(state.level));
/** @returns {Picture | undefined} */
export const picture = () => work().pictures[state.level];

/** @param {Point} at */
export const roomAt = (at) =>
  least(
    rooms().filter((room) => contains(room.outline, at)),
    (room) => room.area ?? 0,
  );
/** @param {Point} at */
export const doorAt = (at) => least(doors(), (door) => distance(door.at, at), Math.min(reach(), 2));

export function levels() {
  const all = [
    ...work().rooms.map((room) => room.level),
    ...Object.keys(work().pictures).map(Number),
    state.level,
  ];
  return [...new Set(all)].sort((a, b) => a - b);
}

/** @returns {Point[]} */
export function extent() {
  const under = picture();
  const corners = rooms().flatMap((room) => room.outline);
  return under
    ? [
        ...corners,
        under.at,
        [under.at[0] + under.size[0] * under.scale, under.at[1] - under.size[1] * under.scale],
      ]
    : corners;
}

/**
 * The state that one layer gives a door, as written.
 * @param {string} door
 * @param {string} [protocol]
 */
export function ownState(door, protocol) {
  const given = valueAt([...(protocol ? ["protocols", protocol] : []), "doors", door]);
  if (!isMapping(given)) return typeof given === "string" ? given.toLowerCase() : given;
  if (Object.keys(given).some((key) => /^\d/.test(key))) return given;
  return given.from === undefined ? given.use : { from: given.from };
}

/** @param {string} door @param {string} [protocol] */
export const stateOf = (door, protocol) => ownState(door, protocol) ?? ownState(door) ?? "open";
