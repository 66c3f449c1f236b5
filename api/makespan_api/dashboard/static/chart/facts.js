// A job or an order of a plan, in words.

import { counted, number, percent } from "../lib/format.js";

/** Where and when a job runs. */
export function placeOf(job, { moment }) {
  const machines = [...new Set(job.pieces.map((piece) => piece.lane.name))];
  return `${machines.join(", ")}: ${moment(job.start)} to ${moment(job.finish)}`;
}

/** The dates, labels and marks of a job or an order, in a line. A step has its order's dates. */
export function factsOf(item, { moment, length }) {
  const whole = item.order ?? item;
  const deadline = item.deadline ?? whole.deadline;
  return [
    item.order && `Order ${item.order.name}`,
    `${item.order ? "released" : "Released"} ${moment(Math.max(item.release, whole.release))}`,
    `done ${moment(whole.finish)}`,
    whole.due != null && `due ${moment(whole.due)}`,
    deadline != null && `deadline ${moment(deadline)}`,
    whole.tardiness > 0 && `late by ${length(whole.tardiness)}`,
    whole.weight !== 1 && `weight ${number(whole.weight)}`,
    item.family && `family ${item.family}`,
    item.done > 0 && `${percent(item.done)} done before`,
    item.pieces && counted(item.pieces.length, "piece"),
    item.signs ?? [],
    Object.entries({ ...whole.labels, ...item.labels }).map(([name, text]) => `${name}: ${text}`),
  ]
    .flat()
    .filter(Boolean)
    .join(" · ");
}
