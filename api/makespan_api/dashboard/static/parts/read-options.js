// The choices that settle how files are read, for all of them at once.

import { present, zoneOf } from "../chart/clock.js";
import { h } from "../lib/dom.js";
import { field, fileField, input, select, setValue, timeHint, valuesOf } from "./fields.js";
import { LABELS } from "./messages.js";

// name: its choices, or an example
const OPTIONS = {
  sheet: "Its name",
  layout: ["", "jobs-as-rows", "machines-as-rows", "long", "stages"],
  header: "3, or none",
  hidden: { "": "Warn of them", read: "Read them", skip: "Skip them" },
  zero: { "": "Not set", ineligible: "The machine cannot do it", instant: "It takes no time" },
  repeats: { "": "Work it out", steps: "Steps, in turn", alternatives: "Machines to choose from" },
  due_at: { "": "Not set", end: "The end of that day", start: "The start of that day" },
  machines: "4",
  unit: ["", "millisecond", "second", "minute", "hour", "day", "week"],
  date_order: ["", "day-first", "month-first"],
  timezone: "Europe/Berlin",
  columns: "release=Start, job=Order",
  machine_columns: "lathe, mill",
  units: "Press=pieces/hour",
  sheets: "Colours=changeovers",
  keys: "Orders=Item:Part",
  ignore: "Customer, Notes",
  keep_rows: { "": "Leave them out", yes: "Read them as jobs" },
  decimal: ["", "point", "comma"],
  separator: "; or tab",
  encoding: "cp1250",
  ignore_setups: { "": "Read them", yes: "Ignore them" },
};

/** Most fields are folded away until a message calls for them. */
export class ReadOptions {
  #start = input("origin", { type: "datetime-local" });
  #zone = h("span");
  #fields = new Map();
  #offered = h("div.fields");
  #folded = h("div.fields");
  #filled = new Map(); // by name, what the page has filled in by itself
  #startIs = "origin"; // what the start is sent as: "origin", "now", or null for not at all
  #isStartCleared = false; // as it is while a new date is being typed

  /**
   * `changed(name)` hears of each change, and `typing()` of each key before that. `clock` is that
   * of the plan that the files go on from, if any.
   */
  constructor({ changed, typing, clock }) {
    this.clock = clock;
    this.#fields.set("origin", field(LABELS.origin, this.#start, this.#zone));
    for (const [name, kind] of Object.entries(OPTIONS)) {
      const control =
        typeof kind === "string" ? input(name, { placeholder: kind }) : select(name, kind);
      this.#fields.set(name, field(LABELS[name], control));
    }
    this.mapping = fileField(LABELS.mapping, "mapping", "To read a table as before.", {
      accept: ".json",
    });
    this.#fields.set("table", fileField("Table of machines", "machines", "Counts and downtime."));
    this.element = h(
      "div.bar-above.stack",
      this.#offered,
      h("details", h("summary", "Change how files are read"), this.#folded),
    );
    this.element.addEventListener("input", typing);
    this.element.addEventListener("change", ({ target }) => {
      if (target === this.#start) {
        this.#startIs ??= "origin";
        this.#isStartCleared = !target.value;
      }
      this.#nameZone();
      changed(target.name);
    });
    this.reset();
  }

  /** Take back what was filled in for files that are gone. Tomorrow's file gets no start of today's. */
  reset() {
    for (const [name, value] of this.#filled)
      if (this.#control(name).value === value) this.#control(name).value = "";
    this.#filled.clear();
    this.#isStartCleared = false;
    [this.#start.value, this.#startIs] = ["", "origin"];
    this.#offered.replaceChildren(this.mapping);
    this.#folded.replaceChildren(...this.#fields.values());
    if (this.clock?.timezone) this.#fill("timezone", this.clock.timezone);
    this.#nameZone();
  }

  /** The read options for a request. */
  values() {
    const { mapping, origin, ...values } = valuesOf(this.element);
    if (this.clock) values.previous_origin = this.clock.origin;
    return origin && this.#startIs === "origin" ? { ...values, origin } : values;
  }

  /** What the user has set that holds on another day too. */
  lasting() {
    const isOwn = ([name, value]) => !(value instanceof File) && this.#filled.get(name) !== value;
    const { origin, previous_origin, ...values } = Object.fromEntries(
      Object.entries(this.values()).filter(isOwn),
    );
    return values;
  }

  /** When the plan starts, for files that have a time 0 of their own. */
  get now() {
    return (this.#startIs === "now" && this.#start.value) || undefined;
  }

  offer(...names) {
    const wanted = names.flatMap((name) => (name === "machines" ? [name, "table"] : name));
    for (const each of wanted.map((name) => this.#fields.get(name)))
      if (this.#folded.contains(each)) this.mapping.before(each);
  }

  /**
   * Give the answer that a planner would, where the reader asks for one of these options. `own` are
   * the file's own options. True if there was one, so that the files must be read again.
   */
  answer(names, own) {
    const before = JSON.stringify(this.values());
    // Among files with a time 0 of their own, one that has none takes the start for it.
    if (names.includes("origin") && this.#startIs === "now") this.#startIs = "origin";
    if (names.includes("origin") && !this.#start.value && !own.origin && !this.#isStartCleared) {
      this.#fill("timezone", own.timezone ?? browserZone());
      this.#fill("origin", present(this.values()));
      this.offer("origin", "timezone");
    }
    if (names.includes("due_at") && !own.due_at) {
      this.#fill("due_at", "end");
      this.offer("due_at");
    }
    this.#nameZone();
    return JSON.stringify(this.values()) !== before;
  }

  /** Show the day that an old mapping holds, if any. The reader warns of it until the user sets one. */
  showSaved(origin) {
    if (this.#startIs === null) [this.#start.value, this.#startIs] = ["", "origin"];
    if (!origin) return;
    if (this.#start.value && this.#start.value !== this.#filled.get("origin")) return;
    this.#start.value = origin.replace(" ", "T").padEnd(16, "T00:00").slice(0, 16);
    this.#startIs = null;
    this.offer("origin");
  }

  /** For a table whose dates begin in the past, offer to plan from the present. */
  offerStart(clock) {
    if (this.#start.value || this.#filled.has("origin")) return;
    const now = present(clock);
    this.#startIs = "now";
    this.#fill("origin", clock.origin.slice(0, 16) <= now ? now : "");
    this.#nameZone(clock);
    this.offer("origin");
  }

  #control(name) {
    return this.#fields.get(name).querySelector("[name]");
  }

  #fill(name, value) {
    if (this.#control(name).value) return;
    setValue(this.#control(name), value);
    this.#filled.set(name, value);
  }

  #nameZone(clock = {}) {
    const timezone = this.#control("timezone").value.trim() || zoneOf(clock);
    const ifEmpty = this.#startIs === "now" ? " If empty, the earliest release." : "";
    this.#zone.textContent = timeHint({ timezone }) + ifEmpty;
  }
}

function browserZone() {
  return Intl.DateTimeFormat().resolvedOptions().timeZone;
}
