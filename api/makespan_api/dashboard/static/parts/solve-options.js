// The options of a solve.

import { h } from "../lib/dom.js";
import { jsonIn } from "../lib/files.js";
import { number, percent } from "../lib/format.js";
import { field, fileField, input, select, setValue, valuesOf } from "./fields.js";
import { LABELS, OBJECTIVES, PREEMPTIONS } from "./messages.js";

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
const DOCUMENTS = {
  distribution: "{job: {machine: time}} to schedule as given.",
  previous: "A result's JSON, to start from and stay close to.",
};

/**
 * {element, read()}, where `read` gives {options, priority}. The form starts with the options and
 * the priority in `initial`. `previous` is a field to take the place of the earlier plan's file.
 */
export function solveOptions(initial = {}, { previous } = {}) {
  const named = (control, hint) => field(LABELS[control.name], control, hint);
  const amount = (name, placeholder, step = "any") =>
    input(name, { type: "number", min: 0, step, placeholder });
  const documentField = (name) =>
    fileField(LABELS[name], name, DOCUMENTS[name], {
      accept: ".json",
      file: fileOf(initial[name]),
    });
  const excess = select("max_excess", EXCESSES);
  const rule = select("preemption", { "": "Whatever suits the jobs", ...PREEMPTIONS });
  const element = h(
    "div.stack",
    { onchange: refresh },
    h(
      "div.fields",
      named(select("objective", OBJECTIVES)),
      named(
        select("then", { "": "The usual second aim", none: "No second aim", ...OBJECTIVES }),
        "Chooses among the plans that are equally good.",
      ),
      named(rule, "Unless you choose, steps stop only for breaks, and other jobs at any time."),
      named(excess),
      named(
        amount("time_limit", "Automatic"),
        "If empty, until it stops improving, and at most 60.",
      ),
      previous,
    ),
    h(
      "details",
      h("summary", "More options"),
      h(
        "div.fields",
        named(select("method", METHODS)),
        named(select("builder", BUILDERS), "Turns a distribution into a schedule."),
        named(amount("gap", "0.000001"), "0.01 stops within 1% of the best."),
        named(amount("stall", "Automatic"), "Without a better schedule."),
        named(amount("effort", "None"), "Units of about a second. Gives the same plan each time."),
        named(amount("threads", "1", 1), "For this solve."),
        named(amount("seed", "0", 1), "Another seed may find another schedule."),
        named(input("priority", { type: "number", placeholder: "0" }), "Higher goes first."),
        named(amount("max_preemptions", "No limit", 1), "With one piece per job and machine."),
        documentField("distribution"),
        !previous && documentField("previous"),
      ),
    ),
  );
  const controls = [...element.querySelectorAll("[name]:not([type=file])")];
  for (const control of controls.filter(({ name }) => name in initial))
    setValue(control, initial[control.name]);
  // An option that this form has no control for is passed on, and not lost.
  const others = Object.entries(initial).filter(
    ([key]) => !element.querySelector(`[name="${key}"]`),
  );

  function refresh() {
    excess.disabled = WHOLE_JOB_RULES.includes(rule.value) && !valuesOf(element).previous;
  }

  async function read() {
    const { priority = 0, max_excess, ...options } = valuesOf(element);
    if (max_excess && !excess.disabled) options.max_excess = Number(max_excess);
    for (const name of Object.keys(DOCUMENTS).filter((name) => options[name] instanceof File))
      options[name] = await documentIn(options[name], name);
    return { options: { ...Object.fromEntries(others), ...options }, priority };
  }

  refresh();
  return { element, read };
}

/** The options that differ from their defaults, in a few words. */
export function describeOptions(options = {}) {
  const traded = WHOLE_JOB_RULES.includes(options.preemption) ? "moved jobs" : "preemptions";
  const words = ([name, value]) => {
    if (name === "distribution") return "a given distribution";
    if (name === "previous") return "re-planned";
    if (name === "freeze_until") return "its first jobs kept";
    if (name === "max_excess") return `fewest ${traded} within ${percent(value)}`;
    if (name === "time_limit") return `at most ${number(value)} s`;
    if (name === "stall") return `stops after ${number(value)} s without gain`;
    if (name === "objective") return OBJECTIVES[value].toLowerCase();
    if (name === "then") return `then ${(OBJECTIVES[value] ?? "nothing").toLowerCase()}`;
    if (name === "preemption") return PREEMPTIONS[value].toLowerCase();
    return `${(LABELS[name] ?? name).toLowerCase()} ${value}`;
  };
  return Object.entries(options).map(words).join("; ");
}

function fileOf(content) {
  return content && new File([JSON.stringify(content)], "as before");
}

async function documentIn(file, field) {
  const content = await jsonIn(file);
  if (content instanceof Object) return content;
  const message = `${file.name} is not a JSON file. Choose another, or clear it.`;
  throw Object.assign(new Error(message), { faults: [{ field, message }] });
}
