// Asks for an API key.

import { get, storeKey } from "../lib/api.js";
import { h, put } from "../lib/dom.js";
import { attempt } from "../parts/actions.js";
import { field, form, input } from "../parts/fields.js";
import { title } from "../parts/layout.js";

export function signInPage(root, signedIn) {
  const alerts = h("div");
  const secret = input("key", {
    type: "password",
    required: true,
    autocomplete: "current-password",
  });
  const remember = h("input", { type: "checkbox" });

  async function signIn() {
    const key = secret.value.trim();
    const refusal = new Error("That key is not known, or has been revoked.");
    if (!/^[!-~]+$/.test(key)) throw refusal; // no header could carry it
    await get("access", { key }).catch((error) => {
      throw error.status === 401 ? refusal : error;
    });
    storeKey(key, { remember: remember.checked });
    signedIn();
  }

  const fields = form(
    (button) => attempt(button, alerts, signIn),
    title("Sign in", { about: "This service needs an API key." }),
    field("API key", secret, ["Make one with ", h("code", "makespan key create"), "."]),
    h("label.row", remember, "Stay signed in on this browser"),
    alerts,
    h("button.primary", { type: "submit" }, "Sign in"),
  );
  put(root, h("div.card.narrow", fields));
  secret.focus();
}
