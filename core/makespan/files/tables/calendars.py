"""When a machine is down: windows of downtime, shifts, and the time from which it is available."""

import math
import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from makespan.files.tables.amounts import Span
from makespan.files.tables.findings import Findings
from makespan.files.tables.series import Series
from makespan.files.tables.timeline import ORIGIN, Timeline
from makespan.model.clock import UNIT_SECONDS
from makespan.model.machine import Window, merge_windows

_DAYS = ("mon mo", "tue tu di", "wed we mi", "thu th do", "fri fr", "sat sa", "sun su so")
_MOST_DAYS = 366  # in one period; and for which a machine stays down after its last listed hours
_DAY_NUMBERS = {name: number for number, names in enumerate(_DAYS) for name in names.split()}

Weekdays = tuple[int, ...]  # 0 is Monday; none means that the window is not tied to days


class WindowCells(NamedTuple):
    starts: Series
    ends: Series
    row: int
    days: Weekdays = ()
    units: float | None = None  # of a resource, that are away


@dataclass(slots=True)
class CalendarCells:
    """`downtime` comes again with a machine's `repeat`, and `outages` happen once."""

    downtime: list[WindowCells] = field(default_factory=list)
    outages: list[WindowCells] = field(default_factory=list)
    shifts: list[WindowCells] = field(default_factory=list)
    overtime: list[WindowCells] = field(default_factory=list)
    holidays: list[WindowCells] = field(default_factory=list)

    def within(self, other: "CalendarCells") -> "CalendarCells":
        """With the shifts of a work centre or the plant if it has none, and all that else holds."""
        has_own = not all(map(_is_dated, self.shifts))
        return CalendarCells(
            self.downtime + other.downtime,
            self.outages + other.outages + other.holidays,
            self.shifts + ([] if has_own else other.shifts),
            self.overtime + other.overtime,
            self.holidays,
        )

    def document(
        self, times: dict[str, float], place: str, timeline: Timeline, findings: Findings
    ) -> dict[str, Any]:
        """The machine's fields. `times` may hold its `repeat`, and when it is `available`."""
        period, repeating, once = times.get("repeat"), self.downtime, self.outages + self.holidays
        dated = [cells for cells in self.shifts if _is_dated(cells) and period is None]
        shifts = [cells for cells in self.shifts if not _is_dated(cells) or period is not None]
        if shifts:  # beside shifts, only breaks at a time of day come again
            repeating = [cells for cells in self.downtime if _is_time_of_day(cells)]
            once = [*once, *(cells for cells in self.downtime if not _is_time_of_day(cells))]
        if weekly := [
            cells for cells in (*shifts, *repeating) if cells.days and not _is_dated(cells)
        ]:
            week = UNIT_SECONDS["week"] / UNIT_SECONDS[timeline.unit or "week"]
            if not all(map(_is_time_of_day, weekly)) or period not in (None, week):
                cause = (
                    "days of the week need times of day, such as 06:00-14:00, and no other repeat"
                )
                findings.fault(place, cause)
                return {}
            if not timeline.clock:
                findings.assume("time 0 is taken to be a Monday, 00:00", ORIGIN)
            period = week
        if shifts and period is None:
            if not timeline.unit or not all(map(_is_time_of_day, shifts)):
                cause = "write them as times of day, such as 06:00-14:00, or add a column 'repeat'"
                findings.fault(place, f"the shifts have no period; {cause}")
                return {}
            period = UNIT_SECONDS["day"] / UNIT_SECONDS[timeline.unit]
            findings.assume("the shifts come again every day; a column 'days' can say Mon-Fri")
        if period is not None and not 0 < period < math.inf:
            findings.fault(place, "the repeat must be a time above 0")
            return {}
        windows = windows_of(repeating, period, timeline, findings)
        if period and shifts:
            windows += _between(windows_of(shifts, period, timeline, findings), period)
        outages = windows_of(once, None, timeline, findings)
        if (start := times.get("available", 0)) > 0:
            outages.append((0, start))
        overtime = windows_of(self.overtime + dated * bool(shifts), None, timeline, findings)
        if not shifts and (hours := windows_of(dated, None, timeline, findings)):
            closed = _MOST_DAYS * UNIT_SECONDS["day"] / UNIT_SECONDS[timeline.unit or "day"]
            windows += _between(hours, max(each[1] for each in hours) + closed)
            findings.assume(
                "a machine with working hours by date is down for a year after the last"
            )
        document = {"unavailable": windows, "outages": outages, "repeat": period}
        return document | ({"overtime": overtime} if overtime else {})


