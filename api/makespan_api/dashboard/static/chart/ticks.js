// Round numbers or round dates for an axis, as [{time, label, context}].

const [SECOND, MINUTE, HOUR, DAY] = [1e3, 6e4, 36e5, 864e5];
const MONTH = 30 * DAY;
const A_MONDAY = Date.UTC(2001, 0, 1);
const DATE_STEPS = [
  ...[SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((times) => times * unit)),
  ...[1, 2, 3, 6, 12].map((times) => times * HOUR),
  ...[1, 2, 7, 14].map((times) => times * DAY),
  ...[1, 2, 3, 6, 12, 24, 60, 120].map((times) => times * MONTH),
];

export function timeTicks(start, end, width, clock) {
  const most = Math.max(2, width / 72);
  const dated = clock.wall ? dateTicks(start, end, most, clock) : [];
  if (dated.length > 1) return dated;
  const longest = numberTicks(start, end, most).at(-1)?.label.length ?? 0;
  return numberTicks(start, end, Math.min(most, width / (7 * longest + 16)));
}

export function numberTicks(start, end, most) {
  const least = (end - start) / Math.max(1, most);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((digit) => digit * power >= least);
  const decimals = Math.min(20, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
  const format = new Intl.NumberFormat("en-US", {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
  const first = Math.ceil(start / step);
  return Array.from({ length: Math.floor(end / step) - first + 1 }, (_, at) => {
    const time = (first + at) * step;
    return { time, label: format.format(time) };
  });
}

function dateTicks(start, end, most, clock) {
  const step = DATE_STEPS.find((step) => step >= ((end - start) * clock.unit) / most);
  const first = clock.wall(start);
  if (!step || !first || !clock.wall(end)) return [];
  const ticks = [];
  let shown;
  for (const date of roundDates(first, step)) {
    const time = clock.timeOf(date);
    if (time > end) return ticks;
    // An hour that daylight saving skips comes back as another hour.
    if (time < start || clock.wall(time).getUTCHours() !== date.getUTCHours()) continue;
    const [label, context] = labels(date, step);
    ticks.push({ time, label, context: context === shown ? "" : context });
    shown = context;
  }
}

function* roundDates(first, step) {
  if (step >= MONTH) {
    const stride = step / MONTH;
    const month = 12 * (first.getUTCFullYear() - 2000) + first.getUTCMonth();
    for (let at = Math.floor(month / stride); ; at++) yield new Date(Date.UTC(2000, at * stride));
  }
  for (let at = Math.floor((first - A_MONDAY) / step); ; at++) yield new Date(A_MONDAY + at * step);
}

function labels(date, step) {
  const [weekday, day, month, year, time] = date.toUTCString().replace(",", "").split(" ");
  if (step >= MONTH) return [month, year];
  if (step >= DAY) return [`${weekday} ${day} ${month}`, year];
  return [step >= MINUTE ? time.slice(0, 5) : time, `${weekday} ${day} ${month}`];
}
