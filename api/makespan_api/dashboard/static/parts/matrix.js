// The matrix of remaining times before a step, with the step's decrementing set marked.

import { h } from "../lib/dom.js";
import { counted } from "../lib/format.js";

const MOST_ROWS = 20;
const MOST_COLUMNS = 8; // unless more jobs than this are running
const ROUNDING = 1e-14; // a step's time and a piece's end may differ by this share

const short = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4, maximumFractionDigits: 0, roundingPriority: "morePrecision" });

export function matrix(plan, step) {
  const isLeft = (piece) => piece.end - step.time > ROUNDING * piece.end;
  const remaining = (pieces) => pieces.filter(isLeft).reduce((sum, piece) => sum + piece.end - Math.max(piece.start, step.time), 0);
  const running = new Map(Object.entries(step.running));
  const lanes = shownLanes(plan, running);
  const jobs = shownJobs(plan, lanes, running, isLeft);
  const [tightRows, tightColumns] = [new Set(step.tight_machines), new Set(step.tight_jobs)];
  const amount = (time) => (time > 0 ? short.format(time) : "·");
  const total = (pieces, tight) => h(tight ? "td.sum.tight" : "td.sum", amount(remaining(pieces)));
  const name = (scope, words) => h("th", { scope, title: words }, words);
  const entry = (lane, job) => {
    const time = amount(remaining(job.pieces.filter((piece) => piece.lane === lane)));
    return h("td", running.get(lane.name) === job.name ? h(`mark.colour-${job.colour}`, time) : time);
  };
  const waits = h("tr.waits", name("row", "Release in"), jobs.map((job) => h("td", amount(job.release - step.time))), h("td"));
  const table = h(
    "table.matrix",
    h("thead", h("tr", h("td"), jobs.map((job) => name("col", job.name)), name("col", "Total"))),
    h(
      "tbody",
      waits,
      lanes.map((lane) => h("tr", name("row", lane.name), jobs.map((job) => entry(lane, job)), total(lane.pieces, tightRows.has(lane.name)))),
      h("tr", name("row", "Total"), jobs.map((job) => total(job.pieces, tightColumns.has(job.name))), h("td")),
    ),
  );
  const notes = [
    running.size ? "The marked entries run in this step: they are its decrementing set." : "Nothing runs in this step.",
    tightRows.size + tightColumns.size > 0 && "Underlined totals are tight.",
    jobs.length < plan.jobs.size && `Shown are the jobs that run now or next, ${jobs.length} of ${counted(plan.jobs.size, "job")}.`,
    lanes.length < plan.lanes.length && `Shown are ${lanes.length} of ${counted(plan.lanes.length, "machine")}.`,
  ];
  return [h("div.scroll", table), h("p.legend", notes.filter(Boolean).join(" "))];
}

function shownLanes({ lanes }, running) {
  const busyFirst = lanes.toSorted((a, b) => running.has(b.name) - running.has(a.name));
  return busyFirst.slice(0, MOST_ROWS).sort((a, b) => a.row - b.row);
}

function shownJobs(plan, lanes, running, isLeft) {
  if (plan.jobs.size <= MOST_COLUMNS) return [...plan.jobs.values()];
  const shown = new Set(lanes.map((lane) => plan.jobs.get(running.get(lane.name))).filter(Boolean));
  const coming = lanes.flatMap((lane) => lane.pieces.filter(isLeft).slice(0, MOST_COLUMNS));
  for (const piece of coming.sort((a, b) => a.start - b.start)) {
    if (shown.size < MOST_COLUMNS) shown.add(piece.job);
  }
  return [...shown];
}
