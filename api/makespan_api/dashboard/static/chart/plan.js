// An instance and its result, arranged for drawing.

import { clockOf } from "./clock.js";

const COLOURS = 8; // the classes colour-0 to colour-7 of charts.css
const MOST_LANES_WITH_IDLE = 64;
const REACH = 0.25; // the axis grows by this share of the span to take in time 0 or a late date
const NOISE = 1e-12; // a share of a time that rounding alone may add
const LEAD = 0.02; // the share of the span that is shown before `now`

/**
 * {jobs: Map(name → job), lanes, start, end, now, makespan, clock, ...}, without the jobs that are
 * done. Pieces and setups are in time order. Repeating shifts come later, through `setDowntime`.
 */
export function planOf(instance, result) {
  const { colourOf, families } = colours(instance.jobs);
  const jobs = new Map(
    instance.jobs
      .map((job, at) => [job.name, jobOf(job, colourOf(job, at), result)])
      .filter(([, job]) => job.done !== 1),
  );
  for (const change of ["moved", "added"])
    for (const name of result.changes?.[change] ?? []) jobs.get(name).change = change;
  const lanes = new Map(instance.machines.flatMap(lanesOf).map((lane) => [lane.name, lane]));
  for (const [list, stretches] of [
    ["pieces", result.schedule],
    ["setups", result.setups ?? []],
  ]) {
    const inOrder = stretches.toSorted((a, b) => a.start - b.start || a.end - b.end);
    for (const { job, machine, start, end, kind } of inOrder) {
      const stretch = { job: jobs.get(job), lane: lanes.get(machine), start, end, kind };
      stretch.job[list].push(stretch);
      stretch.lane[list].push(stretch);
    }
  }
  const shown = [...lanes.values()].filter(
    (lane) => lane.pieces.length || lanes.size <= MOST_LANES_WITH_IDLE,
  );
  shown.forEach((lane, row) => (lane.row = row));
  return {
    jobs,
    families,
    lanes: shown,
    idle: lanes.size - shown.length,
    done: instance.jobs.length - jobs.size,
    isWeighted: instance.jobs.some(({ weight = 1 }) => weight !== 1),
    hasAllDowntime: !instance.machines.some((machine) => machine.repeat > 0),
    setupTimes: { setup: result.setup_time ?? 0, changeover: result.changeover_time ?? 0 },
    now: instance.now,
    makespan: result.makespan,
    clock: clockOf(instance.clock),
    ...span(jobs, result.makespan, instance.now),
  };
}

/** Take over the windows that the service has written out. */
export function setDowntime(plan, { machines, complete }) {
  for (const lane of plan.lanes) lane.downtime = machines[lane.machine];
  plan.hasAllDowntime = complete;
}

/** The piece or setup at `time` in a lane, or else the nearest one within `slack` of it. */
export function pieceAt(lane, time, slack) {
  const distance = (piece) => Math.max(0, piece.start - time, time - piece.end);
  const near = [...lane.pieces, ...lane.setups].filter((piece) => distance(piece) <= slack);
  const thin = near.filter((piece) => piece.end - piece.start < slack);
  return (thin.length ? thin : near).sort((a, b) => distance(a) - distance(b))[0];
}

function jobOf({ name, release = 0, due, deadline, weight = 1, family, done }, colour, result) {
  const summary = Object.hasOwn(result.jobs, name) ? result.jobs[name] : {};
  // A result that was stored without `tardiness` still has each job's lateness.
  const isLate = summary.lateness > NOISE * summary.finish;
  const tardiness = summary.tardiness ?? (isLate ? summary.lateness : 0);
  const given = { name, release, due, deadline, weight, family, done };
  return { ...given, tardiness, colour, pieces: [], setups: [] };
}

/** By family if each family can have a colour, and otherwise by job, as in exported charts. */
function colours(jobs) {
  const familyOf = (job) => job.family ?? job.name;
  const names = [...new Set(jobs.map(familyOf))];
  if (names.length < 2 || names.length > COLOURS || !jobs.some((job) => job.family))
    return { colourOf: (_, at) => at % COLOURS, families: [] };
  return {
    colourOf: (job) => names.indexOf(familyOf(job)),
    families: names.map((name, colour) => [name, colour]),
  };
}

function lanesOf(machine) {
  const {
    name = machine,
    count = 1,
    unavailable = [],
  } = typeof machine === "string" ? {} : machine;
  return Array.from({ length: count }, (_, at) => ({
    name: count === 1 ? name : `${name}#${at + 1}`,
    machine: name,
    downtime: unavailable,
    pieces: [],
    setups: [],
  }));
}

function span(jobs, makespan, now) {
  let [start, end] = [makespan, makespan];
  for (const job of jobs.values())
    start = Math.min(start, job.release, job.setups[0]?.start ?? Infinity);
  start = now || start;
  const reach = REACH * (makespan - start);
  for (const job of jobs.values()) {
    for (const date of [job.due, job.deadline]) {
      if (date <= makespan + reach) end = Math.max(end, date);
    }
  }
  if (now) start = Math.max(0, now - LEAD * (end - now));
  else if (start <= reach) start = 0;
  return { start, end: end > start ? end : start + 1 };
}
