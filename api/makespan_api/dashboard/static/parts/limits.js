// What limits a schedule, or why there is none.

import { h } from "../lib/dom.js";
import { number, percent } from "../lib/format.js";
import { facts } from "./layout.js";

const MOST_JOBS = 12;
const MOST_MACHINES = 4;

const chip = (name) => h("span.chip", { title: name }, name);
const remark = (name, words) => h("div.chips", chip(name), h("small", words));

/** With a `plan`, pressing a job's name calls `choose` with that job. */
export function limits(result, clock, plan, choose) {
  if (!result.explanation) return plan && asSeen(result, plan, choose);
  const { message, jobs, machines, window, bottlenecks, deadline_shift } = result.explanation;
  const period = (start, end) => `${clock.moment(start)} to ${clock.moment(end)}`;
  const bottleneck = ({ machine, start, end }) => remark(machine, period(start, end));
  const details = facts([
    jobs.length &&
      (plan
        ? ["Critical jobs", jobButtons(jobs, plan, choose)]
        : ["Jobs in conflict", chips(jobs)]),
    window && ["Window", period(...window)],
    bottlenecks.length
      ? ["Bottlenecks", h("div.lines", some(bottlenecks, MOST_MACHINES, bottleneck))]
      : machines.length && ["Machines", chips(machines)],
    deadline_shift != null && ["Move deadlines by", clock.length(deadline_shift)],
  ]);
  return [h("p", message), details];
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

function jobButtons(names, plan, choose) {
  const row = h("div.chips", some(names, MOST_JOBS, button));
  function button(name) {
    const job = plan.jobs.get(name);
    function onclick({ currentTarget }) {
      const pressed = currentTarget.ariaPressed !== "true";
      for (const each of row.querySelectorAll("button"))
        each.ariaPressed = pressed && each === currentTarget;
      choose(pressed ? [job] : []);
    }
    return h(
      `button.chip.colour-${job.colour}`,
      { title: name, "aria-pressed": "false", onclick },
      name,
    );
  }
  return row;
}

function chips(names) {
  return h("div.chips", some(names, MOST_JOBS, chip));
}

function some(items, most, show) {
  const hidden = items.length - most;
  return [items.slice(0, most).map(show), hidden > 0 && h("small", `and ${number(hidden)} more`)];
}
