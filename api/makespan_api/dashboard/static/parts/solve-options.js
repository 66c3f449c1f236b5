// The options of a solve.

import { h } from "../lib/dom.js";
import { field, input, select, valuesOf } from "./fields.js";

const PREEMPTIONS = {
  full: "Jobs may be paused and moved",
  "no-split": "One piece per job and machine",
  none: "Jobs run without a break",
};
const OBJECTIVES = { makespan: "Finish everything soonest", lateness: "Least lateness" };
const METHODS = ["auto", "interval-lp", "lp1", "lp2", "lp3", "milp", "rounding"];
const BUILDERS = ["", "exact", "decrementing", "little-preemptive"];

/** {element, read()}, where `read` gives {options, priority}. */
export function solveOptions() {
  const amount = (name, placeholder, step = "any") =>
    input(name, { type: "number", min: 0, step, placeholder });
  const element = h(
    "div.stack",
    h(
      "div.fields",
      field("Objective", select("objective", OBJECTIVES)),
      field("Preemption", select("preemption", PREEMPTIONS)),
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
      ),
    ),
  );

  async function read() {
    const { priority = 0, ...options } = valuesOf(element);
    if (options.distribution) options.distribution = await readJson(options.distribution);
    return { options, priority };
  }

  return { element, read };
}

/** The options that differ from their defaults, in a few words. */
export function describeOptions(options = {}) {
  const words = ([name, value]) =>
    name === "distribution" ? "a given distribution" : `${name.replace("_", " ")} ${value}`;
  return Object.entries(options).map(words).join(", ");
}

async function readJson(file) {
  try {
    return JSON.parse(await file.text());
  } catch (error) {
    throw new Error(`${file.name} is not JSON: ${error.message}`);
  }
}
