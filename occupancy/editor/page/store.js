/** All that the page knows. The server holds the work; this is its last word on it. */
/** @import { Path, State, Work } from "./types" */

/** @type {State} */
export const state = {
  desk: {
    revision: 0,
    work: null,
    is_unsaved: false,
    can_undo: false,
    can_redo: false,
    trouble: "",
  },
  choices: null,
  check: null,
  jobs: {},
  step: "start",
  level: 0,
  tool: "select",
  selected: null,
  group: "",
  protocol: "",
  picking: null,
  doubt: null,
  ruler: null,
  co2: null,
  reimport: null,
  notice: null,
  busy: "",
  dialog: null,
};

let render = () => {};
let isDue = false;

/** @param {() => void} listener */
export function onUpdate(listener) {
  render = listener;
}

/** With no changes, it only renders again. @param {Partial<State>} changes */
export function update(changes) {
  const entries = /** @type {[keyof State, unknown][]} */ (Object.entries(changes));
  const isSame = entries.length > 0 && entries.every(([key, value]) => state[key] === value);
  Object.assign(state, changes);
  if (isDue || isSame) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    render();
  });
}

/** For the steps, which show only while something is open. */
export function work() {
  return /** @type {Work} */ (state.desk.work);
}

/** The scenario's value there. One item may stand in place of a list. @param {Path} path */
export function valueAt(path) {
  let value = work().data;
  for (const step of path) {
    if (step === 0 && !Array.isArray(value)) continue;
    value =
      value && typeof value === "object" && Object.hasOwn(value, step) ? value[step] : undefined;
  }
  return value ?? undefined;
}

/** @param {any} value @returns {any[]} */
export function listing(value) {
  return Array.isArray(value) ? value : value === undefined || value === null ? [] : [value];
}

/** @param {any} value */
export function isMapping(value) {
  return Boolean(value) && typeof value === "object" && !Array.isArray(value);
}

/** @param {any} value @returns {string[]} */
export function keysOf(value) {
  return isMapping(value) ? Object.keys(value) : [];
}

/** @param {string} name */
export function labelOf(name) {
  return work().rooms.find((room) => room.name === name)?.label ?? name;
}

/** @param {"rooms" | "doors"} kind */
export function selected(kind) {
  return state.selected?.kind === kind ? state.selected.name : undefined;
}
