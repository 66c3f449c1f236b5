// Labelled form controls.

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
    const value = control.value.trim();
    return [control.name, value && control.type === "number" ? Number(value) : value];
  });
  return Object.fromEntries(entries.filter(([, value]) => value != null && value !== ""));
}

export function formData(values, files = []) {
  const data = new FormData();
  for (const [name, value] of Object.entries(values)) data.append(name, value);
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
