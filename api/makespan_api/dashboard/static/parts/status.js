// How a run or a batch is doing, at a glance.

import { h, s } from "../lib/dom.js";
import { number } from "../lib/format.js";

export const RUN_STATES = ["succeeded", "failed", "cancelled", "running", "queued"];
export const OUTCOMES = {
  optimal: "Optimal",
  feasible: "Feasible",
  infeasible: "Infeasible",
  unknown: "No schedule",
};

const TONES = {
  optimal: "good",
  running: "busy",
  feasible: "warn",
  infeasible: "warn",
  unknown: "warn",
  failed: "bad",
};

export function capital(word) {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

export function badge(words, tone = "plain") {
  return h(`span.badge.${tone}`, words);
}

export function runBadge(run) {
  const state = run.summary?.status ?? run.status;
  return badge(OUTCOMES[state] ?? capital(state), TONES[state]);
}

/** The runs that succeeded without finding a schedule. */
export function unplanned({ outcomes }) {
  return outcomes.infeasible + outcomes.unknown;
}

export function batchBadge(batch) {
  const { done, total, counts } = batch;
  if (!done) return counts.queued === total ? badge("Queued") : badge("Running", "busy");
  if (counts.failed) return badge(`${number(counts.failed)} failed`, "bad");
  if (unplanned(batch)) return badge(`${number(unplanned(batch))} without a plan`, "warn");
  if (counts.cancelled) return badge("Cancelled");
  return batch.complete ? badge("Done", "good") : badge("Incomplete", "warn");
}

export function ended({ total, counts }) {
  return total - counts.queued - counts.running;
}

/** A bar with a stretch for each state but queued, and one for the runs without a plan. */
export function meter(batch) {
  let reached = 0;
  const { succeeded, failed, cancelled, running } = batch.counts;
  const planned = { succeeded: succeeded - unplanned(batch), unplanned: unplanned(batch) };
  const counts = { ...planned, failed, cancelled, running };
  const stretches = Object.entries(counts).map(([state, count]) => {
    const [x, width] = [reached, (100 * count) / batch.total];
    reached += width;
    return s(`rect.${state}`, { x: `${x}%`, width: `${width}%`, height: "100%" });
  });
  const progress = {
    "aria-label": "Runs ended",
    "aria-valuenow": ended(batch),
    "aria-valuemax": batch.total,
  };
  return s("svg.meter", { role: "progressbar", ...progress }, stretches);
}
