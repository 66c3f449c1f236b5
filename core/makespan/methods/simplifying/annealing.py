"""Runs of the annealing that hold the value, and minimise preemptions and changes.

The charge for each is in units of time overrun. It falls after a run that ends beyond the value,
and rises after one that stays within it and finds nothing.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.limited.local_search.kernels import arrays
from makespan.methods.limited.local_search.run import Cooling, load
from makespan.methods.limited.local_search.runs import Runs
from makespan.methods.reshaping import least_value
from makespan.methods.simplifying.preemptions import fewer_pieces
from makespan.model.arrays import Bools
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE

_STALLED_AFTER = 5  # runs that find no simpler schedule
_FIRST_STEPS_PER_JOB = 3000
_LOCAL_STEPS = 60_000
_REACH = 12  # pieces on either side of a local run's centre
_RETIMED_AT = (0.45, 0.6, 0.75, 0.9)  # of a run
_FIRST_UNIT = 0.15  # of a typical job's time


class Charges(NamedTuple):
    """What counts against a schedule: a preemption, a moved job, and two jobs that swap places."""

    piece: float
    move: float
    order: float


@dataclass
class _Style:
    """A kind of run, and how it has done. A local one changes only a short stretch of time."""

    unit: float
    is_local: bool
    is_carried: bool
    steps: float = 0.0
    gain: float = 0.0
    stalled: int = 0


class Simplifier:
    """Keeps the `simplest` schedule that it finds with a value up to `most`."""

    def __init__(
        self, best: ScheduleIncumbent, start: Timetable, most: float, charges: Charges
    ) -> None:
        self._best, self._most, self._charges, self._runs = best, most, charges, Runs(best)
        self.simplest, self._least = start, self._charged(start)
        self._is_tight = False

    def search(self, critical: Bools, monitor: Monitor) -> Timetable:
        """Some runs keep the `critical` jobs' work on the machines that it is on."""
        best, runs = self._best, self._runs
        if self._least == 0 or (kernel := load(monitor)) is None:
            return self.simplest
        self._is_tight = bool(critical.any())
        styles = [_Style(_FIRST_UNIT * runs.typical, is_local=False, is_carried=False)]
        if best.rules.carried is not None:
            styles.append(_Style(styles[0].unit, is_local=False, is_carried=True))
        if best.rules.splits:
            styles.append(_Style(_FIRST_UNIT / 5 * runs.typical, is_local=True, is_carried=False))
        while self._least > 0 and not monitor.expired:
            allowed = {False: _STALLED_AFTER, True: _STALLED_AFTER + 2 * self._least}
            if not (active := [each for each in styles if each.stalled < allowed[each.is_local]]):
                break
            # Each style has steps in proportion to what it has gained.
            style, before = (
                min(active, key=lambda each: each.steps / (1 + each.gain) ** 0.5),
                self._least,
            )
            runs.shop.jobs["keeps_machines"] = critical & (
                runs.random.random() < 0.8 and not style.is_carried
            )
            ends_within = self._run(kernel, style, monitor.part(monitor.remaining / 2 + 0.02))
            if self._least < before and best.rules.splits and best.rules.planned is None:
                self._offer(fewer_pieces(best, self.simplest, self._most, monitor))
            style.gain, style.stalled = style.gain + before - self._least, style.stalled + 1
            if self._least < before:
                style.stalled = 0
            elif style.is_local:
                style.unit *= 1.3 if ends_within else 0.75
            else:
                style.unit *= 1.7 if ends_within else 0.3
        return self.simplest

    def _window(self) -> tuple[float, float, float]:
        """A stretch of time around some preemption, and the share of the pieces that lie in it."""
        pieces, random = self.simplest.merged(), self._runs.random
        is_split = np.bincount(pieces.jobs)[pieces.jobs] > 1
        centre, count = random.choice(np.flatnonzero(is_split | ~is_split.any())), len(pieces.jobs)
        reach = int(max(_REACH, len(self._best.instance.members)) * self._runs.vary(1.7))
        first, last = max(0, centre - reach), min(count - 1, centre + reach)
        start = pieces.starts[first] if first else -math.inf
        return (
            start,
            pieces.starts[last] if last < count - 1 else math.inf,
            (last - first + 1) / count,
        )

    def _run(self, kernel: Callable[..., None], style: _Style, monitor: Monitor) -> bool:
        """Returns whether the run ends within the value."""
        best, charges = self._best, self._charges
        weight = 0.3 * (not best.objective.is_summed and not style.is_local and not self._is_tight)
        run = self._runs.start(
            (style.is_carried and best.rules.carried) or self.simplest, weight, may_wait=True
        )
        unit, steps = (
            style.unit,
            _FIRST_STEPS_PER_JOB * max(len(best.instance.jobs), 20) + style.steps / 3,
        )
        style.steps += steps
        if style.is_local:
            start, end, share = self._window()
            run.set(window_start=start, window_end=end)
            style.steps, steps = (
                style.steps - steps + _LOCAL_STEPS,
                _LOCAL_STEPS / share,
            )
        limit = self._most + NOISE / 10 * best.scale
        run.set(minimises_charges=True, limit=limit, best_charges=self._least * unit)
        run.set(piece_charge=unit * charges.piece, move_charge=unit * charges.move)
        run.set(order_charge=unit * charges.order, tolerance=NOISE * best.span * best.rules.splits)
        finest = min(charge for charge in charges if charge)
        cooling = Cooling(
            0.5 * unit,
            0.1 * unit * finest,
            2,
            30,
            1000,
        )
        for progress in run.levels(kernel, cooling, steps, monitor):
            is_simpler = run.settings["total_charges"] < self._least * unit * (1 - NOISE)
            if is_simpler and progress in _RETIMED_AT:
                self._offer(run.improvement())
                self._offer(run.retimed())
        self._offer(run.improvement())
        return self._offer(run.retimed() or run.current())

    def _offer(self, timetable: Timetable | None) -> bool:
        """Returns whether the schedule is within the value, or can be made so."""
        best = self._best
        if (
            timetable is not None
            and best.rules.splits
            and not best.is_within(timetable, self._most)
        ):
            timetable = least_value(best, timetable, best.monitor)
        if timetable is None or not best.is_within(timetable, self._most):
            return False
        if (charged := self._charged(timetable)) < self._least:
            self.simplest, self._least = timetable, charged
        return True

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
