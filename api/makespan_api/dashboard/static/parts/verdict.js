// How good a result is, in figures and in sentences.

import { h } from "../lib/dom.js";
import { counted, duration, number, percent } from "../lib/format.js";
import { figures } from "./layout.js";
import { plain } from "./messages.js";
import { WHOLE_JOB_RULES } from "./solve-options.js";

const SUMS = {
  tardiness: ["Total tardiness", "Weighted tardiness"],
  "late-jobs": ["Late jobs", "Weight of late jobs"],
  "flow-time": ["Total flow time", "Weighted flow time"],
};
const RULES = {
  "no-split": " without splits",
  pause: " that stops jobs only for downtime",
  none: " without preemption",
};
const STOPS = {
  gap: " The search ended within the gap that was asked for.",
  time: " The search ran out of time.",
  stall: " The search ended when it stopped improving.",
  effort: " The search used up its effort.",
  request: " The search was stopped on request.",
};

export const MEASURES = {
  makespan: "Makespan",
  lateness: "Largest lateness",
  tardiness: "Tardiness, by weight",
  "late-jobs": "Late, by weight",
  "flow-time": "Flow time, by weight",
  "setup-time": "Setups and changeovers",
};

/** What writes a value of this objective. */
export function amountOf(objective, clock) {
  return (value) => (value == null || objective === "late-jobs" ? number : clock.length)(value);
}

export function headline(result, { clock, isWeighted, noun }) {
  const { objective, value, lower_bound, certificate, status, then } = result;
  const figure = (name, amount) => {
    const title = SUMS[name]?.[+isWeighted].replace("job", noun) ?? MEASURES[name];
    return name !== "makespan" && [title, amountOf(name, clock)(amount)];
  };
  return figures([
    figure(objective, value),
    then && figure(then.objective, then.value),
    ["Makespan", clock.length(result.makespan)],
    [certificate ? "Proven bound" : "Lower bound", amountOf(objective, clock)(lower_bound)],
    ["Gap", percent(status === "optimal" ? 0 : result.gap)],
    [result.preemption === "pause" ? "Pauses" : "Preemptions", number(result.preemptions)],
    ["Solve time", duration(result.seconds)],
  ]);
}

export function verdict(result) {
  const { status, preemption, given_distribution, gap, objective, certificate, value } = result;
  const kept = given_distribution ? " that keeps to the given distribution" : "";
  const rival = `schedule${RULES[preemption] ?? ""}${kept}`;
  const isSum = objective in SUMS || objective === "setup-time";
  const isPlain = certificate || (isSum && value === 0);
  const proof = isPlain ? "" : " The proof is the solver's own, and comes with no certificate.";
  const stop = STOPS[result.stopped_by] ?? "";
  const room = `better by at most ${percent(gap)} of this one's ${isSum ? "value" : "length"}`;
  return {
    optimal: `Proven optimal: no ${rival} does better.${proof}`,
    feasible: `Not proven optimal.${gap == null ? "" : ` The best ${rival} is ${room}.`}${stop}`,
    infeasible: `It is proven that no ${rival} meets every constraint.${proof}`,
    unknown: `No schedule was found, and no proof that none exists.${stop}`,
  }[status];
}

/** What `max_excess` gave up, and for what. */
export function tradeoff({ tradeoff: best, preemptions, preemption }) {
  if (best && WHOLE_JOB_RULES.includes(preemption))
    return best.excess
      ? `To move fewer jobs, it is ${percent(best.excess)} above the best value found.`
      : null;
  if (!best || !best.preemptions) return null;
  if (preemptions >= best.preemptions)
    return "No schedule with fewer preemptions was found within the excess.";
  const cost = best.excess ? `for ${percent(best.excess)} more` : "at no cost";
  return `${counted(preemptions, "preemption")} instead of ${number(best.preemptions)}, ${cost}.`;
}

export function warnings({ warnings: all = [] }) {
  const lines = all.map((warning) => h("p", h("strong", "Warning: "), plain(warning)));
  return all.length > 0 && h("div.result-warnings", { role: "note" }, lines);
}
