// A run that has no result yet: how its search is going, and the best plan that it has saved.

import { planOf } from "../chart/plan.js";
import { searchPlot } from "../chart/search-plot.js";
import { get, path } from "../lib/api.js";
import { h, patch, put } from "../lib/dom.js";
import { duration, number } from "../lib/format.js";
import { downloads } from "./actions.js";
import { card, figures } from "./layout.js";
import { scheduleCard } from "./schedule.js";

const FILES = {
  Report: ["best.html", "best-report.html"],
  Excel: ["best.xlsx", "best-plan.xlsx"],
  JSON: ["best.json", "best-plan.json"],
};

/** {numbers, plot, show(progress)}: the latest report of a solve, and a plot of those seen so far. */
export function progressView() {
  const [plot, numbers] = [searchPlot(), h("div.card")];
  let points = [];
  function show(progress) {
    const { value, lower_bound, seconds } = progress ?? {};
    // A new attempt starts its clock again.
    points = progress ? [...points.filter((point) => point.seconds < seconds), progress] : [];
    patch(
      numbers,
      figures([
        ["Best so far", number(value)],
        ["Lower bound", number(lower_bound)],
        ["Solving for", duration(seconds)],
      ]),
    );
    plot.show(points);
  }
  return { numbers, plot: card("Closing in", null, plot.element), show };
}

/** {element, show(run)}. A newer plan waits while the user is at the chart. */
export function bestView(alerts, signal) {
  const element = h("div");
  let savedAt;
  async function show({ id, name, checkpoint }) {
    if (!checkpoint) return put(element);
    if (checkpoint.saved_at === savedAt || element.matches(":hover, :focus-within")) return;
    const route = path`runs/${id}`;
    const chart = await get(`${route}/chart`, { signal });
    const heading = `Best plan so far, with the value ${number(checkpoint.value)}`;
    const shown = scheduleCard(planOf(chart), { heading }).element;
    shown.append(downloads(route, name || id, FILES, alerts));
    put(element, shown);
    savedAt = checkpoint.saved_at;
  }
  return { element, show };
}
