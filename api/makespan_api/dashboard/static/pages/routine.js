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
import { outcomesOf } from "./batches.js";
import { routineForm, routineRoute, TIMETABLES } from "./routine-form.js";

const AFRESH = { afresh: true };

export function routinePage(page) {
  const { root, id, signal } = page;
  const team = new URLSearchParams(location.hash.split("?")[1]).get("team");
  const route = routineRoute({ name: id, team });
  const [heading, alerts, editing, details] = [h("div"), h("div"), h("div"), h("div.card")];
  put(root, heading, alerts, editing, details);
  let routine;
  function edit() {
    put(editing, !editing.hasChildNodes() && routineForm(routine, () => put(editing)));
    editing.querySelector("input")?.focus();
  }
  const removal = {
    method: "DELETE",
    question: "Delete this routine? Its batches stay.",
    leaveFor: "#/routines",
  };
  const watching = live(signal, async () => {
    routine = await get(route, { signal });
    const actions = [
      h("div.joined", routineActions(routine, alerts)),
      routine.replan && action("Run afresh", routineRoute(routine, "/run", AFRESH), alerts),
      h("button.writes", { onclick: edit }, "Edit"),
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
    route: path`routines/${id}/firings`,
    query: { team },
    columns: [
      ["Firing", when, ".prose"],
      ["Outcome", firingBadge],
      ["Progress", ({ batch }) => batch && meter(batch), ".wide-only"],
      ["Details", howItWent, ".prose"],
    ],
    busy: ({ batch }) => batch?.done === false,
    nothing: () =>
      empty("It has not fired yet", "Each firing will appear here, with how its batch went."),
  });
  return Promise.all([watching, firings]);
}

export function routineActions(routine, alerts) {
  const { paused } = routine;
  return [
    action("Run now", routineRoute(routine, "/run"), alerts),
    action(
      paused ? "Resume" : "Pause",
      routineRoute(routine, paused ? "/resume" : "/pause"),
      alerts,
    ),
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
    routine.unmatched.length > 0 && ["Matches nothing", routine.unmatched.join(", ")],
    routine.replan && [
      "Each firing",
      `Continues the last plan${routine.afresh ? ", except the next" : ""}`,
    ],
    routine.team && ["Team", routine.team],
    routine.notify && ["Notifies", routine.notify],
    routine.error && ["Fault", routine.error],
  ]);
}

function howItWent({ batch, message }) {
  if (!batch) return message;
  const succeeded = `${number(batch.counts.succeeded)} of ${number(batch.total)} succeeded`;
  const outcomes = outcomesOf(batch);
  return [succeeded, outcomes && `: ${outcomes}`, message && `; ${message}`];
}

function when({ slot, fired_at, manual, batch }) {
  const words = date(manual ? fired_at : slot);
  return [
    batch ? h("a", { href: path`#/batches/${batch.id}` }, words) : words,
    manual && h("small.wide-only", " on request"),
  ];
}
