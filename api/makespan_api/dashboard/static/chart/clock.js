// An instance's times as dates. A "wall" date holds the shop's clock time in its UTC fields.

import { number } from "../lib/format.js";

const UNIT_MS = { millisecond: 1, second: 1e3, minute: 6e4, hour: 36e5, day: 864e5, week: 6048e5 };
const NEARBY = 3 * UNIT_MS.hour; // further than clocks ever change at once
const OFFSET = /([+-])(\d\d):(\d\d)(?::(\d\d))?$/;

/** Conversions for the `clock` of an instance. Without one, times stay numbers. */
export function clockOf(clock) {
  if (!clock) return { moment: number, length: number };
  const unit = UNIT_MS[clock.unit];
  const origin = Date.parse(`${clock.origin.replace(OFFSET, "")}Z`) - offsetIn(clock.origin);
  const offsetAt = zoneOffsets(clock.timezone) ?? (() => offsetIn(clock.origin));

  /** Null outside the years 1 to 9999. */
  function wall(time) {
    const instant = Math.round(origin + time * unit);
    const year = new Date(instant).getUTCFullYear();
    return year > 1 && year < 9999 ? new Date(instant + offsetAt(instant)) : null;
  }

  function moment(time) {
    const fine = unit === 1;
    const rounded = time + (fine ? 0 : 500 / unit);
    const text = wall(rounded)?.toISOString().replace("T", " ");
    if (!text) return number(time);
    const date = fine ? text.slice(0, 23) : text.slice(0, 19).replace(/:00$/, "");
    return date + offsetIfRepeated(Math.round(origin + rounded * unit));
  }

  /** Such as "+02:00" in the hour that comes twice when the clocks go back, and otherwise "". */
  function offsetIfRepeated(instant) {
    const own = offsetAt(instant);
    const isRepeated = [offsetAt(instant - NEARBY), offsetAt(instant + NEARBY)].some(
      (other) => other !== own && offsetAt(instant + own - other) === other,
    );
    return isRepeated ? offsetText(own) : "";
  }

  return {
    unit,
    wall,
    moment,
    timeOf: (date) => (date - offsetAt(date - offsetAt(+date)) - origin) / unit,
    length: (time) => `${number(time)} ${clock.unit}${Math.abs(time) === 1 ? "" : "s"}`,
  };
}

/** The shop's time zone: its name, its offset from UTC, or null if the clock has none. */
export function zoneOf({ origin = "", timezone }) {
  return timezone ?? (OFFSET.test(origin) ? `UTC${offsetText(offsetIn(origin))}` : null);
}

/** The present on the shop's wall, for a date and time field. Without a zone it is the browser's. */
export function present({ origin = "", timezone }) {
  const now = Date.now();
  const fixed = OFFSET.test(origin)
    ? offsetIn(origin)
    : -UNIT_MS.minute * new Date().getTimezoneOffset();
  return new Date(now + (zoneOffsets(timezone)?.(now) ?? fixed)).toISOString().slice(0, 16);
}

function offsetText(offset) {
  return (offset < 0 ? "-" : "+") + new Date(Math.abs(offset)).toISOString().slice(11, 16);
}

function offsetIn(text) {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(text) ?? [];
  return (sign === "-" ? -1000 : 1000) * (hours * 3600 + minutes * 60 + Number(seconds));
}

/** Null without a zone, or for one that this browser does not know. */
function zoneOffsets(timeZone) {
  if (!timeZone) return null;
  try {
    const format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
    return (instant) => offsetIn(format.format(instant));
  } catch {
    return null;
  }
}
