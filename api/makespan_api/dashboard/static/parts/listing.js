// A live table of one page of a list, with filters and paging.

import { get, queryString } from "../lib/api.js";
import { h, patch } from "../lib/dom.js";
import { number } from "../lib/format.js";
import { announceChange, LATER, live, SOON } from "../lib/live.js";
import { valuesOf } from "./fields.js";
import { empty } from "./layout.js";

const PAGE = 25;
const TYPING_PAUSE = 250; // milliseconds

/**
 * Adds the table to `root`, and keeps it up to date until `signal` aborts.
 * `columns` are [heading, cell(item), classes]. `filters` are controls named after the route's
 * parameters, and are kept in the address. `busy(item)` says that an item will soon change.
 */
export function listing(
  { root, signal },
  { route, query = {}, columns, filters = [], nothing, busy = () => false },
) {
  const [table, pager] = [h("div.scroll"), h("div.bar-below.row.spread", { hidden: true })];
  const toolbar = h("div.bar-above.row", { role: "search", hidden: true }, filters);
  root.append(h("div.card.flush", toolbar, table, pager));
  const given = new URLSearchParams(location.hash.split("?")[1]);
  for (const control of filters) control.value = given.get(control.name) ?? "";
  // The cursors that lead to this page live in the history, so Back returns to the same page.
  let cursors = history.state?.[route] ?? [];
  let [next, typing] = [];

  function turn(to) {
    cursors = to;
    const address = location.hash.split("?")[0] + queryString(valuesOf(toolbar));
    history.replaceState({ ...history.state, [route]: cursors }, "", address);
    announceChange();
  }

  toolbar.addEventListener("input", () => {
    clearTimeout(typing);
    typing = setTimeout(() => signal.aborted || turn([]), TYPING_PAUSE);
  });

  function pageButton(label, enabled, to) {
    return h("button", { disabled: !enabled, onclick: () => turn(to()) }, label);
  }

  return live(signal, async () => {
    const [asked, chosen] = [cursors, valuesOf(toolbar)];
    const page = await get(route, {
      query: { ...query, ...chosen, limit: PAGE, cursor: asked.at(-1) },
      signal,
    });
    const { items } = page;
    const narrowed = asked.length > 0 || Object.keys(chosen).length > 0;
    const first = asked.length * PAGE;
    next = page.next == null ? null : [...asked, page.next];
    toolbar.hidden = !filters.length || !(items.length || narrowed);
    pager.hidden = !next && !asked.length;
    patch(
      table,
      items.length
        ? rows(columns, items)
        : narrowed
          ? empty("Nothing matches", "Try another filter.")
          : nothing(),
    );
    patch(
      pager,
      h("small", items.length > 0 && `${number(first + 1)} to ${number(first + items.length)}`),
      h(
        "div.joined",
        pageButton("Previous", asked.length, () => cursors.slice(0, -1)),
        pageButton("Next", next, () => next),
      ),
    );
    return items.some(busy) ? SOON : LATER;
  });
}

function rows(columns, items) {
  const head = h(
    "tr",
    columns.map(([heading, , classes = ""]) => h(`th${classes}`, { scope: "col" }, heading)),
  );
  const row = (item) =>
    h(
      "tr",
      { "data-id": item.id ?? item.name },
      columns.map(([, cell, classes = ""]) => h(`td${classes}`, cell(item))),
    );
  return h("table.listing", h("thead", head), h("tbody", items.map(row)));
}
