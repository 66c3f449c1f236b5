// Lists of a plan's jobs: those that are late, and those that changed since the previous plan.

import { h } from "../lib/dom.js";
import { counted, number } from "../lib/format.js";
import { card, facts, headings, some } from "./layout.js";
import { capital } from "./status.js";

const MOST_NAMES = 12;
const MOST_LATE = 50;
const MOST_LABELS = 3; // columns

export const chip = (name) => h("span.chip", name);

export function chips(names, most = MOST_NAMES) {
  return h("div.chips", some(names, most, chip));
}

/** Pressing a job's name calls `choose` with that job, and pressing it again with nothing. */
export function jobButtons(names, plan, choose) {
  const button = (name) =>
    plan.jobs.has(name) ? chooser(plan.jobs.get(name), choose) : chip(name);
  return h("div.chips", some(names, MOST_NAMES, button));
}

/** The same for one job or order. */
export function chooser(item, choose) {
  function onclick({ currentTarget }) {
    const pressed = currentTarget.ariaPressed !== "true";
    choose(pressed ? item : null);
    currentTarget.ariaPressed = pressed;
  }
  return h(
    `button.chip.job.colour-${item.colour}`,
    { "aria-pressed": "false", onclick },
    item.name,
  );
}

export function lateCard({ counted: all, noun, clock, isWeighted, waits }, choose) {
  const cost = (item) => item.weight * item.tardiness;
  const late = all.filter((item) => item.tardiness).sort((a, b) => cost(b) - cost(a));
  if (!late.length) return null;
  const labels = [...new Set(late.flatMap((item) => Object.keys(item.labels ?? {})))];
  const columns = [
    [capital(noun), (item) => chooser(item, choose)],
    ...labels.slice(0, MOST_LABELS).map((name) => [name, (item) => item.labels?.[name]]),
    ["Due", (item) => clock.moment(item.due)],
    ["Finish", (item) => clock.moment(item.finish)],
    ["Late by", (item) => clock.length(item.tardiness)],
    isWeighted && ["Weight", (item) => number(item.weight)],
    waits.size && ["Waited", (item) => waits.get(item.name)?.map((words) => h("div", words))],
  ].filter(Boolean);
  return card(
    `Late ${noun}s`,
    h("span.quiet", `${number(late.length)} of ${counted(all.length, noun)}`),
    longTable(`Late ${noun}s`, columns, late),
  );
}

/** `columns` are [heading, cell(item)]. A long table scrolls, and opens a part at a time. */
export function longTable(label, columns, items) {
  const row = (item) =>
    h(
      "tr",
      columns.map(([, cell]) => h("td", cell(item))),
    );
  const lastRow = (button) => h("tr", h("td", { colspan: columns.length }, button));
  return h(
    "div.scroll.long-table",
    { tabindex: 0, role: "group", "aria-label": label },
    h(
      "table",
      headings(...columns.map(([heading]) => heading)),
      h("tbody", some(items, MOST_LATE, row, lastRow)),
    ),
  );
}

export function changesCard({ changes, diff, taken_for_finished: finished = [] }, plan, choose) {
  if (!changes) return null;
  const { moved, added, removed } = changes;
  return card(
    "Since the previous plan",
    null,
    facts([
      ["Moved", moved.length ? jobButtons(moved, plan, choose) : "No job changed machine."],
      added.length && ["Added", jobButtons(added, plan, choose)],
      removed.length && ["Removed", chips(removed)],
      ...(diff ? lateChanges(diff) : []),
      finishedFact(finished),
    ]),
  );
}

export function lateChanges({ became_late, became_on_time }) {
  return [
    became_late.length && ["Now late", chips(became_late)],
    became_on_time.length && ["Now on time", chips(became_on_time)],
  ];
}

/** The planner must be able to check each of these, so only a huge list is cut. */
export function finishedFact(finished = []) {
  return finished.length && ["Taken for finished", chips(finished, 500)];
}
