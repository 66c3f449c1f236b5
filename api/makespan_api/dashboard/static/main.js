// Signs in if the service has keys, and shows the page that the address names.

import { get, storedKey, storeKey } from "./lib/api.js";
import { h, put } from "./lib/dom.js";
import { live } from "./lib/live.js";
import { batchPage, batchesPage } from "./pages/batches.js";
import { routinePage } from "./pages/routine.js";
import { routinesPage } from "./pages/routines.js";
import { runPage } from "./pages/run.js";
import { runsPage } from "./pages/runs.js";
import { signInPage } from "./pages/sign-in.js";
import { forgetDrafts, solvePage } from "./pages/solve.js";
import { workersPage } from "./pages/workers.js";
import { empty } from "./parts/layout.js";

// For each section, its own page and the page of one item. A page is a function of
// {root, id, signal}: it fills `root`, and keeps it up to date until `signal` aborts.
const PAGES = new Map([
  ["", [solvePage]],
  ["batches", [batchesPage, batchPage]],
  ["runs", [runsPage, runPage]],
  ["routines", [routinesPage, routinePage]],
  ["workers", [workersPage]],
]);

const main = document.querySelector("main");
let visit = new AbortController();
let access;
const tabs = new BroadcastChannel("makespan-sign-out");

async function show() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const [, section = "", id] = location.hash.split("?")[0].split("/");
  const root = h("div.stack");
  put(main, root);
  document.getElementById("offline").hidden = true;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#/${section}` ? "page" : null;
  }
  try {
    if (!access) await live(signal, () => learnAccess(signal));
    signal.throwIfAborted();
    if (access.keys && !storedKey()) return signInPage(root, start);
    const page = PAGES.get(section)?.[id ? 1 : 0];
    if (page) await page({ root, id: id && decodeURIComponent(id), signal });
    else showFailure(root, { status: 404, message: "There is no such page." });
  } catch (error) {
    if (signal.aborted) return;
    visit.abort();
    const isGone = error.status === 404 && id && PAGES.get(section);
    showFailure(root, isGone ? { status: 404, message: gone(section) } : error);
  }
}

async function learnAccess(signal) {
  // Both replies say whether keys are on, and only the second needs none.
  access = await get(storedKey() ? "access" : "../readyz", { signal });
  document.body.classList.toggle("read-only", access.read_only === true);
  const account = [
    h("small", h("bdi", access.name), access.read_only && " (read-only)"),
    h("button", { onclick: signOutEverywhere }, "Sign out"),
  ];
  put(document.getElementById("account"), storedKey() && account);
}

function gone(section) {
  const noun = { runs: "run", batches: "batch", routines: "routine" }[section];
  return `This ${noun} has been deleted, or there never was one at this address.`;
}

function showFailure(root, { status, message }) {
  const heading = status === 404 ? "Not found" : "Something went wrong";
  document.title = `${heading} · Makespan`;
  put(
    root,
    h(
      "div.card",
      { role: "alert" },
      empty(heading, message, h("a.button", { href: "#/runs" }, "See all runs")),
    ),
  );
}

function signOutEverywhere() {
  tabs.postMessage(null);
  signOut();
}

function signOut() {
  forgetDrafts();
  storeKey(null);
  access = { keys: true };
  put(document.getElementById("account"));
  show();
}

function start() {
  access = null;
  show();
}

addEventListener("signed-out", signOut);
tabs.addEventListener("message", signOut);
addEventListener("hashchange", () => {
  scrollTo(0, 0);
  main.focus({ preventScroll: true });
  show();
});
// A file dropped beside the drop zone would otherwise replace the page.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
start();
