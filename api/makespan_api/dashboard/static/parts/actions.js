// Buttons that ask the service for something, and say so when it refuses.

import { send, storedKey } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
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
    panel.querySelector("input:not([hidden]), button").focus();
  });
  return button;
}

/** Links that save files under `route`, given as {label: [last part of the route, suffix]}. */
export function downloads(route, name, files, alerts) {
  const links = Object.entries(files).map(([label, [file, suffix]]) => {
    const download = `${name}.${suffix}`;
    // A plain link cannot carry the key.
    async function save() {
      const href = URL.createObjectURL(await (await send(`${route}/${file}`)).blob());
      h("a", { href, download }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    }
    function onclick(event) {
      if (!storedKey()) return;
      event.preventDefault();
      attempt(event.currentTarget, alerts, save);
    }
    return h("a.button", { href: `v1/${route}/${file}`, download, onclick }, label);
  });
  return h(
    "div.row",
    { role: "group", "aria-label": "Download" },
    h("small.wide-only", "Download"),
    h("div.joined", links),
  );
}
