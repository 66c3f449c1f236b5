// What lies above the lanes: the time axis, and rows of releases, due dates and deadlines.

import { s } from "../lib/dom.js";
import { LABEL_GAP } from "./geometry.js";
import { fit, textWidth } from "./labels.js";
import { verticalLine } from "./lanes.js";

const ROW = 20;
const FONT = 11;
const FLAG_ROOM = 16; // pixels: with less for each, marks are drawn as thin strokes

/** {content, height} */
export function heading(plan, geometry, ticks) {
  const top = ticks.some((tick) => tick.context) ? 34 : 20;
  const height = top + plan.strips.length * ROW + 4;
  const centred = (words, time, y) => {
    const half = textWidth(words, FONT) / 2;
    return s("text.tick", { x: Math.min(geometry.x(time), geometry.width - half), y }, words);
  };
  const content = [
    ticks.map(({ time, label, context }) => [
      verticalLine("grid", time, geometry, top - 2, height),
      centred(label, time, top - 11),
      context && centred(context, time, top - 25),
    ]),
    plan.strips.map((each, row) => strip(each, plan.noun, geometry, top + (row + 0.5) * ROW)),
    verticalLine("now", plan.now, geometry, top - 2, height),
    verticalLine("makespan", plan.makespan, geometry, top - 2, height),
  ];
  return { content, height };
}

function strip({ title: words, marks }, noun, geometry, y) {
  const inView = marks.filter(([, time]) => geometry.holds(time));
  const places = Map.groupBy(inView, ([, time]) => Math.round(geometry.x(time)));
  const xs = [...places.keys()].sort((a, b) => a - b);
  const title = s("text.row-name.quiet", { x: geometry.left - LABEL_GAP, y }, words);
  if (xs.length * FLAG_ROOM > geometry.right - geometry.left)
    return [title, s("path.strokes", { d: xs.map((x) => `M${x} ${y - 5}v10`).join("") })];
  const flags = xs.map((x, at) => {
    const [[name, , colour], ...others] = places.get(x);
    const who = others.length ? `${others.length + 1} ${noun}s` : name;
    const room = Math.min(120, (xs[at + 1] ?? geometry.width) - x - 15);
    return [
      s(
        others.length ? "path.flag" : `path.flag.colour-${colour}`,
        { d: `M${x - 5} ${y - 4}h10l-5 9z` },
        s("title", who),
      ),
      s("text.quiet", { x: x + 8, y }, fit(who, room, FONT)),
    ];
  });
  return [title, flags];
}
