/** What the check found, and the way to it. */
/** @import { Problem, State } from "./types" */
import { goTo, inWords, select } from "./commands.js";
import { h } from "./dom.js";
import { button, field, placed } from "./forms.js";
import { bringIntoView } from "./plan/board.js";
import { isMapping, state, valueAt, work } from "./store.js";

/** @param {Problem} problem @returns {State["step"]} */
function stepOf({ path }) {
  if (path[0] === "protocols" || path[0] === "accept") return "options";
  if (
    path.some((key) =>
      ["air_changes", "filtration", "supply", "assume", "contagion"].includes(String(key)),
    )
  )
    return "air";
  return ["people", "everyone", "opens", "duration"].includes(String(path[0])) ? "people" : "plan";
}

/** @param {Problem} problem */
export function showProblem(problem) {
  const { path, rooms, doors } = problem;
  goTo(stepOf(problem));
  if ((path[0] === "people" || path[0] === "protocols") && path[1])
    select({ kind: path[0], name: String(path[1]) });
  else if (doors.length && path.includes("doors")) select({ kind: "doors", name: doors[0] });
  else if (rooms.length) select({ kind: "rooms", name: rooms[0] });
  bringIntoView(problem);
}

/** @param {Problem} problem */
function item(problem) {
  const { path, rooms, doors, is_error } = problem;
  const value = path.length ? valueAt(path) : undefined;
  // A key that has no form can still be mended here.
  const isLoose =
    value !== undefined &&
    !isMapping(value) &&
    !placed.has(problem) &&
    stepOf(problem) === state.step;
  const canShow = path.length > 1 || rooms.length + doors.length > 0;
  if (isLoose) return h("li", {}, field(path.join(" › "), path));
  return h(
    "li",
    { class: is_error ? "problem error" : "problem" },
    inWords(problem),
    canShow && button("Show", () => showProblem(problem), { class: "link" }),
  );
}

/** To be made after the step's fields, which take the problems that are theirs. */
export function problems() {
  const { check, desk } = state;
  const found = check?.problems ?? [];
  for (const problem of found) queueMicrotask(() => placed.delete(problem));
  const list = h("ul", {}, found.map(item));
  const checked = check?.revision !== desk.revision ? "nothing" : check.is_whole ? "all" : "first";
  const attributes = {
    class: "problems",
    "data-key": "problems",
    "data-checked": checked,
    "aria-label": "Problems",
    "aria-busy": String(checked !== "all"),
  };
  const { rooms, doors } = work();
  if (!doors.some((door) => door.is_outer) && !found.some((problem) => problem.path.length > 1)) {
    const next = rooms.length
      ? "There is no outer door yet. Under Plan, choose Door and click an outer wall."
      : "There are no rooms yet.";
    return h("aside", attributes, h("p", { class: "fine waiting" }, next));
  }
  if (found.some((problem) => problem.is_error)) {
    return h("aside", attributes, h("h2", { "aria-live": "polite" }, "✕ To mend first"), list);
  }
  const count = `⚠ ${found.length} warning${found.length > 1 ? "s" : ""}`;
  const allWell =
    checked === "all"
      ? h("p", { class: "fine" }, "✓ No problems found")
      : h("p", { class: "fine waiting" }, "Checking…");
  return h(
    "aside",
    attributes,
    found.length ? h("details", {}, h("summary", {}, count), list) : allWell,
  );
}
