// Lists of a plan's jobs: those that are late, and those that changed since the previous plan.

import { h } from "../lib/dom.js";
import { counted, number } from "../lib/format.js";
import { card, facts } from "./layout.js";

const MOST_NAMES = 12;
const MOST_LATE = 50;

export const chip = (name) => h("span.chip", { title: name }, name);

export function chips(names) {
  return h("div.chips", some(names, MOST_NAMES, chip));
}

export function some(items, most, show) {
  const hidden = items.length - most;
  return [items.slice(0, most).map(show), hidden > 0 && h("small", `and ${number(hidden)} more`)];
}

/** Pressing a job's name calls `choose` with that job, and pressing it again with none. */
export function jobButtons(names, plan, choose) {
  const button = (name) =>
    plan.jobs.has(name) ? jobButton(plan.jobs.get(name), choose) : chip(name);
  return h("div.chips", some(names, MOST_NAMES, button));
}

function jobButton(job, choose) {
  function onclick({ currentTarget }) {
    const pressed = currentTarget.ariaPressed !== "true";
    for (const each of document.querySelectorAll("button.chip.job"))
      each.ariaPressed = pressed && each === currentTarget;
    choose(pressed ? [job] : []);
  }
  const attributes = { title: job.name, "aria-pressed": "false", onclick };
  return h(`button.chip.job.colour-${job.colour}`, attributes, job.name);
}

export function lateCard({ jobs, clock, isWeighted }, choose) {
  const cost = (job) => job.weight * job.tardiness;
  const late = [...jobs.values()].filter((job) => job.tardiness).sort((a, b) => cost(b) - cost(a));
  if (!late.length) return null;
  const headings = ["Job", "Due", "Finish", "Late by", isWeighted && "Weight"].filter(Boolean);
  const row = (job) =>
    h(
      "tr",
      h("td", jobButton(job, choose)),
      h("td", clock.moment(job.due)),
      h("td", clock.moment(job.pieces.at(-1).end)),
      h("td", clock.length(job.tardiness)),
      isWeighted && h("td", number(job.weight)),
    );
  const head = headings.map((heading) => h("th", { scope: "col" }, heading));
  const table = h(
    "table",
    h("thead", h("tr", head)),
    h("tbody", late.slice(0, MOST_LATE).map(row)),
  );
  return card(
    "Late jobs",
    h("span.quiet", `${number(late.length)} of ${counted(jobs.size, "job")}`),
    h("div.scroll.late-jobs", { tabindex: 0 }, table),
    late.length > MOST_LATE && h("small", `These ${MOST_LATE} cost most. The report lists all.`),
  );
}

export function changesCard({ changes }, plan, choose) {
  if (!changes) return null;
  const { moved, added, removed } = changes;
  return card(
    "Since the previous plan",
    null,
    facts([
      ["Moved", moved.length ? jobButtons(moved, plan, choose) : "No job changed machine."],
      added.length && ["Added", jobButtons(added, plan, choose)],
      removed.length && ["Removed", chips(removed)],
      plan.done && ["Done", counted(plan.done, "job")],
    ]),
  );
}
