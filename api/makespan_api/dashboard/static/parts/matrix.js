// The matrix of remaining times before a step, with the step's decrementing set marked.

import { h } from "../lib/dom.js";
import { counted } from "../lib/format.js";

const MOST_ROWS = 20;
const MOST_COLUMNS = 8; // unless more jobs than this are running
const ROUNDING = 1e-14; // a step's time and a piece's end may differ by this share

const plain = new Intl.NumberFormat("en-US", {
  maximumSignificantDigits: 3,
  maximumFractionDigits: 1,
  roundingPriority: "morePrecision",
  useGrouping: false,
});

/** Short enough for a cell. */
function amount(time) {
  if (time <= 0) return "·";
  return time >= 0.01 && time < 1e4 ? plain.format(time) : time.toExponential(1).replace("+", "");
}

export function matrix(plan, step) {
  const running = new Map(Object.entries(step.running));
  const lanes = shownLanes(plan, running);
  const jobs = shownJobs(plan, lanes, running, step.time);
  const notes = [
    running.size
      ? "The marked entries run in this step: they are its decrementing set."
      : "Nothing runs in this step.",
    plan.lanes.some((lane) => lane.setups.length) && "Setups and changeovers are not counted.",
    (step.tight_machines?.length || step.tight_jobs?.length) && "Underlined totals are tight.",
    jobs.length < plan.jobs.size &&
      `Of ${counted(plan.jobs.size, "job")}, the ${jobs.length} that run now or next are shown.`,
    lanes.length < plan.lanes.length &&
      `Of ${counted(plan.lanes.length, "machine")}, ${lanes.length} are shown.`,
  ];
  const legend = h("p.legend", notes.filter(Boolean).join(" "));
  return [h("div.scroll", { tabindex: 0 }, table(lanes, jobs, running, step)), legend];
}

function table(lanes, jobs, running, { time, tight_machines = [], tight_jobs = [] }) {
  const heading = (scope, words) => h("th", { scope }, words);
  const row = (first, cell, last = h("td")) => h("tr", first, jobs.map(cell), last);
  const total = ({ name, pieces }, tight) =>
    h(tight.includes(name) ? "td.aside.tight" : "td.aside", remaining(pieces, time));
  const entry = (lane) => (job) => {
    const here = job.pieces.filter((piece) => piece.lane === lane);
    const left = remaining(here, time);
    const runs = running.get(lane.name) === job.name;
    return h("td", runs ? h(`mark.colour-${job.colour}`, left) : left);
  };
  const head = row(h("td"), (job) => heading("col", job.name), heading("col", "Total"));
  const body = [
    row(heading("row", "Release in"), (job) => h("td.aside", amount(job.release - time))),
    lanes.map((lane) => row(heading("row", lane.name), entry(lane), total(lane, tight_machines))),
    row(heading("row", "Total"), (job) => total(job, tight_jobs)),
  ];
  return h("table.matrix", h("thead", head), h("tbody", body));
}

function remaining(pieces, time) {
  const lengths = after(pieces, time).map(({ start, end }) => end - Math.max(start, time));
  return amount(lengths.reduce((sum, length) => sum + length, 0));
}

function after(pieces, time) {
  return pieces.filter(({ end }) => end - time > ROUNDING * end);
}

function shownLanes({ lanes }, running) {
  const busyFirst = lanes.toSorted((a, b) => running.has(b.name) - running.has(a.name));
  return busyFirst.slice(0, MOST_ROWS).sort((a, b) => a.row - b.row);
}

function shownJobs(plan, lanes, running, time) {
  if (plan.jobs.size <= MOST_COLUMNS) return [...plan.jobs.values()];
  const shown = new Set(lanes.map((lane) => plan.jobs.get(running.get(lane.name))).filter(Boolean));
  const coming = lanes.flatMap((lane) => after(lane.pieces, time).slice(0, MOST_COLUMNS));
  for (const piece of coming.sort((a, b) => a.start - b.start)) {
    if (shown.size < MOST_COLUMNS) shown.add(piece.job);
  }
  return [...shown];
}
