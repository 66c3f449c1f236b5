// A drop zone, and for each chosen file how the service reads it.

import { get } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { formData, valuesOf } from "./fields.js";
import { dotted, problem } from "./layout.js";
import { readOptions } from "./read-options.js";
import { badge, capital } from "./status.js";

export class Uploads {
  /** {file, row, total}, where `total` counts the instances once the file has been read. */
  entries = [];
  #list = h("ul", { "aria-label": "Files", "aria-live": "polite" });
  #options = readOptions(() => this.entries.forEach((entry) => this.#read(entry)));
  #card = h("div.files.card.flush", { hidden: true }, this.#list, this.#options.element);
  #queue = Promise.resolve();

  /** `extra` goes beside the button that chooses files. */
  constructor(changed, extra) {
    this.changed = changed;
    this.element = h(
      "div.stack",
      dropZone((files) => this.add(files), extra),
      this.#card,
    );
  }

  get ready() {
    return this.entries.length > 0 && this.entries.every((entry) => entry.total);
  }

  /** A file replaces an earlier one of its name, so a corrected file can be dropped again. */
  add(files) {
    const names = new Set(files.map((file) => file.name));
    this.remove(this.entries.filter((entry) => names.has(entry.file.name)));
    for (const file of files) {
      const entry = { file, row: h("li") };
      this.entries.push(entry);
      this.#list.append(entry.row);
      this.#read(entry);
    }
  }

  remove(entries) {
    for (const entry of entries) entry.row.remove();
    this.entries = this.entries.filter((entry) => !entries.includes(entry));
    this.#refresh();
  }

  /** The files, the read options and more fields, as the body of a request. */
  body(entries, fields = {}) {
    return formData(
      { ...valuesOf(this.#options.element), ...fields },
      entries.map((entry) => entry.file),
    );
  }

  // One at a time, so that a folder of files does not crowd out other requests.
  #read(entry) {
    const turn = (entry.turn = Symbol());
    this.#show(entry, 0, badge("Reading", "busy"));
    this.#queue = this.#queue.then(async () => {
      if (entry.turn !== turn || !entry.row.isConnected) return;
      const reply = await this.#ask(entry).catch((error) => error);
      if (entry.turn !== turn) return;
      if (!(reply instanceof Error))
        return this.#show(entry, reply.total, badge("Ready", "good"), about(reply));
      const refusal = problem(reply);
      this.#options.offer(refusal.textContent);
      this.#show(entry, 0, badge("Cannot be used", "bad"), refusal);
    });
  }

  async #ask(entry) {
    await entry.file
      .slice(0, 1)
      .arrayBuffer()
      .catch(() => {
        throw new Error(
          "This is a folder, or the file has changed since it was chosen. Choose it again.",
        );
      });
    const reply = await get("read", {
      method: "POST",
      query: { limit: 1 },
      body: this.body([entry]),
    });
    if (reply.errors.length) throw Object.assign(new Error(), { faults: reply.errors });
    return reply;
  }

  #show(entry, total, state, details) {
    const { name } = entry.file;
    const remove = h(
      "button",
      { type: "button", "aria-label": `Remove ${name}`, onclick: () => this.remove([entry]) },
      "Remove",
    );
    entry.total = total;
    put(entry.row, h("div.row", h("strong", name), state), remove, details);
    this.#refresh();
  }

  #refresh() {
    this.#card.hidden = this.entries.length === 0;
    this.changed();
  }
}

function dropZone(take, extra) {
  const picker = h("input", {
    type: "file",
    multiple: true,
    hidden: true,
    "aria-label": "Instance files",
  });
  picker.addEventListener("change", () => {
    take([...picker.files]);
    picker.value = "";
  });
  const zone = h(
    "div.drop",
    h("h2", "Drop one file or many"),
    h(
      "p.quiet",
      "Excel, OpenDocument, CSV, JSON or JSON Lines. A table has a row per job and a column per machine.",
    ),
    h(
      "div.row",
      h("button", { type: "button", onclick: () => picker.click() }, "Choose files"),
      extra,
      picker,
    ),
  );
  for (const type of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(type, () => zone.classList.toggle("over", type === "dragover"));
  }
  zone.addEventListener("drop", (event) => take([...event.dataTransfer.files]));
  return zone;
}

function about({ total, items: [{ instance, notes }] }) {
  const machines = instance.machines.reduce((sum, machine) => sum + (machine.count ?? 1), 0);
  const having = (key, noun) => {
    const count = instance.jobs.filter((job) => job[key] != null).length;
    return count && counted(count, noun);
  };
  const size = dotted(
    `${counted(instance.jobs.length, "job")} on ${counted(machines, "machine")}`,
    having("release", "release"),
    having("due", "due date"),
    having("deadline", "deadline"),
    instance.machines.some((machine) => machine.unavailable) && "downtime",
    instance.clock && `times in ${instance.clock.unit}s`,
  );
  const lines = notes.length ? notes.map((note) => h("p", capital(note))) : h("p", size);
  return h(
    "div.quiet",
    total > 1 && h("p", `${counted(total, "instance")}, of which the first:`),
    lines,
  );
}
