// The chart of a plan, with the means to find a job or an order and to read about it.

import { factsOf, placeOf } from "../chart/facts.js";
import { Gantt } from "../chart/gantt.js";
import { legend } from "../chart/legend.js";
import { pathOf } from "../chart/plan.js";
import { h, put } from "../lib/dom.js";
import { counted, number } from "../lib/format.js";
import { input } from "./fields.js";
import { chooser } from "./job-lists.js";
import { card, some } from "./layout.js";

const MOST_STEPS = 12;

/** {element, choose(job or order), zoom}. With `pins`, a chosen job can be pinned. */
export function scheduleCard(plan, { heading = "Schedule", pins } = {}) {
  const gantt = new Gantt(plan, `Gantt chart of ${counted(plan.jobs.size, "job")}`, show);
  const [found, tools] = [h("div.stack.close", { role: "status" }), h("div")];
  const label = plan.orders.size ? "Find a job or an order" : "Find a job";
  const finder = input("job", { type: "search", placeholder: label, "aria-label": label });
  let [matches, at] = [[], 0];

  function show(item, remark) {
    for (const each of document.querySelectorAll("button.chip.job")) each.ariaPressed = false;
    gantt.choose(item ? pathOf(item) : []);
    put(found, item && about(item, plan.clock, choose), remark && h("small", remark));
    put(tools, item?.pieces && pins?.control(item));
  }

  function choose(item, remark) {
    show(item, remark);
    if (item) gantt.goTo(item.steps ?? [item]);
  }

  function showMatch() {
    const remark = `${number(at + 1)} of ${number(matches.length)} that match. Enter goes to the next.`;
    if (matches.length) choose(matches[at], matches.length > 1 && remark);
    else show(null, finder.value.trim() && "No job has such a name or label.");
  }

  finder.addEventListener("input", () => {
    [matches, at] = [matching(plan, finder.value.trim()), 0];
    showMatch();
  });
  finder.addEventListener("keydown", ({ key, shiftKey }) => {
    if (key !== "Enter" || !matches.length) return;
    at = (at + (shiftKey ? matches.length - 1 : 1)) % matches.length;
    showMatch();
  });

  const element = card(
    heading,
    h("div.row", finder, gantt.zoom.buttons()),
    h("div", gantt.element, legend(plan)),
    found,
    tools,
    pins?.element,
  );
  return { element, choose, zoom: gantt.zoom };
}

/** Orders and jobs by their names and labels, an exact name first. An order stands for its steps. */
function matching({ orders, jobs }, text) {
  const wanted = text.toLowerCase();
  const fits = ({ name, labels = {} }) =>
    wanted && [name, ...Object.values(labels)].some((each) => each.toLowerCase().includes(wanted));
  const exact = orders.get(text) ?? jobs.get(text);
  const loose = [...jobs.values()].filter((job) => fits(job) && !(job.order && fits(job.order)));
  return [...new Set([exact, ...[...orders.values()].filter(fits), ...loose])].filter(Boolean);
}

function about(item, clock, choose) {
  const steps = pathOf(item);
  const line = (step) => h("div.chips", chooser(step, choose), placeOf(step, clock));
  return [
    h("p", h("strong", item.name), item.pieces && ` on ${placeOf(item, clock)}`),
    h("p.quiet", factsOf(item, clock)),
    (item.steps || steps.length > 1) && h("div.lines", some(steps, MOST_STEPS, line)),
  ];
}
