// A drop zone, and the list of chosen files. Each is read again whenever something changes.

import { h, put } from "../lib/dom.js";
import { jsonIn } from "../lib/files.js";
import { Choices, isMapping } from "./choices.js";
import { formData } from "./fields.js";
import { problem } from "./layout.js";
import { ReadOptions } from "./read-options.js";
import { optionsAskedFor } from "./remarks.js";
import { Upload } from "./upload.js";

const MOST_OPEN = 3;
const LARGEST_MAPPING = 2 ** 20; // bytes
const TYPING_PAUSE = 600; // milliseconds
const TABLES = /\.(csv|tsv|txt|xlsx|xlsm|xls|ods)$/i;

export class Uploads {
  /** An `Upload` for each file, or one for all while they are read together. */
  entries = [];
  #list = h("ul", { "aria-label": "Files", "aria-live": "polite" });
  #alerts = h("div");
  #joining = h("button", { type: "button", onclick: () => this.#regroup(!this.#isTogether) });
  #queue = Promise.resolve();
  #turns = new WeakMap();
  #saved = null; // the content of the saved mapping
  #isTogether;
  #options;
  #card;
  #typing;

  /**
   * `extra` goes beside the button that chooses files. A `single` file holds one instance, and
   * files read `together` are its tables. With `plansNow`, a table is planned from the present.
   * `clock` is that of the plan that the files go on from.
   */
  constructor(changed, { extra, single = false, together = false, plansNow = false, clock } = {}) {
    Object.assign(this, { changed, single, together, plansNow });
    this.#isTogether = together;
    this.#options = new ReadOptions({
      clock,
      changed: (name) => (name === "mapping" ? this.#takeMapping() : this.#readAll()),
      typing: () => this.#awaitPause(),
    });
    this.#card = h(
      "div.files.card.flush",
      { hidden: true },
      this.#options.element,
      this.#list,
      h("div.bar-below", this.#joining),
    );
    const zone = dropZone((files) => this.add(files), extra);
    this.element = h("div.stack", zone, this.#card, this.#alerts);
  }

  /** Whether there are files, and none is known to be at fault. Some may still be being read. */
  get ready() {
    return this.entries.length > 0 && !this.isRefused;
  }

  get isRefused() {
    return this.entries.some(({ state }) => state === "refused");
  }

  /** When the plan starts, if the files have a time 0 of their own. */
  get now() {
    return this.#options.now;
  }

