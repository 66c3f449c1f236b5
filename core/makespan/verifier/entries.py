"""What must come before a job's work on a machine, and what may come between its pieces."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import attrgetter

from makespan.model.choices import WHOLE_JOB_RULES
from makespan.model.errors import VerificationError, quote
from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.resources import Uses
from makespan.model.schedule import Piece, Setup
from makespan.model.stops import Stops
from makespan.model.tolerances import WORK
from makespan.model.transitions import NO_JOB, Transitions
from makespan.verifier.allowances import Allowances, Stretch, describe


@dataclass
class _Visit:
    """A job's stay on a machine, from an entry on. It may be given up before any work."""

    job: str
    is_first: bool
    changeovers: list[Setup]
    setups: list[Setup] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)

    @property
    def held(self) -> list[Stretch]:
        return [*self.setups, *self.pieces]


def check_entries(
    instance: Instance,
    stops: Stops,
    on_machine: Mapping[str, Sequence[Stretch]],
    preemption: str,
    allowances: Allowances,
) -> None:
    """Check stretches that are in order on each machine, and known to lie in free up time."""
    checker = _Checker(instance, stops, on_machine, preemption, allowances)
    for member, stretches in on_machine.items():
        checker.check_member(instance.member_numbers[member], stretches)
    if preemption in WHOLE_JOB_RULES:
        for job in instance.running_on:
            for member in instance.running_members(job):
                checker.check_goes_on(job, member)


class _Checker:
    def __init__(
        self,
        instance: Instance,
        stops: Stops,
        on_machine: Mapping[str, Sequence[Stretch]],
        preemption: str,
        allowances: Allowances,
    ) -> None:
        self._instance, self._preemption, self._allowances = instance, preemption, allowances
        self._stops, self._transitions = stops, Transitions(instance)
        self._firsts: dict[Hashable, Stretch] = {}
        self._before: dict[int, Stretch] = {}  # by `id`: the stretch that last held the same job
        latest: dict[Hashable, Stretch] = {}
        everything = (each for stretches in on_machine.values() for each in stretches)
        for each in sorted(everything, key=attrgetter("start", "end")):
            if isinstance(each, Piece) or each.kind == "setup":
                # A wide job goes its own way on each member.
                key = (each.job, each.machine) if each.job in instance.widths else each.job
                if key in latest:
                    self._before[id(each)] = latest[key]
                latest[key] = each
                self._firsts.setdefault(key, each)
                self._firsts.setdefault(each.job, each)

    def check_member(self, member: int, stretches: Sequence[Stretch]) -> None:
        before, entered = NO_JOB, set()
        for visit in self._visits(member, stretches):
            job, first = self._instance.rows[visit.job], visit.held[0]
            if self._instance.times[job, self._instance.machine_of_member[member]] == math.inf:
                raise VerificationError(f"{describe(first)}, where it cannot run")
            entry = self._transitions.entry(member, before, job, is_first=visit.is_first)
            self._check_length(first, visit.changeovers, entry.changeover, "changeover")
            self._check_changeover_unbroken(visit.changeovers)
            if visit.pieces:
                self._check_length(visit.pieces[0], visit.setups, entry.setup, "setup")
                self._check_unbroken(visit)
                if job in entered and self._preemption in WHOLE_JOB_RULES:
                    raise VerificationError(
                        f"{describe(first)}, after another job has interrupted it, but preemption"
                        f" is '{self._preemption}'"
                    )
                entered.add(job)
            before = job

    def check_goes_on(self, job: str, member: str) -> None:
        first, now = self._firsts.get((job, member), self._firsts[job]), self._instance.now or 0.0
        if first.machine != member or not self._is_next(first, now):
            raise VerificationError(
                f"{describe(first)}, but it is running on {quote(member)} and must go on there"
                f" from {show(now)}, as preemption is '{self._preemption}'"
            )

    def _visits(self, member: int, stretches: Sequence[Stretch]) -> Iterator[_Visit]:
        visit: _Visit | None = None
        changeovers: list[Setup] = []
        for each in stretches:
            if isinstance(each, Setup) and each.kind == "changeover":
                changeovers.append(each)
                continue
            if self._transitions.is_instant(self._instance.rows[each.job], member):
                continue
            before = self._before.get(id(each))
            stays = visit and visit.job == each.job and before and before.machine == each.machine
            if visit is None or not stays or (visit.pieces and isinstance(each, Setup)):
                if visit is not None:
                    yield visit
                own = [changeover for changeover in changeovers if changeover.job == each.job]
                visit = _Visit(each.job, before is None, own)
            changeovers = []
            if isinstance(each, Piece):
                visit.pieces.append(each)
            else:
                visit.setups.append(each)
        if visit is not None:
            yield visit

    def _check_length(
        self, then: Stretch, stretches: list[Setup], needed: float, kind: str
    ) -> None:
        given = sum(each.end - each.start for each in stretches)
        if given < needed * (1 - WORK) - 2 * self._allowances.rounding(then.start):
            found = f"only {show(given)}" if stretches else "none"
            raise VerificationError(
                f"{describe(then)}, which needs a {kind} of {show(needed)} first, but has {found}"
            )

    def _check_changeover_unbroken(self, stretches: Sequence[Setup]) -> None:
        for earlier, later in pairwise(stretches):
            uses = self._uses(later)
            idle = self._idle(earlier.end, later) if uses.holds or uses.setup_needs else 0
            if not self._allowances.covers(later, idle):
                raise VerificationError(
                    f"{describe(earlier)}, and {describe(later)}, but a changeover that takes"
                    " resources may stop only for downtime, or while what it needs is away"
                )

    def _check_unbroken(self, visit: _Visit) -> None:
        """Nothing but stops come between a setup and its work, or into a job that pauses."""
        chain = visit.held[: None if self._preemption == "pause" else len(visit.setups) + 1]
        for earlier, later in pairwise(chain):
            if not self._is_next(later, earlier.end):
                rule = "its setup must come straight before"
                if isinstance(earlier, Piece):
                    rule = "preemption is 'pause', so it may stop only for downtime"
                    rule += ", or while what it needs is away" if self._uses(later).needs else ""
                raise VerificationError(f"{describe(earlier)}, and {describe(later)}, but {rule}")

    def _is_next(self, stretch: Stretch, time: float) -> bool:
        """Whether a stretch starts at `time`, or, unless preemption is `none`, after a stop."""
        idle = stretch.start - time
        if idle > 0 and self._preemption != "none":
            idle = self._idle(time, stretch)
        return self._allowances.covers(stretch, idle)

    def _idle(self, since: float, stretch: Stretch) -> float:
        """For how long since then a stretch could have run before it starts."""
        instance, uses = self._instance, self._uses(stretch)
        column = instance.machine_numbers[stretch.machine]
        needed = uses.setup_needs if isinstance(stretch, Setup) else uses.needs
        if isinstance(stretch, Piece) and not instance.times[instance.rows[stretch.job], column]:
            needed = {}
        line = self._stops.line(column, needed)
        return sum(end - start for start, end in line.up_within(since, stretch.start))

    def _uses(self, stretch: Stretch) -> Uses:
        instance = self._instance
        return instance.uses(instance.rows[stretch.job], instance.machine_numbers[stretch.machine])
