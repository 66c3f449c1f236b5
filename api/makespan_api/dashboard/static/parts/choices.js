// What a user has said about how a table is read, kept apart from what the service guessed.

const MEMORY = "makespan-mappings";
const MOST_REMEMBERED = 20;
const NEARLY_THE_SAME = 0.7; // the share of their columns that two exports of one kind have in common
// Several columns may have one of these roles.
const SHARED_ROLES =
  /^(machine_.*|stage_.*|wait.*|label|tool|crew|setup_crew|resource_units|ignore)$/;

export class Choices {
  options = {};
  /** Entries of a mapping. One for a column counts in `nth` the earlier columns of its name. */
  tables = [];
  columns = [];
  /** Whether they are a saved mapping, which lists every column that it expects. */
  isComplete = false;

  static ofMapping({ options = {}, tables = [], columns = [] }) {
    const content = { options, tables, columns: numbered(columns), isComplete: true };
    return Object.assign(new Choices(), structuredClone(content));
  }

  /**
   * {choices, name, isSame}: how the last file with this signature was read, or else the last with
   * nearly these columns. That one is like a saved mapping: it leaves new columns out, and says so.
   */
  static recall(signature) {
    const all = remembered();
    const same = all.find((each) => String(each.signature) === String(signature));
    const known = same ?? all.find((each) => overlap(each.signature, signature) >= NEARLY_THE_SAME);
    if (!known) return null;
    const choices = Object.assign(new Choices(), known.choices);
    const listed = choices.mapping(known.columns);
    return {
      name: known.name,
      isSame: Boolean(same),
      choices: same ? choices : Choices.ofMapping(listed),
    };
  }

  /** `shared` are the read options that were set for all files. No day is kept. */
  remember(signature, name, present = [], shared = {}) {
    const { origin, ...options } = { ...this.options, ...shared };
    const choices = Object.assign(new Choices(), this, { options });
    const others = remembered().filter((each) => String(each.signature) !== String(signature));
    const columns = present.map((column) => ({ name: column.name, table: column.table }));
    const all = choices.isEmpty ? others : [{ signature, name, columns, choices }, ...others];
    try {
      localStorage.setItem(MEMORY, JSON.stringify(all.slice(0, MOST_REMEMBERED)));
    } catch {
      // A full or forbidden store only means that nothing is offered next time.
    }
  }

  get isEmpty() {
    return !this.reshapes && this.columns.length === 0;
  }

  /** Whether they may give the table other columns than it has by itself. */
  get reshapes() {
    return Object.keys(this.options).length > 0 || this.tables.length > 0;
  }

  /** The mapping to send for a table with these columns. The rest is left to be worked out. */
  mapping(present = []) {
    const chosen = this.isComplete
      ? this.columns
      : numbered(present).map(
          (column) => this.of(column) ?? { name: column.name, table: column.table },
        );
    const columns = chosen.map(({ nth, ...column }) => column);
    return { options: this.options, ...(this.tables.length && { tables: this.tables }), columns };
  }

  of({ name, nth }) {
    return this.columns.find((column) => column.name === name && column.nth === nth);
  }

  /** Lay `change` over a column's choices. A column that had the same role is worked out afresh. */
  setColumn(column, change) {
    const { name, table, nth } = column;
    if (change.role && !SHARED_ROLES.test(change.role))
      for (const other of this.columns.filter(({ role }) => role === change.role))
        this.#replace(other, { name: other.name, table: other.table, nth: other.nth });
    const { role, unit, machine } = "role" in change ? {} : { ...column, ...this.of(column) };
    this.#replace(this.of(column), { name, table, nth, role, unit, machine, ...change });
  }

  setTable(entry) {
    const others = this.tables.filter(({ name }) => name !== entry.name);
    this.tables = [...others, entry];
  }

  /** Take an answer's read options. What is about a column or a table goes to it, so that it can be changed there. */
  answer({ columns, units, ignore, sheets, keys, ...options }, present) {
    const find = (name) => numbered(present).find((column) => column.name === name);
    const each = (key, text, split) => {
      const rest = [];
      for (const item of text?.split(",") ?? []) {
        const [name, change] = split(item);
        if (find(name)) this.setColumn(find(name), change);
        else rest.push(item);
      }
      if (rest.length) this.#extend(key, rest);
    };
    each("ignore", ignore, (name) => [name, { role: "ignore" }]);
    each("units", units, (item) => {
      const [, name, unit] = /^(.*)=(.*)$/s.exec(item);
      return [name, { unit }];
    });
    each("columns", columns, (item) => {
      const [, role, machine, name] = /^(\w+)(?::(.*?))?=(.*)$/s.exec(item);
      return [name, machine ? { role: "machine_setup", machine } : { role }];
    });
    for (const item of sheets?.split(",") ?? []) {
      const [, name, role] = /^(.*)=(.*)$/s.exec(item);
      this.setTable({ name, role });
    }
    if (keys) this.#extend("keys", [keys]);
    Object.assign(this.options, options);
  }

  /** Add items such as "due=Finish" to an option that is a list, or pairs by name. */
  #extend(key, items) {
    const old = this.options[key] ?? [];
    const listed =
      old.constructor === Object ? Object.entries(old).map((pair) => pair.join("=")) : old;
    this.options[key] = [listed, items].flat();
  }

  #replace(old, column) {
    if (old) this.columns[this.columns.indexOf(old)] = column;
    else this.columns.push(column);
  }
}

/** The columns of a mapping, each with `nth`. */
export function numbered(columns) {
  const counts = new Map();
  return columns.map((column) => {
    const nth = counts.get(column.name) ?? 0;
    counts.set(column.name, nth + 1);
    return { ...column, nth };
  });
}

/** Whether this content of a JSON file is a saved mapping, rather than an instance. */
export function isMapping(content) {
  const columns = content?.columns;
  return Array.isArray(columns) && !content.jobs && columns.every((column) => column?.name != null);
}

function overlap(names, others) {
  const common = new Set(names);
  return others.filter((name) => common.has(name)).length / Math.max(names.length, others.length);
}

function remembered() {
  try {
    return JSON.parse(localStorage.getItem(MEMORY)) ?? [];
  } catch {
    return [];
  }
}
