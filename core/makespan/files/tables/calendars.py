"""When a machine is down: windows of downtime, shifts, and the time from which it is available."""

import math
import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from makespan.files.tables.amounts import Span
from makespan.files.tables.findings import Findings
from makespan.files.tables.series import Series
from makespan.files.tables.table import is_value
from makespan.files.tables.timeline import Timeline
from makespan.model.clock import UNIT_SECONDS
from makespan.model.machine import Window, merge_windows

_PAIR = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_BETWEEN = (r" (?:to|until|bis|-|/) |\u2013|\u2014|\.\.", ",", "/", "-")

WindowCells = tuple[Series, Series, int]  # the starts, the ends, and the row


@dataclass(slots=True)
class CalendarCells:
    """`downtime` comes again with a machine's `repeat`, and `outages` happen once."""

    downtime: list[WindowCells] = field(default_factory=list)
    outages: list[WindowCells] = field(default_factory=list)
    shifts: list[WindowCells] = field(default_factory=list)

    def document(
        self, times: dict[str, float], place: str, timeline: Timeline, findings: Findings
    ) -> dict[str, Any]:
        """The machine's fields. `times` may hold its `repeat`, and when it is `available`."""
        period, repeating, once = times.get("repeat"), self.downtime, self.outages
        if self.shifts:  # beside shifts, only breaks at a time of day come again
            repeating = [cells for cells in self.downtime if _is_time_of_day(cells)]
            once = [*once, *(cells for cells in self.downtime if not _is_time_of_day(cells))]
        if self.shifts and period is None:
            if not timeline.unit or not all(map(_is_time_of_day, self.shifts)):
                cause = "write them as times of day, such as 06:00-14:00, or add a column 'repeat'"
                findings.fault(place, f"the shifts have no period; {cause}")
                return {}
            period = UNIT_SECONDS["day"] / UNIT_SECONDS[timeline.unit]
            findings.assume("the shifts come again every day, weekends too")
        if period is not None and not 0 < period < math.inf:
            findings.fault(place, "the repeat must be a time above 0")
            return {}
        windows = _windows(repeating, period, timeline, findings)
        if period and self.shifts:
            windows += _between(_windows(self.shifts, period, timeline, findings), period)
        outages = _windows(once, None, timeline, findings)
        if (start := times.get("available", 0)) > 0:
            outages.append((0, start))
        return {"unavailable": windows, "outages": outages, "repeat": period}


def _is_time_of_day(cells: WindowCells) -> bool:
    starts, ends, row = cells
    return any(isinstance(v, Span) and v.has_colon for v in (starts.values[row], ends.values[row]))


def _is_dated(cells: WindowCells) -> bool:
    return isinstance(cells[0].values[cells[2]], datetime)


def _windows(
    listed: list[WindowCells], period: float | None, timeline: Timeline, findings: Findings
) -> list[Window]:
    windows: list[Window] = []
    for cells in listed:
        starts, ends, row = cells
        start, end = float(starts.numbers[row]), float(ends.numbers[row])
        if row in starts.faulty | ends.faulty:
            continue
        if math.isnan(start) or math.isnan(end):
            findings.fault(starts.place(row), "a window needs both a start and an end")
        elif period and starts.role == "shift" and not _is_dated(cells) and end < math.inf:
            lead = timeline.time_of_day if _is_time_of_day(cells) else 0
            length = end - start + (period if end < start else 0)  # a night shift ends next day
            windows += _wrapped(start - lead, length, period)
        elif end < start:
            cause = f"the window ends at {ends.quoted(row)}, before its start {starts.quoted(row)}"
            findings.fault(ends.place(row), cause)
        elif period and start < 0:
            windows += _wrapped(start, end - start, period)
        else:
            windows.append((max(start, 0), max(end, 0)) if timeline.clock else (start, end))
    return windows


def _wrapped(start: float, length: float, period: float) -> list[Window]:
    """A window that comes again for ever, as its parts within the first period."""
    start = start % period
    end = start + min(length, period)
    return [(start, end)] if end <= period else [(start, period), (0, end - period)]


def _between(shifts: list[Window], period: float) -> list[Window]:
    parts = [part for start, end in shifts for part in _wrapped(start, end - start, period)]
    edges = [0, *(edge for shift in merge_windows(parts) for edge in shift), period]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


def window_texts(text: str) -> list[str]:
    """The windows in `8-10; 20-22` or `[[8, 10], [20, 22]]`."""
    if text.startswith(("[", "(")):
        return [pair for pair in _PAIR.findall(text) if pair.strip()]
    between = r"[;|\n]|, " if re.search(r"\d-\d[^ ]*, \d", text) else r"[;|\n]"
    return [part.strip() for part in re.split(between, text) if part.strip()]


def window_ends(text: str) -> tuple[str, str] | None:
    for between in _BETWEEN:
        parts = [part.strip(" '\"") for part in re.split(between, text)]
        if len(parts) == 2 and all(map(is_value, parts)):
            return parts[0], parts[1]
    return None
