// The choices that settle how a table is read. Each hint is the flag that an error would name.

import { h } from "../lib/dom.js";
import { field, input, select } from "./fields.js";

const UNITS = ["millisecond", "second", "minute", "hour", "day", "week"];

// name: [label, choices or an example]
const OPTIONS = {
  sheet: ["Sheet", "Its name"],
  layout: ["Layout", ["jobs-as-rows", "machines-as-rows", "long"]],
  zero: ["A time of 0 means", ["ineligible", "instant"]],
  machines: ["Number of identical machines", "4"],
  unit: ["Unit of plain numbers", UNITS],
  date_order: ["Date order", ["day-first", "month-first"]],
  timezone: ["Time zone", "Europe/Berlin"],
  origin: ["Date of time 0", "2026-03-02T08:00"],
  columns: ["Roles of columns", "release=Start, job=Order"],
  machine_columns: ["Machine columns", "lathe, mill"],
  ignore: ["Columns to ignore", "Customer, Notes"],
  decimal: ["Decimal mark", ["point", "comma"]],
  separator: ["Separator", "; or tab"],
  encoding: ["Encoding", "cp1250"],
  ignore_setups: ["Ignore setup times", ["yes"]],
};

/** A folded section; `valuesOf` reads it. */
export function readOptions(onchange) {
  const fields = Object.entries(OPTIONS).map(([name, [label, kind]]) => {
    const control = Array.isArray(kind)
      ? select(name, { "": "Not set", ...Object.fromEntries(kind.map((choice) => [choice, choice])) })
      : input(name, { placeholder: kind });
    return field(label, control, h("code", `--${name.replace("_", "-")}`));
  });
  const table = field("Table of machines", input("machines", { type: "file" }), "Counts and downtime.");
  return h("details", { onchange }, h("summary", "Change how files are read"), h("div.fields", fields, table));
}

export function namesAReadOption(text) {
  return Object.keys(OPTIONS).some((name) => text.includes(`--${name.replace("_", "-")}`));
}
