"""Round numbers or round dates along the time axis."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import count
from typing import NamedTuple

from makespan.model.clock import UNIT_SECONDS, Clock
from makespan.output.gantt.svg import text_width

_MINUTE, _HOUR, _DAY = (UNIT_SECONDS[unit] for unit in ("minute", "hour", "day"))
_MONTH = 30 * _DAY
_DATE_STEPS = (
    *(unit * times for unit in (1, _MINUTE) for times in (1, 2, 5, 10, 15, 30)),
    *(_HOUR * times for times in (1, 2, 3, 6, 12)),
    *(_DAY * times for times in (1, 2, 7, 14)),
    *(_MONTH * times for times in (1, 2, 3, 6, 12, 24, 60, 120)),
)
_A_MONDAY = datetime.fromisoformat("2001-01-01")
_SPACING = 76.0  # pixels from tick to tick, at least


class Tick(NamedTuple):
    """`context` is a second line: the day under an hour, or the year under a day."""

    time: float
    label: str
    context: str = ""


def ticks(start: float, end: float, width: float, clock: Clock | None) -> list[Tick]:
    """Ticks for an axis `width` pixels long: dates if the clock gives two or more, else numbers."""
    dated = _date_ticks(start, end, width, clock) if clock else []
    return dated if len(dated) > 1 else _number_ticks(start, end, width)


def _number_ticks(start: float, end: float, width: float) -> list[Tick]:
    power = math.floor(math.log10((end - start) * _SPACING / width))
    steps = (digit * 10.0**exponent for exponent in count(power) for digit in (1, 2, 5))
    while True:
        step = next(steps)
        decimals = max(0, -math.floor(math.log10(step)))
        room = max(_SPACING, text_width(f"{end:,.{decimals}f}") + 16)
        if step / (end - start) * width >= room:
            multiples = range(math.ceil(start / step), math.floor(end / step) + 1)
            return [Tick(times * step, f"{times * step:,.{decimals}f}") for times in multiples]


def _date_ticks(start: float, end: float, width: float, clock: Clock) -> list[Tick]:
    unit = UNIT_SECONDS[clock.unit]
    least = (end - start) * unit * _SPACING / width
    step = next((step for step in _DATE_STEPS if step >= least), None)
    first, last = clock.date(start), clock.date(end)
    if not (step and first and last and first.year > 200 and last.year < 9900):
        return []
    label, context = _formats(step)
    found: list[Tick] = []
    shown = ""
    for date in _round_dates(first, step):
        time = (_instant(date) - _instant(clock.origin)).total_seconds() / unit
        if time > end:
            break
        real = clock.date(time)
        # An hour that daylight saving skips comes back as another hour.
        if time >= start and real and real.hour == date.hour:
            below = f"{date:{context}}"
            found.append(Tick(time, f"{date:{label}}", "" if below == shown else below))
            shown = below
    return found


def _formats(step: float) -> tuple[str, str]:
    if step >= _MONTH:
        return "%b", "%Y"
    if step >= _DAY:
        return "%a %d %b", "%Y"
    return "%H:%M" if step >= _MINUTE else "%H:%M:%S", "%a %d %b %Y"


def _round_dates(first: datetime, step: float) -> Iterator[datetime]:
    """Round dates on the wall clock, from the last one before `first` on."""
    if step >= _MONTH:
        stride = round(step / _MONTH)
        months = count((12 * first.year + first.month - 1) // stride * stride, stride)
        return (datetime(month // 12, month % 12 + 1, 1, tzinfo=first.tzinfo) for month in months)
    monday, length = _A_MONDAY.replace(tzinfo=first.tzinfo), timedelta(seconds=step)
    return (monday + times * length for times in count((first - monday) // length))


def _instant(date: datetime) -> datetime:
    return date.astimezone(UTC) if date.tzinfo else date
