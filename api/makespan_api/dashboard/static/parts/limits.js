// What limits a schedule, or why there is none.

import { h } from "../lib/dom.js";
import { percent } from "../lib/format.js";
import { chip, chips, jobButtons } from "./job-lists.js";
import { facts, some } from "./layout.js";
import { plain } from "./messages.js";

const MOST_MACHINES = 4;

const remark = (name, words) => h("div.chips", chip(name), h("small", words));

/** With a `plan`, pressing a job's name calls `choose` with that job. */
export function limits(result, clock, plan, choose) {
  if (!result.explanation) return plan && asSeen(result, plan, choose);
  const { message, jobs, machines, resources = [], window, bottlenecks } = result.explanation;
  const { deadline_shift, sufficient_shift } = result.explanation;
  const atLeast = sufficient_shift === deadline_shift ? "" : "at least ";
  const period = (start, end) => `${clock.moment(start)} to ${clock.moment(end)}`;
  const bottleneck = ({ machine, start, end }) => remark(machine, period(start, end));
  const details = facts([
    jobs.length &&
      (plan
        ? ["Critical jobs", jobButtons(jobs, plan, choose)]
        : ["Jobs in conflict", chips(jobs)]),
    window && window[0] <= window[1] && ["Window", period(...window)],
    bottlenecks.length
      ? ["Bottlenecks", h("div.lines", some(bottlenecks, MOST_MACHINES, bottleneck))]
      : machines.length && ["Machines", chips(machines)],
    resources.length && ["Tools and crews", chips(resources)],
    deadline_shift != null && ["Move deadlines by", atLeast + clock.length(deadline_shift)],
    sufficient_shift != null &&
      atLeast && [
        "Enough for this conflict",
        `moving each of these by ${clock.length(sufficient_shift)}`,
      ],
  ]);
  return [h("p", plain(message)), details];
}

function asSeen({ schedule, makespan, machines }, plan, choose) {
  const last = schedule.filter((piece) => piece.end === makespan).map((piece) => piece.job);
  const busiest = Object.entries(machines).sort(([, a], [, b]) => b.utilisation - a.utilisation);
  const load = ([name, { utilisation }]) =>
    remark(name, `works ${percent(utilisation)} of the time`);
  return [
    h("p", "This method's bound does not name its causes. The schedule itself shows this much:"),
    facts([
      ["Last to end", jobButtons(last, plan, choose)],
      ["Busiest", h("div.lines", busiest.slice(0, MOST_MACHINES).map(load))],
    ]),
  ];
}
