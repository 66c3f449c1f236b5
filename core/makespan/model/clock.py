"""The tie between an instance's numbers and the calendar."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from makespan.model import fields
from makespan.model.errors import InputError, quote

UNIT_SECONDS = {
    "millisecond": 0.001,
    "second": 1.0,
    "minute": 60.0,
    "hour": 3600.0,
    "day": 86400.0,
    "week": 604800.0,
}


@dataclass(frozen=True, slots=True)
class Clock:
    """Time 0 is `origin`, and one unit of time is one `unit` of elapsed time.

    With a `timezone` (an IANA name), dates follow that zone's daylight saving.
    """

    origin: datetime
    unit: str
    timezone: str | None = None

    @classmethod
    def from_dict(cls, data: object) -> "Clock":
        """Read the JSON form. Raises `InputError`, naming the field at fault."""
        entry = fields.mapping(data, "clock", ("origin", "unit", "timezone"))
        try:
            origin = datetime.fromisoformat(entry.get("origin"))  # type: ignore[arg-type]
        except (TypeError, ValueError):
            cause = f"must be a date such as 2026-03-02T08:00, not {quote(entry.get('origin'))}"
            raise InputError(cause, "clock.origin") from None
        unit = entry.get("unit")
        if isinstance(unit, str) and unit.lower().removesuffix("s") in UNIT_SECONDS:
            unit = unit.lower().removesuffix("s")
        zone = entry.get("timezone")
        if zone is not None:
            try:
                known = ZoneInfo(fields.name(zone, "clock.timezone"))
            except (KeyError, ValueError, OSError):
                cause = f"{quote(zone)} is not a time zone such as 'Europe/Berlin'"
                raise InputError(cause, "clock.timezone") from None
            origin = origin if origin.tzinfo else origin.replace(tzinfo=known)
        return cls(origin, fields.choice(unit, "clock.unit", UNIT_SECONDS), zone)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        data = {"origin": self.origin.isoformat(), "unit": self.unit}
        return data | {"timezone": self.timezone} if self.timezone else data

    def time(self, date: datetime) -> float:
        """The time of a calendar date. A date without a zone is read on this clock's own wall."""
        origin = self.origin
        if origin.tzinfo is None:
            date = date.replace(tzinfo=None)
        else:
            zone = ZoneInfo(self.timezone) if self.timezone else origin.tzinfo
            date = date if date.tzinfo else date.replace(tzinfo=zone)
            date, origin = date.astimezone(UTC), origin.astimezone(UTC)
        return (date - origin).total_seconds() / UNIT_SECONDS[self.unit]

    def date(self, time: float) -> datetime | None:
        """The calendar date of a time, or None if it lies outside the years 1 to 9999."""
        with suppress(OverflowError):
            elapsed = timedelta(seconds=time * UNIT_SECONDS[self.unit])
            if self.origin.tzinfo is None:
                return self.origin + elapsed
            zone = ZoneInfo(self.timezone) if self.timezone else self.origin.tzinfo
            return (self.origin.astimezone(UTC) + elapsed).astimezone(zone)
        return None
