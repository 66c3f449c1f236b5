// The form for a new routine, or for changes to one.

import { get, path, queryString } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { attempt } from "../parts/actions.js";
import { field, form, input, select, valuesOf } from "../parts/fields.js";
import { card } from "../parts/layout.js";
import { solveOptions } from "../parts/solve-options.js";

export const TIMETABLES = {
  "0 2 * * *": "Every night at 02:00",
  "0 6 * * 1-5": "Weekdays at 06:00",
  "0 * * * *": "Every hour",
  "0 20 * * 0": "Sundays at 20:00",
  "": "Another timetable",
};

/** A routine's route, or that of a `part` of it. Teams may each have one of its name. */
export function routineRoute({ name, team }, part = "", query = {}) {
  return path`routines/${name}` + part + queryString({ team, ...query });
}

/** Without a `routine`, it creates one. `saved` is called once the service has taken it. */
export function routineForm(routine, saved = () => null) {
  const initial = routine ?? {
    cron: Object.keys(TIMETABLES)[0],
    timezone: Intl.DateTimeFormat().resolvedOptions().timeZone,
    instances: ["*"],
  };
  const listed = initial.instances.join(", ");
  const alerts = h("div");
  const options = solveOptions(routine && { ...routine.options, priority: routine.priority });
  const cron = input("cron", { required: true, value: initial.cron });
  const preset = select(null, TIMETABLES, { onchange: () => (cron.value = preset.value) });
  const follow = () => (preset.value = Object.hasOwn(TIMETABLES, cron.value) ? cron.value : "");
  cron.addEventListener("input", follow);
  follow();
  const replan = select("replan", { "": "Plans afresh", true: "Continues the last plan" });
  replan.value = initial.replan ? "true" : "";
  const fields = h(
    "div.fields",
    field("Name", input("name", { required: true, placeholder: "nightly", value: initial.name })),
    field(
      "Instances",
      input("instances", { required: true, value: listed }),
      "Names or patterns such as plant-*, with commas between.",
    ),
    field("Time zone", input("timezone", { required: true, value: initial.timezone })),
    field("When", preset),
    field("Cron expression", cron, "Minute, hour, day, month and weekday."),
    field("Each firing", replan, "To continue, an instance needs dates."),
    field(
      "Notify",
      input("notify", { type: "url", placeholder: "Optional", value: initial.notify }),
      "A URL to call when each batch ends.",
    ),
  );

  async function save() {
    const { instances = "", replan, notify = null, ...values } = valuesOf(fields);
    // A name may hold a comma, so a list that was not touched is not split again.
    const patterns = instances === listed ? initial.instances : split(instances);
    const settings = { instances: patterns, replan: Boolean(replan), notify };
    const body = { ...values, ...settings, ...(await options.read()) };
    const stored = await (routine
      ? get(routineRoute(routine), { method: "PATCH", body })
      : get("routines", { method: "POST", body }));
    if (stored.name === routine?.name) return saved();
    // Leave first, or the page would look again for the name that is gone.
    location.hash = `#/${routineRoute(stored)}`;
    await new Promise((left) => addEventListener("hashchange", left, { once: true }));
  }

  const label = routine ? "Save changes" : "Create routine";
  const submit = h("div", h("button.primary", { type: "submit" }, label));
  return form(
    (button) => attempt(button, alerts, save),
    card(routine ? "Edit routine" : "New routine", null, fields, options.element, alerts, submit),
  );
}

function split(list) {
  return list
    .split(",")
    .map((pattern) => pattern.trim())
    .filter(Boolean);
}
