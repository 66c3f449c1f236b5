"""`makespan.diff`: what a change to the shop does to its plan."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from makespan.model.errors import InputError
from makespan.model.objective import LATENESS, MAKESPAN, OBJECTIVES, SETUP_TIME
from makespan.model.replanning.differences import Diff, JobChange, OrderChange, Pair
from makespan.model.replanning.previous import as_result, conversion
from makespan.model.result import JobSummary, Result
from makespan.model.tolerances import OPTIMAL_GAP, resolution


def diff(before: Result | Mapping[str, Any], after: Result | Mapping[str, Any]) -> Diff:
    """Compare two results: of a shop before and after a change, or of a plan and its re-plan.

    Jobs, orders and machines are matched by name. What is done by the time that `after` begins is
    no difference. A result without a schedule has no figures.

    Args:
        before: A result, or its JSON form.
        after: Another. Its clock may have a different origin or unit.

    Returns:
        The differences. `makespan.write` saves them as JSON, a table or a report.

    >>> from makespan import Instance, solve
    >>> one, two = (Instance.from_matrix([[4] * n, [2] * n]) for n in (1, 2))
    >>> diff(solve(one), solve(two)).objectives["makespan"]
    Pair(before=6.0, after=4.0)
    """
    before, after = as_result(before, "before"), as_result(after, "after")
    if before.clock and not after.clock:
        raise InputError("has dates, but the other result has none to line it up with", "before")
    old, new = _Plan(before, after), _Plan(after, after)
    rounding = OPTIMAL_GAP * max(old.span, new.span) + resolution(after.makespan or 0)
    late = [
        (name, is_late)
        for own, others in ((new.orders, old.orders), (new.jobs, old.jobs))
        for name, summary in own.items()
        if name in others and (is_late := bool(summary.tardiness)) != bool(others[name].tardiness)
    ]
    return Diff(
        status=Pair(before.status, after.status),
        objectives={
            name: Pair(old.objectives.get(name), new.objectives.get(name))
            for name in OBJECTIVES
            if name in old.objectives or name in new.objectives
        },
        became_late=tuple(name for name, is_late in late if is_late),
        became_on_time=tuple(name for name, is_late in late if not is_late),
        jobs=tuple(_job_changes(old, new, rounding)),
        orders=tuple(_order_changes(old, new, rounding)),
        clock=after.clock,
        results=(before, after),
    )


class _Plan:
    """A result's figures on the clock of the `later` one, without what is over when that begins."""

    def __init__(self, result: Result, later: Result) -> None:
        self._shift, self._scale = conversion(result.clock, later.clock)
        self.now = (later.state.now if later.state else None) or 0.0
        self.done = (
            {job for job, share in later.state.done.items() if share == 1} if later.state else set()
        )
        self.orders = {name: self._converted(each) for name, each in result.orders.items()}
        self.jobs = {name: self._converted(each) for name, each in result.jobs.items()}
        self.objectives = {
            name: self._time(value)
            if name == MAKESPAN.name
            else value * self._scale ** OBJECTIVES[name].is_time
            for name, value in _objectives(result).items()
            if name in OBJECTIVES
        }
        coming: dict[str, dict[str, None]] = defaultdict(dict)
        self.machines: dict[str, str] = {}
        self.finishes: dict[str, float] = {}
        for job, member, _, end in sorted(result.schedule, key=lambda piece: piece.end):
            self.machines[job], self.finishes[job] = member, self._time(end)
            if self.finishes[job] > self.now:
                coming[job][member] = None
        self.machines |= {job: ", ".join(sorted(members)) for job, members in coming.items()}
        first = min((self._time(piece.start) for piece in result.schedule), default=0.0)
        self.span = max(self.finishes.values(), default=0.0) - first

    def _time(self, time: float) -> float:
        return self._shift + self._scale * time

    def _converted(self, summary: JobSummary) -> JobSummary:
        late = max(summary.lateness or 0.0, 0.0) if summary.tardiness is None else summary.tardiness
        return JobSummary(self._time(summary.finish), None, None, self._scale * late)


def _objectives(result: Result) -> Mapping[str, float]:
    """A result of an older version, or of another tool, does not list them all."""
    if result.objectives or not result.schedule:
        return result.objectives
    values: dict[str, float] = {
        MAKESPAN.name: max(piece.end for piece in result.schedule),
        SETUP_TIME.name: result.setup_time + result.changeover_time,
    }
    lateness = [each.lateness for each in result.jobs.values() if each.lateness is not None]
    if lateness:
        values[LATENESS.name] = max(lateness)
    return values if result.value is None else values | {result.objective: result.value}


def _job_changes(old: _Plan, new: _Plan, rounding: float) -> Iterator[JobChange]:
    for job in new.finishes | old.finishes:
        machine = Pair(old.machines.get(job), new.machines.get(job))
        finish = Pair(old.finishes.get(job), new.finishes.get(job))
        # A machine that becomes a pool is its first member.
        places = {place and place.removesuffix("#1") for place in machine}
        has_moved = len(places) > 1 and None not in places
        if job not in new.done and (has_moved or _differs(finish, new.now, rounding)):
            yield JobChange(job, machine, finish)


def _order_changes(old: _Plan, new: _Plan, rounding: float) -> Iterator[OrderChange]:
    for order in new.orders | old.orders:
        both = old.orders.get(order), new.orders.get(order)
        finish = Pair(*(each and each.finish for each in both))
        tardiness = Pair(*(each and each.tardiness for each in both))
        if _differs(finish, new.now, rounding):
            yield OrderChange(order, finish, tardiness)


def _differs(finish: Pair[float], now: float, rounding: float) -> bool:
    """What was finished by `now`, and is planned no more, was not removed."""
    if finish.before is None:
        return True
    if finish.after is None:
        return finish.before > now + rounding
    return abs(finish.after - finish.before) > rounding
