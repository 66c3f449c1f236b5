"""The slots of a cron expression in a time zone, as seconds since the epoch.

As in Debian's cron, a fixed time that the clocks skip fires when they jump, and one that they
repeat fires the first time.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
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

    def after(self, moment: float) -> float | None:
        """The first slot after a moment."""
        return next((slot for slot in self._slots(moment) if slot > moment), None)

    def latest(self, due: float, now: float) -> float:
        """The last slot up to `now`, given one that is `due`."""
        earlier = (slot for slot in self._slots(now, reverse=True) if slot <= now)
        slot = max(due, next(earlier, due))
        # Within a repeated hour, going back by the wall clock passes over slots.
        while (following := self.after(slot)) is not None and following <= now:
            slot = following
        return slot

    def _slots(self, moment: float, *, reverse: bool = False) -> Iterator[float]:
        start = datetime.fromtimestamp(moment, ZoneInfo(self.timezone))
        expression = _NICKNAMES.get(self.expression, self.expression)
        return (slot.timestamp() for slot in CronSim(expression, start, reverse=reverse))
