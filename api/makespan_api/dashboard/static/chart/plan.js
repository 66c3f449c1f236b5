// The service's description of a chart, with its names turned into references.

import { clockOf } from "./clock.js";

/**
 * The description, with `jobs` and `orders` as maps by name. A job has its `pieces` and `setups` in
 * time order, and its `order`; an order has its `steps`. `counted` are the orders, and the jobs in none.
 */
export function planOf(chart) {
  const byName = (items) => new Map(items.map((item) => [item.name, item]));
  const orders = byName(chart.orders.map((order) => ({ ...order, steps: [] })));
  const jobs = byName(
    chart.jobs.map((job) => ({ ...job, order: orders.get(job.order), pieces: [], setups: [] })),
  );
  const lanes = chart.lanes.map(({ name, machine, ...lists }, row) => {
    const lane = { name, machine, row, downtime: chart.downtime[machine] };
    for (const list of ["pieces", "setups"]) {
      lane[list] = lists[list]
        .filter(([job]) => jobs.has(job))
        .map(([job, start, end, kind]) => ({ job: jobs.get(job), lane, start, end, kind }));
      for (const stretch of lane[list]) stretch.job[list].push(stretch);
    }
    return lane;
  });
  for (const job of jobs.values()) {
    for (const list of [job.pieces, job.setups]) list.sort((a, b) => a.start - b.start);
    job.start = job.pieces[0].start;
    job.finish = job.pieces.at(-1).end;
    job.order?.steps.push(job);
  }
  for (const order of orders.values()) {
    order.steps.sort((a, b) => a.start - b.start);
    order.finish = order.steps.reduce((latest, step) => Math.max(latest, step.finish), 0);
    order.colour = order.steps[0].colour;
  }
  const counted = [...orders.values(), ...[...jobs.values()].filter((job) => !job.order)];
  return {
    ...chart,
    jobs,
    orders,
    lanes,
    counted,
    waits: new Map(chart.waits),
    noun: orders.size ? "order" : "job",
    isWeighted: counted.some(({ weight }) => weight !== 1),
    clock: clockOf(chart.clock),
  };
}

/** The steps of an order, or of a job's order, or else the job alone. */
export function pathOf(item) {
  return (item.order ?? item).steps ?? [item];
}

/** The piece or setup at `time` in a lane, or else the nearest one within `slack` of it. */
export function pieceAt(lane, time, slack) {
  const distance = (piece) => Math.max(0, piece.start - time, time - piece.end);
  const near = [...lane.pieces, ...lane.setups].filter((piece) => distance(piece) <= slack);
  const thin = near.filter((piece) => piece.end - piece.start < slack);
  return (thin.length ? thin : near).sort((a, b) => distance(a) - distance(b))[0];
}
