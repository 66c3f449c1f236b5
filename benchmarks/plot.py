"""Solve time against the number of jobs, as SVG on logarithmic axes."""

import math
import statistics

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 640, 380, 70, 30, 40, 50
_COLOURS = ("#0072b2", "#c95100")
_DECADES = {1e-3: "1 ms", 1e-2: "10 ms", 0.1: "0.1 s", 1: "1 s", 10: "10 s", 100: "100 s"}


def time_against_size(series: dict[str, dict[int, list[float]]]) -> str:
    """A dot for each case, and a line through the geometric means."""
    sizes = sorted({size for times in series.values() for size in times})

    def x(size: float) -> float:
        share = math.log(size / sizes[0] * 1.3) / math.log(sizes[-1] / sizes[0] * 1.3**2)
        return round(_LEFT + share * (_WIDTH - _LEFT - _RIGHT), 1)

    def y(seconds: float) -> float:
        share = math.log(seconds / 3e-4) / math.log(100 / 3e-4)
        return round(_HEIGHT - _BOTTOM - share * (_HEIGHT - _TOP - _BOTTOM), 1)

    marks = [f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="#fff"/>']
    for seconds, label in _DECADES.items():
        marks.append(f'<path d="M{_LEFT} {y(seconds)}H{_WIDTH - _RIGHT}" stroke="#dce1e8"/>')
        marks.append(f'<text x="{_LEFT - 8}" y="{y(seconds) + 4}" text-anchor="end">{label}</text>')
    for at, label in [*((x(size), f"{size:,}") for size in sizes), (_LEFT - 25, "jobs")]:
        marks.append(f'<text x="{at}" y="{_HEIGHT - 28}" text-anchor="middle">{label}</text>')
    for number, (name, times) in enumerate(series.items()):
        colour, shift = _COLOURS[number], 8 * number - 4
        means = [
            (size, statistics.geometric_mean(own)) for size, own in sorted(times.items()) if own
        ]
        points = " ".join(f"{x(size) + shift},{y(mean)}" for size, mean in means)
        marks.append(
            f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>'
        )
        marks += [
            f'<circle cx="{x(size) + shift}" cy="{y(seconds)}" r="2.5" fill="{colour}80"/>'
            for size, own in times.items()
            for seconds in own
        ]
        marks.append(f'<text x="{_LEFT + 60 * number}" y="22" fill="{colour}">{name}</text>')
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}"'
        f' width="{_WIDTH}" font-family="sans-serif" font-size="13">\n'
        + "\n".join(marks)
        + "\n</svg>\n"
    )
