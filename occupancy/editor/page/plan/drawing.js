/** Draws a floor. Every colour comes with a word or a sign. */
/** @import { About, Door, Point, Room, Scene } from "../types" */
import { svg } from "../dom.js";
import { selected, state, work } from "../store.js";
import { camera, frameSize, onSheet } from "./camera.js";
import * as floor from "./floor.js";
import { bounds, edges, middle } from "./geometry.js";

const LETTER = 6.4; // pixels
const SIGNS = {
  closed: "M-4-4 4 4M4-4-4 4",
  arrow: "M-5 0H5M1-4 5 0 1 4",
  split: "M-5-2.5H5M-5 2.5H5",
  timed: "M0-5V0H4",
};
const MARKS = { public: "", staff: "S", emergency: "E" };

/** @param {Point[]} points */
export const pointsOf = (points) =>
  points.map((point) => onSheet(point).map((part) => part.toFixed(1))).join(" ");

/** Whether a box comes within half a screen of what shows. @param {Point[]} points */
function isNear(points) {
  const { left, right, bottom, top } = bounds(points.map(onSheet));
  const [width, height] = frame;
  return right > -width / 2 && left < 1.5 * width && top > -height / 2 && bottom < 1.5 * height;
}
let frame = [0, 0];

/** @param {Scene} scene */
export function drawing(scene) {
  frame = frameSize();
  const rooms = floor
    .rooms()
    .filter((room) => isNear(room.outline))
    .sort((a, b) => (b.area ?? 0) - (a.area ?? 0));
  const doors = floor.doors().filter((door) => isNear([door.at]));
  const flags = flagsOf(scene);
  const hatch = svg(
    "pattern",
    {
      id: "hatch",
      width: 7,
      height: 7,
      patternUnits: "userSpaceOnUse",
      patternTransform: "rotate(45)",
    },
    svg("path", { d: "M0 0V7" }),
  );
  return [
    svg("defs", {}, hatch),
    underlay(),
    svg(
      "g",
      { class: floor.picture() && "traced" },
      rooms.map((room) => roomShape(room, scene, flags.rooms.get(room.name))),
    ),
    svg(
      "g",
      {},
      rooms
        .filter((room) => flags.rooms.has(room.name))
        .map((room) =>
          svg("polygon", {
            class: `ring ${flags.rooms.get(room.name)}`,
            points: pointsOf(room.outline),
          }),
        ),
    ),
    svg("g", {}, doors.map(link)),
    routeLine(scene),
    svg(
      "g",
      {},
      doors.map((door) => doorSign(door, scene, flags.doors.get(door.name))),
    ),
    svg(
      "g",
      {},
      rooms.map((room) => roomName(room, scene, flags.rooms.get(room.name))),
    ),
    svg("g", {}, doorNames(doors, scene, flags.doors)),
    stops(scene),
    handles(),
  ].filter((part) => part instanceof Node);
}

/** @param {Scene} scene */
function flagsOf(scene) {
  const flags = { rooms: new Map(), doors: new Map() };
  /** @param {Pick<About, "rooms" | "doors"> | undefined} about @param {string} flag */
  const add = (about, flag) => {
    for (const kind of /** @type {const} */ (["rooms", "doors"]))
      for (const name of about?.[kind] ?? []) flags[kind].set(name, flag);
  };
  for (const problem of state.check?.problems ?? []) if (!problem.is_error) add(problem, "warned");
  add(scene.marked, "marked");
  for (const problem of state.check?.problems ?? []) if (problem.is_error) add(problem, "wrong");
  return flags;
}

/** @param {string | undefined} flag */
const signOf = (flag) => (flag === "wrong" ? "✕ " : flag === "warned" ? "⚠ " : "");

function underlay() {
  const picture = floor.picture();
  if (!picture) return null;
  const [x, y] = onSheet(picture.at);
  const [width, height] = picture.size.map((pixels) => pixels * picture.scale * camera.scale);
  return svg("image", { href: `pictures/${picture.name}`, x, y, width, height });
}

/** @param {Room} room @param {Scene} scene @param {string | undefined} flag */
function roomShape(room, scene, flag) {
  const look = scene.look?.(room);
  const points = pointsOf(room.outline);
  const classes = ["room", look?.shade ?? (flag === "marked" && "tinted"), !room.is_drawn && "box"];
  return [
    svg("polygon", { class: classes.filter(Boolean).join(" "), points, "data-room": room.name }),
    look?.hatched && svg("polygon", { class: "hatched", points }),
  ];
}

