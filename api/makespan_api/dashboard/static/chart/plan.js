// An instance and its result, arranged for drawing.

import { clockOf } from "./clock.js";

const COLOURS = 8; // the classes colour-0 to colour-7 of charts.css
const MOST_LANES_WITH_IDLE = 64;
const REACH = 0.25; // the axis grows by this share of the span to take in time 0 or a late date

/** {jobs: Map(name → job), lanes, idle, start, end, makespan, clock}. Pieces are in time order. */
export function planOf(instance, result) {
  const jobs = new Map(
    instance.jobs.map(({ name, release = 0, due, deadline }, at) => [
      name,
      { name, release, due, deadline, colour: at % COLOURS, pieces: [] },
    ]),
  );
  const lanes = new Map(instance.machines.flatMap(lanesOf).map((lane) => [lane.name, lane]));
  const inOrder = result.schedule.toSorted((a, b) => a.start - b.start || a.end - b.end);
  for (const { job, machine, start, end } of inOrder) {
    const piece = { job: jobs.get(job), lane: lanes.get(machine), start, end };
    piece.job.pieces.push(piece);
    piece.lane.pieces.push(piece);
  }
  const shown = [...lanes.values()].filter(
    (lane) => lane.pieces.length || lanes.size <= MOST_LANES_WITH_IDLE,
  );
  shown.forEach((lane, row) => (lane.row = row));
  const { makespan } = result;
  const idle = lanes.size - shown.length;
  return {
    jobs,
    lanes: shown,
    idle,
    makespan,
    clock: clockOf(instance.clock),
    ...span(jobs, makespan),
  };
}

/** The piece at `time` in a lane, or else the nearest one within `slack` of it. */
export function pieceAt(lane, time, slack) {
  const distance = (piece) => Math.max(0, piece.start - time, time - piece.end);
  const near = lane.pieces.filter((piece) => distance(piece) <= slack);
  const thin = near.filter((piece) => piece.end - piece.start < slack);
  return (thin.length ? thin : near).sort((a, b) => distance(a) - distance(b))[0];
}

function lanesOf(machine) {
  const {
    name = machine,
    count = 1,
    unavailable = [],
  } = typeof machine === "string" ? {} : machine;
  return Array.from({ length: count }, (_, at) => ({
    name: count === 1 ? name : `${name}#${at + 1}`,
    downtime: unavailable,
    pieces: [],
  }));
}

function span(jobs, makespan) {
  let [start, end] = [makespan, makespan];
  for (const job of jobs.values()) start = Math.min(start, job.release);
  const reach = REACH * (makespan - start);
  for (const job of jobs.values()) {
    for (const date of [job.due, job.deadline]) {
      if (date <= makespan + reach) end = Math.max(end, date);
    }
  }
  if (start <= reach) start = 0;
  return { start, end: end > start ? end : start + 1 };
}
