// Pins that the planner sets on a run's chart, and the solve that honours them.

import { get, path } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { attempt } from "./actions.js";
import { plannableOptions, submitAgain } from "./again.js";
import { field, select } from "./fields.js";
import { problem } from "./layout.js";
import { WHOLE_JOB_RULES } from "./solve-options.js";

export class Pins {
  #pending = new Map(); // by job: {pin, words}, where a pin of null frees the job
  #list = h("div.chips");
  #alerts = h("div");
  #instance;

  constructor(run, result, plan) {
    Object.assign(this, { run, plan, canPinStarts: WHOLE_JOB_RULES.includes(result.preemption) });
    const onclick = (event) => attempt(event.currentTarget, this.#alerts, () => this.#solve());
    this.element = h(
      "div.stack.pending.writes",
      { hidden: true, role: "group", "aria-label": "New pins" },
      h("div.row.spread", this.#list, h("button.primary", { onclick }, "Solve with these pins")),
      this.#alerts,
    );
  }

  /** The choice of a pin for one job. */
  control(job) {
    const element = h("div.row.ends.writes");
    this.#load()
      .then((instance) => put(element, this.#chooser(job, instance)))
      .catch((error) => put(element, problem(error)));
    return element;
  }

  async #load() {
    return (this.#instance ??= await get(path`runs/${this.run.id}/instance`));
  }

  #chooser(job, instance) {
    const choices = this.#choices(job, instance);
    const list = select(null, { ...choices.map(({ words }) => words) });
    return [
      field("Pin this job", list),
      h("button", { onclick: () => this.#set(job, choices[list.value]) }, "Pin"),
      job.pin &&
        h("button", { onclick: () => this.#set(job, { pin: null, words: "free" }) }, "Unpin"),
    ];
  }

  /** Where it is, and then each machine that can run it. */
  #choices(job, { jobs, machines }) {
    const { times, width = 1 } = jobs.find(({ name }) => name === job.name);
    const [{ lane }] = job.pieces;
    const here = width > 1 ? lane.machine : lane.name;
    const able = machines
      .map((machine) => (typeof machine === "string" ? { name: machine } : machine))
      .filter(({ count = 1 }, at) => times[at] != null && count >= width);
    const members = ({ name, count = 1 }) =>
      count > 1 && width === 1
        ? this.plan.lanes.filter(({ machine }) => machine === name).map((each) => each.name)
        : [];
    const names = able.flatMap((machine) => [machine.name, ...members(machine)]);
    const asItIs = {
      pin: { machine: here, start: job.start },
      words: `where it is: on ${here} from ${this.plan.clock.moment(job.start)}`,
    };
    const anyTime = (machine) => ({ pin: { machine }, words: `on ${machine}, at any time` });
    return [...(this.canPinStarts ? [asItIs] : []), ...[...new Set([here, ...names])].map(anyTime)];
  }

  #set(job, choice) {
    if (choice) this.#pending.set(job, choice);
    else this.#pending.delete(job);
    const entry = ([each, { words }]) => {
      const removal = {
        "aria-label": `Take back the pin of ${each.name}`,
        onclick: () => this.#set(each),
      };
      return h("span.chip", h("strong", each.name), ` ${words} `, h("button.link", removal, "✕"));
    };
    put(this.#list, [...this.#pending].map(entry));
    this.element.hidden = this.#pending.size === 0;
  }

  /** The run is the plan before, so that the other jobs stay where they are if they can. */
  async #solve() {
    const instance = await this.#load();
    const pins = new Map([...this.#pending].map(([job, { pin }]) => [job.name, pin]));
    const jobs = instance.jobs.map((job) =>
      pins.has(job.name) ? { ...job, pin: pins.get(job.name) ?? undefined } : job,
    );
    const options = { ...plannableOptions(this.run), previous: this.run.id };
    await submitAgain(this.run, { options, instance: { ...instance, jobs } });
  }
}
