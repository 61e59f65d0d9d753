/** Which part of the plan shows. Moving only shifts the drawn sheet; it is drawn anew at rest. */
/** @import { Point } from "../types" */
import { byId } from "../dom.js";
import { bounds } from "./geometry.js";

const REST_MS = 120;
const [FEWEST_PIXELS, MOST_PIXELS] = [0.02, 600]; // to a metre
const MARGIN = 64;

/** The plan's point at the top left, and its pixels to a metre. */
export const camera = { x: 0, y: 20, scale: 30 };
let drawn = { ...camera };
let resting = 0;
let redraw = () => {};

/** @param {() => void} listener */
export function onRest(listener) {
  redraw = listener;
}

/** Call before drawing. Answers whether the camera has moved since the last time. */
export function settle() {
  const hasMoved = drawn.x !== camera.x || drawn.y !== camera.y || drawn.scale !== camera.scale;
  drawn = { ...camera };
  byId("sheet").style.transform = "";
  return hasMoved;
}

/** Where a point of the plan lies on the sheet. @param {Point} point @returns {Point} */
export const onSheet = ([x, y]) => [(x - drawn.x) * drawn.scale, (drawn.y - y) * drawn.scale];

/** @param {MouseEvent} event @returns {Point} */
export function onPlan(event) {
  const frame = byId("plan").getBoundingClientRect();
  return [
    camera.x + (event.clientX - frame.left) / camera.scale,
    camera.y - (event.clientY - frame.top) / camera.scale,
  ];
}

/** @returns {Point} */
export const frameSize = () => [byId("plan").clientWidth, byId("plan").clientHeight];

/** In pixels. @param {number} right @param {number} down */
export function pan(right, down) {
  camera.x -= right / camera.scale;
  camera.y += down / camera.scale;
  shift();
}

/** @param {number} factor @param {Point} [about] */
export function zoom(factor, about) {
  const [width, height] = frameSize();
  const [x, y] = about ?? [
    camera.x + width / 2 / camera.scale,
    camera.y - height / 2 / camera.scale,
  ];
  const scale = Math.min(Math.max(camera.scale * factor, FEWEST_PIXELS), MOST_PIXELS);
  const shrink = camera.scale / scale;
  Object.assign(camera, { x: x - (x - camera.x) * shrink, y: y - (y - camera.y) * shrink, scale });
  shift();
}

/** Shows these points, with at least `span` metres around them. @param {Point[]} points */
export function fit(points, span = 1) {
  const { left, right, bottom, top } = bounds(
    points.length
      ? points
      : [
          [0, 0],
          [30, 20],
        ],
  );
  const [width, height] = frameSize();
  const room = [
    width - Math.min(2 * MARGIN, width / 6),
    height - Math.min(2.6 * MARGIN, height / 5),
  ];
  const scale = Math.max(
    Math.min(room[0] / Math.max(right - left, span), room[1] / Math.max(top - bottom, span)),
    FEWEST_PIXELS,
  );
  Object.assign(camera, {
    x: (left + right - width / scale) / 2,
    y: (top + bottom + height / scale) / 2,
    scale,
  });
}

function shift() {
  const [x, y] = [(drawn.x - camera.x) * camera.scale, (camera.y - drawn.y) * camera.scale];
  byId("sheet").style.transform = `translate(${x}px, ${y}px) scale(${camera.scale / drawn.scale})`;
  clearTimeout(resting);
  resting = setTimeout(redraw, REST_MS);
}
