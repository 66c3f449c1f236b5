// Labelled form controls.

import { zoneOf } from "../chart/clock.js";
import { h } from "../lib/dom.js";

let count = 0;

export function field(label, control, hint) {
  control.id = `field-${++count}`;
  if (hint) control.setAttribute("aria-describedby", `hint-${count}`);
  return h(
    "div.field",
    h("label", { for: control.id }, label),
    control,
    hint && h("small", { id: `hint-${count}` }, hint),
  );
}

export function input(name, attributes = {}) {
  return h("input", { name, autocomplete: "off", spellcheck: "false", ...attributes });
}

/** A file's field, which can be cleared. It has the `file`, and `choose(file)` sets it. */
export function fileField(label, name, hint, { accept, file } = {}) {
  const picker = input(name, { type: "file", accept });
  const clear = h("button", { type: "button", onclick: () => element.choose(null) }, "Clear");
  const element = field(label, picker, hint);
  const set = (chosen) => {
    const transfer = new DataTransfer();
    if (chosen) transfer.items.add(chosen);
    picker.files = transfer.files;
  };
  const refresh = () => (clear.hidden = !(element.file = picker.files[0]));
  element.choose = (chosen) => {
    set(chosen);
    picker.dispatchEvent(new Event("change", { bubbles: true }));
  };
  clear.setAttribute("aria-describedby", (element.firstChild.id = `label-${count}`));
  picker.addEventListener("change", refresh);
  picker.before(h("div.with-button"));
  picker.previousSibling.append(picker, clear);
  set(file);
  refresh();
  return element;
}

export function checkbox(name, label) {
  return h("label.row", h("input", { type: "checkbox", name }), label);
}

/** A date and a time if there is a `clock`, and otherwise a number. */
export function timeInput(name, clock, attributes = {}) {
  const kind = clock ? { type: "datetime-local" } : { type: "number", min: 0, step: "any" };
  return input(name, { ...kind, ...attributes });
}

export function timeHint(clock) {
  if (!clock) return "In the instance's own numbers, since it has no dates.";
  const zone = zoneOf(clock);
  return zone ? `Shop time, in ${zone}.` : "Shop time. No time zone is set.";
}

/** A list gains the choice if it lacks it. */
export function setValue(control, value) {
  const isSame = (option) =>
    option.value === String(value) || (option.value && +option.value === value);
  const options = control.options && [...control.options];
  if (options && !options.some(isSame)) control.append(h("option", { value }, String(value)));
  control.value = options?.find(isSame)?.value ?? value;
}

/** `choices` maps each value to its label, or lists values that are their own labels. */
export function select(name, choices, attributes = {}) {
  const pairs = Array.isArray(choices)
    ? choices.map((value) => [value, value || "Not set"])
    : Object.entries(choices);
  return h(
    "select",
    { name, ...attributes },
    pairs.map(([value, label]) => h("option", { value }, label)),
  );
}

/** The filled-in controls under `element`, by name. */
export function valuesOf(element) {
  const entries = [...element.querySelectorAll("[name]")].map((control) => {
    if (control.type === "file") return [control.name, control.files[0]];
    if (control.type === "checkbox") return [control.name, control.checked || null];
    const value = control.value.trim();
    return [control.name, value && control.type === "number" ? Number(value) : value];
  });
  return Object.fromEntries(entries.filter(([, value]) => value != null && value !== ""));
}

export function formData(values, files = []) {
  const data = new FormData();
  for (const [name, value] of Object.entries(values)) if (value != null) data.append(name, value);
  for (const file of files) data.append("file", file);
  return data;
}

/** A form that calls `onsubmit(button)` and stays on the page. */
export function form(onsubmit, ...content) {
  const element = h("form.stack", content);
  element.addEventListener("submit", (event) => {
    event.preventDefault();
    onsubmit(element.querySelector("[type=submit]"));
  });
  // A control in a folded section cannot show the browser's complaint.
  element.addEventListener(
    "invalid",
    (event) => event.target.closest("details")?.setAttribute("open", ""),
    true,
  );
  return element;
}
