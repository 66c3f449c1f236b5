// One chosen file, or several that are read together, and how the service reads it.

import { post } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { counted } from "../lib/format.js";
import { Choices } from "./choices.js";
import { formData } from "./fields.js";
import { problem } from "./layout.js";
import { MappingEditor } from "./mapping.js";
import { optionsAskedFor, remarks } from "./remarks.js";
import { badge } from "./status.js";

export class Upload {
  /** "reading", "ready" or "refused" */
  state = "reading";
  /** How many instances it holds. */
  total = 0;
  choices = new Choices();
  #heading = h("div.row");
  #details = h("div.stack");
  #columns; // those of the table, as it is now read; undefined until they are known
  #signature; // what the table is known by on another day
  #known; // what this browser remembers of such a table

  /** `options` are the shared read options. `changed()` asks for a new reading. */
  constructor(files, { options, changed, remove, single }) {
    Object.assign(this, {
      files,
      options,
      changed,
      single,
      name: files.map(({ name }) => name).join(", "),
    });
    this.editor = new MappingEditor(this);
    const removal = { type: "button", "aria-label": `Remove ${this.name}`, onclick: remove };
    this.row = h(
      "li",
      this.#heading,
      h("button", removal, "Remove"),
      this.#details,
      this.editor.element,
    );
  }

  get file() {
    return this.files[0];
  }

  /** The mapping to send with the file, or null. */
  get mapping() {
    return this.choices.isEmpty ? null : this.choices.mapping(this.#columns);
  }

  /** Let `change(choices)` alter the choices, and read again. */
  choose(change) {
    const shape = () => JSON.stringify([this.choices.options, this.choices.tables]);
    const before = shape();
    change(this.choices);
    if (shape() !== before) this.reshape();
    this.changed();
  }

  /** Take these choices in place of all so far. */
  adopt(choices) {
    [this.choices, this.#known] = [choices, null];
    this.reshape();
  }

  startAfresh() {
    this.adopt(new Choices());
    this.choices.remember(this.#signature, this.name);
    this.changed();
  }

  /** Note that the table may have other columns now. */
  reshape() {
    this.#columns = undefined;
  }

  markReading() {
    this.state = "reading";
    put(this.#heading, h("strong", this.name), badge("Reading", "busy"));
  }

  /** The service's preview. Choices go by the columns' names, so those are asked for first. */
  async read() {
    let preview;
    if (this.#signature === undefined) {
      preview = await this.#preview(null);
      this.#recognise(preview);
      if (this.choices.reshapes) preview = undefined;
    }
    if (!this.#columns && !this.choices.isComplete) {
      preview ??= await this.#preview(this.choices.reshapes ? this.choices.mapping() : null);
      this.#columns = preview.mapping?.columns ?? [];
    }
    if (!preview || this.choices.columns.length) preview = await this.#preview(this.mapping);
    const [listed, found] = [this.#columns, preview.mapping?.columns];
    if (this.choices.isComplete || !found) return preview;
    // A choice can bring in the columns of another table, which the mapping then has to list.
    const isNew = ({ name }) => !listed?.some((column) => column.name === name);
    if (!found.some(isNew)) return preview;
    this.#columns = found;
    return this.choices.columns.length ? this.#preview(this.mapping) : preview;
  }

  #recognise({ mapping, questions }) {
    const asked = questions[0]?.answers.map(({ options }) => JSON.stringify(options));
    this.#signature = mapping?.columns.map(({ name }) => name).sort() ?? asked ?? null;
    if (!this.#signature) this.choices = new Choices(); // it is no table
    this.#known = this.#signature && this.choices.isEmpty && Choices.recall(this.#signature);
    if (this.#known?.isSame) this.choices = this.#known.choices;
  }

  async #preview(mapping) {
    for (const file of this.files)
      await file
        .slice(0, 1)
        .arrayBuffer()
        .catch(() => {
          throw new Error(
            "This is a folder, or the file has changed since it was chosen. Choose it again.",
          );
        });
    const body = formData(this.options.values(), this.files);
    if (mapping) body.append("mapping", new Blob([JSON.stringify(mapping)]), "mapping");
    return post("preview", body);
  }

  show(preview, { open }) {
    const hasDoubt = preview.warnings.length > 0 || preview.questions.length > 0;
    const isSeveral = this.single && preview.total > 1;
    this.editor.show(preview, { open: open || hasDoubt });
    this.options.offer(...optionsAskedFor(preview));
    const answer = (options) =>
      this.choose((choices) => choices.answer(options, preview.mapping?.columns ?? []));
    const details = [this.#recalled(), remarks(preview, answer)];
    if (preview.errors.length) {
      const state = hasDoubt ? badge("Needs an answer", "warn") : badge("Cannot be used", "bad");
      return this.#end(0, state, details);
    }
    if (isSeveral) {
      const message = `This file holds ${counted(preview.total, "instance")}. Only one can be used here.`;
      return this.#end(0, badge("Cannot be used", "bad"), problem({ message }));
    }
    if (preview.mapping)
      this.choices.remember(
        this.#signature,
        this.name,
        preview.mapping.columns,
        this.options.lasting(),
      );
    this.#end(
      preview.total,
      hasDoubt ? badge("Ready, with warnings", "warn") : badge("Ready", "good"),
      details,
    );
  }

  /** The choices and the columns stay, so that nothing is lost to a failed request. */
  showFailure(error) {
    const retry =
      error.passing && h("button", { type: "button", onclick: this.changed }, "Try again");
    const undo = !error.passing && !this.choices.isEmpty && this.#afresh();
    const state = badge(error.passing ? "Not read" : "Cannot be used", "bad");
    this.#end(0, state, [problem(error), h("div.row", retry, undo)]);
  }

  #recalled() {
    if (!this.#known) return null;
    const { name, choices } = this.#known;
    if (choices === this.choices)
      return h(
        "p.row",
        h("span", "Read as last time, with your choices for ", h("bdi", name), "."),
        this.#afresh(),
      );
    const onclick = () => {
      this.choices = choices;
      this.reshape();
      this.changed();
    };
    return h(
      "p.row.pending",
      h("span", "This table has nearly the columns of ", h("bdi", name), "."),
      h("button", { type: "button", onclick }, "Read it as last time"),
    );
  }

  #afresh() {
    return h("button", { type: "button", onclick: () => this.startAfresh() }, "Read it afresh");
  }

  #end(total, state, details) {
    [this.total, this.state] = [total, total ? "ready" : "refused"];
    put(this.#heading, h("strong", this.name), state);
    put(this.#details, details);
  }
}
