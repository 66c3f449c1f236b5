// The keys below a Gantt chart.

import { h, s } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { sign } from "./overlays.js";

export function legend(plan) {
  const { clock, jobs, setupTimes } = plan;
  const count = (test) => [...jobs.values()].filter(test).length;
  const late = count((job) => job.tardiness);
  const spent = (kind, title) =>
    setupTimes[kind] > 0 && h(`span.key.${kind}`, `${title}: ${clock.length(setupTimes[kind])}`);
  const changed = (change, title) => {
    const total = count((job) => job.change === change);
    const sample = s("svg", { viewBox: "0 0 14 14", "aria-hidden": "true" }, sign(change, 7, 7));
    return total > 0 && h("span", sample, `${title} (${counted(total, "job")})`);
  };
  const hidden = [
    plan.done > 0 && counted(plan.done, "finished job"),
    plan.idle > 0 && counted(plan.idle, "idle machine"),
    !plan.hasAllDowntime && "the shifts, which repeat too often",
  ].filter(Boolean);
  return h(
    "p.legend",
    plan.families.map(([family, colour]) =>
      h(`span.key.family.colour-${colour}`, h("bdi", family)),
    ),
    plan.now != null && h("span.key.now", `Now ${clock.moment(plan.now)}`),
    h("span.key.makespan", `Makespan ${clock.moment(plan.makespan)}`),
    plan.lanes.some((lane) => lane.downtime.length) && h("span.key.downtime", "Downtime"),
    spent("setup", "Setup time"),
    spent("changeover", "Changeover time"),
    late > 0 && h("span.key.late", `Late (${counted(late, "job")})`),
    changed("moved", "Moved"),
    changed("added", "Added"),
    hidden.length > 0 && h("span", `Not shown: ${hidden.join(", ")}`),
    h("span.hint", "Drag to move. Double-click, or Ctrl and scroll, to zoom."),
  );
}
