// A finished run: its figures, chart, limits, search and trace.

import { clockOf } from "../chart/clock.js";
import { aboutJob, Gantt } from "../chart/gantt.js";
import { planOf } from "../chart/plan.js";
import { searchPlot } from "../chart/search-plot.js";
import { get, send } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { counted, duration, number, percent } from "../lib/format.js";
import { input } from "./fields.js";
import { card, figures } from "./layout.js";
import { limits } from "./limits.js";
import { traceCard, tracePages } from "./trace.js";

export async function resultView(route, signal) {
  const pages = tracePages(route, signal);
  const [instance, result, trace] = await Promise.all([
    get(`${route}/instance`, { signal }),
    get(`${route}/result`, { signal }),
    pages(0),
  ]);
  const clock = clockOf(instance.clock);
  if (!result.schedule.length) {
    const why = card(
      "Why there is no schedule",
      null,
      h("p.lead", verdict(result)),
      limits(result, clock),
    );
    return [why, await windowsCard(route, signal)];
  }
  const plan = planOf(instance, result);
  const chart = scheduleCard(plan);
  const plot = searchPlot();
  plot.show([...trace.search, result]);
  return [
    h("div.card.stack", headline(result, clock), h("p.quiet", verdict(result))),
    chart.element,
    h(
      "div.pair",
      card("What limits it", null, limits(result, clock, plan, chart.choose)),
      card("Closing in", null, plot.element),
    ),
    trace.total > 0 && traceCard(plan, trace.total, pages),
  ];
}

function headline(result, clock) {
  return figures([
    result.objective === "lateness" && ["Largest lateness", clock.length(result.value)],
    ["Makespan", clock.length(result.makespan)],
    ["Proven bound", result.lower_bound == null ? number(null) : clock.length(result.lower_bound)],
    ["Gap", percent(result.status === "optimal" ? 0 : result.gap)],
    ["Preemptions", number(result.preemptions)],
    ["Solve time", duration(result.seconds)],
  ]);
}

function verdict({ status, preemption, given_distribution, gap }) {
  const rule = { "no-split": " without splits", none: " without preemption" }[preemption] ?? "";
  const rival = `schedule${rule}${given_distribution ? " that keeps to the given distribution" : ""}`;
  return {
    optimal: `Proven optimal: no ${rival} does better.`,
    feasible: `Not proven optimal. The best ${rival} is better by at most ${percent(gap)} of this one's length.`,
    infeasible: `It is proven that no ${rival} meets every constraint.`,
    unknown:
      "Time ran out before a schedule was found, or proven not to exist. Try a longer time limit.",
  }[status];
}

/** {element, choose(jobs)} */
function scheduleCard(plan) {
  const gantt = new Gantt(plan, `Gantt chart of ${counted(plan.jobs.size, "job")}`);
  const found = h("p", { role: "status" });
  const finder = input("job", {
    type: "search",
    placeholder: "Find a job",
    "aria-label": "Find a job",
  });

  function choose(jobs) {
    gantt.choose(jobs);
    const [job] = jobs;
    put(
      found,
      jobs.length === 1
        ? [h("strong", job.name), h("div.quiet", aboutJob(job, plan.clock))]
        : job && `${number(jobs.length)} jobs are lit.`,
    );
  }

  finder.addEventListener("input", () => {
    const wanted = finder.value.trim();
    const like = (job) => wanted && job.name.toLowerCase().includes(wanted.toLowerCase());
    const jobs = plan.jobs.has(wanted)
      ? [plan.jobs.get(wanted)]
      : [...plan.jobs.values()].filter(like);
    choose(jobs);
    if (wanted && !jobs.length) put(found, "No job has such a name.");
  });

  const legend = h(
    "p.legend",
    h("span.key.makespan", `Makespan ${plan.clock.moment(plan.makespan)}`),
    plan.lanes.some((lane) => lane.downtime.length) && h("span.key.downtime", "Downtime"),
    plan.idle > 0 && h("span", `Not shown: ${counted(plan.idle, "idle machine")}`),
    h("span.hint", "Drag to move. Double-click, or Ctrl and scroll, to zoom."),
  );
  const tools = h("div.row", finder, gantt.zoom.buttons());
  return { element: card("Schedule", tools, h("div", gantt.element, legend), found), choose };
}

/** The service's own picture of the jobs' time windows. */
async function windowsCard(route, signal) {
  const src = URL.createObjectURL(await (await send(`${route}/gantt.svg`, { signal })).blob());
  signal.addEventListener("abort", () => URL.revokeObjectURL(src));
  return h(
    "div.card.flush",
    h(
      "div.scroll",
      h("img.picture", { src, alt: "Each job's window, from its release to its deadline" }),
    ),
  );
}
