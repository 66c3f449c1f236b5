"""Times as users give them: numbers, dates, or either as text."""

from datetime import datetime

from makespan.model import fields
from makespan.model.clock import Clock
from makespan.model.errors import InputError, quote
from makespan.model.wording import moment


def parse_moment(given: object, place: str) -> float | datetime:
    if isinstance(given, str):
        text = given.strip()
        if text.lower() == "now":
            return datetime.now().astimezone().replace(second=0, microsecond=0)
        try:
            given = float(text)
        except ValueError:
            try:
                given = datetime.fromisoformat(text)
            except ValueError:
                cause = f"must be a number, or a date such as 2027-01-12 09:30, not {quote(text)}"
                raise InputError(cause, place) from None
    return given if isinstance(given, datetime) else fields.number(given, place, 0)


def time_on(clock: Clock | None, given: object, place: str) -> float:
    """The time in an instance's numbers."""
    parsed = parse_moment(given, place)
    if not isinstance(parsed, datetime):
        return parsed
    if clock is None:
        raise InputError("is a date, but the instance has no clock; give a number", place)
    if (time := clock.time(parsed)) < 0:
        cause = f"is before the instance's time 0, {moment(0, clock)}"
        raise InputError(f"{cause}; give --origin DATE, or in JSON an earlier origin", place)
    return time
