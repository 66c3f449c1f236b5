// Keeps a part of the page up to date.

export const [SOON, LATER] = [1000, 5000]; // milliseconds: while work goes on, and otherwise

/**
 * Call `update` until `signal` aborts. It returns how long to wait before the next call, or
 * nothing to stop. A change made from this page, or coming back to the tab, cuts the wait short.
 * An outage is shown and outlasted; any other error ends the loop.
 */
export async function live(signal, update) {
  while (!signal.aborted) {
    const round = new AbortController();
    const woken = new Promise((wake) => {
      for (const type of ["changed", "visibilitychange"])
        addEventListener(type, wake, { signal: round.signal });
    });
    try {
      const delay = await outlastingOutages(update);
      if (!delay) return;
      await Promise.race([woken, sleep(document.hidden ? 12 * LATER : delay)]);
    } finally {
      round.abort();
    }
  }
}

/** Tell every live part to look again now. */
export function announceChange() {
  dispatchEvent(new Event("changed"));
}

async function outlastingOutages(update) {
  const notice = document.getElementById("offline");
  try {
    const delay = await update();
    notice.hidden = true;
    return delay;
  } catch (error) {
    if (!error.passing) throw error;
    notice.hidden = false;
    return 2 * SOON;
  }
}

function sleep(milliseconds) {
  return new Promise((wake) => setTimeout(wake, milliseconds));
}
