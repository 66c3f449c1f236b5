// Numbers, counts and dates for people.

const LOCALE = "en-US";
const ordinary = new Intl.NumberFormat(LOCALE, {
  maximumSignificantDigits: 6,
  maximumFractionDigits: 2,
  roundingPriority: "morePrecision",
  signDisplay: "negative",
});
const small = new Intl.NumberFormat(LOCALE, { style: "percent", maximumSignificantDigits: 2 });

export const NONE = "–";

export function number(value) {
  return value == null ? NONE : ordinary.format(value);
}

export function percent(share) {
  if (share == null) return NONE;
  return share < 0.1 ? small.format(share) : `${number(Math.round(share * 1000) / 10)}%`;
}

export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function duration(seconds) {
  return seconds == null ? NONE : inUnits(seconds).replaceAll(" ", "\u00a0");
}

function inUnits(seconds) {
  if (seconds < 0.9995) return `${Math.max(1, Math.round(seconds * 1000))} ms`;
  if (seconds < 60) return `${seconds.toFixed(1)} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${Math.floor(seconds % 60)} s`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** An ISO date in the reader's time zone, which `timeZoneName: "short"` names. */
export function date(iso, { timeZoneName } = {}) {
  if (!iso) return NONE;
  const then = new Date(iso);
  const year = then.getFullYear() === new Date().getFullYear() ? undefined : "numeric";
  const day = { weekday: "short", day: "numeric", month: "short", year };
  return then.toLocaleString("en-GB", { ...day, hour: "2-digit", minute: "2-digit", timeZoneName });
}

/** "in 3 hours" or "2 days ago". */
export function relative(iso) {
  const seconds = (new Date(iso) - Date.now()) / 1000;
  const units = Object.entries({ day: 86400, hour: 3600, minute: 60 });
  const [unit, size] = units.find(([, size]) => Math.abs(seconds) >= 1.5 * size) ?? ["second", 1];
  return new Intl.RelativeTimeFormat(LOCALE).format(Math.round(seconds / size), unit);
}
