// The first jobs of an instance, as a table.

import { clockOf } from "../chart/clock.js";
import { h } from "../lib/dom.js";
import { counted, NONE, number, percent } from "../lib/format.js";
import { headings, scrollingTable } from "./layout.js";

const MOST_MACHINES = 80;

export function instancePreview({ job_count, machines, jobs, orders, unit, clock }) {
  const { moment } = clockOf(clock);
  const byName = new Map(orders.map((order) => [order.name, order]));
  const rows = jobs.map((job) => ({ ...byName.get(job.order), ...job }));
  const listed = (write) => (value) =>
    [value]
      .flat()
      .slice(0, MOST_MACHINES)
      .map(write)
      .join(Array.isArray(value) ? " / " : "");
  const link = (each) => (each.lag ? `${each.job} + ${number(each.lag)}` : each);
  const units = (taken) =>
    Object.entries(taken)
      .map(([name, count]) => (count > 1 ? `${name} × ${count}` : name))
      .join(", ");
  const fields = [
    ["order", "Order", String],
    ["after", "After", (links) => links.map(link).join(", ")],
    ["release", "Release", moment],
    ["due", "Due date", moment],
    ["deadline", "Deadline", moment],
    ["weight", "Weight", number],
    ["family", "Family", String],
    [
      "setup",
      "Setup",
      (setup) => listed(number)([...new Set([setup].flat())].filter((each) => each != null)),
    ],
    ["holds", "Holds", units],
    ["needs", "Needs", units],
    ["setup_needs", "Setup needs", units],
    ["width", "Width", number],
    [
      "pin",
      "Pinned",
      ({ machine, start }) => [machine, start != null && moment(start)].filter(Boolean).join(", "),
    ],
    ["done", "Done", percent],
    ["running_on", "Running on", listed(String)],
  ].filter(([key]) => rows.some((row) => row[key] != null));
  // Of many machines, only those that these jobs can use are worth a column.
  const used = machines
    .map((machine, at) => ({ ...machine, at }))
    .filter(({ at }) => machines.length <= 8 || jobs.some((job) => job.times[at] != null))
    .slice(0, MOST_MACHINES);
  const titles = [
    "Job",
    ...fields.map(([, title]) => title),
    ...used.map(({ name, count }) => (count > 1 ? `${name} × ${count}` : name)),
  ];
  const cells = (row) => [
    row.name,
    ...fields.map(([key, , write]) => (row[key] == null ? NONE : write(row[key]))),
    ...used.map(({ at }) => number(row.times[at])),
  ];
  const part = job_count > jobs.length ? `the first of ${counted(job_count, "job")}` : "every job";
  return scrollingTable(
    "The instance that results",
    `What will be solved: ${part}${unit ? `, in ${unit}s` : ""}`,
    headings(...titles),
    h(
      "tbody",
      rows.map((row) =>
        h(
          "tr",
          cells(row).map((cell) => h("td", cell)),
        ),
      ),
    ),
  );
}
