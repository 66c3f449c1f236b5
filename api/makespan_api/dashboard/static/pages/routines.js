// The list of routines, and the named instances that they solve.

import { path, queryString, send } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { stem } from "../lib/files.js";
import { date, NONE, number } from "../lib/format.js";
import { action, attempt, opener } from "../parts/actions.js";
import { empty, title } from "../parts/layout.js";
import { listing } from "../parts/listing.js";
import { Uploads } from "../parts/uploads.js";
import { routineForm, routineRoute } from "./routine-form.js";
import { firingBadge, nextFiring, routineActions, timetable } from "./routine.js";

const teamOf = ({ team }) => team && h("small", ` ${team}`);
const routineLink = (routine) => [
  h("a", { href: `#/${routineRoute(routine)}`, title: routine.name }, routine.name),
  teamOf(routine),
];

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
      ["Routine", routineLink],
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

  function remove({ name, team, routines }) {
    const users = routines.length ? ` These routines use it: ${routines.join(", ")}.` : "";
    const button = action("Delete", path`instances/${name}` + queryString({ team }), alerts, {
      method: "DELETE",
      question: `Delete the instance “${name}”?${users} Its runs stay.`,
    });
    button.dataset.users = users; // so that a live update renews the question
    return button;
  }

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
      ["Instance", (item) => [h("strong", { title: item.name }, item.name), teamOf(item)]],
      ["Routines", ({ routines }) => routines.join(", ") || NONE, ".prose.wide-only"],
      ["Version", (item) => number(item.version), ".figure"],
      ["Jobs", (item) => number(item.jobs), ".figure.wide-only"],
      ["Machines", (item) => number(item.machines), ".figure.wide-only"],
      ["Updated", (item) => date(item.updated_at), ".figure.wide-only"],
      ["Actions", remove, ".figure.writes"],
    ],
    nothing: () => empty("No named instances yet", "Add the files that a routine should solve."),
  });
}
