// The list of routines, the form for a new one, and the named instances that they solve.

import { path, post, send } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { stem } from "../lib/files.js";
import { date, number } from "../lib/format.js";
import { action, attempt, opener } from "../parts/actions.js";
import { field, form, input, select, valuesOf } from "../parts/fields.js";
import { card, empty, title } from "../parts/layout.js";
import { listing } from "../parts/listing.js";
import { solveOptions } from "../parts/solve-options.js";
import { Uploads } from "../parts/uploads.js";
import { firingBadge, nextFiring, routineActions, timetable, TIMETABLES } from "./routine.js";

export function routinesPage(page) {
  const { root } = page;
  const alerts = h("div");
  const creating = routineForm();
  const about = "A routine solves the current version of named instances, on a timetable.";
  put(
    root,
    title("Routines", { about, actions: opener("New routine", creating) }),
    creating,
    alerts,
  );
  const routines = listing(page, {
    route: "routines",
    columns: [
      ["Routine", ({ name }) => h("a", { href: path`#/routines/${name}`, title: name }, name)],
      ["Timetable", timetable, ".wide-only"],
      ["Next firing", nextFiring, ".prose"],
      ["Last firing", (routine) => firingBadge(routine.last_firing)],
      [
        "Actions",
        (routine) => h("div.joined", routineActions(routine, alerts)),
        ".figure.writes.wide-only",
      ],
    ],
    busy: (routine) => routine.last_firing?.batch?.done === false,
    nothing: () =>
      empty(
        "No routines yet",
        "Store an instance below, then create a routine to solve it every night.",
      ),
  });
  return Promise.all([routines, namedInstances(page)]);
}

function routineForm() {
  const [alerts, options] = [h("div"), solveOptions()];
  const cron = input("cron", { required: true, value: Object.keys(TIMETABLES)[0] });
  const preset = select(null, TIMETABLES, { onchange: () => (cron.value = preset.value) });
  cron.addEventListener(
    "input",
    () => (preset.value = Object.hasOwn(TIMETABLES, cron.value) ? cron.value : ""),
  );
  const fields = h(
    "div.fields",
    field("Name", input("name", { required: true, placeholder: "nightly" })),
    field(
      "Instances",
      input("instances", { required: true, value: "*" }),
      "Names or patterns such as plant-*, with commas between.",
    ),
    field(
      "Time zone",
      input("timezone", {
        required: true,
        value: Intl.DateTimeFormat().resolvedOptions().timeZone,
      }),
    ),
    field("When", preset),
    field("Cron expression", cron, "Minute, hour, day, month and weekday."),
    field(
      "Each firing",
      select("replan", { "": "Plans afresh", true: "Continues the last plan" }),
      "To continue, an instance needs dates.",
    ),
    field(
      "Notify",
      input("notify", { type: "url", placeholder: "Optional" }),
      "A URL to call when each batch ends.",
    ),
  );

  async function create() {
    const { instances = "", replan, ...routine } = valuesOf(fields);
    const patterns = instances
      .split(",")
      .map((pattern) => pattern.trim())
      .filter(Boolean);
    const { name } = await post("routines", {
      ...routine,
      instances: patterns,
      replan: Boolean(replan),
      ...(await options.read()),
    });
    location.hash = path`#/routines/${name}`;
  }

  const submit = h("div", h("button.primary", { type: "submit" }, "Create routine"));
  return form(
    (button) => attempt(button, alerts, create),
    card("New routine", null, fields, options.element, alerts, submit),
  );
}

function namedInstances(page) {
  const alerts = h("div");
  const store = h(
    "button.primary",
    { hidden: true, onclick: () => attempt(store, alerts, storeAll) },
    "Store",
  );
  const uploads = new Uploads(() => (store.hidden = !uploads.ready), { single: true });
  const adding = h("div.stack", uploads.element, h("div", store));

  async function storeAll() {
    await uploads.settled();
    const byName = Map.groupBy(uploads.entries, ({ file }) => stem(file.name));
    for (const [name, alike] of byName) {
      if (alike.length === 1) continue;
      const files = alike.map((entry) => entry.name).join(" and ");
      throw new Error(`${files} would be stored under one name, “${name}”. Remove or rename one.`);
    }
    for (const [name, [entry]] of byName) {
      await send(path`instances/${name}`, { method: "PUT", body: uploads.body([entry]) });
      uploads.remove([entry]);
    }
  }

  const remove = ({ name }) =>
    action("Delete", path`instances/${name}`, alerts, {
      method: "DELETE",
      question: `Delete the instance “${name}”? Its runs stay.`,
    });
  const words = h(
    "div",
    h("h2", "Named instances"),
    h("p", "Each is named after its file. Storing that name again makes a new version."),
  );
  page.root.append(
    h("div.title.row.spread.apart", words, opener("Add instances", adding)),
    adding,
    alerts,
  );
  return listing(page, {
    route: "instances",
    columns: [
      ["Instance", ({ name }) => h("strong", { title: name }, name)],
      ["Version", (item) => number(item.version), ".figure"],
      ["Jobs", (item) => number(item.jobs), ".figure.wide-only"],
      ["Machines", (item) => number(item.machines), ".figure.wide-only"],
      ["Updated", (item) => date(item.updated_at), ".figure.wide-only"],
      ["Actions", remove, ".figure.writes"],
    ],
    nothing: () => empty("No named instances yet", "Add the files that a routine should solve."),
  });
}
