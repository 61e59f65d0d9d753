/** What the user can do to the work. Commands reach the server one at a time, in order. */
/** @import { Change, Check, Desk, Problem, Selection, State } from "./types" */
import { ask, Refusal } from "./server.js";
import { state, update } from "./store.js";

const POLL_MS = 100;
const NOTICE_MS = 9000;

/** @type {Promise<unknown>} */
let queue = Promise.resolve();
let isChecking = false;
let isWatching = false;
let fading = 0;

/** @param {Problem} problem */
export function inWords({ message, fix }) {
  // A message may start with a key or a file's name, which keep their letters.
  const sentence = /^[a-z]+ /.test(message) ? message[0].toUpperCase() + message.slice(1) : message;
  return `${sentence} ${fix}`.trim();
}

/** @param {string} text */
export function say(text, is_error = false) {
  clearTimeout(fading);
  update({ notice: { text, is_error } });
  if (!is_error) fading = setTimeout(() => update({ notice: null }), NOTICE_MS);
}

/** @param {unknown} error */
function complain(error) {
  if (!(error instanceof Refusal)) throw error;
  say(inWords(error.problem), true);
}

/** @param {() => Promise<unknown>} command @param {string} busy What to say meanwhile. */
export function inTurn(command, busy = "") {
  const done = queue.then(async () => {
    update({ busy, notice: null });
    await command()
      .catch(complain)
      .finally(() => update({ busy: "" }));
  });
  queue = done.catch(reportError);
  return queue;
}

/** Shows the work as the server now has it. @param {Desk} desk */
export function take(desk) {
  const { work } = desk;
  const isOther = work?.file !== state.desk.work?.file;
  if (isOther) {
    const step = work ? "plan" : "start";
    update({ step, check: null, selected: null, tool: "select", co2: null, reimport: null });
    const levels = work?.rooms.map((room) => room.level) ?? [];
    update({
      level: levels.includes(0) ? 0 : (levels[0] ?? 0),
      group: "",
      protocol: "",
      picking: null,
    });
    update({ doubt: null, ruler: null });
  }
  update({ desk });
  if (desk.select) select(desk.select);
  if (desk.said) say(desk.said);
  if (desk.trouble) say(desk.trouble, true);
  if (work) check();
  else refreshChoices();
}

/** @param {Selection} selection */
export function select(selection) {
  if (selection.kind === "people") update({ group: selection.name, picking: null });
  else if (selection.kind === "protocols") update({ protocol: selection.name });
  else update({ selected: selection });
}

/** @param {State["step"]} step */
export function goTo(step) {
  update({
    step,
    tool: "select",
    picking: null,
    doubt: null,
    ruler: null,
    notice: state.notice?.is_error ? state.notice : null,
  });
  if (step === "start") refreshChoices();
}

export function refreshChoices() {
  return ask("choices").then((choices) => update({ choices }), complain);
}

/** @param {string} action @param {object} message */
export function act(action, message = {}) {
  return inTurn(async () => take(await ask(action, message)));
}

/** @param {string} name @param {object} details */
export function edit(name, details = {}, busy = "") {
  return inTurn(
    async () => take(await ask("edit", { revision: state.desk.revision, edit: name, details })),
    busy,
  );
}

/** @param {Change[]} changes */
export function set(...changes) {
  return edit("set_values", { changes });
}

/**
 * First the options in hand, which is quick. Then all of them, and last the unsure ranges: the
 * server drops those two as soon as it is asked for anything else.
 * @returns {Promise<void>}
 */
async function check() {
  if (isChecking || (state.check?.revision === state.desk.revision && state.check.is_whole)) return;
  const before = state.check?.problems ?? [];
  const first = [state.protocol, ...before.map(({ path }) => String(path[1]))];
  isChecking = true;
  /** @type {Check | null} */
  const quick = await ask("check", { first }).catch(() => null);
  isChecking = false;
  if (!quick || !state.desk.work) return;
  if (quick.revision < state.desk.revision) return check();
  const is_whole = quick.problems.length > 0;
  update({
    check: {
      ...quick,
      is_whole,
      problems: is_whole ? quick.problems : before.filter((each) => !each.is_error),
    },
  });
  for (const with_unsure of is_whole ? [] : state.desk.work.data.unsure ? [false, true] : [false]) {
    await queue;
    if (quick.revision !== state.desk.revision) return;
    const found = await ask("check", { with_unsure }).catch(() => null);
    if (quick.revision !== state.desk.revision) return;
    if (!found) return;
    if (found.revision === null) return void queue.then(check);
    update({ check: { ...found, is_whole: true } });
    if (!found.routes) return;
  }
}

/** @param {"run" | "search"} kind @param {object} message */
export function start(kind, message = {}) {
  return inTurn(async () => {
    if (!state.desk.work) return;
    update({ jobs: await ask(kind, message) });
    if (kind === "run") goTo("results");
    watchJobs();
  });
}

export function cancel() {
  return ask("cancel").then((jobs) => update({ jobs }), complain);
}

export async function watchJobs() {
  if (isWatching) return;
  isWatching = true;
  try {
    do {
      await new Promise((wake) => setTimeout(wake, POLL_MS));
      const before = state.jobs;
      const jobs = await ask("progress");
      if (before === state.jobs && JSON.stringify(jobs) !== JSON.stringify(before))
        update({ jobs });
    } while (
      Object.values(state.jobs).some((job) =>
        ["waiting", "working", "reporting"].includes(job.stage),
      )
    );
  } catch (error) {
    complain(error);
  } finally {
    isWatching = false;
  }
}
