// How a run or a batch is doing, at a glance.

import { h, s } from "../lib/dom.js";
import { number } from "../lib/format.js";

export const RUN_STATES = ["succeeded", "failed", "cancelled", "running", "queued"];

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
  return badge(state === "unknown" ? "No schedule" : capital(state), TONES[state]);
}

export function batchBadge({ done, total, counts }) {
  if (!done) return counts.queued === total ? badge("Queued") : badge("Running", "busy");
  if (counts.failed) return badge(`${number(counts.failed)} failed`, "bad");
  return counts.cancelled ? badge("Cancelled") : badge("Done", "good");
}

export function ended({ total, counts }) {
  return total - counts.queued - counts.running;
}

/** A bar with a stretch for each state but queued. */
export function meter(batch) {
  let reached = 0;
  const stretches = RUN_STATES.slice(0, -1).map((state) => {
    const [x, width] = [reached, (100 * batch.counts[state]) / batch.total];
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
