// The keys below a Gantt chart.

import { h, s } from "../lib/dom.js";
import { sign, SIGNS } from "./overlays.js";

export function legend({ legend: keys, notes, clock, now, makespan }) {
  return h(
    "p.legend",
    keys.map(key),
    now != null && h("span.key.now", `Now ${clock.moment(now)}`),
    h("span.key.makespan", `Makespan ${clock.moment(makespan)}`),
    notes.map((note) => h("span", note)),
    h("span.hint", "Click to choose. Drag to move. Double-click, or Ctrl and scroll, to zoom."),
  );
}

function key({ kind, words, colour }) {
  if (colour != null) return h(`span.key.colour.colour-${colour}`, h("bdi", words));
  if (!(kind in SIGNS)) return h(`span.key.${kind}`, words);
  return h(
    "span",
    s("svg", { viewBox: "0 0 14 14", "aria-hidden": "true" }, sign(kind, 7, 7)),
    words,
  );
}
