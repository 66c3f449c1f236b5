// The lanes of a Gantt chart. All bars of a colour are one path, so 100,000 pieces stay quick.

import { s } from "../lib/dom.js";
import { FONT, LABEL_GAP, NARROWEST_LABELLED, RESOURCE_HEIGHT, SMALLEST_FONT } from "./geometry.js";
import { fit, textWidth } from "./labels.js";

const THINNEST_BAR = 1.5; // pixels: keeps a piece of no length in sight

export function backgrounds(plan, geometry, ticks) {
  const { left, right, barHeight } = geometry;
  const stride = Math.ceil((SMALLEST_FONT + 2) / geometry.laneHeight);
  const size = Math.max(SMALLEST_FONT, Math.min(FONT, geometry.laneHeight - 3));
  const band = (lane, from, to) =>
    outline(from, geometry.barTop(lane), Math.max(1, to - from), barHeight);
  const downtime = plan.lanes.flatMap((lane) =>
    lane.downtime
      .filter(([start, end]) => end > geometry.start && start < geometry.end)
      .map(([start, end]) => band(lane, geometry.x(start), geometry.x(end))),
  );
  const name = (lane) => {
    const place = {
      x: left - LABEL_GAP,
      y: geometry.barTop(lane) + barHeight / 2,
      "font-size": size,
    };
    return s("text.row-name", place, fit(lane.name, left - LABEL_GAP, size), s("title", lane.name));
  };
  return [
    s(
      "pattern",
      { id: "downtime", width: 6, height: 6, patternUnits: "userSpaceOnUse" },
      s("path", { d: "M-1 7L7 -1M-1 1L1 -1M5 7L7 5" }),
    ),
    s("path.lane", { d: plan.lanes.map((lane) => band(lane, left, right)).join("") }),
    s("path.grid", {
      d: ticks.map((tick) => `M${geometry.x(tick.time)} 0V${geometry.height}`).join(""),
    }),
    s("path.downtime", { d: downtime.join("") }),
    plan.lanes.filter((lane) => lane.row % stride === 0).map(name),
    plan.resources.map((lane, row) => resourceLane(lane, geometry.resourceTop(row), geometry)),
  ];
}

/** The lane's height is all of its units. Use rises from the bottom, absence hangs from the top. */
function resourceLane({ title, units, used, away }, top, geometry) {
  const { left, right, x } = geometry;
  const height = RESOURCE_HEIGHT - 5;
  const boxes = (stretches, edge, direction) =>
    stretches
      .filter(([start, end]) => end > geometry.start && start < geometry.end)
      .map(([start, end, some]) =>
        outline(
          x(start),
          edge,
          Math.max(1, x(end) - x(start)),
          (direction * height * some) / units,
        ),
      )
      .join("");
  const place = { x: left - LABEL_GAP, y: top + height / 2 };
  return s(
    "g.resource",
    s("text.row-name.quiet", place, fit(title, left - LABEL_GAP, 11), s("title", title)),
    s("path.lane", { d: outline(left, top, right - left, height) }),
    s("path.away", { d: boxes(away, top, 1) }),
    s("path.use", { d: boxes(used, top + height, -1) }),
  );
}

/** Bars and labels for pieces in time order, cut off at `until`. */
export function bars(pieces, geometry, until = Infinity) {
  const [paths, labels, covered] = [new Map(), [], new Map()];
  for (const { job, lane, start, end } of pieces) {
    if (end < geometry.start || start > geometry.end || start >= until) continue;
    const left = geometry.x(start);
    const width = Math.max(THINNEST_BAR, geometry.x(Math.min(end, until)) - left);
    if (left + width < covered.get(lane) + 1) continue;
    covered.set(lane, left + width);
    const [top, inset] = [geometry.barTop(lane), width < 5 ? 0 : 0.5];
    const bar = outline(
      left + inset,
      top,
      width - 2 * inset,
      geometry.barHeight,
      inset && Math.min(3, geometry.barHeight / 8, width / 10),
    );
    paths.set(job.colour, (paths.get(job.colour) ?? "") + bar);
    const height = geometry.barHeight;
    labels.push(label(job, left + width / 2, top + height / 2, width, height));
  }
  return [[...paths].map(([colour, d]) => s(`path.bar.colour-${colour}`, { d })), labels];
}

/** Level or upright, whichever shows more, and smaller rather than shortened. */
function label(job, x, y, width, height) {
  if (width < NARROWEST_LABELLED) return null;
  const unit = textWidth(job.label, 1);
  const isUpright = unit * SMALLEST_FONT > width - 6 && width < height;
  const [along, across] = isUpright ? [height, width] : [width, height];
  const size = Math.min(
    FONT,
    across - 0.5,
    Math.max(SMALLEST_FONT, Math.floor((along - 6) / unit)),
  );
  const words = size >= SMALLEST_FONT && fit(job.label, along - 6, size);
  const place = { x, y, "font-size": size, transform: isUpright && `rotate(-90 ${x} ${y})` };
  return words && s(`text.bar-name.colour-${job.colour}`, place, words);
}

/** A line down the chart at a time, if that is in view. */
export function verticalLine(kind, time, geometry, top = 0, bottom = geometry.height) {
  return geometry.holds(time) && s(`path.${kind}`, { d: `M${geometry.x(time)} ${top}V${bottom}` });
}

function outline(x, y, width, height, r = 0) {
  if (!r) return `M${x} ${y}h${width}v${height}h${-width}z`;
  const [across, down] = [width - 2 * r, height - 2 * r];
  const corner = (dx, dy) => `a${r} ${r} 0 0 1 ${dx} ${dy}`;
  return `M${x + r} ${y}h${across}${corner(r, r)}v${down}${corner(-r, r)}h${-across}${corner(-r, -r)}v${-down}${corner(r, -r)}z`;
}
