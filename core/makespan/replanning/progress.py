"""What a plan has done by some time."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from operator import attrgetter

from makespan.model.changeovers import ChangeoverMatrix
from makespan.model.instance import Instance
from makespan.model.machine import Machine
from makespan.model.result import Result
from makespan.model.schedule import Piece, Setup
from makespan.model.state import ShopState
from makespan.model.tolerances import NOISE, WORK, resolution
from makespan.model.wording import named

WARNING_OPENING = "The previous plan "  # by which a later `advance` knows the warnings of this one


class PlanProgress:
    """What a lined-up plan has done by `now`."""

    def __init__(self, instance: Instance, plan: Result, start: ShopState, now: float) -> None:
        self._instance, self._start, self._now = instance, start, now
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
        stretches: list[Piece | Setup] = [each for each in self._setups if each.kind == "setup"]
        stretches += [piece for piece in plan.schedule if self._takes_room(piece)]
        for stretch in sorted(stretches, key=attrgetter("start", "end")):
            job, member = stretch.job, stretch.machine
            if self._has_passed(stretch.start):
                self._last_job[member], self._last_member[job] = job, member
                self._entered[member] = stretch.start
            if isinstance(stretch, Piece) and not self._is_over(stretch):
                self._next.setdefault(member, stretch)

    def warn(self, predicate: str) -> None:
        self.warnings.append(WARNING_OPENING + predicate)

    def done(self, given: Mapping[str, float]) -> dict[str, float]:
        """Where no share is given, the time run counts as its share of today's time for the job."""
        done, longer = {}, []
        jobs = [job for job in self._instance.jobs if job not in given]
        self._warn_of_downtime([piece for job in jobs for piece in self._pieces.get(job, ())])
        for job in jobs:
            pieces, share = self._pieces.get(job, []), self._done_before(job)
            rounding = WORK
            for piece, whole in zip(pieces, self._shares(job, pieces, 1 - share), strict=True):
                if (length := piece.end - piece.start) > 0:
                    run = min(max(self._now - piece.start, 0), length)
                    share += whole * (1 if self._is_over(piece) else run / length)
                    rounding += whole * resolution(piece.end) / length
                elif self._is_over(piece):
                    share = 1.0
            if pieces and all(map(self._is_over, pieces)):
                longer += [job] if share < 1 - rounding else []
                share = share if share < 1 - rounding else 1.0
            if share > 0:
                done[job] = min(share, 1.0)
        if longer:
            self.warn(
                f"has {named('job', longer)} finished by now, but today's times are longer, so the"
                " rest is planned again."
            )
        return done | dict(given)

    def _done_before(self, job: str) -> float:
        """When the plan began. If a running job's time has changed since, so has that share."""
        instance, start = self._instance, self._start
        share, then = start.done.get(job, 0.0), start.running_times.get(job)
        if not then or (column := self._column((start.running_members or {}).get(job, ""))) is None:
            return share
        time = instance.times.item(instance.rows[job], column)
        is_changed = 0 < time < math.inf and not math.isclose(time, then, rel_tol=NOISE)
        return min(share * then / time, 1.0) if is_changed else share

    def _warn_of_downtime(self, pieces: list[Piece]) -> None:
        """A breakdown is often entered after it began, and the plan cannot have been followed."""
        instance, jobs, members = self._instance, [], []
        for job, member, start, end in pieces if instance.has_downtime else ():
            end = min(end, self._now)
            margin = WORK * (end - start) + resolution(end)
            if start + margin < end - margin and member in instance.member_numbers:
                line = instance.member_timelines[instance.member_numbers[member]]
                if not line.is_up_throughout(start + margin, end - margin):
                    jobs.append(job)
                    members.append(member)
        if jobs:
            self.warn(
                f"ran {named('job', jobs)} on {named('machine', members)} at times that are now"
                " downtime. That work counts; give `done` if it was not done."
            )

    def _shares(self, job: str, pieces: list[Piece], planned: float) -> list[float]:
        """Each piece's share of its job. Those on machines that are gone divide up the rest."""
        instance, known = self._instance, {}
        for piece in pieces:
            if (column := self._column(piece.machine)) is not None:
                time = instance.times.item(instance.rows[job], column)
                if time < math.inf:
                    known[piece] = (piece.end - piece.start) / time if time else 1.0
        others = sum(piece.end - piece.start for piece in pieces if piece not in known)
        rate = max(0.0, planned - sum(known.values())) / others if others else 0.0
        return [known.get(piece, rate * (piece.end - piece.start)) for piece in pieces]

    def running(self) -> dict[str, str]:
        last_jobs = self._last_job.items()
        return {job: member for member, job in last_jobs if self._last_member.get(job) == member}

    def setups_left(self, running: Mapping[str, str]) -> dict[str, float]:
        """A setup that has begun is one that leads up to the job's very next piece."""
        times: dict[str, float] = defaultdict(float)
        for setup in self._before_next_piece("setup"):
            next_start = min(p.start for p in self._pieces[setup.job] if not self._is_over(p))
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
            if self._has_passed(each.start) or (each.job, each.machine) in begun:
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

    def _column(self, member: str) -> int | None:
        """The member's machine today. A pool that has shrunk still lends its times."""
        instance = self._instance
        pool = member.rpartition("#")[0]
        for name in (member, pool, f"{pool}#1"):
            if name in instance.member_numbers:
                return int(instance.machine_of_member[instance.member_numbers[name]])
        return None

    def _takes_room(self, piece: Piece) -> bool:
        instance, column = self._instance, self._column(piece.machine)
        if piece.start < piece.end or column is None or piece.job not in instance.rows:
            return piece.start < piece.end or instance.has_changeovers
        has_changeovers = instance.changeovers_of(instance.machines[column]) is not None
        return has_changeovers or instance.setup_times.item(instance.rows[piece.job], column) > 0

    def _has_passed(self, time: float) -> bool:
        return time < self._now - resolution(self._now)

    def _is_over(self, piece: Piece) -> bool:
        left = piece.end - self._now - resolution(self._now)
        return self._has_passed(piece.start) and left <= NOISE * (piece.end - piece.start)

    def _left(self, setup: Setup) -> float:
        return max(0.0, setup.end - max(setup.start, self._now))
