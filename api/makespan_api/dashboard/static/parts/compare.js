// Compares a run's plan with that of another run.

import { clockOf } from "../chart/clock.js";
import { planOf } from "../chart/plan.js";
import { get, path } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { counted, date, NONE } from "../lib/format.js";
import { attempt, downloads } from "./actions.js";
import { hasPlan } from "./again.js";
import { field, form, input, select } from "./fields.js";
import { lateChanges, longTable } from "./job-lists.js";
import { card, facts } from "./layout.js";
import { scheduleCard } from "./schedule.js";
import { amountOf, MEASURES } from "./verdict.js";

const MOST_RUNS = 50;
const FILES = { Report: ["html", "comparison.html"], Excel: ["xlsx", "comparison.xlsx"] };

export async function compareForm(run) {
  const [alerts, outcome] = [h("div"), h("div.stack")];
  const other = select(null, {}, { required: true });
  const search = input(null, { type: "search", oninput: () => attempt(search, alerts, list) });

  /** The newest first, but the plan before this one, or else one of this name, is chosen. */
  async function list() {
    const query = { search: search.value.trim(), status: "succeeded", limit: MOST_RUNS };
    const { items } = await get("runs", { query });
    const runs = items.filter((each) => each.id !== run.id && hasPlan(each));
    const words = ({ id, name, created_at }) => `${name || "Run"} · ${date(created_at)} · ${id}`;
    put(
      other,
      runs.map((each) => h("option", { value: each.id }, words(each))),
    );
    const likely =
      runs.find(({ id }) => id === run.previous) ?? runs.find(({ name }) => name === run.name);
    if (likely) other.value = likely.id;
    if (query.search !== search.value.trim()) await list();
  }

  async function compare() {
    const route = path`runs/${other.value}/diff/${run.id}`;
    const [diff, chart] = await Promise.all([get(route), get(path`runs/${other.value}/chart`)]);
    const files = Object.entries(FILES).map(([label, [kind, ending]]) => [
      label,
      [`${run.id}.${kind}`, ending],
    ]);
    const links = downloads(
      path`runs/${other.value}/diff`,
      run.name || run.id,
      Object.fromEntries(files),
      alerts,
      "Save",
    );
    put(
      outcome,
      card("From the other plan to this one", links, differences(diff)),
      chart.jobs.length > 0 && scheduleCard(planOf(chart), { heading: "The other plan" }).element,
    );
  }

  await list();
  const fields = h(
    "div.fields.two",
    field("Other run", other, "Only runs with a plan are listed."),
    field("Search by name or id", search),
  );
  const button = h("div", h("button.primary", { type: "submit" }, "Compare"));
  return [
    form(
      (pressed) => attempt(pressed, alerts, compare),
      card("Compare with", null, fields, alerts, button),
    ),
    outcome,
  ];
}

function differences(diff) {
  const clock = clockOf(diff.clock);
  const change = ([before, after], write) => {
    if (before == null || after == null) return NONE;
    return before === after
      ? "none"
      : (after > before ? "+" : "−") + write(Math.abs(after - before));
  };
  const measures = [
    ["Measure", ([name]) => MEASURES[name]],
    ["Other plan", ([name, [before]]) => amountOf(name, clock)(before)],
    ["This plan", ([name, [, after]]) => amountOf(name, clock)(after)],
    ["Change", ([name, pair]) => change(pair, amountOf(name, clock))],
  ];
  const fromTo = (pair, write) =>
    [...new Set(pair.map((each) => (each == null ? NONE : write(each))))].join(" → ");
  const jobs = [
    ["Job", ({ job }) => job],
    ["Machine", ({ machine }) => fromTo(machine, String)],
    ["Finish", ({ finish }) => fromTo(finish, clock.moment)],
    ["Change", ({ finish }) => change(finish, clock.length)],
  ];
  return [
    longTable("Measures", measures, Object.entries(diff.objectives)),
    facts(lateChanges(diff)),
    h(
      "h3",
      diff.jobs.length
        ? `${counted(diff.jobs.length, "job")} with another machine or finish`
        : "No job differs.",
    ),
    diff.jobs.length > 0 && longTable("Jobs that differ", jobs, diff.jobs),
  ];
}
