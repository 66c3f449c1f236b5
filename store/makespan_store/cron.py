"""The slots of a cron expression in a time zone, as seconds since the epoch.

As in Debian's cron, a fixed time that the clocks skip fires when they jump, and one that they
repeat fires the first time. Any other expression fires whenever the wall clock matches.

`cronsim` is given wall-clock times only. With a zone it assumes that clocks change by an hour, on
the hour, and so it loops in Pacific/Chatham and misses slots in Australia/Lord_Howe.
"""

import math
import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError

from makespan.model.errors import InputError, quote, suggest

_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
}
_WEEKDAYS = ("SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT")
_WEEKDAY = "|".join((*_WEEKDAYS, "[0-6]"))
_WEEKDAY_RANGE = re.compile(rf"({_WEEKDAY})-({_WEEKDAY})(?:/([1-9]))?")
_HORIZON_YEARS = 50
_zones = cache(available_timezones)


@dataclass(frozen=True, slots=True)
class Cron:
    expression: str
    timezone: str

    def check(self, now: float) -> None:
        if self.timezone not in _zones():
            hint = suggest(self.timezone, sorted(_zones()))
            raise InputError(f"{quote(self.timezone)} is not a time zone; {hint}", "timezone")
        try:
            first = self.after(now)
        except (CronSimError, ValueError) as error:
            cause = f"{quote(self.expression)} is not a cron expression such as '30 2 * * *'"
            raise InputError(f"{cause}: {str(error).lower()}", "cron") from None
        if first is None:
            raise InputError(f"{quote(self.expression)} never fires", "cron")

    @property
    def zone(self) -> ZoneInfo:
        try:
            return ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError):
            cause = f"this host does not know {quote(self.timezone)}; update its tzdata"
            raise InputError(cause, "timezone") from None

    def after(self, moment: float) -> float | None:
        """The first slot after a moment."""
        best = math.inf
        for first, *repeats in self._slots_by_wall_clock(moment):
            best = min([best, *(slot for slot in (first, *repeats) if slot > moment)])
            if first >= best:  # every later time on the wall clock comes later still
                break
        return None if best == math.inf else best

    def latest(self, due: float, now: float) -> float:
        """The last slot up to `now`, given one that is `due`."""

        def is_last(moment: float) -> bool:
            return (self.after(moment) or math.inf) > now

        if is_last(due):
            return due
        seconds = range(math.floor(due), math.floor(now) + 1)
        return float(seconds[bisect_left(seconds, True, key=is_last)])

    def _slots_by_wall_clock(self, moment: float) -> Iterator[tuple[float, ...]]:
        """For each matching wall-clock time that may come after a moment, when it fires."""
        zone, parts = self.zone, _NICKNAMES.get(self.expression, self.expression).upper().split()
        weekdays = [",".join(map(_through_sunday, part.split(","))) for part in parts[-1:]]
        expression = " ".join(parts[:-1] + weekdays)
        fixed = len(parts) == 5 and not any(part.startswith("*") for part in parts[:2])
        local = datetime.fromtimestamp(math.floor(moment), zone)
        to_be_repeated = timedelta(seconds=local.replace(fold=1).timestamp() - local.timestamp())
        times = CronSim(expression, local.replace(tzinfo=None, fold=0) - to_be_repeated)
        while (wall := next(times, None)) and wall.year <= local.year + _HORIZON_YEARS:
            first, second = (wall.replace(tzinfo=zone, fold=fold).timestamp() for fold in (0, 1))
            if first <= second:
                yield (first,) if fixed else (first, second)
                continue
            jump = _clock_change(zone, int(second), int(first))  # the clocks skip this time
            if fixed:
                yield (float(jump),)
            resumed = datetime.fromtimestamp(jump, zone).replace(tzinfo=None)
            times = CronSim(expression, resumed - timedelta(seconds=1))


def _through_sunday(term: str) -> str:
    """`cronsim` takes no range of weekdays that passes the week's end, such as SAT-SUN."""
    match = _WEEKDAY_RANGE.fullmatch(term)
    if match is None:
        return term
    first, last = (int(day) if day.isdigit() else _WEEKDAYS.index(day) for day in match.group(1, 2))
    if first <= last:
        return term
    return ",".join(str(day % 7) for day in range(first, last + 8, int(match[3] or 1)))


def _clock_change(zone: ZoneInfo, before: int, after: int) -> int:
    """The first second, between two, that has the later one's offset from UTC."""
    seconds, offset = range(before, after + 1), datetime.fromtimestamp(after, zone).utcoffset()
    return before + bisect_left(
        seconds, True, key=lambda second: datetime.fromtimestamp(second, zone).utcoffset() == offset
    )
