// A table's first rows with a role to choose above each column, and the instance that results.

import { h, put } from "../lib/dom.js";
import { counted, NONE, number } from "../lib/format.js";
import { input, select } from "./fields.js";
import { capital } from "./status.js";

const MOST_COLUMNS = 80;
const MOST_ANSWERS = 8;
const ROLES = {
  job: "Job",
  machine_time: "Time on a machine",
  machine_allowed: "Allowed on a machine",
  machine_setup: "Setup on a machine",
  time: "Duration",
  machine: "Machine of this row",
  eligible: "List of machines",
  release: "Release",
  due: "Due date",
  deadline: "Deadline",
  quantity: "Quantity",
  weight: "Weight",
  family: "Family",
  setup: "Setup",
  done: "Share done",
  running_on: "Running on",
  setup_left: "Setup left",
  changeover_left: "Changeover left",
  ignore: "Leave out",
  "": "Work it out",
};
const SHARED_ROLES = ["machine_time", "machine_allowed", "machine_setup", "ignore"];
const TIMED_ROLES = ["machine_setup", "setup", "setup_left", "release", "due", "deadline"];
const UNITS = ["second", "minute", "hour", "day"];
const JOB_FIELDS = ["release", "due", "deadline", "weight", "family", "setup", "done", "running_on"];

