"""The variables and the rows that make the MILP exact."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from makespan.methods.searching.no_split.data import NoSplitData, PossiblePiece
from makespan.methods.searching.no_split.tightening import (
    InStretch,
    bound_last_stretch,
    bound_loads,
    cut_at_releases,
)
from makespan.model.arrays import Floats
from makespan.model.calendar import Timeline
from makespan.model.machine import Window
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, SHORTFALL, WORK, resolution
from makespan.programs.mixed_integer import MatrixProgram
from makespan.programs.modelling import Expression, Model, Scale, Variable, total

_SPAN_IN_UNITS = 100.0  # keeps HiGHS's absolute tolerances small against short jobs
_POLISH_SECONDS = 0.5  # for the small LP that follows the search, also when time has run out


class NoSplitProgram:
    """The MILP for a problem whose optimum is known to lie from `least` to `most`."""

    def __init__(self, data: NoSplitData, least: float, most: float, monitor: Monitor) -> None:
        self._data, instance = data, data.instance
        origin = instance.earliest_release
        unit = (data.latest.max() - origin) / _SPAN_IN_UNITS or 1.0
        self._times, self.values = Scale(origin, unit), Scale(least, unit)
        self._model = Model("no_split", "goal", monitor, 0, self.values.inside(most))
        self._orders: list[tuple[PossiblePiece, PossiblePiece, Variable]] = []
        self._last_stretches: dict[tuple[int, float], list[InStretch]] = defaultdict(list)
        # By job and member: the most share that fits before the last stretch, and its binary.
        self._early: dict[tuple[int, int], tuple[float, Variable]] = {}
        self._pieces: list[PossiblePiece] = []
        for job in range(len(instance.jobs)):
            self._add_job(job)
        on_member = defaultdict(list)
        for piece in self._pieces:
            if piece.longest:
                on_member[piece.member].append(piece)
        for member, pieces in on_member.items():
            windows = instance.machines[instance.machine_of_member[member]].unavailable
            downtime = [(self._times.inside(a), self._times.inside(b)) for a, b in windows]
            bound_loads(self._model, pieces, downtime)
            self._keep_apart(pieces)
        for (_, start), inside in self._last_stretches.items():
            bound_last_stretch(self._model, start, inside)
        cut_at_releases(self._model, [piece for piece in self._pieces if piece.longest])
        if cap := data.max_preemptions:
            used = total(piece.used for piece in self._pieces)
            self._model.require(used <= len(instance.jobs) + cap)

    def _add_job(self, job: int) -> None:
        model, data = self._model, self._data
        pieces: list[PossiblePiece] = []
        for machine in np.flatnonzero(np.isfinite(data.instance.times[job])).tolist():
            in_pool = list(self._possible_pieces(job, machine))
            if data.amounts is not None and data.amounts[job, machine]:
                amount = data.amounts[job, machine] / self._times.unit
                self._sum_to_one([piece.length * (1 / amount) for piece in in_pool])
            pieces += in_pool
        if data.amounts is None or not data.amounts[job].any():
            self._sum_to_one([piece.share * piece.extent for piece in pieces])
        early = [self._early.get((piece.job, piece.member)) for piece in pieces]
        if pieces and None not in early and sum(each[0] for each in early if each) < 1 - WORK:
            model.require(total(each[1] for each in early if each) >= 1)
        if pieces:
            length = total(piece.length for piece in pieces)
            model.require(pieces[0].release + length - pieces[0].due <= model.goal)
        self._keep_apart([piece for piece in pieces if piece.longest])
        self._pieces += pieces

    def _sum_to_one(self, shares: list[Expression]) -> None:
        self._model.require(total(shares) == 1 if shares else self._model.goal <= -1)

    def _possible_pieces(self, job: int, machine: int) -> Iterator[PossiblePiece]:
        """A piece on each member, if the job finds room on this machine."""
        model, data, scale = self._model, self._data, self._times
        instance, latest = data.instance, float(data.latest[job])
        time, release = float(instance.times[job, machine]), float(instance.releases[job])
        wanted = time if data.amounts is None else float(data.amounts[job, machine])
        indivisible = time == 0
        stretches = _stretches(instance.calendar.timelines[machine], release, latest)
        room = max((end - start for start, end in stretches), default=0.0)
        longest = wanted if indivisible else min(wanted, room)
        # A time that stands for "never" is no option.
        if not stretches or longest < SHORTFALL * wanted:
            return
        for member in np.flatnonzero(instance.machine_of_member == machine).tolist():
            name = f"{member + 1}_{job + 1}"
            used = model.binary(f"used_{name}")
            piece = PossiblePiece(
                job=job,
                member=member,
                release=scale.inside(release),
                latest=scale.inside(latest),
                due=scale.inside(data.dues[job] + self.values.origin),
                longest=longest / scale.unit,
                share=longest / time if time else 1.0,
                used=used,
                extent=used if indivisible else model.variable(f"extent_{name}", 0, 1),
                start=model.variable(f"start_{name}", scale.inside(release), scale.inside(latest)),
            )
            if not indivisible:
                model.require(piece.extent <= used)
            model.require(piece.end - piece.due <= model.goal)
            self._fit_in_a_stretch(
                piece, [(scale.inside(a), scale.inside(b)) for a, b in stretches]
            )
            yield piece

    def _fit_in_a_stretch(self, piece: PossiblePiece, stretches: list[Window]) -> None:
        """A piece that is used lies between two downtime windows, and within its job's window."""
        model = self._model
        inside = [piece.used]
        if len(stretches) > 1:
            inside = [
                model.binary(f"stretch{at}_{piece.used.name}") for at in range(len(stretches))
            ]
            model.require(total(inside) == piece.used)
        delays = (
            chosen * (start - piece.release)
            for chosen, (start, _) in zip(inside, stretches, strict=True)
        )
        hurries = (
            chosen * (piece.latest - end)
            for chosen, (_, end) in zip(inside, stretches, strict=True)
        )
        model.require(piece.start >= piece.release + total(delays))
        model.require(piece.end <= piece.latest - total(hurries))
        if len(stretches) > 1 and piece.longest:
            rooms = [
                chosen * (end - start)
                for chosen, (start, end) in zip(inside, stretches, strict=True)
            ]
            last = model.variable(f"last_{piece.used.name}")
            model.require(last <= rooms[-1])
            model.require(piece.length - last <= total(rooms[:-1]))
            room = max(end - start for start, end in stretches[:-1])
            self._early[piece.job, piece.member] = piece.share * room / piece.longest, inside[-1]
            self._last_stretches[piece.member, stretches[-1][0]].append((piece, inside[-1], last))

    def _keep_apart(self, pieces: Sequence[PossiblePiece]) -> None:
        """Of any two of these pieces that are both used, one ends before the other starts."""
        for one, other in combinations(pieces, 2):
            if one.latest <= other.release or other.latest <= one.release:
                continue
            key = (one.job, other.job, one.member, other.member)
            first = self._model.binary("first_" + "_".join(map(str, key)))
            self._orders.append((one, other, first))
            unused = 2 - one.used - other.used
            for before, after, waived in ((one, other, 1 - first), (other, one, first)):
                overlap = before.latest - after.release
                self._model.require(before.end <= after.start + overlap * (waived + unused))

    def solve(
        self, start: Timetable | None, tolerance: float, monitor: Monitor
    ) -> tuple[list[tuple[int, int, float]], float]:
        """The best pieces found, as (job, member, share of the job) in time order, and a bound."""
        program = self._model.program()
        solution = program.solve(
            monitor,
            self._decisions(start, program) if start else None,
            mip_abs_gap=tolerance / self.values.unit,
        )
        bound = self.values.outside(solution.bound)
        if solution.values is None:
            return [], bound
        values = _polished(program, solution.values)
        extents = values[self._model.columns(piece.extent for piece in self._pieces)]
        starts = values[self._model.columns(piece.start for piece in self._pieces)]
        found = [
            (piece, start + piece.longest * extent / 2, float(piece.share * extent))
            for piece, start, extent in zip(self._pieces, starts, extents, strict=True)
            if extent > NOISE
        ]
        found.sort(key=lambda each: each[1])
        return [(piece.job, piece.member, share) for piece, _, share in found], bound

    def _decisions(self, schedule: Timetable, program: MatrixProgram) -> Floats:
        """A schedule's pieces and orders, as a warm start that HiGHS completes."""
        starts = {(job, member): start for job, member, start, _ in schedule.rows()}
        known = [(piece.used, (piece.job, piece.member) in starts) for piece in self._pieces]
        for one, other, first in self._orders:
            times = [starts.get((piece.job, piece.member), 0) for piece in (one, other)]
            known.append((first, times[0] < times[1]))
        values = np.full(len(program.lower), np.nan)
        values[self._model.columns(variable for variable, _ in known)] = [
            value for _, value in known
        ]
        return values


def _polished(program: MatrixProgram, values: Floats) -> Floats:
    """The best point with these integer decisions. A binary that is only nearly 1 leaks time."""
    rounded = np.where(program.integer, values.round(), values)
    fixed = replace(
        program,
        lower=np.where(program.integer, rounded, program.lower),
        upper=np.where(program.integer, rounded, program.upper),
        integer=np.zeros_like(program.integer),
    )
    exact = fixed.solve(Monitor(_POLISH_SECONDS)).values
    return rounded if exact is None else exact


def _stretches(line: Timeline, release: float, latest: float) -> list[Window]:
    """The stretches from `release` to `latest` in which the machine is up."""
    stretches = line.up_stretches(release, latest + resolution(latest))
    return [(max(up, release), max(up, release, min(down, latest))) for up, down in stretches]
