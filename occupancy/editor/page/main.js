/** Puts the page together, and starts it. */
import { act, inTurn, refreshChoices, take, watchJobs } from "./commands.js";
import { byId, h, show } from "./dom.js";
import { dropped, openFiles, openPlan, save } from "./files.js";
import { button } from "./forms.js";
import { header } from "./header.js";
import { showBoard } from "./plan/board.js";
import { problems } from "./problems.js";
import { ask } from "./server.js";
import * as air from "./steps/air.js";
import * as options from "./steps/options.js";
import * as people from "./steps/people.js";
import * as plan from "./steps/plan.js";
import { results } from "./steps/results.js";
import { welcome } from "./steps/welcome.js";
import { onUpdate, state, update } from "./store.js";

const BESIDE_THE_PLAN = { plan, people, air, options };
const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));

function render() {
  const step = state.desk.work ? state.step : "start";
  document.body.dataset.step = step;
  document.title = state.desk.work
    ? `${state.desk.work.data.name ?? "Scenario"} · Occupancy`
    : "Occupancy";
  show(byId("header"), header());
  if (step === "start" || step === "results") {
    show(
      byId("panel"),
      h("div", { class: "page", "data-key": step }, step === "start" ? welcome() : results()),
    );
    showBoard(null);
  } else {
    const { panel, scene } = BESIDE_THE_PLAN[step];
    show(byId("panel"), [h("div", { class: "form", "data-key": step }, panel()), problems()]);
    showBoard(scene());
  }
  show(byId("notice"), notice());
  show(dialog, state.dialog?.());
  if (state.dialog && !dialog.open) dialog.showModal();
  if (!state.dialog && dialog.open) dialog.close();
}

function notice() {
  const { busy, notice } = state;
  if (busy)
    return h(
      "p",
      { class: "busy" },
      busy,
      busy.startsWith("Reading") && button("Stop", () => ask("stop_reading")),
    );
  const dismiss = button("×", () => update({ notice: null }), { "aria-label": "Dismiss" });
  return (
    notice && h("p", { class: notice.is_error && "error" }, h("span", {}, notice.text), dismiss)
  );
}

/** @param {KeyboardEvent} event */
function shortcut(event) {
  if (!(event.ctrlKey || event.metaKey) || event.altKey) return;
  const key = event.key.toLowerCase();
  const box =
    event.target instanceof HTMLInputElement && event.target.type === "text" ? event.target : null;
  if (key === "s") {
    box?.blur();
    save();
  } else if ((key === "z" || key === "y") && (!box || box.value === box.defaultValue)) {
    act(key === "y" || event.shiftKey ? "redo" : "undo");
  } else return;
  event.preventDefault();
}

onUpdate(render);
dialog.addEventListener("cancel", () => update({ dialog: null }));
addEventListener("keydown", shortcut);
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (event.defaultPrevented || !event.dataTransfer?.files.length) return;
  event.preventDefault();
  dropped(event).then(openFiles);
});
inTurn(async () => {
  take(await ask("state"));
  await refreshChoices();
  watchJobs();
  const first = state.choices?.first_plan;
  if (first && !state.desk.work) openPlan(first, (how) => ask("open_first_plan", how));
});