/**
 * The pixels that there are for a room's name, which stands upright in a tall narrow room.
 * @param {Room} room
 */
function spaceFor(room) {
  const { left, right, bottom, top } = bounds(room.outline);
  const [width, height] = [(right - left) * camera.scale, (top - bottom) * camera.scale];
  const isUpright = height > 1.5 * width && room.label.length * LETTER > width - 8;
  return { isUpright, along: isUpright ? height : width, across: isUpright ? width : height };
}

/** @param {Room} room @param {Scene} scene @param {string | undefined} flag */
function roomName(room, scene, flag) {
  const { isUpright, along, across } = spaceFor(room);
  const label = signOf(flag) + room.label;
  const letters = Math.floor((along - 6) / LETTER);
  if (letters < Math.min(label.length, 9) || across < 14) return null;
  const caption =
    scene.look?.(room).caption ??
    (room.area && across > 60 && state.step === "plan" ? `${Math.round(room.area)} m²` : "");
  const hasCaption = caption && caption.length <= letters + 1;
  const name = label.length > letters ? `${label.slice(0, letters - 1)}…` : label;
  return svg(
    "g",
    {
      class: "name",
      transform: `translate(${onSheet(room.spot)})${isUpright ? " rotate(-90)" : ""}`,
    },
    (across > 30 || !hasCaption) && svg("text", { y: hasCaption ? -3 : 4 }, name),
    hasCaption && svg("text", { y: across > 30 ? 11 : 4, class: "caption" }, caption),
  );
}

/** Rooms with no outline stand apart, so a line shows what their door joins. @param {Door} door */
function link(door) {
  if (door.has_place || door.is_outer || door.levels.length > 1) return null;
  const spots = work()
    .rooms.filter((room) => door.between.includes(room.name))
    .map((room) => room.spot);
  return svg("polyline", {
    class: "link",
    points: pointsOf([spots[0], door.at, spots[1] ?? door.at]),
  });
}

/** @param {Door} door @param {Scene} scene @param {string | undefined} flag */
function doorSign(door, scene, flag) {
  const use = floor.stateOf(door.name, scene.protocol);
  const from =
    { in: "outside", out: door.between.find((end) => end !== "outside") }[String(use)] ?? use.from;
  const sign =
    from !== undefined
      ? SIGNS.arrow
      : use === "closed"
        ? SIGNS.closed
        : use === "split"
          ? SIGNS.split
          : use !== "open" && SIGNS.timed;
  const letter = MARKS[door.mark] || (door.levels.length > 1 ? "↕" : "");
  const isLoud = door.is_outer || flag || from !== undefined;
  const radius = isLoud
    ? Math.min(Math.max(camera.scale * 0.7, 6), 10)
    : Math.min(camera.scale * 0.33, sign || letter ? 9 : 6);
  if (radius < 1.5) return null;
  const turn = (-door.angle * 180) / Math.PI + (String(from) === door.between[0] ? 0 : 180);
  const classes = [
    "door",
    door.is_outer && "outer",
    door.is_inferred && "inferred",
    use === "closed" && "closed",
    from !== undefined && "one-way",
    flag,
  ];
  const circle = {
    r: radius,
    class: classes.filter(Boolean).join(" "),
    "data-door": door.name,
    "data-use": from === undefined ? String(use) : `from ${from}`,
  };
  const [cx, cy] = onSheet(door.at);
  const showsLetter = letter && from === undefined;
  return [
    flag && svg("circle", { cx, cy, r: radius + 4, class: `ring ${flag}` }),
    svg("circle", { cx, cy, ...circle }),
    radius > 4 &&
      !showsLetter &&
      sign &&
      svg("path", {
        d: sign,
        class: "sign",
        transform: `translate(${cx} ${cy}) rotate(${from === undefined ? 0 : turn}) scale(${radius / 10})`,
      }),
    radius > 4 &&
      showsLetter &&
      svg(
        "text",
        { x: cx, y: cy + 0.4 * radius, "font-size": 1.15 * radius, class: "letter" },
        letter,
      ),
  ];
}

/**
 * Those of outer and flagged doors first, and none over another.
 * @param {Door[]} doors
 * @param {Scene} scene
 * @param {Map<string, string>} flags
 */
