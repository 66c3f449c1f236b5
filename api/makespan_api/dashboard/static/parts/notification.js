// How the notification of a run or a batch is going.

import { h } from "../lib/dom.js";
import { counted, date, relative } from "../lib/format.js";
import { badge } from "./status.js";

/** A line about `item`'s notification, or nothing if it asked for none. */
export function notificationLine({ notify, notification }) {
  if (!notify) return null;
  const [label, tone, details] = describe(notification);
  return h(
    "div.row",
    { role: "group", "aria-label": "Notification" },
    badge(label, tone),
    h("small", { title: notify }, new URL(notify).host, details && ` · ${details}`),
  );
}

export function isBeingSent({ notification }) {
  return notification?.status === "pending";
}

function describe(notification) {
  if (!notification) return ["Notifies when it ends"];
  const { status, attempts, error, next_at, delivered_at } = notification;
  if (status === "delivered") return ["Notified", "good", date(delivered_at)];
  const tried = `${counted(attempts, "attempt")}: ${error}`;
  if (status === "failed") return ["Notification failed", "bad", tried];
  return error
    ? ["Notifying", "warn", `${tried} · again ${relative(next_at)}`]
    : ["Notifying", "busy"];
}
