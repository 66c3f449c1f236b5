// Plans again from where a run's schedule stands at some time.

import { path, post, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { attempt } from "./actions.js";
import { field, form, input, select } from "./fields.js";
import { card } from "./layout.js";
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
export function replanForm(run) {
  const alerts = h("div");
  const now = input("now", { required: true });
  const excess = WHOLE_JOB_RULES.includes(run.options.preemption) && select("max_excess", EXCESSES);
  if (excess && run.options.max_excess in EXCESSES) excess.value = run.options.max_excess;
  const button = h("button.primary", { type: "submit" }, "Plan from then");
  const uploads = new Uploads(
    () => (button.disabled = uploads.entries.length > 0 && !uploads.ready),
  );

  async function submit() {
    const { distribution, builder, ...kept } = run.options;
    if (excess) kept.max_excess = Number(excess.value) || undefined;
    const body = uploads.body(uploads.entries, {
      options: JSON.stringify({ ...kept, previous: run.id }),
      priority: run.priority,
      now: now.value.trim(),
    });
    if (!uploads.entries.length) {
      const instance = await (await send(path`runs/${run.id}/instance`)).blob();
      body.append("file", new File([instance], "instance.json", { lastModified: 0 }));
    }
    const { id } = await post("runs", body);
    location.hash = path`#/runs/${id}`;
  }

  const about =
    "Work that this plan has done by then is not planned again, and jobs stay where they are unless moving them helps. Give today's file, or none to keep the instance.";
  const time = field(
    "Now",
    now,
    "A number, or a date such as 2027-01-12 09:30 if the instance has dates.",
  );
  const fields = h("div.fields", time, excess && field("Move fewer jobs", excess));
  return card(
    "Re-plan",
    null,
    h("p.quiet", about),
    uploads.element,
    form(() => attempt(button, alerts, submit), fields, alerts, h("div", button)),
  );
}
