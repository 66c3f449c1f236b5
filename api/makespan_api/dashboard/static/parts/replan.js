// Plans again from where a run's schedule stands at some time.

import { clockOf, present } from "../chart/clock.js";
import { get, path } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { attempt } from "./actions.js";
import { plannableOptions, submitAgain } from "./again.js";
import { checkbox, field, form, select, timeInput, timeHint, valuesOf } from "./fields.js";
import { card } from "./layout.js";
import { LABELS } from "./messages.js";
import { WHOLE_JOB_RULES } from "./solve-options.js";
import { Uploads } from "./uploads.js";

const EXCESSES = {
  "": "Only at no cost",
  0.002: "For a result up to 0.2% worse",
  0.005: "For a result up to 0.5% worse",
  0.01: "For a result up to 1% worse",
  0.02: "For a result up to 2% worse",
};

/** The new run has the options and the priority of `run`. */
export async function replanForm(run) {
  const [instance, { preemption }] = await Promise.all(
    ["instance", "result"].map((part) => get(path`runs/${run.id}/${part}`)),
  );
  const { clock, now: began = 0 } = instance;
  const alerts = h("div");
  const breakdown = breakdownFields(instance);
  const now = timeInput("now", clock, { required: true });
  if (clock) now.value = [present(clock), firstMinute(clock, began)].sort().at(-1);
  const isWhole = WHOLE_JOB_RULES.includes(preemption);
  const excess = isWhole && select("max_excess", EXCESSES);
  if (excess && run.options.max_excess in EXCESSES) excess.value = run.options.max_excess;
  const button = h("button.primary", { type: "submit" }, "Plan from then");
  const progress = checkbox("current_progress", LABELS.current_progress);
  const uploads = new Uploads(refresh, { single: true, together: true, clock });
  const fields = h(
    "div.fields",
    field("Now", now, timeHint(clock)),
    isWhole &&
      field(
        LABELS.freeze_until,
        timeInput("freeze_until", clock),
        "Optional. Jobs planned to start before this keep their machines and their order.",
      ),
    excess && field("Move fewer jobs", excess),
  );

  function refresh() {
    button.disabled = uploads.isRefused;
    progress.hidden = uploads.entries.length === 0;
    breakdown.element.hidden = !progress.hidden; // a file brings its own machines
  }

  async function submit() {
    const { now, freeze_until, max_excess } = valuesOf(fields);
    const options = { ...plannableOptions(run), previous: run.id, freeze_until };
    if (excess) options.max_excess = Number(max_excess) || undefined;
    await submitAgain(run, {
      options,
      uploads,
      instance: breakdown.applied(now),
      now,
      ...(progress.hidden ? {} : valuesOf(progress)),
    });
  }

  refresh();
  const about =
    "Work that this plan has done by then is not planned again, and jobs stay where they are unless moving them helps. Give today's file, or none to keep the instance.";
  return card(
    "Re-plan",
    null,
    h("p.quiet", about),
    uploads.element,
    form(
      () => attempt(button, alerts, submit),
      fields,
      breakdown.element,
      progress,
      alerts,
      h("div", button),
    ),
  );
}

/** {element, applied(now)}, which gives the instance with the outage that was entered, if any. */
function breakdownFields(instance) {
  const { clock } = instance;
  const machines = instance.machines.map((each) => (each.name ? each : { name: each }));
  const until = timeInput("until", clock, { disabled: true });
  const names = machines.map(({ name, count = 1 }) => (count > 1 ? `${name}, all ${count}` : name));
  const machine = select(null, { "": "None" });
  machine.append(...names.map((name, at) => h("option", { value: at }, name)));
  machine.addEventListener("change", () => (until.disabled = !machine.value));
  const element = h(
    "div.fields",
    field("Machine that is down from now", machine),
    field("Down until", until),
  );

  function applied(now) {
    if (!machine.value || element.hidden) return instance;
    const timeOf = (text) => (clock ? clockOf(clock).timeOf(new Date(`${text}Z`)) : Number(text));
    const outage = [timeOf(now), timeOf(until.value)];
    if (!(outage[1] > outage[0])) throw new Error("“Down until” must be after “Now”.");
    const at = Number(machine.value);
    const down = { ...machines[at], outages: [...(machines[at].outages ?? []), outage] };
    return { ...instance, machines: machines.with(at, down) };
  }

  return { element, applied };
}

/** The first whole minute from `time` on, for a date and time field. */
function firstMinute(clock, time) {
  const date = clockOf(clock).wall(time) ?? 0;
  return new Date(Math.ceil(date / 6e4) * 6e4).toISOString().slice(0, 16);
}
