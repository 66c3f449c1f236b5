// The list of batches, and one batch with its runs.

import { get, path, queryString } from "../lib/api.js";
import { h, patch, put } from "../lib/dom.js";
import { counted, date, duration, NONE, number, percent } from "../lib/format.js";
import { LATER, live, SOON } from "../lib/live.js";
import { action, downloads } from "../parts/actions.js";
import { input, select } from "../parts/fields.js";
import { card, dotted, empty, figures, scrollingTable, title } from "../parts/layout.js";
import { listing } from "../parts/listing.js";
import { isBeingSent, notificationLine } from "../parts/notification.js";
import { batchBadge, capital, ended, meter, OUTCOMES, RUN_STATES } from "../parts/status.js";
import { runListing, variantName } from "./runs.js";

const FILES = {
  Excel: ["summary.xlsx", "summary.xlsx"],
  CSV: ["summary.csv", "summary.csv"],
  "JSON Lines": ["results", "results.jsonl"],
};

const SCORES = {
  Planned: ({ planned }) => number(planned),
  Wins: ({ wins }) => number(wins),
  "Mean distance from the best": ({ mean_distance }) => percent(mean_distance),
  Proofs: ({ proofs }) => number(proofs),
  "Mean time": ({ mean_seconds }) => duration(mean_seconds),
};
const MANY_RUNS = 5000;

const nameOf = (batch) => batch.name || batch.routine || `Batch ${batch.id}`;
const routineLink = ({ routine, team }) =>
  routine && h("a", { href: path`#/routines/${routine}` + queryString({ team }) }, routine);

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
        placeholder: "Search by name or id",
        "aria-label": "Search by name or id",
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

export async function batchPage(page) {
  const { root, id, signal } = page;
  const route = path`batches/${id}`;
  const [heading, alerts, progress] = [h("div"), h("div"), h("div.card.stack")];
  const study = h("div");
  put(root, heading, alerts, progress, study);
  let batch;
  await live(signal, async () => void (batch = await get(route, { signal })));
  signal.throwIfAborted();
  const watching = live(signal, async () => {
    batch = await get(route, { signal });
    const about = dotted(
      counted(batch.total, "run"),
      `submitted ${date(batch.created_at)}`,
      batch.submitted_by && ["by ", h("bdi", batch.submitted_by)],
      batch.team && ["for the team ", h("bdi", batch.team)],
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
      batch.counts.succeeded > 0 && h("p", `Of those that succeeded: ${outcomesOf(batch)}.`),
      batch.left_out && h("p", h("strong", "Left out: "), batch.left_out),
      notificationLine(batch),
    );
    return batch.done && !isBeingSent(batch) ? LATER : SOON;
  });
  const { variants } = batch;
  return Promise.all([
    watching,
    variants && compareVariants(study, route, signal, () => batch),
    runListing(page, { batch: id }, { hasVariants: Boolean(variants) }),
  ]);
}

/** Such as "2 optimal, 1 infeasible". */
export function outcomesOf({ outcomes }) {
  return Object.entries(OUTCOMES)
    .filter(([outcome]) => outcomes[outcome])
    .map(([outcome, words]) => `${number(outcomes[outcome])} ${words.toLowerCase()}`)
    .join(", ");
}

/** The service reads every run for this, so it is asked only when more of them have ended. */
function compareVariants(element, route, signal, batch) {
  let shown;
  return live(signal, async () => {
    const state = JSON.stringify([ended(batch()), batch().total]);
    if (state !== shown) patch(element, comparison(await get(`${route}/comparison`, { signal })));
    shown = state;
    return batch().total > MANY_RUNS ? LATER : SOON;
  });
}

function comparison({ instances, variants }) {
  const headings = Object.keys(SCORES).map((name) => h("th.figure", { scope: "col" }, name));
  const row = (variant) =>
    h(
      "tr",
      h("th", { scope: "row" }, variantName(variant.options)),
      Object.values(SCORES).map((cell) => h("td.figure", cell(variant))),
    );
  const table = scrollingTable(
    "Variants",
    `Over ${counted(instances, "instance")} on which all have ended. A tie is a win for each.`,
    h("thead", h("tr", h("th", { scope: "col" }, "Variant"), headings)),
    h("tbody", variants.map(row)),
  );
  return card("Variants", null, h("div.variants", table));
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
