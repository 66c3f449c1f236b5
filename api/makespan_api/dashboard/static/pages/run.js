// One run: live while it waits or solves, and then its result.

import { exists, get, path } from "../lib/api.js";
import { h, patch, put } from "../lib/dom.js";
import { counted, date } from "../lib/format.js";
import { LATER, live, SOON } from "../lib/live.js";
import { action, downloads, panels } from "../parts/actions.js";
import { againForm, hasPlan } from "../parts/again.js";
import { compareForm } from "../parts/compare.js";
import { dotted, empty, problem, title } from "../parts/layout.js";
import { isBeingSent, notificationLine } from "../parts/notification.js";
import { bestView, progressView } from "../parts/progress.js";
import { replanForm } from "../parts/replan.js";
import { resultView } from "../parts/result.js";
import { describeOptions } from "../parts/solve-options.js";
import { runBadge } from "../parts/status.js";
import { isUnderWay } from "./runs.js";

const COMPARE = "Compare with"; // the one next step that a read-only key can take
const FILES = {
  Report: ["report.html", "report.html"],
  Excel: ["result.xlsx", "plan.xlsx"],
  CSV: ["result.csv", "plan.csv"],
  JSON: ["result", "plan.json"],
  SVG: ["gantt.svg", "chart.svg"],
};
const DISPATCH = {
  Workbook: ["dispatch.xlsx", "dispatch.xlsx"],
  "To print": ["dispatch.html", "dispatch.html"],
};

export function runPage({ root, id, signal }) {
  const route = path`runs/${id}`;
  const [heading, tools, alerts, body] = [h("div.stack"), h("div.stack"), h("div"), h("div.stack")];
  const [progress, best] = [progressView(), bestView(alerts, signal)];
  let [status, hasPrevious] = [];
  put(root, heading, tools, alerts, body);
  return live(signal, async () => {
    const run = await get(route, { signal });
    hasPrevious ??= run.previous ? await exists(path`runs/${run.previous}`, { signal }) : false;
    patch(
      heading,
      title(run.name || `Run ${id}`, {
        badge: runBadge(run),
        about: about(run, hasPrevious),
        actions: actionsOn(run, route, alerts),
      }),
      notificationLine(run),
    );
    if (run.status !== status) {
      put(tools, !isUnderWay(run) && nextSteps(run, route, alerts));
      if (run.status === "succeeded") {
        put(body, h("div.card", empty("Loading the result…")));
        put(body, await resultView(run, signal));
      } else if (run.status === "running") put(body, progress.numbers, best.element, progress.plot);
      else put(body, h("div.card", withoutResult(run)), best.element);
      status = run.status;
    }
    if (run.status === "succeeded") return isBeingSent(run) && SOON;
    if (run.status === "running") progress.show(run.progress);
    await best.show(run);
    return isUnderWay(run) ? SOON / 2 : LATER;
  });
}

function about(run, hasPrevious) {
  const before = hasPrevious
    ? h("a", { href: path`#/runs/${run.previous}` }, "the plan before")
    : "the plan before has been deleted";
  return dotted(
    `${counted(run.jobs, "job")} on ${counted(run.machines, "machine")}`,
    describeOptions(run.options),
    [`submitted ${date(run.created_at)}`, run.submitted_by && [" by ", h("bdi", run.submitted_by)]],
    run.worker && `${run.status === "succeeded" ? "solved by" : "on"} ${run.worker}`,
    run.attempts > 1 && `attempt ${run.attempts}`,
    run.previous && before,
    run.batch && h("a", { href: path`#/batches/${run.batch}` }, "part of a batch"),
  );
}

function actionsOn(run, route, alerts) {
  if (isUnderWay(run)) {
    const stop =
      run.status === "running" && action("Stop and keep the best", `${route}/stop`, alerts);
    return [stop, action("Cancel run", `${route}/cancel`, alerts)];
  }
  const question = "Delete this run and its result? This cannot be undone.";
  return [
    run.status !== "succeeded" && action("Retry", `${route}/retry`, alerts),
    action("Delete", route, alerts, { method: "DELETE", question, leaveFor: "#/runs" }),
  ];
}

/** What can be done with a run that has ended. */
function nextSteps(run, route, alerts) {
  const { buttons, element } = panels(
    {
      ...(hasPlan(run) && { "Re-plan": () => replanForm(run) }),
      "Solve again": () => againForm(run),
      ...(hasPlan(run) && { [COMPARE]: () => compareForm(run) }),
    },
    alerts,
  );
  for (const button of buttons) button.classList.toggle("writes", button.textContent !== COMPARE);
  const name = run.name || run.id;
  const files = [
    hasPlan(run) && downloads(route, name, DISPATCH, alerts, "Dispatch list"),
    run.status === "succeeded" && downloads(route, name, FILES, alerts),
  ];
  return [h("div.row.spread", h("div.row", buttons), h("div.row", files)), element];
}

function withoutResult(run) {
  if (run.status === "queued")
    return empty("Waiting for a worker", "This page follows the run as soon as it starts.");
  if (run.status === "cancelled")
    return empty("This run was cancelled", "Retry it, or solve it again with other options.");
  return h("div.stack", h("h2", "This run failed"), problem({ message: run.error }));
}
