"""Runs of the annealing that hold the value, and minimise preemptions and changes.

The charge for each is in units of time overrun. It falls after a run that ends beyond the value,
and rises after one that stays within it and finds nothing.
"""

import os
from collections.abc import Callable
from itertools import cycle
from typing import NamedTuple

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.limited.local_search.kernels import arrays
from makespan.methods.limited.local_search.run import Cooling, load
from makespan.methods.limited.local_search.runs import Runs, T
from makespan.methods.reshaping import least_value
from makespan.methods.simplifying.preemptions import fewer_pieces
from makespan.model.arrays import Bools
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE

_STALLED_AFTER = 6  # runs that find no simpler schedule
_FIRST_STEPS_PER_JOB, _GROWTH = 3000, 1.4
_FIRST_UNIT = 0.2  # of a typical job's time


class Charges(NamedTuple):
    """What counts against a schedule: a preemption, a moved job, and two jobs that swap places."""

    piece: float
    move: float
    order: float


class Simplifier:
    """Keeps the `simplest` schedule that it finds with a value up to `most`."""

    def __init__(
        self, best: ScheduleIncumbent, start: Timetable, most: float, charges: Charges
    ) -> None:
        self._best, self._most, self._charges, self._runs = best, most, charges, Runs(best)
        self.simplest, self._least = start, self._charged(start)

    def search(self, critical: Bools, monitor: Monitor) -> Timetable:
        """Every other run keeps the `critical` jobs' work on the machines that it is on."""
        best, runs = self._best, self._runs
        if self._least == 0 or (kernel := load(monitor)) is None:
            return self.simplest
        steps, stalled = float(_FIRST_STEPS_PER_JOB * max(len(critical), 20)), 0
        styles = (
            ["bound"] * bool(critical.any()) + ["free"] + ["carried"] * bool(best.rules.carried)
        )
        units = dict.fromkeys(styles, _FIRST_UNIT * runs.typical)
        for style in cycle(styles):
            if self._least == 0 or stalled == _STALLED_AFTER or monitor.expired:
                break
            before, turn = self._least, monitor.part(monitor.remaining / 2 + 0.02)
            runs.shop.jobs["keeps_machines"] = critical & (style == "bound")
            start = (style == "carried" and best.rules.carried) or self.simplest
            ends_within = self._run(kernel, start, units[style], steps, turn)
            if self._least < before and best.rules.splits:
                self._offer(fewer_pieces(best, self.simplest, self._most, monitor))
            if os.environ.get("DBG"):
                print(
                    "simp",
                    style,
                    round(units[style], 2),
                    round(monitor.used, 2),
                    before,
                    self._least,
                    ends_within,
                )
            units[style] *= 0.3 if not ends_within else 1.0 if self._least < before else 1.7
            stalled, steps = (
                0 if self._least < before else stalled + 1,
                steps * _GROWTH ** (1 / len(styles)),
            )
        return self.simplest

    def _run(
        self,
        kernel: Callable[..., None],
        start: Timetable,
        unit: float,
        steps: float,
        monitor: Monitor,
    ) -> bool:
        """Returns whether the run ends within the value."""
        best, charges = self._best, self._charges
        weight = 0 if best.objective.is_summed else T("CW", 0.3)
        run = self._runs.start(start, weight, may_wait=True)
        limit = self._most + NOISE / 10 * best.scale
        run.set(minimises_charges=True, limit=limit, best_charges=self._least * unit, greed=0.5)
        run.set(piece_charge=unit * charges.piece, move_charge=unit * charges.move)
        run.set(order_charge=unit * charges.order, tolerance=NOISE * best.span * best.rules.splits)
        finest = min(charge for charge in charges if charge)
        cooling = Cooling(
            T("CHOT", 0.3) * unit,
            T("CCOLD", 0.05) * unit * finest,
            T("CPEN", 0.3),
            T("CCAP0", 3),
            T("CCAP1", 1000),
        )
        for progress in run.levels(kernel, cooling, steps, monitor):
            is_due = progress > 0.4 and round(100 * progress) % 10 == 0
            if is_due and run.settings["total_charges"] < self._least * unit * (1 - NOISE):
                self._offer(run.improvement())
                self._offer(run.current())
        self._offer(run.improvement())
        last = self._retimed(run.current())
        self._offer(last)
        return best.is_within(last, self._most)

    def _offer(self, timetable: Timetable | None) -> None:
        if timetable is not None and self._charged(timetable) < self._least:
            for each in (timetable, self._retimed(timetable)):
                charged = self._charged(each)
                if charged < self._least and self._best.is_within(each, self._most):
                    self.simplest, self._least = each, charged

    def _retimed(self, timetable: Timetable) -> Timetable:
        best = self._best
        return least_value(best, timetable, best.monitor) if best.rules.splits else timetable

    def _charged(self, timetable: Timetable) -> float:
        jobs, pieces = self._runs.shop.jobs, timetable.merged()
        charges = self._charges
        total = charges.piece * (len(pieces.jobs) - len(jobs))
        if self._best.rules.planned is not None:
            pieces_by_member = np.argsort(pieces.members, kind="stable")
            is_first = np.zeros(len(pieces.jobs), dtype=bool)
            is_first[np.unique(pieces.jobs, return_index=True)[1]] = True
            firsts = pieces_by_member[is_first[pieces_by_member]]
            members, own = pieces.members[firsts], jobs[pieces.jobs[firsts]]
            stay = own["planned"] == members
            total += charges.move * ((own["planned"] != arrays.NONE) & ~stay).sum()
            swapped = (np.diff(members) == 0) & (np.diff(own["rank"]) < 0) & stay[1:] & stay[:-1]
            total += charges.order * swapped.sum()
        return float(total)
