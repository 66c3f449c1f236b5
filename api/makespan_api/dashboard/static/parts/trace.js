// Steps through the iterations: the remaining matrix beside the growing schedule.

import { Gantt } from "../chart/gantt.js";
import { get } from "../lib/api.js";
import { h, patch, put } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { card, problem } from "./layout.js";
import { matrix } from "./matrix.js";

const PAGE = 200; // steps
const STEPS_IN_VIEW = 60; // a longer trace starts zoomed in
const PLAY_PAUSE = 700; // milliseconds

/**
 * A function that gives a page of the trace that holds a step, with the number of its `first` step.
 * It keeps the last page. The service cuts a page short when its steps are large.
 */
export function tracePages(route, signal) {
  let [page, length] = [null, PAGE];
  async function load(first) {
    const reply = await get(`${route}/trace`, { query: { cursor: first, limit: PAGE }, signal });
    if (reply.next) length = reply.steps.length;
    return (page = { ...reply, first });
  }
  const holds = (step) => page && step >= page.first && step < page.first + page.steps.length;
  return async (step) => {
    if (!holds(step)) await load(step - (step % length));
    return holds(step) || page.first === step ? page : load(step);
  };
}

export function traceCard(plan, total, pages) {
  const gantt = new Gantt(plan, "The schedule up to this step");
  const [caption, remaining] = [h("p", { role: "status" }), h("div")];
  const slider = h("input", {
    type: "range",
    min: 0,
    max: total - 1,
    value: 0,
    "aria-label": "Step",
    oninput: show,
  });
  const play = h("button", { "aria-pressed": "false", onclick: togglePlay }, "Play");
  let [playing, loading] = [];

  // While a page loads the slider may move on, so only its latest place is fetched next.
  async function show() {
    if (loading) return;
    const at = slider.valueAsNumber;
    loading = true;
    try {
      const { steps, first } = await pages(at);
      showStep(at, steps[at - first]);
    } catch (error) {
      put(remaining, problem(error));
    }
    loading = false;
    if (at !== slider.valueAsNumber) show();
  }

  function showStep(at, step) {
    const { moment, length } = plan.clock;
    slider.ariaValueText = `Step ${number(at + 1)} of ${number(total)}`;
    put(
      caption,
      h("strong", slider.ariaValueText),
      h("span.quiet", ` · from ${moment(step.time)}, for ${length(step.delta)}`),
    );
    patch(remaining, matrix(plan, step));
    gantt.stopAt(step);
  }

  function move(by) {
    slider.valueAsNumber += by;
    show();
  }

  function togglePlay() {
    const atEnd = () => slider.valueAsNumber === total - 1;
    if (!playing && atEnd()) move(-total);
    playing = playing
      ? clearInterval(playing)
      : setInterval(() => (atEnd() || !play.isConnected ? togglePlay() : move(1)), PLAY_PAUSE);
    play.ariaPressed = Boolean(playing);
  }

  gantt.zoom.show(plan.start, ((plan.end - plan.start) * STEPS_IN_VIEW) / total);
  show();
  const stepper = h(
    "div.joined",
    h("button", { onclick: () => move(-1) }, "Previous step"),
    h("button", { onclick: () => move(1) }, "Next step"),
  );
  return card(
    "Trace",
    caption,
    h("div.stepper", stepper, play, slider, gantt.zoom.buttons()),
    h(
      "div.trace",
      h("div", h("h3", "Time that remains"), remaining),
      h("div", h("h3", "Schedule so far"), h("div.growing", gantt.element)),
    ),
  );
}
