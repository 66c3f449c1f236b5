// What a lane shows besides work: setups, changeovers, lateness, and changes to a plan.

import { s } from "../lib/dom.js";

const SETUP_HEIGHT = 0.56; // of a bar's
export const SIGNS = {
  moved: "m-3 0h6m-2.5 -2.5l2.5 2.5l-2.5 2.5",
  added: "m-3 0h6m-3 -3v6",
  pinned: "m-3 0.5h6m-4.3 0v-3.5h2.6v3.5m-1.3 0v3.5",
};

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
    for (const { lane, start, end } of job.late_after == null ? [] : job.pieces) {
      const late = { start: Math.max(start, job.late_after), end };
      if (end > job.late_after && inView(late))
        add("late", late.start, end, barTop(lane) + barHeight - thickness / 4, thickness);
    }
    const [first] = job.pieces;
    for (const [at, kind] of inView(first) ? job.signs.entries() : []) {
      const place = [Math.round(x(first.start)) + 6 + 13 * at, Math.max(7, barTop(first.lane) + 2)];
      signs.set(`${kind} ${place}`, [kind, ...place]);
    }
  }
  return [
    Object.entries(paths).map(([kind, d]) => d && s(`path.${kind}`, { d })),
    [...signs.values()].map((each) => sign(...each)),
  ];
}

/** A line to each of these steps from those of them that it waits for. */
export function links(steps, { barHeight, barTop, x }) {
  const byName = new Map(steps.map((step) => [step.name, step]));
  const point = (time, { lane }) => `${x(time)} ${barTop(lane) + barHeight / 2}`;
  const lines = steps.flatMap((step) =>
    (step.after ?? [])
      .map((name) => byName.get(name))
      .filter(Boolean)
      .map(
        ({ finish, pieces }) =>
          `M${point(finish, pieces.at(-1))}L${point(step.start, step.pieces[0])}`,
      ),
  );
  return lines.length > 0 && s("path.link", { d: lines.join("") });
}

/** One of `SIGNS`. */
export function sign(kind, x, y) {
  return s(
    `g.sign.${kind}`,
    s("circle", { cx: x, cy: y, r: 6 }),
    s("path", { d: `M${x} ${y}${SIGNS[kind]}` }),
  );
}
