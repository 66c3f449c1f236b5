// The list of runs.

import { path } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { date, duration, number, percent } from "../lib/format.js";
import { input, select } from "../parts/fields.js";
import { empty, title } from "../parts/layout.js";
import { listing } from "../parts/listing.js";
import { capital, OUTCOMES, RUN_STATES, runBadge } from "../parts/status.js";

const latest = (run) => run.summary ?? run.progress ?? {};

const COLUMNS = [
  ["Run", (run) => h("a", { href: path`#/runs/${run.id}`, title: run.name }, run.name || run.id)],
  ["Status", runBadge],
  ["Jobs", (run) => number(run.jobs), ".figure.wide-only"],
  ["Machines", (run) => number(run.machines), ".figure.wide-only"],
  ["Value", (run) => number(latest(run).value), ".figure"],
  ["Bound", (run) => number(latest(run).lower_bound), ".figure.wide-only"],
  [
    "Gap",
    (run) => percent(run.summary?.status === "optimal" ? 0 : run.summary?.gap),
    ".figure.wide-only",
  ],
  ["Solve time", (run) => duration(latest(run).seconds), ".figure.wide-only"],
  ["Submitted", (run) => date(run.created_at), ".figure.wide-only"],
];

export function runsPage(page) {
  put(page.root, title("Runs", { about: "Each run solves one instance. The newest come first." }));
  return runListing(page, {});
}

export function isUnderWay(run) {
  return run.status === "queued" || run.status === "running";
}

/** Such as "seed 1, preemption none". */
export function variantName(variant) {
  const given = Object.entries(variant).filter(([, value]) => value != null);
  const words = ([name, value]) => `${name} ${value instanceof Object ? "given" : value}`;
  return given.map(words).join(", ") || "default";
}

export function runListing(page, query, { hasVariants } = {}) {
  const columns = query.batch ? COLUMNS.slice(0, -1) : [...COLUMNS];
  if (hasVariants) columns.splice(1, 0, ["Variant", (run) => variantName(run.variant), ".prose"]);
  const states = {
    "": "Any status",
    ...Object.fromEntries(RUN_STATES.map((state) => [state, capital(state)])),
  };
  return listing(page, {
    route: "runs",
    query,
    columns,
    filters: [
      input("search", {
        type: "search",
        placeholder: "Search by name or id",
        "aria-label": "Search by name or id",
      }),
      select("status", states, { "aria-label": "Status" }),
      select("outcome", { "": "Any outcome", ...OUTCOMES }, { "aria-label": "Outcome" }),
    ],
    busy: isUnderWay,
    nothing: () =>
      empty(
        "No runs yet",
        "Drop in a file, or try the example.",
        h("a.button.primary", { href: "#/" }, "Solve something"),
      ),
  });
}
