// What a lane shows besides work: setups, changeovers, lateness, and changes to a plan.

import { s } from "../lib/dom.js";

const SETUP_HEIGHT = 0.56; // of a bar's
const SIGNS = { moved: "m-3 0h6m-2.5 -2.5l2.5 2.5l-2.5 2.5", added: "m-3 0h6m-3 -3v6" };

/** The overlays of these jobs, cut off at `until`. Each kind is one path, to stay quick. */
export function overlays(jobs, geometry, until = Infinity) {
  const { barHeight, barTop, x } = geometry;
  const paths = { setup: "", changeover: "", late: "" };
  const inView = ({ start, end }) =>
    end >= geometry.start && start <= Math.min(geometry.end, until);
  function add(kind, start, end, top, height) {
    const width = Math.max(1, x(Math.min(end, until)) - x(start));
    paths[kind] += `M${x(start)} ${top}h${width}v${height}h${-width}z`;
  }
  const [height, thickness] = [SETUP_HEIGHT * barHeight, Math.min(4, Math.max(1, barHeight / 7))];
  const signs = new Map();
  for (const job of jobs) {
    for (const { kind, lane, start, end } of job.setups.filter(inView))
      add(kind, start, end, barTop(lane) + (barHeight - height) / 2, height);
    for (const { lane, start, end } of job.tardiness ? job.pieces : []) {
      const late = { start: Math.max(start, job.due), end };
      if (end > job.due && inView(late))
        add("late", late.start, end, barTop(lane) + barHeight - thickness / 4, thickness);
    }
    const [first] = job.pieces;
    if (job.change && inView(first)) {
      const place = [Math.round(x(first.start)) + 6, Math.max(7, barTop(first.lane) + 2)];
      signs.set(`${job.change} ${place}`, [job.change, ...place]);
    }
  }
  return [
    Object.entries(paths).map(([kind, d]) => d && s(`path.${kind}`, { d })),
    [...signs.values()].map((each) => sign(...each)),
  ];
}

/** The sign of a job that was "moved" or "added". */
export function sign(change, x, y) {
  return s(
    `g.sign.${change}`,
    s("circle", { cx: x, cy: y, r: 6 }),
    s("path", { d: `M${x} ${y}${SIGNS[change]}` }),
  );
}
