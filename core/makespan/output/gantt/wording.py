"""Times, counts and results in words, for the chart and the report."""

from makespan.model.clock import UNIT_SECONDS, Clock
from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.result import Result

STATUS_WORDS = {
    "optimal": "Proven optimal",
    "feasible": "Feasible",
    "infeasible": "Proven infeasible",
    "unknown": "No schedule found",
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def moment(time: float, clock: Clock | None) -> str:
    """A date if there is a clock, and otherwise the number."""
    if clock is None:
        return show(time)
    fine = clock.unit == "millisecond"
    half_digit = (0.0005 if fine else 0.5) / UNIT_SECONDS[clock.unit]  # isoformat rounds down
    date = clock.date(time + half_digit)
    if date is None:
        return show(time)
    digits = "milliseconds" if fine else "seconds" if date.second else "minutes"
    return date.replace(tzinfo=None).isoformat(" ", digits)


def period(start: float, end: float, clock: Clock | None) -> str:
    return f"{moment(start, clock)} to {moment(end, clock)}"


def length(time: float, clock: Clock | None) -> str:
    """A length of time, with the clock's unit if there is one."""
    return f"{show(time)} {clock.unit}{'' if abs(time) == 1 else 's'}" if clock else show(time)


def percent(share: float) -> str:
    """Two significant digits for a small share, so that a gap never reads as 0%."""
    return (
        f"{share:.1%}" if share >= 0.01 or share <= 0 else f"{show(float(f'{100 * share:.2g}'))}%"
    )


def headline(instance: Instance, result: Result) -> str:
    parts = [STATUS_WORDS[result.status]]
    if result.given_distribution:
        parts[0] += " for the given distribution"
    if result.status == "feasible" and result.gap is not None:
        parts[0] += f", gap {percent(result.gap)}"
    if result.value is not None:
        parts.append(f"{result.objective} {length(result.value, instance.clock)}")
    size = counted(len(instance.jobs), "job"), counted(len(instance.members), "machine")
    parts.append(" on ".join(size))
    if result.preemptions is not None:
        parts.append(counted(result.preemptions, "preemption"))
    return " · ".join(parts)
