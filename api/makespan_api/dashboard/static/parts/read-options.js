// The choices that settle how a table is read. Each hint is the flag that an error would name.

import { h } from "../lib/dom.js";
import { field, input, select } from "./fields.js";

// name: [label, choices or an example]
const OPTIONS = {
  sheet: ["Sheet", "Its name"],
  layout: ["Layout", ["", "jobs-as-rows", "machines-as-rows", "long"]],
  header: ["Row of titles", "3, or none"],
  hidden: ["Hidden rows and columns", { "": "Warn of them", read: "Read them", skip: "Skip them" }],
  zero: ["A time of 0 means", ["", "ineligible", "instant"]],
  machines: ["Number of identical machines", "4"],
  unit: ["Unit of plain numbers", ["", "millisecond", "second", "minute", "hour", "day", "week"]],
  date_order: ["Date order", ["", "day-first", "month-first"]],
  timezone: ["Time zone", "Europe/Berlin"],
  origin: ["Date of time 0", "2026-03-02T08:00"],
  columns: ["Roles of columns", "release=Start, job=Order"],
  machine_columns: ["Machine columns", "lathe, mill"],
  units: ["Units of columns", "Press=pieces/hour"],
  sheets: ["Roles of other sheets", "Colours=changeovers"],
  ignore: ["Columns to ignore", "Customer, Notes"],
  keep_rows: ["Rows like totals or notes", { "": "Leave them out", yes: "Read them as jobs" }],
  decimal: ["Decimal mark", ["", "point", "comma"]],
  separator: ["Separator", "; or tab"],
  encoding: ["Encoding", "cp1250"],
  ignore_setups: ["Setups and changeovers", { "": "Read them", yes: "Ignore them" }],
};

// These are more easily settled above each column.
const BY_COLUMN = ["--columns", "--machine-columns", "--ignore", "--units"];

/** {element, offer(message)}. The fields are folded away until a message names their flag. */
export function readOptions(onchange) {
  const fields = Object.entries(OPTIONS).map(([name, [label, kind]]) => {
    const flag = `--${name.replace("_", "-")}`;
    const control =
      typeof kind === "string" ? input(name, { placeholder: kind }) : select(name, kind);
    return [flag, field(label, control, h("code", flag))];
  });
  fields.push([
    "--machines",
    field("Table of machines", input("machines", { type: "file" }), "Counts and downtime."),
  ]);
  const mapping = input("mapping", { type: "file", accept: ".json" });
  const offered = h("div.fields", field("Saved mapping", mapping, "To read a table as before."));
  const folded = h(
    "details",
    h("summary", "Change how files are read"),
    h(
      "div.fields",
      fields.map(([, each]) => each),
    ),
  );

  function offer(message) {
    const named = (message.match(/--[a-z-]+/g) ?? []).filter((flag) => !BY_COLUMN.includes(flag));
    offered.append(
      ...fields
        .filter(([flag, each]) => named.includes(flag) && folded.contains(each))
        .map(([, each]) => each),
    );
  }

  return { element: h("div.bar-below.stack", { onchange }, offered, folded), offer };
}
