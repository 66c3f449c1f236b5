// A table's first rows with a role to choose above each column, and the instance that results.

import { h, put } from "../lib/dom.js";
import { saveAs, stem } from "../lib/files.js";
import { counted } from "../lib/format.js";
import { numbered } from "./choices.js";
import { input, select } from "./fields.js";
import { instancePreview } from "./instance-preview.js";
import { scrollingTable } from "./layout.js";
import { plain } from "./messages.js";
import { capital } from "./status.js";

const MOST_COLUMNS = 80;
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
    const scrolled = this.#body.querySelector(".columns")?.scrollLeft ?? 0;
    const columns = this.#columns();
    put(
      this.#body,
      columns,
      preview.instance && instancePreview(preview.instance),
      this.#buttons(),
    );
    columns.scrollLeft = scrolled;
    const again = [...this.#body.querySelectorAll("[data-id]")];
    if (focused)
      (again.find(({ dataset }) => dataset.id === focused) ?? again[0]).focus({
        preventScroll: true,
      });
  }

  /** Each column as the service reads it, but with the role and the unit that the user chose. */
  #shownColumns() {
    return numbered(this.#preview.mapping.columns).map((column) => {
      const chosen = this.upload.choices.of(column);
      if (!chosen?.role || chosen.role === "ignore" || column.role !== "ignore") return column;
      const reason = `not used yet: ${column.reason}`;
      return { ...column, role: chosen.role, unit: chosen.unit, reason };
    });
  }

  #columns() {
    const { columns } = this.#preview;
    const shown = this.#shownColumns().slice(0, MOST_COLUMNS);
    const look = ({ role, doubt }) => ({
      class: doubt ? "doubted" : role === "ignore" && "unused",
    });
    const controls = shown.map((column, at) => h("td", look(column), this.#controls(column, at)));
    const titles = shown.map((column) => {
      const why = column.doubt ? `Check: ${column.doubt}` : capital(column.reason ?? "");
      const source = column.table && h("small", "From ", h("bdi", column.table));
      return h(
        "th",
        { scope: "col", ...look(column) },
        column.name,
        source,
        h("small", plain(why)),
      );
    });
    const rows = (columns[0]?.cells ?? []).map((_, row) =>
      h(
        "tr",
        shown.map((column, at) => h("td", look(column), columns[at].cells[row])),
      ),
    );
    const more = columns.length - shown.length;
    const table = scrollingTable(
      `Columns of ${this.upload.name}`,
      `The first rows${more ? `, without ${counted(more, "more column")}` : ""}`,
      h("thead", h("tr", controls), h("tr", titles)),
      h("tbody", rows),
    );
    table.classList.add("columns");
    return table;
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