  /** Wait until every file has been read with the latest choices. Throws if one is at fault. */
  async settled() {
    if (this.#typing) this.#readAll();
    for (let queue; queue !== this.#queue;) await (queue = this.#queue);
    if (!this.ready) throw new Error("Every file must be ready, or removed.");
  }

  /** A file replaces an earlier one of its name, and keeps the choices that were made for that. */
  async add(dropped) {
    const files = [];
    let mapping;
    for (const file of dropped) {
      const mayBeMapping = /\.json$/i.test(file.name) && file.size < LARGEST_MAPPING;
      if (mayBeMapping && isMapping(await jsonIn(file))) mapping = file;
      else files.push(file);
    }
    const names = new Set(files.map(({ name }) => name));
    const replaced = this.entries.filter((entry) => this.#isTogether || names.has(entry.name));
    const kept = replaced.flatMap((entry) => entry.files).filter(({ name }) => !names.has(name));
    const groups = this.#isTogether ? [[...kept, ...files]] : files.map((file) => [file]);
    if (files.length) this.#replace(replaced, groups);
    if (mapping) this.#options.mapping.choose(mapping);
  }

  remove(entries) {
    this.#replace(entries, []);
    if (this.entries.length) return;
    this.#isTogether = this.together;
    this.#options.reset();
    this.#options.showSaved(this.#saved?.options?.origin);
  }

  /** The files, their mappings, the read options and more fields, as the body of a request. */
  body(entries, fields = {}) {
    const files = entries.flatMap((entry) => entry.files);
    const together = this.#isTogether && files.length > 1 ? "yes" : undefined;
    const data = formData({ ...this.#options.values(), together, ...fields }, files);
    for (const { file, mapping } of entries.filter((entry) => entry.mapping))
      data.append(
        "mapping",
        new Blob([JSON.stringify(mapping)]),
        this.#isTogether ? "mapping" : file.name,
      );
    return data;
  }

  #replace(old, groups) {
    for (const entry of old) entry.row.remove();
    this.entries = this.entries.filter((entry) => !old.includes(entry));
    for (const files of groups) {
      const entry = new Upload(files, {
        options: this.#options,
        single: this.single,
        changed: () => this.#read(entry),
        remove: () => this.remove([entry]),
      });
      const earlier = old.find(({ name }) => name === entry.name);
      if (earlier) entry.adopt(earlier.choices);
      else if (this.#saved) entry.adopt(Choices.ofMapping(this.#saved));
      this.entries.push(entry);
      this.#list.append(entry.row);
      this.#read(entry);
    }
    this.#refresh();
  }

  #regroup(isTogether) {
    const files = this.entries.flatMap((entry) => entry.files);
    this.#isTogether = isTogether;
    this.#replace(this.entries, isTogether ? [files] : files.map((file) => [file]));
  }

  async #takeMapping() {
    const { file } = this.#options.mapping;
    const content = file && (await jsonIn(file));
    this.#saved = isMapping(content) ? content : null;
    const message = `${file?.name} is not a saved mapping. Choose another, or clear it.`;
    put(this.#alerts, file && !this.#saved && problem({ faults: [{ field: "mapping", message }] }));
    this.#options.showSaved(this.#saved?.options?.origin);
    for (const entry of this.entries) {
      if (this.#saved) entry.adopt(Choices.ofMapping(this.#saved));
      else entry.startAfresh();
    }
    this.#readAll();
  }

  // From the first key on the files count as being read, so that Solve can be pressed at once.
  #awaitPause() {
    clearTimeout(this.#typing);
    this.#typing = setTimeout(() => this.#readAll(), TYPING_PAUSE);
    for (const entry of this.entries) entry.markReading();
    this.#refresh();
  }

  #readAll() {
    this.#typing = clearTimeout(this.#typing);
    for (const entry of this.entries) {
      entry.reshape();
      this.#read(entry);
    }
    this.#refresh();
  }

  // One at a time, so that a folder of files does not crowd out other requests.
  #read(entry) {
    const turn = Symbol();
    this.#turns.set(entry, turn);
    const isWanted = () => this.#turns.get(entry) === turn && this.entries.includes(entry);
    entry.markReading();
    this.#refresh();
    this.#queue = this.#queue.then(async () => {
      if (!isWanted()) return;
      const reply = await entry.read().catch((error) => error);
      await pointerReleased();
      if (!isWanted()) return entry.reshape();
      if (reply instanceof Error) entry.showFailure(reply);
      else if (this.#options.answer(optionsAskedFor(reply), entry.choices.options)) this.#readAll();
      else this.#show(entry, reply);
      this.#refresh();
    });
  }

  #show(entry, preview) {
    entry.show(preview, { open: this.entries.length <= MOST_OPEN });
    const { clock, now } = preview.instance ?? {};
    if (this.plansNow && preview.mapping && clock && now == null) this.#options.offerStart(clock);
  }

  #refresh() {
    const files = this.entries.flatMap((entry) => entry.files);
    const canJoin =
      !this.together && files.length > 1 && files.every(({ name }) => TABLES.test(name));
    this.#joining.parentElement.hidden = !canJoin;
    this.#joining.textContent = this.#isTogether
      ? "Read each file as a plan of its own"
      : "Read these files together, as the tables of one plan";
    this.#card.hidden = this.entries.length === 0 && !this.#options.mapping.file;
    this.changed();
  }
}

// A press on Solve ends the typing in a field. If the reply moved the button before the press
// ended, there would be no click.
let press = Promise.resolve();
const pointerReleased = () => press;
addEventListener("pointerdown", ({ target }) => {
  if (!target.closest?.("button")) return;
  press = new Promise((released) => {
    for (const type of ["pointerup", "pointercancel", "blur"])
      addEventListener(type, () => setTimeout(released), { once: true });
  });
});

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
      "Excel, OpenDocument, CSV, JSON or JSON Lines: a list of orders, or an export with their steps. A saved mapping may come with it.",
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
