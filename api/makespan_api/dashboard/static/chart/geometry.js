// Where lanes and moments lie in a chart of a given width, showing a given stretch of time.

import { textWidth } from "./labels.js";

export const FONT = 12;
export const SMALLEST_FONT = 9;
export const LABEL_GAP = 10;
const RIGHT_MARGIN = 14;

export function geometryOf(plan, width, { start, end }) {
  const count = plan.lanes.length;
  const laneHeight = Math.min(40, Math.max(440 / count, 13), 2600 / count);
  const widest = plan.lanes.reduce((most, lane) => Math.max(most, textWidth(lane.name, FONT)), 56);
  const left = Math.min(widest + 1, 200, width / 4) + LABEL_GAP;
  const right = width - RIGHT_MARGIN;
  const scale = (right - left) / (end - start);
  const padding = 0.09 * laneHeight;
  return {
    ...{ width, left, right, start, end, scale, laneHeight },
    height: count * laneHeight,
    barHeight: laneHeight - 2 * padding,
    barTop: (lane) => lane.row * laneHeight + padding,
    holds: (time) => time != null && time >= start && time <= end + 0.5 / scale,
    x: (time) => left + (Math.min(end, Math.max(start, time)) - start) * scale,
    timeAt: (x) => start + (x - left) / scale,
  };
}
