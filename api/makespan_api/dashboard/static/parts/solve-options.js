// The options of a solve.

import { h } from "../lib/dom.js";
import { percent } from "../lib/format.js";
import { field, input, select, valuesOf } from "./fields.js";

const PREEMPTIONS = {
  full: "Jobs may be paused and moved",
  "no-split": "One piece per job and machine",
  pause: "Jobs stop only for breaks and nights",
  none: "Jobs run without a break",
};
const OBJECTIVES = {
  makespan: "Finish everything soonest",
  lateness: "Keep the worst delay small",
  tardiness: "Least delay in total, by weight",
  "late-jobs": "Fewest late jobs, by weight",
  "flow-time": "Shortest time in the shop, by weight",
};
const EXCESSES = {
  "": "No extra search",
  "0.0": "Yes, at no cost",
  0.01: "Yes, for a result up to 1% worse",
  0.02: "Yes, for a result up to 2% worse",
  0.05: "Yes, for a result up to 5% worse",
  0.1: "Yes, for a result up to 10% worse",
};
export const WHOLE_JOB_RULES = ["pause", "none"];
const METHODS = ["auto", "interval-lp", "lp1", "lp2", "lp3", "milp", "rounding"];
const BUILDERS = ["", "exact", "decrementing", "little-preemptive"];

/** {element, read()}, where `read` gives {options, priority}. */
export function solveOptions() {
  const amount = (name, placeholder, step = "any") =>
    input(name, { type: "number", min: 0, step, placeholder });
  const excess = select("max_excess", EXCESSES);
  const onchange = ({ target }) => (excess.disabled = WHOLE_JOB_RULES.includes(target.value));
  const element = h(
    "div.stack",
    h(
      "div.fields",
      field("Objective", select("objective", OBJECTIVES)),
      field("Preemption", select("preemption", PREEMPTIONS, { onchange })),
      field("Search for fewer interruptions", excess),
      field("Time limit, in seconds", amount("time_limit", "60")),
    ),
    h(
      "details",
      h("summary", "More options"),
      h(
        "div.fields",
        field("Method", select("method", METHODS)),
        field("Builder", select("builder", BUILDERS), "Turns a distribution into a schedule."),
        field("Gap", amount("gap", "0.000001"), "0.01 stops within 1% of the best."),
        field("Seed", amount("seed", "0", 1), "Another seed may find another schedule."),
        field(
          "Priority",
          input("priority", { type: "number", placeholder: "0" }),
          "Higher goes first.",
        ),
        field(
          "Most preemptions",
          amount("max_preemptions", "No limit", 1),
          "With one piece per job and machine.",
        ),
        field(
          "Distribution",
          input("distribution", { type: "file", accept: ".json" }),
          "{job: {machine: time}} to schedule as given.",
        ),
        field(
          "Earlier plan",
          input("previous", { type: "file", accept: ".json" }),
          "A result's JSON, to start from and stay close to.",
        ),
      ),
    ),
  );

  async function read() {
    const { priority = 0, max_excess, ...options } = valuesOf(element);
    if (max_excess && !excess.disabled) options.max_excess = Number(max_excess);
    for (const name of ["distribution", "previous"])
      if (options[name]) options[name] = await readJson(options[name]);
    return { options, priority };
  }

  return { element, read };
}

/** The options that differ from their defaults, in a few words. */
export function describeOptions(options = {}) {
  const traded = WHOLE_JOB_RULES.includes(options.preemption) ? "moved jobs" : "preemptions";
  const words = ([name, value]) => {
    if (name === "distribution") return "a given distribution";
    if (name === "previous") return "re-planned";
    if (name === "max_excess") return `fewest ${traded} within ${percent(value)}`;
    return `${name.replace("_", " ")} ${value}`;
  };
  return Object.entries(options).map(words).join(", ");
}

async function readJson(file) {
  try {
    return JSON.parse(await file.text());
  } catch (error) {
    throw new Error(`${file.name} is not JSON: ${error.message}`);
  }
}
