// One routine, and how each of its firings went.

import { get, path } from "../lib/api.js";
import { h, patch, put } from "../lib/dom.js";
import { date, NONE, number, relative } from "../lib/format.js";
import { LATER, live } from "../lib/live.js";
import { action } from "../parts/actions.js";
import { empty, facts, title } from "../parts/layout.js";
import { listing } from "../parts/listing.js";
import { describeOptions } from "../parts/solve-options.js";
import { badge, batchBadge, meter } from "../parts/status.js";

export const TIMETABLES = {
  "0 2 * * *": "Every night at 02:00",
  "0 6 * * 1-5": "Weekdays at 06:00",
  "0 * * * *": "Every hour",
  "0 20 * * 0": "Sundays at 20:00",
  "": "Another timetable",
};

export function routinePage(page) {
  const { root, id, signal } = page;
  const route = path`routines/${id}`;
  const [heading, alerts, details] = [h("div"), h("div"), h("div.card")];
  put(root, heading, alerts, details);
  const removal = {
    method: "DELETE",
    question: "Delete this routine? Its batches stay.",
    leaveFor: "#/routines",
  };
  const watching = live(signal, async () => {
    const routine = await get(route, { signal });
    const actions = [
      h("div.joined", routineActions(routine, alerts)),
      action("Delete", route, alerts, removal),
    ];
    patch(
      heading,
      title(routine.name, {
        badge: routine.paused ? badge("Paused") : badge("Active", "good"),
        actions,
      }),
    );
    patch(details, settings(routine));
    return LATER;
  });
  const firings = listing(page, {
    route: `${route}/firings`,
    columns: [
      ["Firing", when, ".prose"],
      ["Outcome", firingBadge],
      ["Progress", ({ batch }) => batch && meter(batch), ".wide-only"],
      [
        "Details",
        ({ batch, message }) =>
          batch ? `${number(batch.counts.succeeded)} of ${number(batch.total)} succeeded` : message,
        ".prose",
      ],
    ],
    busy: ({ batch }) => batch?.done === false,
    nothing: () =>
      empty("It has not fired yet", "Each firing will appear here, with how its batch went."),
  });
  return Promise.all([watching, firings]);
}

export function routineActions({ name, paused }, alerts) {
  const route = path`routines/${name}`;
  return [
    action("Run now", `${route}/run`, alerts),
    action(paused ? "Resume" : "Pause", `${route}/${paused ? "resume" : "pause"}`, alerts),
  ];
}

export function timetable({ cron, timezone }) {
  return [TIMETABLES[cron] ?? h("code", cron), h("small", ` ${timezone}`)];
}

export function nextFiring({ next_at, paused, error }) {
  if (paused) return badge("Paused");
  if (error) return badge("Cannot fire", "bad");
  return next_at
    ? [date(next_at, { timeZoneName: "short" }), h("small.wide-only", ` ${relative(next_at)}`)]
    : NONE;
}

export function firingBadge(firing) {
  if (!firing) return NONE;
  if (firing.batch) return batchBadge(firing.batch);
  return firing.outcome === "skipped" ? badge("Skipped", "warn") : badge("Pruned");
}

function settings(routine) {
  return facts([
    ["Next firing", nextFiring(routine)],
    ["Timetable", timetable(routine)],
    [
      "Instances",
      h(
        "div.chips",
        routine.instances.map((pattern) => h("span.chip", { title: pattern }, pattern)),
      ),
    ],
    ["Options", describeOptions(routine.options) || "The defaults"],
    routine.replan && ["Each firing", "Continues the last plan"],
    routine.notify && ["Notifies", routine.notify],
    routine.error && ["Fault", routine.error],
  ]);
}

function when({ slot, fired_at, manual, batch }) {
  const words = date(manual ? fired_at : slot);
  return [
    batch ? h("a", { href: path`#/batches/${batch.id}` }, words) : words,
    manual && h("small.wide-only", " on request"),
  ];
}
