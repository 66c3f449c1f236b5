// A drop zone, and for each chosen file how the service reads it.

import { post } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { formData, valuesOf } from "./fields.js";
import { dotted, problem } from "./layout.js";
import { MappingEditor } from "./mapping.js";
import { readOptions } from "./read-options.js";
import { badge, capital } from "./status.js";

// After a change of one of these, the table has other columns.
const RESHAPING = ["mapping", "sheet", "layout", "header", "separator", "encoding", "hidden"];
const MOST_OPEN = 3;

export class Uploads {
  /** {file, row, editor, total}, where `total` counts the instances once the file has been read. */
  entries = [];
  #list = h("ul", { "aria-label": "Files", "aria-live": "polite" });
  #options = readOptions(({ target }) => {
    for (const entry of this.entries) {
      if (RESHAPING.includes(target.name)) entry.editor.corrections = null;
      this.#read(entry);
    }
  });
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
      const entry = this.#entry(file);
      this.entries.push(entry);
      this.#list.append(entry.row);
      this.#read(entry);
    }
  }

  #entry(file) {
    const entry = { file, heading: h("div.row"), details: h("div.stack") };
    const remove = h(
      "button",
      { type: "button", "aria-label": `Remove ${file.name}`, onclick: () => this.remove([entry]) },
      "Remove",
    );
    const shared = () => valuesOf(this.#options.element);
    entry.editor = new MappingEditor(file.name, shared, () => this.#read(entry));
    entry.row = h("li", entry.heading, remove, entry.details, entry.editor.element);
    return entry;
  }

  remove(entries) {
    for (const entry of entries) entry.row.remove();
    this.entries = this.entries.filter((entry) => !entries.includes(entry));
    this.#refresh();
  }

  /** The files, their mappings, the read options and more fields, as the body of a request. */
  body(entries, fields = {}) {
    const data = formData(
      { ...valuesOf(this.#options.element), ...fields },
      entries.map((entry) => entry.file),
    );
    for (const { file, editor } of entries) {
      if (editor.corrections)
        data.append("mapping", new Blob([JSON.stringify(editor.corrections)]), file.name);
    }
    return data;
  }

  // One at a time, so that a folder of files does not crowd out other requests.
  #read(entry) {
    const turn = (entry.turn = Symbol());
    this.#show(entry, 0, badge("Reading", "busy"), [...entry.details.childNodes]);
    this.#queue = this.#queue.then(async () => {
      if (entry.turn !== turn || !entry.row.isConnected) return;
      const reply = await this.#ask(entry).catch((error) => error);
      if (entry.turn !== turn) return;
      const preview = reply instanceof Error ? null : reply;
      const hasDoubt = preview?.warnings.length > 0 || preview?.questions.length > 0;
      entry.editor.show(preview, { open: hasDoubt || this.entries.length <= MOST_OPEN });
      if (preview?.errors.length === 0) {
        this.#options.offer(preview.warnings.join(" "));
        const state = hasDoubt ? badge("Ready, with warnings", "warn") : badge("Ready", "good");
        return this.#show(entry, preview.total, state, about(preview));
      }
      const refusal = problem(preview ? { faults: preview.errors } : reply);
      this.#options.offer(refusal.textContent);
      const state = hasDoubt ? badge("Needs an answer", "warn") : badge("Cannot be used", "bad");
      this.#show(entry, 0, state, [refusal, entry.editor.answers()]);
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
    return post("preview", this.body([entry]));
  }

  #show(entry, total, state, details) {
    entry.total = total;
    put(entry.heading, h("strong", entry.file.name), state);
    put(entry.details, details);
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

function about({ total, instance, notes, warnings }) {
  const size = dotted(
    `${counted(instance.job_count, "job")} on ${counted(instance.machine_count, "machine")}`,
    instance.unit && `times in ${instance.unit}s`,
  );
  const lines = (texts) => texts.map((text) => h("p", capital(text)));
  return [
    h(
      "div.quiet",
      total > 1 && h("p", `${counted(total, "instance")}, of which the first:`),
      notes.length ? lines(notes) : h("p", size),
    ),
    warnings.length > 0 && h("div.doubts", lines(warnings.map((text) => `Warning: ${text}`))),
  ];
}