export class MappingEditor {
  /** What the user has settled, as a mapping to send with the file; null while nothing. */
  corrections = null;
  #preview = null;
  #focused = null;
  #body = h("fieldset.stack");
  element = h("details.mapping", { hidden: true }, h("summary", "Columns"), this.#body);

  /** `shared()` gives the read options that are set for all files. */
  constructor(filename, shared, changed) {
    Object.assign(this, { filename, shared, changed });
  }

  show(preview, { open }) {
    const focused = this.#focused;
    this.#focused = null;
    this.#body.disabled = false;
    this.#preview = preview;
    this.element.hidden = !preview?.mapping;
    if (this.element.hidden) return;
    this.element.open ||= open;
    const scrolled = this.#body.querySelector(".scroll")?.scrollLeft ?? 0;
    put(this.#body, this.#columns(), preview.instance && result(preview.instance), this.#buttons());
    this.#body.querySelector(".scroll").scrollLeft = scrolled;
    if (!focused || document.activeElement !== document.body) return;
    const again = [...this.#body.querySelectorAll("[data-id]")];
    (again.find(({ dataset }) => dataset.id === focused) ?? again[0])?.focus();
  }

  /** A button for each answer to the first question, unless it needs a value or has a field. */
  answers() {
    const answers = (this.#preview?.questions[0]?.answers ?? []).filter(
      ({ meaning, options, placeholder }) =>
        !placeholder && !Object.values(options).includes(meaning),
    );
    const button = ({ meaning, options }) =>
      h("button", { type: "button", onclick: () => this.#answer(options) }, capital(meaning));
    return answers.length > 0 && h("div.row", answers.slice(0, MOST_ANSWERS).map(button));
  }

  /** The mapping that is shown, with the columns whose role is only a guess left open. */
  #settled({ all = false } = {}) {
    const { mapping, columns } = this.#preview;
    if (!mapping) return structuredClone(this.corrections ?? { options: {}, columns: [] });
    const own = Object.entries(mapping.options).filter(([key]) => !(key in this.shared()));
    return {
      options: Object.fromEntries(own),
      columns: mapping.columns.map(({ name, role, unit, machine }, at) =>
        all || columns[at].given ? { name, role, unit, machine } : { name },
      ),
    };
  }

  // Each change builds on the service's answer to the one before, so it waits for that.
  #send(mapping) {
    this.#focused = document.activeElement.dataset.id ?? "role 0";
    this.#body.disabled = true;
    this.corrections = mapping;
    this.changed();
  }

  #answer({ ignore, ...options }) {
    const mapping = this.#settled();
    Object.assign(mapping.options, options);
    if (ignore) mapping.options.ignore = [mapping.options.ignore ?? [], ignore].flat();
    if (["sheet", "layout", "header"].some((key) => key in options)) mapping.columns = [];
    this.#send(mapping);
  }

  #correct(at, change) {
    const mapping = this.#settled();
    const shown = this.#preview.mapping.columns;
    const role = change.role ?? shown[at].role;
    if (change.role && !SHARED_ROLES.includes(role)) {
      shown.forEach((other, place) => {
        if (other.role === role) mapping.columns[place] = { name: other.name, role: "ignore" };
      });
    }
    const { name, unit, machine } = shown[at];
    mapping.columns[at] = "role" in change ? { name, role } : { name, role, unit, machine, ...change };
    this.#send(mapping);
  }

  #columns() {
    const { mapping, columns } = this.#preview;
    const shown = mapping.columns.slice(0, MOST_COLUMNS);
    const look = ({ role, doubt }) => ({ class: doubt ? "doubted" : role === "ignore" && "unused" });
    const controls = shown.map((column, at) => h("td", look(column), this.#controls(column, at)));
    const titles = shown.map((column) => {
      const why = column.doubt ? `Check: ${column.doubt}` : capital(column.reason);
      return h("th", { scope: "col", ...look(column) }, column.name, h("small", why));
    });
    const rows = (columns[0]?.cells ?? []).map((_, row) =>
      h(
        "tr",
        shown.map((column, at) => h("td", look(column), columns[at].cells[row])),
      ),
    );
    const more = mapping.columns.length - shown.length;
    const caption = `The first rows${more ? `, without ${counted(more, "more column")}` : ""}`;
    return scrolling(
      `Columns of ${this.filename}`,
      caption,
      h("thead", h("tr", controls), h("tr", titles)),
      h("tbody", rows),
    );
  }

  #controls({ name, role = "", unit = "", machine = "" }, at) {
    const control = (key, element, value) => {
      element.value = value;
      element.dataset.id = `${key} ${at}`;
      element.ariaLabel = `${capital(key)} of ${name}`;
      element.addEventListener("change", () => this.#correct(at, { [key]: element.value }));
      return element;
    };
    const isTime = role === "time" || role === "machine_time";
    const units = isTime
      ? [
          ...UNITS,
          ...[...UNITS, "time"].map((each) => `${each}/piece`),
          ...UNITS.map((each) => `pieces/${each}`),
        ]
      : UNITS;
    const choices = { "": "Unit as written", ...labelled([...units, ...(unit ? [unit] : [])]) };
    return [
      control("role", select(null, ROLES), role),
      (isTime || TIMED_ROLES.includes(role)) && control("unit", select(null, choices), unit),
      role === "machine_setup" &&
        control("machine", input(null, { placeholder: "Its machine" }), machine),
    ];
  }

  #buttons() {
    const { mapping, instance } = this.#preview;
    const button = (label, onclick) =>
      h("button", { type: "button", onclick, "data-id": label }, label);
    return h(
      "div.row",
      mapping.columns.some(({ doubt }) => doubt) &&
        button("The roles are right", () => this.#send(this.#settled({ all: true }))),
      this.corrections && button("Undo my changes", () => this.#send(null)),
      instance && button("Save the mapping", () => this.#save()),
    );
  }

  #save() {
    const text = `${JSON.stringify(this.#preview.mapping, null, 2)}\n`;
    const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
    h("a", { href, download: `${this.filename.replace(/\.\w+$/, "")}.mapping.json` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

function labelled(units) {
  return Object.fromEntries(units.map((unit) => [unit, capital(unit.replace("/", " per "))]));
}

function scrolling(label, caption, ...parts) {
  return h(
    "div.scroll",
    { role: "group", "aria-label": label, tabindex: 0 },
    h("table", h("caption", caption), parts),
  );
}

function result({ job_count, machines, jobs, unit }) {
  const shown = machines.slice(0, MOST_COLUMNS);
  const keys = JOB_FIELDS.filter((key) => jobs.some((job) => job[key] != null));
  const cell = (value) => {
    if (Array.isArray(value)) return value.slice(0, MOST_COLUMNS).map(cell).join(" / ");
    return typeof value === "number" ? number(value) : (value ?? NONE);
  };
  const titles = [
    "Job",
    ...keys.map((key) => ROLES[key]),
    ...shown.map(({ name, count }) => (count > 1 ? `${name} × ${count}` : name)),
  ];
  const rows = jobs.map((job) => [
    job.name,
    ...keys.map((key) => job[key]),
    ...job.times.slice(0, shown.length),
  ]);
  const part = job_count > jobs.length ? `the first of ${counted(job_count, "job")}` : "every job";
  return scrolling(
    "The instance that results",
    `What will be solved: ${part}${unit ? `, in ${unit}s` : ""}`,
    h(
      "thead",
      h(
        "tr",
        titles.map((title) => h("th", { scope: "col" }, title)),
      ),
    ),
    h(
      "tbody",
      rows.map((row) =>
        h(
          "tr",
          row.map((value) => h("td", cell(value))),
        ),
      ),
    ),
  );
}
