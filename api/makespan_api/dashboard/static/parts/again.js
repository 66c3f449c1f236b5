// Solves a run's instance again, with other options.

import { exists, get, path, post } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { attempt } from "./actions.js";
import { field, form, formData, select } from "./fields.js";
import { card } from "./layout.js";
import { solveOptions } from "./solve-options.js";

export async function againForm(run) {
  const { previous, ...others } = run.options;
  const isUploaded = previous instanceof Object;
  const plans = isUploaded ? null : await planField(run);
  const given = isUploaded ? run.options : others;
  const options = solveOptions({ ...given, priority: run.priority }, { previous: plans });
  const alerts = h("div");

  async function submit() {
    const chosen = await options.read();
    if (!chosen.options.previous) delete chosen.options.freeze_until;
    await submitAgain(run, chosen);
  }

  return form(
    (button) => attempt(button, alerts, submit),
    card(
      "Solve again",
      null,
      h("p.quiet", "The same jobs and machines make a new run. This run stays."),
      options.element,
      alerts,
      h("div", h("button.primary", { type: "submit" }, "Solve")),
    ),
  );
}

/** The choice of a plan to stay close to. A re-plan keeps to the one before, or else to its own. */
async function planField(run) {
  const hasBefore = run.previous && (await exists(path`runs/${run.previous}`));
  const list = select("previous", {
    "": "No plan: start afresh",
    ...(hasBefore && { [run.previous]: "The plan before this one" }),
    ...(hasPlan(run) && { [run.id]: "This plan" }),
  });
  if (run.previous) list.selectedIndex = Math.min(1, list.length - 1);
  return field("Stay close to", list);
}

export function hasPlan(run) {
  return ["optimal", "feasible"].includes(run.summary?.status);
}

/** A run's options, without those that cannot start from an earlier plan. */
export function plannableOptions(run) {
  const { method, builder, distribution, previous, ...kept } = run.options;
  return kept;
}

/** Make a run like `run`, and go to it. `uploads` or `instance` may take the place of its instance. */
export async function submitAgain(run, { options, instance, uploads, ...fields }) {
  const values = { priority: run.priority, ...fields, options: JSON.stringify(options) };
  let body;
  if (uploads?.entries.length) {
    await uploads.settled();
    body = uploads.body(uploads.entries, values);
  } else {
    const text = JSON.stringify(instance ?? (await get(path`runs/${run.id}/instance`)));
    body = formData(values, [new File([text], "instance.json", { lastModified: 0 })]);
  }
  const { id } = await post("runs", body);
  location.hash = path`#/runs/${id}`;
}
