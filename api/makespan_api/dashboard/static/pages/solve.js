// Choose files and options, and submit them.

import { path, post } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { stem } from "../lib/files.js";
import { counted } from "../lib/format.js";
import { attempt } from "../parts/actions.js";
import { field, form, input } from "../parts/fields.js";
import { card, empty, title } from "../parts/layout.js";
import { solveOptions } from "../parts/solve-options.js";
import { Uploads } from "../parts/uploads.js";
import { variantsField } from "../parts/variants.js";

const EXAMPLE = "moulding-shop.json";

// The form of the latest visit, so that Back finds its files and choices. A new visit starts anew.
let draft = null;

export function solvePage({ root }) {
  if (!draft || history.state?.draft !== draft.id) draft = { id: Math.random(), form: solveForm() };
  history.replaceState({ ...history.state, draft: draft.id }, "");
  const browse = h("a.button", { href: "#/batches" }, "See the batches");
  put(
    root,
    title("Solve", {
      about:
        "Give the jobs and how long each takes on each machine. Get a schedule, and how good it is.",
    }),
    h(
      "div.card.reads",
      empty("This key is read-only", "It can see and download results, but cannot submit.", browse),
    ),
    draft.form,
  );
}

export function forgetDrafts() {
  draft = null;
}

function solveForm() {
  const [alerts, advice, options] = [h("div"), h("small"), solveOptions()];
  const study = variantsField();
  const solve = h("button.primary", { type: "submit" });
  const name = input("name", { placeholder: "Optional" });
  const naming = h("div.fields", field("Name of the batch", name));
  const example = h(
    "button",
    { type: "button", onclick: () => attempt(example, alerts, addExample) },
    "Try an example",
  );
  const uploads = new Uploads(refresh, { extra: example, plansNow: true });
  const total = () => uploads.entries.reduce((sum, entry) => sum + entry.total, 0);

  function refresh() {
    solve.disabled = !uploads.ready;
    naming.hidden = total() < 2;
    put(solve, total() > 1 ? `Solve ${counted(total(), "instance")}` : "Solve");
    put(
      advice,
      !uploads.ready &&
        (uploads.entries.length ? "Every file must be ready, or removed." : "Add a file first."),
    );
  }

  async function addExample() {
    const response = await fetch(`static/${EXAMPLE}`);
    await uploads.add([new File([await response.blob()], EXAMPLE)]);
    options.element.querySelector("[name=objective]").value = "tardiness"; // its orders are due
  }

  async function submit() {
    await uploads.settled();
    const { options: chosen, priority } = await options.read();
    const fields = { options: JSON.stringify(chosen), priority, now: uploads.now };
    const variants = study.read();
    if (variants) fields.variants = JSON.stringify(variants);
    const section = total() > 1 || variants ? "batches" : "runs";
    if (section === "batches") fields.name = name.value.trim() || nameAfter(uploads.entries);
    const { id } = await post(section, uploads.body(uploads.entries, fields));
    if (element.isConnected) location.hash = path`#/${section}/${id}`;
  }

  const element = h(
    "div.writes.stack",
    uploads.element,
    form(
      (button) => attempt(button, alerts, submit),
      card(
        "Options",
        null,
        naming,
        options.element,
        study.element,
        alerts,
        h("div.row", solve, advice),
      ),
    ),
  );
  refresh();
  return element;
}

function nameAfter([first, ...others]) {
  return stem(first.file.name) + (others.length ? ` and ${others.length} more` : "");
}
