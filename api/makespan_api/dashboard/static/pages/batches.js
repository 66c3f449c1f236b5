// The list of batches, and one batch with its runs.

import { get, path } from "../lib/api.js";
import { h, patch, put } from "../lib/dom.js";
import { counted, date, duration, NONE, number } from "../lib/format.js";
import { LATER, live, SOON } from "../lib/live.js";
import { action, downloads } from "../parts/actions.js";
import { input, select } from "../parts/fields.js";
import { dotted, empty, figures, title } from "../parts/layout.js";
import { listing } from "../parts/listing.js";
import { isBeingSent, notificationLine } from "../parts/notification.js";
import { batchBadge, capital, ended, meter, RUN_STATES } from "../parts/status.js";
import { runListing } from "./runs.js";

const FILES = {
  Excel: ["summary.xlsx", "summary.xlsx"],
  CSV: ["summary.csv", "summary.csv"],
  "JSON Lines": ["results", "results.jsonl"],
};

const nameOf = (batch) => batch.name || batch.routine || `Batch ${batch.id}`;
const routineLink = ({ routine }) =>
  routine && h("a", { href: path`#/routines/${routine}` }, routine);

export function batchesPage(page) {
  put(
    page.root,
    title("Batches", { about: "Instances that were submitted together, by you or by a routine." }),
  );
  const solve = () => h("a.button.primary", { href: "#/" }, "Solve something");
  return listing(page, {
    route: "batches",
    columns: [
      [
        "Batch",
        (batch) => h("a", { href: path`#/batches/${batch.id}`, title: batch.name }, nameOf(batch)),
      ],
      ["Routine", (batch) => routineLink(batch) || NONE, ".wide-only.short"],
      ["Status", batchBadge],
      ["Progress", meter, ".wide-only"],
      ["Ended", (batch) => `${number(ended(batch))} of ${number(batch.total)}`, ".figure"],
      ["Submitted", (batch) => date(batch.created_at), ".figure.wide-only"],
    ],
    filters: [
      input("search", {
        type: "search",
        placeholder: "Search by name",
        "aria-label": "Search by name",
      }),
      select(
        "done",
        { "": "Any status", false: "Under way", true: "Ended" },
        { "aria-label": "Status" },
      ),
    ],
    busy: (batch) => !batch.done,
    nothing: () =>
      empty("No batches yet", "Submit several instances at once, and follow them here.", solve()),
  });
}

export function batchPage(page) {
  const { root, id, signal } = page;
  const route = path`batches/${id}`;
  const [heading, alerts, progress] = [h("div"), h("div"), h("div.card.stack")];
  put(root, heading, alerts, progress);
  const watching = live(signal, async () => {
    const batch = await get(route, { signal });
    const about = dotted(
      counted(batch.total, "run"),
      `submitted ${date(batch.created_at)}`,
      batch.submitted_by && ["by ", h("bdi", batch.submitted_by)],
      batch.finished_at &&
        `took ${duration((new Date(batch.finished_at) - new Date(batch.created_at)) / 1000)}`,
      batch.routine && ["by the routine ", routineLink(batch)],
    );
    patch(
      heading,
      title(nameOf(batch), {
        badge: batchBadge(batch),
        about,
        actions: actionsOn(batch, route, alerts),
      }),
    );
    patch(
      progress,
      figures(
        RUN_STATES.map((state) => [
          h(`span.swatch.${state}`, capital(state)),
          number(batch.counts[state]),
        ]),
      ),
      meter(batch),
      notificationLine(batch),
    );
    return batch.done && !isBeingSent(batch) ? LATER : SOON;
  });
  return Promise.all([watching, runListing(page, { batch: id })]);
}

function actionsOn(batch, route, alerts) {
  const lost = batch.counts.failed + batch.counts.cancelled;
  const question = "Cancel every run of this batch that has not ended?";
  const removal = {
    method: "DELETE",
    question: "Delete this batch and all its results? This cannot be undone.",
    leaveFor: "#/batches",
  };
  return [
    downloads(route, nameOf(batch), FILES, alerts),
    lost > 0 && action(`Retry ${counted(lost, "run")}`, `${route}/retry`, alerts),
    !batch.done && action("Cancel batch", `${route}/cancel`, alerts, { question }),
    batch.done && action("Delete", route, alerts, removal),
  ];
}
