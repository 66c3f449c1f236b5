// Small pieces that every page is made of. In a list of pairs or rows, a false entry is skipped.

import { h } from "../lib/dom.js";
import { number } from "../lib/format.js";

const MOST_FAULTS = 10;

/** A page's heading, which also names the tab. */
export function title(name, { badge, about, actions } = {}) {
  document.title = `${name} · Makespan`;
  const words = h(
    "div",
    h("div.row", h("h1", { title: name }, name), badge),
    about && h("p", about),
  );
  return h("div.title.row.spread", words, h("div.row", actions));
}

export function card(heading, tools, ...content) {
  return h("section.card.stack", h("div.row.spread", h("h2", heading), tools), content);
}

export function empty(heading, advice, action) {
  return h("div.empty", h("h2", heading), h("p", advice), action);
}

/** Large numbers under small names. */
export function figures(pairs) {
  return h(
    "dl.figures",
    pairs.filter(Boolean).map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );
}

export function facts(pairs) {
  return h(
    "dl.facts",
    pairs.filter(Boolean).map(([name, value]) => [h("dt", name), h("dd", value)]),
  );
}

export function dotted(...parts) {
  return parts.filter(Boolean).flatMap((part, at) => [at > 0 && " · ", part]);
}

/** An error, with a line for each fault that the service named. */
export function problem({ message, faults = [] }) {
  const lines = faults
    .slice(0, MOST_FAULTS)
    .map(({ field, message }) => h("p", field && h("strong", `${field}: `), message));
  const more =
    faults.length > MOST_FAULTS && h("p", `and ${number(faults.length - MOST_FAULTS)} more`);
  return h("div.problem", { role: "alert" }, lines.length ? [lines, more] : h("p", message));
}
