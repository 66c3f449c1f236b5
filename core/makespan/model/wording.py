"""Counts, names, times and shares in words."""

from collections.abc import Iterable

from makespan.model.clock import UNIT_SECONDS, Clock
from makespan.model.numbers import show

_MOST_NAMES = 6
_LONGEST_NAME = 40


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def named(noun: str, names: Iterable[str]) -> str:
    """`job A`, `jobs A and B`, or `300 jobs (A, B, C, ...)`, with long names cut in the middle."""
    distinct = list(dict.fromkeys(names))
    shown = [_shortened(name) for name in distinct[:_MOST_NAMES]]
    if len(distinct) > _MOST_NAMES:
        return f"{counted(len(distinct), noun)} ({', '.join(shown[: _MOST_NAMES // 2])}, ...)"
    *others, last = shown
    return f"{noun}s {', '.join(others)} and {last}" if others else f"{noun} {last}"


def _shortened(name: str) -> str:
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 3]}...{name[-half:]}"


def moment(time: float, clock: Clock | None) -> str:
    """A date if there is a clock, and otherwise the number.

    In the hour that comes twice when the clocks go back, the date has its offset from UTC.
    """
    if clock is None:
        return show(time)
    fine = clock.unit == "millisecond"
    half_digit = (0.0005 if fine else 0.5) / UNIT_SECONDS[clock.unit]  # isoformat rounds down
    date = clock.date(time + half_digit)
    if date is None:
        return show(time)
    digits = "milliseconds" if fine else "seconds" if date.second else "minutes"
    is_repeated = date.replace(fold=0).utcoffset() != date.replace(fold=1).utcoffset()
    return (date if is_repeated else date.replace(tzinfo=None)).isoformat(" ", digits)


def period(start: float, end: float, clock: Clock | None) -> str:
    return f"{moment(start, clock)} to {moment(end, clock)}"


def length(time: float, clock: Clock | None) -> str:
    """A length of time, with the clock's unit if there is one."""
    number = show(time)
    return f"{number} {clock.unit}{'' if number in ('1', '-1') else 's'}" if clock else number


def percent(share: float) -> str:
    """Two significant digits for a small share, so that a gap never reads as 0%."""
    return (
        f"{share:.1%}" if share >= 0.01 or share <= 0 else f"{show(float(f'{100 * share:.2g}'))}%"
    )