function doorNames(doors, scene, flags) {
  /** @type {number[][]} */
  const taken = [];
  const rank = (/** @type {Door} */ door) =>
    2 * Number(flags.has(door.name)) +
    Number(
      door.is_outer && (camera.scale > 18 || floor.stateOf(door.name, scene.protocol) !== "closed"),
    );
  const named = doors
    .filter((door) => rank(door) || camera.scale > 90)
    .sort((a, b) => rank(b) - rank(a));
  return named.slice(0, 200).map((door) => {
    const text = signOf(flags.get(door.name)) + door.name;
    const outward = door.angle + (door.between[0] === "outside" ? Math.PI : 0);
    const [half, [x, y]] = [(text.length * LETTER) / 2, onSheet(door.at)];
    const spot = door.is_outer
      ? [x + Math.cos(outward) * (half + 14), y - Math.sin(outward) * 22 + 4]
      : [x, y - 14];
    const inFrame = Math.min(Math.max(spot[0], half + 4), frame[0] - half - 4);
    if (x > 0 && x < frame[0] && inFrame !== spot[0]) spot.splice(0, 2, inFrame, y - 16);
    if (
      taken.some(
        ([a, b, other]) => Math.abs(a - spot[0]) < half + other && Math.abs(b - spot[1]) < 14,
      )
    )
      return null;
    taken.push([...spot, half]);
    return svg("text", { class: "door-name", x: spot[0], y: spot[1] }, text);
  });
}

/**
 * The place of each leg of the route, or null where it is on another floor.
 * @param {Scene} scene
 */
function placesOf(scene) {
  if (!scene.route) return [];
  const [rooms, doors] = [floor.rooms(), floor.doors()];
  return scene.route.map(
    (leg) =>
      rooms.find((room) => room.name === leg.room)?.spot ??
      doors.find((door) => door.name === leg.door)?.at ??
      null,
  );
}

/** @param {Scene} scene */
function routeLine(scene) {
  const places = placesOf(scene);
  const legs = places.flatMap((to, at) => {
    const from = places[at - 1];
    return from && to && from !== to ? [[onSheet(from), onSheet(to)]] : [];
  });
  return svg(
    "g",
    { class: "route" },
    legs.map(([from, to]) => {
      const turn = (Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI;
      const isLong = Math.hypot(to[1] - from[1], to[0] - from[0]) > 30;
      const spot = middle(middle(from, to), isLong ? middle(middle(from, to), to) : to);
      return [
        svg("polyline", { points: `${from} ${to}` }),
        isLong &&
          svg("path", { d: "M-5-5 2 0-5 5", transform: `translate(${spot}) rotate(${turn})` }),
      ];
    }),
  );
}

/** The numbers of the stops, above each room's name. @param {Scene} scene */
function stops({ route }) {
  /** @param {Room} room */
  const badge = (room) => {
    const numbers = route
      ?.filter((leg) => leg.room === room.name)
      .map((leg) => leg.stop)
      .join(",");
    if (!numbers) return null;
    const [x, y] = onSheet(room.spot);
    const [width, above] = [
      12 + 7 * numbers.length,
      spaceFor(room).isUpright ? 14 + (room.label.length * LETTER) / 2 : 20,
    ];
    return svg(
      "g",
      { class: "stop", transform: `translate(${x} ${y - above})` },
      svg("rect", { x: -width / 2, y: -9.5, width, height: 19, rx: 9.5 }),
      svg("text", { y: 4 }, numbers),
    );
  };
  return svg("g", {}, route && floor.rooms().map(badge));
}

/** The corners of the room that can be reshaped, and between them the points that make new ones. */
function handles() {
  const room =
    state.step === "plan" &&
    state.tool === "select" &&
    floor.rooms().find((each) => each.name === selected("rooms"));
  if (!room || !room.is_drawn) return null;
  /** @param {Point} point @param {number} size */
  const square = (point, size) =>
    svg("rect", {
      x: onSheet(point)[0] - size / 2,
      y: onSheet(point)[1] - size / 2,
      width: size,
      height: size,
    });
  return svg(
    "g",
    { class: "handles" },
    edges(room.outline).map(([a, b]) => [
      square(a, 9),
      Math.hypot(a[0] - b[0], a[1] - b[1]) * camera.scale > 40 && square(middle(a, b), 5),
    ]),
  );
}
