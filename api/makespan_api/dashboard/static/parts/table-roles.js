// The sheets or files of a set, with a role to choose for each, and the key that joins it.

import { h } from "../lib/dom.js";
import { select, setValue } from "./fields.js";
import { headings, scrollingTable } from "./layout.js";
import { plain } from "./messages.js";
import { capital } from "./status.js";

const ROLES = {
  jobs: "Jobs",
  steps: "Steps, or routings",
  orders: "Orders",
  alternatives: "Machines for each step",
  links: "Links between steps",
  sequence: "Machines in order, for each job",
  columns: "More columns for the jobs",
  machines: "Machines, or work centres",
  shifts: "Working hours",
  downtime: "Downtime",
  overtime: "Overtime",
  holidays: "Holidays",
  tools: "Tools",
  crews: "Crews",
  changeovers: "Changeovers",
  settings: "Settings",
  ignore: "Leave out",
  "": "Work it out",
};
const JOINED_ROLES = ["orders", "alternatives", "columns"]; // these always have a key

/** `change(entry)` hears of a table's corrected entry of the mapping. */
export function tableRoles({ mapping, tables }, change) {
  const theirs = [...new Set(mapping.columns.map(({ name }) => name))];

  function row({ name, role = "", key = [], matches = [], reason = "" }, at) {
    const control = (label, choices, value, entryFor) => {
      const onchange = ({ target }) => change({ name, ...entryFor(target.value) });
      const element = select(null, choices, { "aria-label": label, "data-id": label, onchange });
      setValue(element, value);
      return element;
    };
    const pairs = key.map((own, place) => [own, matches[place] ?? own]);
    const withPair = (place, pair) => {
      const kept = pairs.toSpliced(place, 1, pair).filter(([own]) => own);
      return { role, key: kept.map(([own]) => own), matches: kept.map(([, other]) => other) };
    };
    const keyPart = ([own, other], place) =>
      h(
        "div.controls",
        control(
          `Key ${place + 1} of ${name}`,
          {
            "": own ? "Not this one" : "Add a key",
            ...Object.fromEntries(tables[at].titles.map((title) => [title, title])),
          },
          own,
          (chosen) => withPair(place, [chosen, other || chosen]),
        ),
        own && [
          h("span", "equals"),
          control(`What key ${place + 1} of ${name} equals`, theirs, other, (chosen) =>
            withPair(place, [own, chosen]),
          ),
        ],
      );
    const hasKey = key.length > 0 || JOINED_ROLES.includes(role);
    return h(
      "tr",
      { class: role === "ignore" && "unused" },
      h("th", { scope: "row" }, name),
      h(
        "td",
        control(`Role of the table ${name}`, ROLES, role, (chosen) => ({ role: chosen })),
      ),
      h("td", hasKey && h("div.controls", [...pairs, ["", ""]].map(keyPart))),
      h("td", h("small", plain(capital(reason)))),
    );
  }

  return scrollingTable(
    "Tables",
    "What each table holds",
    headings("Table", "Role", "Joined by", "Why"),
    h("tbody", mapping.tables.map(row)),
  );
}
