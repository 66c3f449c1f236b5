// A Gantt chart that zooms, lights up jobs, and can stop at a step of the trace.

import { h, put, s } from "../lib/dom.js";
import { factsOf } from "./facts.js";
import { geometryOf } from "./geometry.js";
import { heading } from "./heading.js";
import { bars, backgrounds, verticalLine } from "./lanes.js";
import { links, overlays } from "./overlays.js";
import { pathOf, pieceAt } from "./plan.js";
import { timeTicks } from "./ticks.js";
import { Zoom } from "./zoom.js";

const HOVER_SLACK = 3; // pixels
const CLICK_SLACK = 4; // pixels: a press that moves further is a drag
const [SMALL_JOB, SMALL_ORDER] = [0.03, 0.15]; // shares of the width, below which one is zoomed in on
const TALL = 500; // pixels: above this, the axis stays in view while the lanes scroll

export class Gantt {
  #head = s("svg.head");
  #body = s("svg.body");
  #base = s("g.pieces");
  #lit = s("g.lit");
  #tip = h("div.tip", { hidden: true });
  #chosen = [];
  #geometry;
  #step;
  #pending;

  /** `picked(job)` hears of a click: on a job, or with nothing, beside all. */
  constructor(plan, label, picked = () => {}) {
    this.plan = plan;
    this.zoom = new Zoom(plan, () => this.#redraw());
    const about = `${label}. Plus and minus zoom, the arrow keys move, and 0 shows everything.`;
    this.element = h(
      "div.gantt",
      { tabindex: 0, role: "img", "aria-label": about },
      this.#head,
      this.#body,
      this.#tip,
    );
    this.zoom.steer(this.element, () => this.#geometry);
    for (const type of ["pointermove", "pointerdown"])
      this.element.addEventListener(type, (event) => this.#hover(event));
    this.element.addEventListener(
      "pointerleave",
      (event) => event.pointerType === "touch" || this.#unhover(),
    );
    let pressedAt;
    this.element.addEventListener("pointerdown", (event) => (pressedAt = event.clientX));
    this.element.addEventListener("click", (event) => {
      if (Math.abs(event.clientX - pressedAt) < CLICK_SLACK) picked(this.#pieceUnder(event)?.job);
    });
    const resized = () => this.element.clientWidth !== this.#geometry?.width && this.#redraw();
    new ResizeObserver(resized).observe(this.element);
  }

  /** Keep these jobs lit while the pointer is on no other. */
  choose(jobs) {
    this.#chosen = jobs;
    this.#redraw();
  }

  /** Bring these jobs into view, and large enough to be seen. */
  goTo(jobs) {
    const { zoom } = this;
    const start = jobs.reduce((first, job) => Math.min(first, job.start), Infinity);
    const length = jobs.reduce((last, job) => Math.max(last, job.finish), start) - start;
    const isTooSmall =
      length > 0 && length < (jobs.length > 1 ? SMALL_ORDER : SMALL_JOB) * zoom.length;
    if (isTooSmall || start < zoom.start || start + length > zoom.end) {
      const shown = isTooSmall ? 6 * length : Math.max(zoom.length, 1.2 * length);
      zoom.show(start + (length - shown) / 2, shown);
    }
    const top =
      this.#body.getBoundingClientRect().top + this.#geometry?.barTop(jobs[0].pieces[0].lane);
    if (top < 0 || top > innerHeight - 40) scrollBy(0, top - innerHeight / 2);
  }

  /** Draw the schedule only up to the end of a step, and keep that step in view. */
  stopAt({ time, delta }) {
    this.#step = { start: time, end: time + delta };
    const { zoom } = this;
    if (time < zoom.start || time + delta > zoom.end)
      zoom.show(time - zoom.length / 3, zoom.length);
    this.#redraw();
  }

  #redraw() {
    cancelAnimationFrame(this.#pending);
    this.#pending = requestAnimationFrame(() => this.element.clientWidth && this.#draw());
  }

  #draw() {
    const { plan } = this;
    const geometry = (this.#geometry = geometryOf(plan, this.element.clientWidth, this.zoom));
    const ticks = timeTicks(
      geometry.start,
      geometry.end,
      geometry.right - geometry.left,
      plan.clock,
    );
    const { content, height } = heading(plan, geometry, ticks);
    this.#head.setAttribute("height", height);
    this.#body.setAttribute("height", geometry.height);
    this.element.classList.toggle("tall", geometry.height > TALL);
    put(this.#head, content);
    put(
      this.#base,
      bars(
        plan.lanes.flatMap((lane) => lane.pieces),
        geometry,
        this.#step?.end,
      ),
      overlays(plan.jobs.values(), geometry, this.#step?.end),
    );
    put(
      this.#body,
      backgrounds(plan, geometry, ticks),
      this.#base,
      this.#lit,
      this.#band(),
      verticalLine("now", plan.now, geometry),
      verticalLine("makespan", plan.makespan, geometry),
    );
    this.#unhover();
  }

  #band() {
    if (!this.#step) return null;
    const [left, right] = [this.#step.start, this.#step.end].map(this.#geometry.x);
    return s("rect.step", {
      x: left,
      y: 1,
      width: Math.max(1, right - left),
      height: this.#geometry.height - 2,
    });
  }

  #light(jobs) {
    const geometry = this.#geometry;
    const pieces = jobs.flatMap((job) => job.pieces).sort((a, b) => a.start - b.start);
    const [whole, ...others] = new Set(jobs.map((job) => job.order ?? job));
    const isOne = whole && !others.length;
    const dates =
      isOne &&
      ["release", "due", "deadline"].map((kind) => verticalLine(kind, whole[kind], geometry));
    this.#base.classList.toggle("dimmed", jobs.length > 0);
    const until = this.#step?.end;
    const path = isOne && !this.#step && links(jobs, geometry);
    put(this.#lit, path, bars(pieces, geometry, until), overlays(jobs, geometry, until), dates);
  }

  #pieceUnder(event) {
    const geometry = this.#geometry;
    if (!geometry) return null;
    const box = this.#body.getBoundingClientRect();
    const [x, y] = [event.clientX - box.left, event.clientY - box.top];
    const lane =
      x >= geometry.left - HOVER_SLACK && this.plan.lanes[Math.floor(y / geometry.laneHeight)];
    return lane ? pieceAt(lane, geometry.timeAt(x), HOVER_SLACK / geometry.scale) : null;
  }

  #hover(event) {
    const piece = this.#pieceUnder(event);
    if (!piece || piece.start >= this.#step?.end) return this.#unhover();
    this.#light(pathOf(piece.job));
    put(this.#tip, tipFor(piece, this.plan.clock));
    this.#placeTip(event, this.#body.getBoundingClientRect());
  }

  /** Outside the lanes if they leave room, so that the tip covers no lit piece. */
  #placeTip({ clientX, clientY }, lanes) {
    this.#tip.hidden = false;
    const { offsetWidth: width, offsetHeight: height, style } = this.#tip;
    const tops = [lanes.bottom + 6, lanes.top - height - 6, clientY + 20, clientY - height - 12];
    style.top = `${tops.find((top) => top >= 0 && top + height <= innerHeight) ?? 0}px`;
    style.left = `${Math.max(4, Math.min(clientX - width / 2, innerWidth - width - 20))}px`;
  }

  #unhover() {
    this.#tip.hidden = true;
    if (this.#geometry) this.#light(this.#chosen);
  }
}

function tipFor({ job, lane, start, end, kind }, clock) {
  const purpose = { setup: "Setup for ", changeover: "Changeover for " }[kind];
  return [
    h("strong", purpose, job.name),
    h("div", h("bdi", lane.name), `: ${clock.moment(start)} to ${clock.moment(end)}`),
    h("small", factsOf(job, clock)),
  ];
}
