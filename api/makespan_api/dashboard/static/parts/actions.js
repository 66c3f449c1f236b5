// Buttons that ask the service for something, and say so when it refuses.

import { send } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { saveAs } from "../lib/files.js";
import { announceChange } from "../lib/live.js";
import { problem } from "./layout.js";

/** Do `work` with `button` marked as busy, which ignores a second press. A failure goes to `alerts`. */
export async function attempt(button, alerts, work) {
  if (button.ariaBusy) return;
  button.ariaBusy = "true";
  put(alerts);
  try {
    await work();
    announceChange();
  } catch (error) {
    put(alerts, problem(error));
  } finally {
    button.ariaBusy = null;
  }
}

/** A button that makes one request. Read-only keys do not see it. */
export function action(label, route, alerts, { method = "POST", question, leaveFor } = {}) {
  async function request() {
    if (question && !confirm(question)) return;
    await send(route, { method });
    if (!leaveFor) return;
    // Leave first, or this page would look again for what has just been deleted.
    location.hash = leaveFor;
    await new Promise((left) => addEventListener("hashchange", left, { once: true }));
  }
  const onclick = (event) => attempt(event.currentTarget, alerts, request);
  return h(
    question ? "button.writes.danger" : "button.writes",
    { onclick, "data-id": route },
    label,
  );
}

/** A button that shows and hides `panel`. Read-only keys do not see it. */
export function opener(label, panel) {
  const button = h("button.writes", { "aria-expanded": "false" }, label);
  panel.hidden = true;
  button.addEventListener("click", () => {
    button.ariaExpanded = panel.hidden;
    panel.hidden = !panel.hidden;
    focusIn(panel);
  });
  return button;
}

/** {buttons, element} for panels of which one is open at a time, given as {label: build()}. */
export function panels(builders, alerts) {
  const element = h("div.stack");
  const built = new Map(); // a closed panel keeps what was entered in it
  async function toggle(button, build) {
    const opens = button.ariaExpanded !== "true";
    if (opens && !built.has(button)) built.set(button, await build());
    for (const each of buttons) each.ariaExpanded = opens && each === button;
    put(element, opens && built.get(button));
    focusIn(element);
  }
  const buttons = Object.entries(builders).map(([label, build]) => {
    const onclick = () => attempt(button, alerts, () => toggle(button, build));
    const button = h("button", { "aria-expanded": "false", onclick }, label);
    return button;
  });
  return { buttons, element };
}

function focusIn(panel) {
  [...panel.querySelectorAll("input, select, button")]
    .find((each) => each.checkVisibility())
    ?.focus();
}

/**
 * Links that save files under `route`, given as {label: [last part of the route, end of the name]}.
 * The page fetches them: a plain link carries no key, and takes the service's name for the file.
 */
export function downloads(route, name, files, alerts, heading = "Download") {
  const links = Object.entries(files).map(([label, [file, ending]]) => {
    const download = `${name}-${ending}`;
    const save = async () => saveAs(await (await send(`${route}/${file}`)).blob(), download);
    function onclick(event) {
      event.preventDefault();
      attempt(event.currentTarget, alerts, save);
    }
    return h("a.button", { href: `v1/${route}/${file}`, download, onclick }, label);
  });
  return h(
    "div.row",
    { role: "group", "aria-label": heading },
    h("small", heading),
    h("div.joined", links),
  );
}
