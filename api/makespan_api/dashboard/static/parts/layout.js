// Small pieces that every page is made of. In a list of pairs or rows, a false entry is skipped.

import { h } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { byCause, place, plain } from "./messages.js";

const MOST_FAULTS = 10;
const OPENED_AT_ONCE = 500;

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

/** The first `most` items, and a button, laid out by `wrap`, that gives way to the next ones. */
export function some(items, most, show, wrap = (button) => button) {
  const rest = items.slice(most);
  if (!rest.length) return items.map(show);
  function onclick() {
    const parent = more.parentElement;
    more.replaceWith(...h("div", some(rest, OPENED_AT_ONCE, show, wrap)).childNodes);
    if (document.activeElement !== document.body) return;
    parent.tabIndex = -1;
    parent.focus({ preventScroll: true });
  }
  const more = wrap(
    h("button.link", { type: "button", onclick }, `and ${number(rest.length)} more`),
  );
  return [items.slice(0, most).map(show), more];
}

export function headings(...titles) {
  return h(
    "thead",
    h(
      "tr",
      titles.map((title) => h("th", { scope: "col" }, title)),
    ),
  );
}

export function scrollingTable(label, caption, ...parts) {
  return h(
    "div.scroll",
    { role: "group", "aria-label": label, tabindex: 0 },
    h("table", h("caption", caption), parts),
  );
}

/** An error, with a message for each cause. `settling(message)` gives the controls that settle one. */
export function problem({ message, faults = [] }, settling = () => null) {
  const line = ({ field, message }) => h("p", field && [place(field), ": "], plain(message));
  const group = ([first, ...alike]) =>
    h(
      "div",
      line(first),
      alike.length > 0 &&
        h("details", h("summary", `and ${number(alike.length)} more like it`), alike.map(line)),
      [first, ...alike].map((fault) => settling(fault.message)).find(Boolean),
    );
  const lines = faults.length
    ? some(byCause(faults), MOST_FAULTS, group)
    : h("p", plain(message ?? ""));
  return h("div.problem", { role: "alert" }, lines);
}
