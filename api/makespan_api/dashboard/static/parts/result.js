// A finished run: its figures, chart, limits, search and trace.

import { clockOf } from "../chart/clock.js";
import { planOf } from "../chart/plan.js";
import { searchPlot } from "../chart/search-plot.js";
import { get, path, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { changesCard, finishedFact, lateCard } from "./job-lists.js";
import { card, empty, facts } from "./layout.js";
import { limits } from "./limits.js";
import { Pins } from "./pins.js";
import { scheduleCard } from "./schedule.js";
import { traceCard, tracePages } from "./trace.js";
import { headline, tradeoff, verdict, warnings } from "./verdict.js";

export async function resultView(run, signal) {
  const route = path`runs/${run.id}`;
  const pages = tracePages(route, signal);
  const [chart, result, trace] = await Promise.all([
    get(`${route}/chart`, { signal }),
    get(`${route}/result`, { signal }),
    pages(0),
  ]);
  if (!result.schedule.length && result.value != null) {
    const done = empty("Every job is done", "Nothing is left to plan.");
    return [
      warnings(result),
      h("div.card", done, facts([finishedFact(result.taken_for_finished)])),
    ];
  }
  if (!result.schedule.length) {
    const why = card(
      "Why there is no schedule",
      null,
      h("p.lead", verdict(result)),
      limits(result, clockOf(chart.clock)),
    );
    return [warnings(result), why, await pictureCard(route, signal)];
  }
  const plan = planOf(chart);
  const { element, choose } = scheduleCard(plan, { pins: new Pins(run, result, plan) });
  const plot = searchPlot(Boolean(result.certificate));
  plot.show([...trace.search, result]);
  const trade = tradeoff(result);
  return [
    warnings(result),
    h(
      "div.card.stack",
      headline(result, plan),
      h("p.quiet", verdict(result)),
      trade && h("p", trade),
    ),
    element,
    lateCard(plan, choose),
    changesCard(result, plan, choose),
    h(
      "div.pair",
      card("What limits it", null, limits(result, plan.clock, plan, choose)),
      card("Closing in", null, plot.element),
    ),
    trace.total > 0 && traceCard(plan, trace.total, pages),
  ];
}

/** The service's own picture of the jobs' time windows. */
async function pictureCard(route, signal) {
  const src = URL.createObjectURL(await (await send(`${route}/gantt.svg`, { signal })).blob());
  signal.addEventListener("abort", () => URL.revokeObjectURL(src));
  return h(
    "div.card.flush",
    h(
      "div.scroll",
      { tabindex: 0 },
      h("img.picture", { src, alt: "Each job's window, from its release to its deadline" }),
    ),
  );
}