def _is_time_of_day(cells: WindowCells) -> bool:
    starts, ends, row = cells[:3]
    return any(isinstance(v, Span) and v.has_colon for v in (starts.values[row], ends.values[row]))


def _is_dated(cells: WindowCells) -> bool:
    return isinstance(cells.starts.values[cells.row], datetime)


def _is_one_day(cells: WindowCells) -> bool:
    start, end = (series.values[cells.row] for series in (cells.starts, cells.ends))
    return isinstance(start, datetime) and isinstance(end, datetime) and start.date() == end.date()


def windows_of(
    listed: list[WindowCells], period: float | None, timeline: Timeline, findings: Findings
) -> list[Any]:
    windows: list[Any] = []
    for cells in listed:
        starts, ends, row = cells[:3]
        start, end = float(starts.numbers[row]), float(ends.numbers[row])
        day = UNIT_SECONDS["day"] / UNIT_SECONDS[timeline.unit or "day"]
        if start - day < end < start and _is_one_day(cells):
            end += day  # a night shift
        if row in starts.faulty | ends.faulty:
            continue
        if math.isnan(start) or math.isnan(end):
            findings.fault(starts.place(row), "a window needs both a start and an end")
        elif period and starts.role == "shift" and not _is_dated(cells) and end < math.inf:
            is_daily = _is_time_of_day(cells) and timeline.unit is not None
            length = end - start if end >= start else end - start + (day if is_daily else period)
            leads = _midnights(cells.days, period, day, timeline) if is_daily else [0.0]
            windows += (part for lead in leads for part in _wrapped(lead + start, length, period))
        elif end < start:
            cause = f"the window ends at {ends.quoted(row)}, before its start {starts.quoted(row)}"
            findings.fault(ends.place(row), cause)
        elif period and start < 0:
            windows += _wrapped(start, end - start, period)
        else:
            window = (max(start, 0), max(end, 0)) if timeline.clock else (start, end)
            windows.append(window if cells.units is None else (*window, cells.units))
    return windows


def _midnights(days: Weekdays, period: float, day: float, timeline: Timeline) -> list[float]:
    """When the days of one period begin on which a time of day counts: by default, all."""
    today = timeline.clock.origin.weekday() if timeline.clock else 0
    numbers = [number - today for number in days] or range(
        min(max(int(period / day), 1), _MOST_DAYS)
    )
    return [number * day - timeline.time_of_day for number in numbers]


def weekdays(text: str) -> Weekdays:
    """The days in `Mon-Fri` or `Mon, Wed`; none if there is anything else."""
    found: list[int] = []
    for part in re.split(r"[,;/]", text.lower()[:100]):
        names = re.split(r"-|\u2013| to ", "mon-sun" if part in ("all", "daily") else part)
        ends = [_DAY_NUMBERS.get(name.strip(" .")[:3], -1) for name in names]
        if -1 in ends or len(ends) > 2:
            return ()
        found += ((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return tuple(sorted(set(found)))


def _wrapped(start: float, length: float, period: float) -> list[Window]:
    """A window that comes again for ever, as its parts within the first period."""
    start = start % period
    end = start + min(length, period)
    return [(start, end)] if end <= period else [(start, period), (0, end - period)]


def _between(shifts: list[Window], period: float) -> list[Window]:
    parts = [part for start, end in shifts for part in _wrapped(start, end - start, period)]
    edges = [0, *(edge for shift in merge_windows(parts) for edge in shift), period]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
