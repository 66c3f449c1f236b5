// Plans again from where a run's schedule stands at some time.

import { path, post, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { attempt } from "./actions.js";
import { field, form, input } from "./fields.js";
import { card } from "./layout.js";
import { Uploads } from "./uploads.js";

/** The new run has the options and the priority of `run`. */
export function replanForm(run) {
  const alerts = h("div");
  const now = input("now", { required: true });
  const button = h("button.primary", { type: "submit" }, "Plan from then");
  const uploads = new Uploads(
    () => (button.disabled = uploads.entries.length > 0 && !uploads.ready),
  );

  async function submit() {
    const { distribution, builder, ...kept } = run.options;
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
  return card(
    "Re-plan",
    null,
    h("p.quiet", about),
    uploads.element,
    form(() => attempt(button, alerts, submit), h("div.fields", time), alerts, h("div", button)),
  );
}
