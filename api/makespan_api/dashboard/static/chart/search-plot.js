// The best schedule's value and the lower bound, closing in on each other over time.

import { h, put, s } from "../lib/dom.js";
import { duration, number } from "../lib/format.js";
import { textWidth } from "./labels.js";
import { numberTicks } from "./ticks.js";

const [HEIGHT, TOP, BOTTOM] = [210, 10, 184];
const SERIES = { value: "Best schedule", lower_bound: "Lower bound" };

/** {element, show(points)}, for points of {seconds, lower_bound, value}. */
export function searchPlot(hasCertificate = false) {
  const titles = hasCertificate ? { ...SERIES, lower_bound: "Proven bound" } : SERIES;
  const plot = s("svg", { height: HEIGHT, role: "img" });
  const legend = h("p.legend");
  const element = h("div.search-plot", plot, legend);
  let points = [];

  function draw() {
    const last = points.at(-1);
    const words = Object.entries(titles).map(([key, title]) => [
      key,
      `${title} ${number(last?.[key])}`,
    ]);
    put(
      legend,
      words.map(([key, text]) => h(`span.key.${key}`, text)),
    );
    plot.setAttribute(
      "aria-label",
      `After ${duration(last?.seconds ?? 0)}: ${words.map(([, text]) => text).join(", ")}`,
    );
    put(plot, element.clientWidth > 0 && lines(points, element.clientWidth));
  }

  new ResizeObserver(() => requestAnimationFrame(draw)).observe(element);
  return {
    element,
    show(latest) {
      points = latest;
      draw();
    },
  };
}

function lines(points, width) {
  const heights = points
    .flatMap((point) => [point.value, point.lower_bound])
    .filter((height) => height != null);
  if (!heights.length)
    return s("text.tick", { x: width / 2, y: HEIGHT / 2 }, "Waiting for a first schedule…");
  const [least, most] = [
    heights.reduce((a, b) => Math.min(a, b)),
    heights.reduce((a, b) => Math.max(a, b)),
  ];
  const size = Math.max(Math.abs(least), Math.abs(most)) || 20; // so that a flat 0 has -1 and 1 beside it
  const margin = most - least > 1e-6 * size ? 0.12 * (most - least) : 0.05 * size;
  const [low, high] = [least - margin, most + margin];
  const levels = numberTicks(low, high, 6);
  const left = Math.max(...levels.map((level) => textWidth(level.label, 11))) + 10;
  const right = width - 20;
  const spare = Math.max(0.05 * (points.at(-1).seconds - points[0].seconds), 1e-3);
  const [from, to] = [Math.max(0, points[0].seconds - spare), points.at(-1).seconds + spare];
  const [scale, unit] = to < 1 ? [1000, "ms"] : [1, "s"];
  const x = (time) => left + ((time - from) / (to - from)) * (right - left);
  const y = (height) => BOTTOM - ((height - low) / (high - low)) * (BOTTOM - TOP);
  const stairs = (key) => {
    const known = points.filter((point) => point[key] != null);
    if (!known.length) return null;
    const moves = known.map((point) => `H${x(point.seconds)}V${y(point[key])}`).join("");
    const last = known.at(-1);
    return [
      s(`path.series.${key}`, {
        d: `M${x(known[0].seconds)} ${y(known[0][key])}${moves}H${right}`,
      }),
      s(`circle.${key}`, { cx: x(last.seconds), cy: y(last[key]), r: key === "value" ? 5 : 3 }),
    ];
  };
  return [
    levels.map(({ time: level, label }) => [
      s("path.grid", { d: `M${left} ${y(level)}H${right}` }),
      s("text.row-name.quiet", { x: left - 8, y: y(level) }, label),
    ]),
    numberTicks(from * scale, to * scale, (right - left) / 64).map(({ time, label }) =>
      s("text.tick", { x: x(time / scale), y: BOTTOM + 16 }, `${label} ${unit}`),
    ),
    Object.keys(SERIES).map(stairs),
  ];
}
