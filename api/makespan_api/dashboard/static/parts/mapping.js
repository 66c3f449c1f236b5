// A table's columns with a role to choose for each, and the instance that results.

import { h, put } from "../lib/dom.js";
import { saveAs, stem } from "../lib/files.js";
import { NONE } from "../lib/format.js";
import { numbered } from "./choices.js";
import { input, select } from "./fields.js";
import { instancePreview } from "./instance-preview.js";
import { headings, scrollingTable, some } from "./layout.js";
import { plain } from "./messages.js";
import { capital } from "./status.js";
import { tableRoles } from "./table-roles.js";

const MOST_COLUMNS = 80;
const SHOWN_CELLS = 3;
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
  done_quantity: "Pieces done",
  base_quantity: "Pieces that the time is for",
  order: "Order",
  step: "Step",
  after: "Comes after",
  before: "Comes before",
  wait: "Wait after it",
  wait_before: "Wait before it",
  stage_time: "Time of a stage",
  stage_machine: "Machine of a stage",
  stage_setup: "Setup of a stage",
  tool: "Tool",
  crew: "Crew for the work",
  setup_crew: "Crew for the setup",
  crew_size: "Size of the crew",
  resource_units: "Units of a resource",
  width: "Machines at once",
  pin_machine: "Pinned machine",
  pin_start: "Pinned start",
  label: "Show in the plan",
  ignore: "Leave out",
  "": "Work it out",
};
const UNUSED_ROLES = ["label", "ignore"];
const WORK_ROLES = ["time", "machine_time", "stage_time"];
const TIMED_ROLES = /setup$|_left$|^wait|^(release|due|deadline|pin_start)$/;
const UNITS = ["second", "minute", "hour", "day"];
const WORK_UNITS = [
  ...UNITS,
  ...[...UNITS, "time"].map((each) => `${each}/piece`),
  ...UNITS.map((each) => `pieces/${each}`),
];

export class MappingEditor {
  #preview;
  #body = h("div.stack");
  element = h("details.mapping", { hidden: true }, h("summary", "Columns"), this.#body);

  /** It shows and changes the choices of `upload`. */
  constructor(upload) {
    this.upload = upload;
  }

  show(preview, { open }) {
    this.#preview = preview;
    this.element.hidden = !preview.mapping;
    if (this.element.hidden) return;
    this.element.open ||= open;
    const focused =
      this.#body.contains(document.activeElement) && document.activeElement.dataset.id;
    put(
      this.#body,
      preview.mapping.tables?.length > 1 && tableRoles(preview, this.#setTable),
      preview.mapping.columns.length > 0 && this.#columns(),
      preview.instance && instancePreview(preview.instance),
      this.#buttons(),
    );
    const again = [...this.#body.querySelectorAll("[data-id]")];
    if (focused)
      (again.find(({ dataset }) => dataset.id === focused) ?? again[0]).focus({
        preventScroll: true,
      });
  }

  #setTable = (entry) => this.upload.choose((choices) => choices.setTable(entry));

  /** Each column as the service reads it, but with the role and the unit that the user chose. */
  #shownColumns() {
    return numbered(this.#preview.mapping.columns).map((column) => {
      const chosen = this.upload.choices.of(column);
      if (
        !chosen?.role ||
        UNUSED_ROLES.includes(chosen.role) ||
        !UNUSED_ROLES.includes(column.role)
      )
        return column;
      const reason = `not used yet: ${column.reason}`;
      return { ...column, role: chosen.role, unit: chosen.unit, reason };
    });
  }

  // A row for each column, so that no width of table is cut off.
  #columns() {
    const row = ({ column, at }) => {
      const { name, table, role, reason = "", doubt } = column;
      const cells = [...new Set(this.#preview.columns[at].cells)].slice(0, SHOWN_CELLS);
      return h(
        "tr",
        { class: doubt ? "doubted" : role === "ignore" && "unused" },
        h("th", { scope: "row" }, name, table && h("small", "in ", h("bdi", table))),
        h(
          "td",
          h(
            "div.cells",
            cells.map((cell) => h("span", cell || NONE)),
          ),
        ),
        h("td", h("div.controls", this.#controls(column, at))),
        h("td", h("small", plain(doubt ? `Check: ${doubt}` : capital(reason)))),
      );
    };
    const all = this.#shownColumns().map((column, at) => ({ column, at }));
    const lastRow = (button) => h("tr", h("td", { colspan: 4 }, button));
    return scrollingTable(
      `Columns of ${this.upload.name}`,
      "What each column holds",
      headings("Column", "First values", "Role", "Why"),
      h("tbody", some(all, MOST_COLUMNS, row, lastRow)),
    );
  }

  #controls(column, at) {
    const { name, role = "", unit = "", machine = "" } = column;
    const control = (key, element, value) => {
      element.value = value;
      element.dataset.id = `${key} ${at}`;
      element.ariaLabel = `${capital(key)} of ${name}`;
      element.addEventListener("change", () =>
        this.upload.choose((choices) => choices.setColumn(column, { [key]: element.value })),
      );
      return element;
    };
    const units = WORK_ROLES.includes(role) ? WORK_UNITS : TIMED_ROLES.test(role) && UNITS;
    return [
      control("role", select(null, ROLES), role),
      units && control("unit", select(null, labelled([...units, unit])), unit),
      role === "machine_setup" &&
        control("machine", input(null, { placeholder: "Its machine" }), machine),
    ];
  }

  #buttons() {
    const { upload } = this;
    const { mapping, instance } = this.#preview;
    const button = (label, onclick) =>
      h("button", { type: "button", onclick, "data-id": label }, label);
    const doubted = numbered(mapping.columns).filter(({ doubt }) => doubt);
    const confirm = (choices) =>
      doubted.forEach((column) =>
        choices.setColumn(column, {
          role: column.role,
          unit: column.unit,
          machine: column.machine,
        }),
      );
    return h(
      "div.row",
      doubted.length > 0 && button("The roles are right", () => upload.choose(confirm)),
      !upload.choices.isEmpty && button("Undo my changes", () => upload.startAfresh()),
      instance && button("Save the mapping", () => this.#save()),
    );
  }

  #save() {
    const { mapping } = this.#preview;
    const { origin, ...options } = mapping.options;
    const text = `${JSON.stringify({ ...mapping, options }, null, 2)}\n`;
    saveAs(
      new Blob([text], { type: "application/json" }),
      `${stem(this.upload.file.name)}.mapping.json`,
    );
  }
}

function labelled(units) {
  const named = units.filter(Boolean).map((unit) => [unit, capital(unit.replace("/", " per "))]);
  return { "": "Unit as written", ...Object.fromEntries(named) };
}
