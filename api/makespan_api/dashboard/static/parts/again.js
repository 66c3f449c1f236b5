// Solves a run's instance again, with other options.

import { exists, get, path, post } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { attempt } from "./actions.js";
import { field, form, formData, select } from "./fields.js";
import { card } from "./layout.js";
import { solveOptions } from "./solve-options.js";

export async function againForm(run) {
  const { previous, ...given } = run.options;
  const plans = { "": "No plan: start afresh" };
  if (typeof previous === "string" && (await exists(path`runs/${previous}`)))
    plans[previous] = "The plan before this one";
  if (hasPlan(run)) plans[run.id] = "This plan";
  const start = select("previous", plans);
  start.value =
    typeof previous === "string" ? Object.keys(plans).at(previous in plans ? 1 : -1) : "";
  const initial = {
    ...(typeof previous === "string" ? given : run.options),
    priority: run.priority,
  };
  const options = solveOptions(initial, {
    previous: Object.keys(plans).length > 1 && field("Stay close to", start),
  });
  const alerts = h("div");
  return form(
    (button) => attempt(button, alerts, async () => submitAgain(run, await options.read())),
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

export function hasPlan(run) {
  return ["optimal", "feasible"].includes(run.summary?.status);
}

/** A run's options, without those that cannot start from an earlier plan, or that belong to one. */
export function plannableOptions(run) {
  const { method, builder, distribution, previous, freeze_until, ...kept } = run.options;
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
