// The workers and beats, and what each is doing.

import { get, path } from "../lib/api.js";
import { h, patch, put } from "../lib/dom.js";
import { date, NONE, number, relative } from "../lib/format.js";
import { LATER, live } from "../lib/live.js";
import { empty, problem, some, title } from "../parts/layout.js";
import { listing } from "../parts/listing.js";
import { badge, capital } from "../parts/status.js";

const RUNS_SHOWN = 3;

export function workersPage(page) {
  const faults = h("div");
  const about = "Workers solve the runs. A beat fires routines and sends notifications.";
  put(page.root, title("Workers", { about }), faults);
  const watching = live(page.signal, async () => {
    const { broker, workers, beats } = await get("../readyz", { signal: page.signal });
    const missing = [
      !workers && "No worker is alive, so queued runs wait.",
      !beats && "No beat is alive, so routines, notifications and the runs of lost workers wait.",
      broker === false && "The broker takes no messages, so a run may start a second later.",
    ].filter(Boolean);
    patch(
      faults,
      missing.length > 0 && problem({ faults: missing.map((message) => ({ message })) }),
    );
    return LATER;
  });
  const list = listing(page, {
    route: "workers",
    query: { lost: true },
    columns: [
      ["Name", ({ name }) => h("strong", { title: name }, name)],
      ["Role", ({ role }) => capital(role), ".wide-only"],
      ["State", state],
      ["Runs", heldRuns, ".prose"],
      ["Solvers", ({ concurrency }) => number(concurrency), ".figure.wide-only"],
      ["Version", ({ version }) => version, ".figure.wide-only"],
      ["Last seen", lastSeen, ".figure.wide-only"],
    ],
    busy: ({ runs }) => runs.length > 0,
    nothing: () => empty("Nothing is running", "Start a worker and a beat, or use makespan serve."),
  });
  return Promise.all([watching, list]);
}

function state({ alive, role, runs }) {
  if (!alive) return badge("Lost", "bad");
  if (role === "beat") return badge("Alive", "good");
  return runs.length ? badge("Solving", "busy") : badge("Idle", "good");
}

function heldRuns({ runs, run_names }) {
  const link = (id) => h("a", { href: path`#/runs/${id}` }, run_names[id] || id);
  return runs.length ? h("div.chips", some(runs, RUNS_SHOWN, link)) : NONE;
}

function lastSeen({ alive, last_seen }) {
  return h("span", { title: date(last_seen) }, alive ? "just now" : relative(last_seen));
}
