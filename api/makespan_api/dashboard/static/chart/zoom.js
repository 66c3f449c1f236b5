// The stretch of time in view, and the buttons, keys and gestures that move it.

import { h } from "../lib/dom.js";

const STEP = 2;

export class Zoom {
  constructor(whole, changed) {
    Object.assign(this, { whole, changed, start: whole.start, end: whole.end });
  }

  /** Show `length` from `start` on, as nearly as the schedule and floating point allow. */
  show(start, length) {
    const { whole } = this;
    const finest = Math.max(1e-9 * (whole.end - whole.start), 1e-13 * whole.end);
    length = Math.min(Math.max(length, finest), whole.end - whole.start);
    this.start = Math.max(whole.start, Math.min(start, whole.end - length));
    this.end = this.start + length;
    this.changed();
  }

  get length() {
    return this.end - this.start;
  }

  by(factor, around = this.start + this.length / 2) {
    this.show(around - (around - this.start) / factor, this.length / factor);
  }

  pan(time) {
    this.show(this.start + time, this.length);
  }

  fit() {
    this.show(this.whole.start, Infinity);
  }

  buttons() {
    return h(
      "div.joined",
      h("button", { "aria-label": "Zoom out", onclick: () => this.by(1 / STEP) }, "−"),
      h("button", { "aria-label": "Zoom in", onclick: () => this.by(STEP) }, "+"),
      h("button", { onclick: () => this.fit() }, "Fit"),
    );
  }

  /** `geometry()` gives the geometry in which `surface` is drawn now. */
  steer(surface, geometry) {
    const timeAt = (event) =>
      geometry().timeAt(event.clientX - surface.getBoundingClientRect().left);
    const keys = {
      "+": () => this.by(STEP),
      "=": () => this.by(STEP),
      "-": () => this.by(1 / STEP),
      0: () => this.fit(),
      ArrowLeft: () => this.pan(-this.length / 5),
      ArrowRight: () => this.pan(this.length / 5),
    };
    surface.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    });
    surface.addEventListener("dblclick", (event) => this.by(STEP, timeAt(event)));
    const wheel = (event) => {
      // A plain wheel scrolls the page. A touchpad's pinch arrives as Ctrl and the wheel.
      if (event.ctrlKey || event.metaKey)
        this.by(STEP ** Math.tanh(-event.deltaY / 100), timeAt(event));
      else if (Math.abs(event.deltaX) > Math.abs(event.deltaY))
        this.pan(event.deltaX / geometry().scale);
      else return;
      event.preventDefault();
    };
    surface.addEventListener("wheel", wheel, { passive: false });
    let grip;
    surface.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      grip = event.clientX;
      surface.setPointerCapture(event.pointerId);
    });
    surface.addEventListener("pointermove", (event) => {
      if (!surface.hasPointerCapture(event.pointerId)) return;
      this.pan((grip - event.clientX) / geometry().scale);
      grip = event.clientX;
    });
  }
}
