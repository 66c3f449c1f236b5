// Where lanes and moments lie in a chart of a given width, showing a given stretch of time.

import { textWidth } from "./labels.js";

export const FONT = 12;
export const SMALLEST_FONT = 9;
export const NARROWEST_LABELLED = SMALLEST_FONT + 1; // of a bar whose label stands upright
export const LABEL_GAP = 10;
export const RESOURCE_HEIGHT = 24;
const RIGHT_MARGIN = 14;
const PADDING = 0.09; // of a lane's height, above and below its bars
const [TALLEST_LANE, TALLEST_LANES] = [80, 560]; // one and all, once they grow for upright labels

export function geometryOf(plan, width, { start, end }) {
  const titles = [plan.lanes.map((lane) => lane.name), plan.resources.map((lane) => lane.title)];
  const widest = titles.flat().reduce((most, title) => Math.max(most, textWidth(title, FONT)), 56);
  const left = Math.min(widest + 1, 200, width / 4) + LABEL_GAP;
  const right = width - RIGHT_MARGIN;
  const scale = (right - left) / (end - start);
  const laneHeight = laneHeightOf(plan, (right - left) / (plan.end - plan.start));
  const padding = PADDING * laneHeight;
  const resourceTop = (row) =>
    plan.lanes.length * laneHeight + (plan.resources.length ? 8 : 0) + row * RESOURCE_HEIGHT;
  return {
    ...{ width, left, right, start, end, scale, laneHeight, resourceTop },
    height: resourceTop(plan.resources.length),
    barHeight: laneHeight - 2 * padding,
    barTop: (lane) => lane.row * laneHeight + padding,
    holds: (time) => time != null && time >= start && time <= end + 0.5 / scale,
    x: (time) => left + (Math.min(end, Math.max(start, time)) - start) * scale,
    timeAt: (x) => start + (x - left) / scale,
  };
}

/** Lanes grow for labels that fit only upright. That is judged unzoomed, so a zoom moves no lane. */
function laneHeightOf(plan, scale) {
  const count = plan.lanes.length;
  let upright = 0;
  for (const { job, start, end } of plan.lanes.flatMap((lane) => lane.pieces)) {
    const width = (end - start) * scale;
    const needed = width >= NARROWEST_LABELLED ? textWidth(job.label, SMALLEST_FONT) + 7 : 0;
    if (needed > width) upright = Math.max(upright, needed);
  }
  const usual = Math.min(40, Math.max(440 / count, 13), 2600 / count);
  return Math.max(
    usual,
    Math.min(upright / (1 - 2 * PADDING), TALLEST_LANE, TALLEST_LANES / count),
  );
}
