// A finished run: its figures, chart, limits, search and trace.

import { clockOf } from "../chart/clock.js";
import { aboutJob, Gantt } from "../chart/gantt.js";
import { legend } from "../chart/legend.js";
import { planOf, setDowntime } from "../chart/plan.js";
import { searchPlot } from "../chart/search-plot.js";
import { get, send } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { counted, number } from "../lib/format.js";
import { input } from "./fields.js";
import { changesCard, lateCard } from "./job-lists.js";
import { card, empty } from "./layout.js";
import { limits } from "./limits.js";
import { traceCard, tracePages } from "./trace.js";
import { headline, tradeoff, verdict, warnings } from "./verdict.js";

export async function resultView(route, signal) {
  const pages = tracePages(route, signal);
  const [instance, result, trace] = await Promise.all([
    get(`${route}/instance`, { signal }),
    get(`${route}/result`, { signal }),
    pages(0),
  ]);
  const clock = clockOf(instance.clock);
  if (!result.schedule.length && result.value != null)
    return [
      warnings(result),
      h("div.card", empty("Every job is done", "Nothing is left to plan.")),
    ];
  if (!result.schedule.length) {
    const why = card(
      "Why there is no schedule",
      null,
      h("p.lead", verdict(result)),
      limits(result, clock),
    );
    return [warnings(result), why, await windowsCard(route, signal)];
  }
  const plan = planOf(instance, result);
  if (!plan.hasAllDowntime) {
    const query = { start: plan.start, end: plan.end };
    setDowntime(plan, await get(`${route}/downtime`, { query, signal }));
  }
  const chart = scheduleCard(plan);
  const plot = searchPlot(Boolean(result.certificate));
  plot.show([...trace.search, result]);
  const trade = tradeoff(result);
  const lists = [changesCard(result, plan, chart.choose), lateCard(plan, chart.choose)];
  return [
    warnings(result),
    h(
      "div.card.stack",
      headline(result, plan),
      h("p.quiet", verdict(result)),
      trade && h("p", trade),
    ),
    chart.element,
    lists.every(Boolean) ? h("div.pair", lists) : lists,
    h(
      "div.pair",
      card("What limits it", null, limits(result, clock, plan, chart.choose)),
      card("Closing in", null, plot.element),
    ),
    trace.total > 0 && traceCard(plan, trace.total, pages),
  ];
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
        : job && `${number(jobs.length)} jobs are highlighted.`,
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

  const tools = h("div.row", finder, gantt.zoom.buttons());
  return { element: card("Schedule", tools, h("div", gantt.element, legend(plan)), found), choose };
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
