// The service's messages in the words of the forms: no flag, and no option's key.

import { h } from "../lib/dom.js";

/** What the forms call each option. */
export const LABELS = {
  objective: "Objective",
  then: "Then",
  preemption: "Preemption",
  max_excess: "Search for fewer interruptions",
  time_limit: "Time limit, in seconds",
  method: "Method",
  builder: "Builder",
  gap: "Gap",
  seed: "Seed",
  threads: "Cores",
  stall: "Give up after, in seconds",
  effort: "Effort",
  priority: "Priority",
  max_preemptions: "Most preemptions",
  distribution: "Distribution",
  previous: "Earlier plan",
  freeze_until: "Keep the plan until",
  now: "Now",
  origin: "Start of the plan",
  current_progress: "The file's progress is today's",
  sheet: "Sheet",
  layout: "Layout",
  header: "Row of titles",
  hidden: "Hidden rows and columns",
  zero: "A time of 0 means",
  repeats: "Rows of one name are",
  due_at: "A due day means",
  machines: "Number of identical machines",
  unit: "Unit of plain numbers",
  date_order: "Date order",
  timezone: "Time zone",
  columns: "Roles of columns",
  machine_columns: "Machine columns",
  units: "Units of columns",
  sheets: "Roles of other sheets",
  keys: "Keys of other sheets",
  ignore: "Columns to ignore",
  keep_rows: "Rows like totals or notes",
  decimal: "Decimal mark",
  separator: "Separator",
  encoding: "Encoding",
  ignore_setups: "Setups and changeovers",
  mapping: "Saved mapping",
};
export const PREEMPTIONS = {
  full: "Jobs may be paused and moved",
  "no-split": "One piece per job and machine",
  pause: "Jobs stop only for breaks and nights",
  none: "Jobs run without a break",
};
export const OBJECTIVES = {
  makespan: "Finish everything soonest",
  lateness: "Keep the worst delay small",
  tardiness: "Least delay in total, by weight",
  "late-jobs": "Fewest late jobs, by weight",
  "flow-time": "Shortest time in the shop, by weight",
  "setup-time": "Least time in setups and changeovers",
};

// Quoted text comes first, so that a user's own words are passed over whole.
const TERMS = /(?<!\w)'[^']*'(?!\w)|"[^"]*"|`\w+`|(?<![\w-])--[a-z-]+|\b[a-z]+_[a-z]+\b/g;
const ADVICE = "; give --"; // starts the clause in which the reader names its flags

export function plain(message) {
  const namesRules = /\bpreemption\b/.test(message);
  return message.split(ADVICE)[0].replace(TERMS, (term) => {
    const word = term.replace(/^--|^['`]|['`]$/g, "");
    if (term.startsWith("'"))
      return namesRules && Object.hasOwn(PREEMPTIONS, word) ? `“${PREEMPTIONS[word]}”` : term;
    const key = word.replaceAll("-", "_");
    if (Object.hasOwn(LABELS, key)) return `“${LABELS[key]}”`;
    return term.startsWith("`") ? `“${word.replaceAll("_", " ")}”` : term;
  });
}

/** The options whose flags the message's advice names. */
export function advisedOptions(message) {
  const advice = message.includes(ADVICE) ? message.slice(message.indexOf(ADVICE)) : "";
  const names = [...advice.matchAll(/ --([a-z-]+)/g)].map(([, flag]) => flag.replaceAll("-", "_"));
  return names.filter((name) => Object.hasOwn(LABELS, name));
}

/** A fault's place. If that is an option, it is a button that leads to the option's control. */
export function place(field) {
  const [, file = "", option] = /^(?:(.*), )?(?:options\.|--)?([a-z_]+)$/.exec(field) ?? [];
  if (!Object.hasOwn(LABELS, option)) return h("strong", field.replace(/^options\./, ""));
  return h("strong", file && `${file}, `, leadTo(option));
}

/** A button that goes to the nearest control of an option. */
export function leadTo(option, words = LABELS[option]) {
  function onclick({ currentTarget }) {
    const selector = `[name="${option}"]`;
    const control = currentTarget.closest(`:has(${selector})`)?.querySelector(selector);
    control?.closest("details")?.setAttribute("open", "");
    control?.focus();
  }
  return h("button.link", { type: "button", onclick }, words);
}

/** Faults in groups of one cause: their messages differ only in names and numbers. */
export function byCause(faults) {
  const cause = ({ message }) => message.replace(/(?<!\w)'[^']*'(?!\w)|"[^"]*"|-?\d[\d.,]*/g, "");
  return [...Map.groupBy(faults, cause).values()];
}
