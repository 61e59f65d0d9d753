/** Points and outlines, in metres. */
/** @import { Point } from "../types" */

/** @param {Point} a @param {Point} b */
export const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** @param {Point} a @param {Point} b @returns {Point} */
export const middle = (a, b) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];

/** @param {Point[]} outline @returns {[Point, Point][]} */
export const edges = (outline) =>
  outline.map((corner, at) => [corner, outline[(at + 1) % outline.length]]);

/** @param {Point[]} points */
export function bounds(points) {
  const box = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
  for (const [x, y] of points) {
    box.left = Math.min(box.left, x);
    box.right = Math.max(box.right, x);
    box.bottom = Math.min(box.bottom, y);
    box.top = Math.max(box.top, y);
  }
  return box;
}

/** @param {Point[]} outline @param {Point} point */
export function contains(outline, [x, y]) {
  const crossed = edges(outline).filter(
    ([a, b]) => a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1]),
  );
  return crossed.length % 2 === 1;
}

/** @param {[Point, Point]} edge @param {Point} point @returns {Point} */
export function nearestOn([a, b], [x, y]) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const share = Math.min(
    Math.max(((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy || 1), 0),
    1,
  );
  return [a[0] + share * dx, a[1] + share * dy];
}

/**
 * @template T
 * @param {T[]} items @param {(item: T) => number} measure @param {number} within
 */
export function least(items, measure, within = Infinity) {
  let best;
  for (const item of items) {
    const size = measure(item);
    if (size <= within) [best, within] = [item, size];
  }
  return best;
}

/**
 * To a corner; else to a wall or a 5 cm grid, square with the `guides` that are nearly in line.
 * @param {Point} point @param {Point[][]} outlines @param {Point[]} guides @param {number} reach
 * @returns {Point}
 */
export function snapped(point, outlines, guides, reach) {
  const away = (/** @type {Point} */ other) => distance(other, point);
  const corner = least(outlines.flat(), away, reach);
  if (corner) return corner;
  const [x, y] = [0, 1].map(
    (axis) =>
      least(guides, (guide) => Math.abs(guide[axis] - point[axis]), reach)?.[axis] ??
      Math.round(point[axis] * 20) / 20,
  );
  const wall = least(outlines.flatMap(edges), (edge) => away(nearestOn(edge, point)), reach);
  return wall ? nearestOn(wall, [x, y]) : [x, y];
}
