// What limits a schedule, or why there is none.

import { h } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { card, facts } from "./layout.js";

const MOST_JOBS = 14;
const MOST_MACHINES = 6;

/** With a `plan`, pressing a job's name calls `choose` with that job. */
export function limitsCard({ explanation, schedule }, clock, plan, choose) {
  const heading = schedule.length ? "What limits it" : "Why there is no schedule";
  if (!explanation) return schedule.length > 0 && card(heading, null, h("p.quiet", "This method does not say what limits its schedule."));
  const { message, jobs, machines, window, bottlenecks, deadline_shift } = explanation;
  const period = (start, end) => `${clock.moment(start)} to ${clock.moment(end)}`;
  const chip = (name) => h("span.chip", { title: name }, name);
  const bottleneck = ({ machine, start, end }) => h("div.chips", chip(machine), h("small", period(start, end)));
  const jobChips = h("div.chips", some(jobs, MOST_JOBS, plan ? jobButton : chip));

  function jobButton(name) {
    const job = plan.jobs.get(name);
    function onclick({ currentTarget: button }) {
      const pressed = button.ariaPressed !== "true";
      for (const other of jobChips.querySelectorAll("button")) other.ariaPressed = pressed && other === button;
      choose(pressed ? [job] : []);
    }
    return h(`button.chip.colour-${job.colour}`, { title: name, "aria-pressed": "false", onclick }, name);
  }

  const details = facts([
    jobs.length && [plan ? "Critical jobs" : "Jobs in conflict", jobChips],
    window && ["Window", period(...window)],
    bottlenecks.length
      ? ["Bottlenecks", h("div.lines", some(bottlenecks, MOST_MACHINES, bottleneck))]
      : machines.length && ["Machines", h("div.chips", some(machines, MOST_MACHINES, chip))],
    deadline_shift != null && ["Move deadlines by", clock.length(deadline_shift)],
  ]);
  return card(heading, null, h("p", message), details);
}

function some(items, most, show) {
  return [items.slice(0, most).map(show), items.length > most && h("small", `and ${number(items.length - most)} more`)];
}
