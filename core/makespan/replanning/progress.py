"""Where a plan has left the machines by some time."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from operator import attrgetter

from makespan.model.changeovers import ChangeoverMatrix
from makespan.model.instance import Instance
from makespan.model.machine import Machine
from makespan.model.replanning.state import ShopState
from makespan.model.result import Result
from makespan.model.schedule import Piece, Setup
from makespan.model.wording import named
from makespan.replanning.past import Past, Stretch

WARNING_OPENING = "The previous plan "  # by which a later `advance` knows the warnings of this one


class PlanProgress:
    """What is on each machine by now under a lined-up plan, and what that is set up for."""

    def __init__(self, instance: Instance, plan: Result, start: ShopState, past: Past) -> None:
        self._instance, self._start, self._past = instance, start, past
        self.warnings: list[str] = []
        self._pieces: dict[str, list[Piece]] = defaultdict(list)
        for piece in plan.schedule:
            self._pieces[piece.job].append(piece)
        self._setups = sorted(plan.setups, key=attrgetter("start"))
        # The job that entered each member last, and the member that each job entered last.
        self._last_member = dict(start.running_members or {})
        self._last_job = {
            member: job for job, member in (*start.running_on.items(), *self._last_member.items())
        }
        self._next: dict[str, Piece] = {}
        self._entered: dict[str, float] = {}
        stretches: list[Stretch] = [each for each in self._setups if each.kind == "setup"]
        stretches += [piece for piece in plan.schedule if self._takes_room(piece)]
        for stretch in sorted(stretches, key=attrgetter("start", "end")):
            job, member = stretch.job, stretch.machine
            if past.parts(stretch):
                if isinstance(stretch, Piece) or self._last_job.get(member) != job:
                    self._entered[member] = stretch.start
                self._entered.setdefault(member, stretch.start)
                self._last_job[member], self._last_member[job] = job, member
                self._next.pop(member, None)
            if isinstance(stretch, Piece) and past.is_pending(stretch):
                self._next.setdefault(member, stretch)

    def warn(self, predicate: str) -> None:
        self.warnings.append(WARNING_OPENING + predicate)

    def running(self) -> dict[str, str]:
        last_jobs = self._last_job.items()
        return {job: member for member, job in last_jobs if self._last_member.get(job) == member}

    def other_members(self, running: Mapping[str, str]) -> dict[str, tuple[str, ...]]:
        """Those that the plan gave each wide job beside the one that it is running on."""
        others = {}
        for job, width in self._instance.widths.items():
            members = {piece.machine for piece in self._pieces.get(job, ())}
            if running.get(job) in members and len(members) == width:
                others[job] = tuple(sorted(members - {running[job]}))
        return others

    def setups_left(self, running: Mapping[str, str]) -> dict[str, float]:
        """A setup that has begun is one that leads up to the job's very next piece."""
        times: dict[str, float] = defaultdict(float)
        for setup in self._before_next_piece("setup"):
            next_start = min(p.start for p in self._pieces[setup.job] if self._past.is_pending(p))
            if running.get(setup.job) == setup.machine and next_start >= setup.start:
                times[setup.job] += self._left(setup)
        return {job: time for job, time in times.items() if time > 0}

    def changeovers_left(self, jobs: set[str], members: set[str]) -> dict[str, dict[str, float]]:
        """What is left of the changeovers that these members have begun for these jobs."""
        begun = {
            (job, member): 0.0
            for job, times in self._start.changeover_left.items()
            for member in times
            if member not in self._entered
        }
        for each in self._before_next_piece("changeover"):
            if self._past.parts(each) or (each.job, each.machine) in begun:
                key = each.job, each.machine
                begun[key] = begun.get(key, 0.0) + self._left(each)
        times: dict[str, dict[str, float]] = defaultdict(dict)
        for (job, member), time in begun.items():
            is_next = member in self._next and self._next[member].job == job
            if is_next and job in jobs and member in members:
                times[job][member] = time
        return dict(times)

    def with_families(self, machines: tuple[Machine, ...]) -> tuple[Machine, ...]:
        """Each machine that gives no family gets that of the job that entered it last."""
        unlisted: dict[str, str] = {}
        machines = tuple(self._with_family(machine, unlisted) for machine in machines)
        if unlisted:
            self.warn(
                f"left {named('machine', unlisted)} set up for"
                f" {named('family name', unlisted.values())}, which the changeovers no longer"
                " list, so the first job there is planned without one."
            )
        return machines

    def _with_family(self, machine: Machine, unlisted: dict[str, str]) -> Machine:
        instance, start = self._instance, self._start
        if machine.family is not None or not (instance.has_changeovers or instance.families):
            return machine
        matrix = instance.changeovers if machine.changeovers is None else machine.changeovers
        families = []
        for member in machine.members:
            family = start.machine_families.get(member)
            if (job := self._last_job.get(member)) is not None:
                family = (
                    instance.family_of(job)
                    if job in instance.rows
                    else start.job_families.get(job, job)
                )
            if family and isinstance(matrix, ChangeoverMatrix) and family not in matrix.rows:
                unlisted[member], family = family, None
            families.append(family)
        return replace(machine, family=families[0] if len(set(families)) == 1 else tuple(families))

    def _before_next_piece(self, kind: str) -> Iterator[Setup]:
        """The stretches that lead from each member's last entry up to its next piece."""
        for each in self._setups:
            piece, since = self._next.get(each.machine), self._entered.get(each.machine, -math.inf)
            is_next = piece and piece.job == each.job and since <= each.start < piece.start
            if is_next and each.kind == kind:
                yield each

    def _takes_room(self, piece: Piece) -> bool:
        instance, column = self._instance, self._past.column(piece.machine)
        if piece.start < piece.end or column is None or piece.job not in instance.rows:
            return piece.start < piece.end or instance.has_changeovers
        has_changeovers = instance.changeovers_of(instance.machines[column]) is not None
        return has_changeovers or instance.setup_times.item(instance.rows[piece.job], column) > 0

    def _left(self, setup: Setup) -> float:
        return max(0.0, setup.end - setup.start - self._past.time_run(setup))
