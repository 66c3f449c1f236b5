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
from makespan.methods.reshaping import least_value
from makespan.methods.searching.local_search.kernels.records import NONE
from makespan.methods.searching.local_search.kernels.timing import small_part_charge
from makespan.methods.searching.local_search.parts import parts_from
from makespan.methods.searching.local_search.problem import AnnealingProblem
from makespan.methods.searching.local_search.run import Cooling, Run, load
from makespan.methods.simplifying.preemptions import fewer_pieces
from makespan.methods.simplifying.repair.rounds import repaired
from makespan.model.arrays import Bools
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, SHORTFALL

_KEEPING_SHARE = 0.8  # of the runs
_LOAD_WEIGHT = 0.3
_STALLED_AFTER, _BRIEFLY_STALLED_AFTER = 5, 2  # runs that find no simpler schedule
_REPAIRS_STALLED_AFTER = 4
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
    """A kind of run, and how it has done. A local one changes only a short stretch of time.

    A carried one starts from the previous plan, and the others from the simplest schedule. One
    that `reorders` keeps jobs on their machines, and is too cold to move them within a pool.
    """

    unit: float
    is_local: bool = False
    is_carried: bool = False
    reorders: bool = False
    steps: float = 0.0
    gain: float = 0.0
    stalled: int = 0

    def learn(self, gain: float, *, ends_within: bool) -> None:
        self.gain, self.stalled = self.gain + gain, 0 if gain else self.stalled + 1
        if not gain:
            rise, fall = (1.3, 0.75) if self.is_local else (1.7, 0.3)
            self.unit *= rise if ends_within else fall


class Simplifier:
    """Keeps the `simplest` schedule that it finds with a value up to `most`.

    Most runs keep the `critical` jobs' work on the machines that it is on.
    """

    def __init__(
        self,
        best: ScheduleIncumbent,
        start: Timetable,
        most: float,
        charges: Charges,
        critical: Bools,
    ) -> None:
        self._best, self._most, self._charges, self._critical = best, most, charges, critical
        self._problem = AnnealingProblem(best)
        self.simplest, self._least = start, self._charged(start)

    def repair(self, monitor: Monitor) -> bool:
        """Repair the previous plan several times, until that stalls. Returns whether it gained."""
        first, stalled = self._least, 0
        while stalled < _REPAIRS_STALLED_AFTER and self._least > 0 and not monitor.expired:
            before = self._least
            if not self._offer(repaired(self._best, self._most, self._problem.random, monitor)):
                break
            stalled = 0 if self._least < before else stalled + 1
        return self._least < first

    def search(self, monitor: Monitor, *, is_brief: bool) -> None:
        """Search until every kind of run has stalled."""
        best, rules = self._best, self._best.rules
        if self._least == 0 or monitor.expired or (kernel := load(monitor)) is None:
            return
        unit = _FIRST_UNIT * self._problem.typical
        styles = [_Style(unit / 3 if is_brief else unit)]
        if rules.carried is not None:
            styles.append(_Style(unit, is_carried=True))
        if rules.carried is not None and not rules.splits:
            styles.insert(0, _Style(unit, reorders=True))
        if rules.splits and not is_brief:
            styles.append(_Style(unit / 5, is_local=True))
        allowed = _BRIEFLY_STALLED_AFTER if is_brief else _STALLED_AFTER
        while (before := self._least) > 0 and not monitor.expired:
            active = [
                each for each in styles if each.stalled < allowed + 2 * before * each.is_local
            ]
            if not active:
                break
            # A style gets more steps the more it has gained.
            style = min(active, key=lambda each: each.steps / (1 + each.gain) ** 0.5)
            ends_within = self._run(kernel, style, monitor.part(monitor.remaining / 2 + 0.02))
            if self._least < before and rules.splits and rules.carried is None:
                self._offer(fewer_pieces(best, self.simplest, self._most, monitor))
            style.learn(before - self._least, ends_within=ends_within)

    def _run(self, kernel: Callable[..., None], style: _Style, monitor: Monitor) -> bool:
        """Returns whether the run ends within the value."""
        best, problem, charges, unit = self._best, self._problem, self._charges, style.unit
        keeps_machines = problem.random.random() < _KEEPING_SHARE and not style.is_carried
        problem.shop.jobs["keeps_machines"] = (self._critical & keeps_machines) | style.reorders
        saves_time = not (best.objective.is_summed or style.is_local or self._critical.any())
        start = (style.is_carried and best.rules.carried) or self.simplest
        run = problem.start(
            start, _LOAD_WEIGHT * (saves_time and not style.reorders), may_wait=True
        )
        run.set(
            minimises_charges=True,
            limit=self._most + NOISE / 10 * best.scale,
            tolerance=NOISE * best.span * best.rules.splits,
            best_charges=self._least * unit,
            piece_charge=unit * charges.piece,
            move_charge=unit * charges.move,
            order_charge=unit * charges.order,
        )
        steps = _FIRST_STEPS_PER_JOB * max(len(best.instance.jobs), 20) + style.steps / 3
        style.steps += _LOCAL_STEPS if style.is_local else steps
        if style.reorders:
            steps /= 4
        if style.is_local:
            steps = _LOCAL_STEPS / self._confine(run)
        finest = min(charge for charge in charges if charge)
        hot = 0.5 * unit * (finest if style.reorders else 1)
        cooling = Cooling(hot, 0.1 * unit * finest, 2, 30, 1000)
        for progress in run.levels(kernel, cooling, steps, monitor):
            is_simpler = run.settings["total_charges"] < self._least * unit * (1 - NOISE)
            if is_simpler and progress in _RETIMED_AT:
                self._offer(run.improvement())
                self._offer(run.retimed())
        self._offer(run.improvement())
        return self._offer(run.retimed() or run.current())

    def _confine(self, run: Run) -> float:
        """Confine a run to the time around some preemption. Returns the share of pieces there."""
        pieces, problem = self.simplest.merged(), self._problem
        is_split, count = np.bincount(pieces.jobs)[pieces.jobs] > 1, len(pieces.jobs)
        centre = int(problem.random.choice(np.flatnonzero(is_split | ~is_split.any())))
        reach = int(max(_REACH, len(self._best.instance.members)) * problem.vary(1.7))
        first, last = max(0, centre - reach), min(count - 1, centre + reach)
        run.set(moves_from=pieces.starts[first] if first else -math.inf)
        run.set(moves_until=pieces.starts[last] if last < count - 1 else math.inf)
        return (last - first + 1) / count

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
        if (charged := self._charged(timetable)) < self._least and not self._idles(timetable):
            self.simplest, self._least = timetable, charged
            best.monitor.note_gain()
        return True

    def _idles(self, timetable: Timetable) -> bool:
        """Whether a setup that is under way would stand idle, only to spare its job a pause."""
        instance = self._best.instance
        for name, left in (
            instance.setup_left.items() if self._best.rules.preemption == "full" else ()
        ):
            member = instance.member_numbers[instance.running_on[name]]
            starts, line = (
                timetable.starts[timetable.members == member],
                instance.member_timelines[member],
            )
            own = timetable.starts[timetable.jobs == instance.rows[name]].min()
            ready = (
                line.fit(line.finish(instance.now or 0.0, left), 0) + SHORTFALL * self._best.span
            )
            if left and len(starts) and starts.min() == own > ready:
                return True
        return False

    def _charged(self, timetable: Timetable) -> float:
        jobs, pieces = self._problem.shop.jobs, timetable.merged()
        charges = self._charges
        total = charges.piece * (len(pieces.jobs) - len(jobs))
        if self._best.rules.planned is not None:
            firsts = parts_from(self._best.instance, pieces, 0)[: len(jobs)]
            firsts = firsts[np.lexsort((firsts["position"], firsts["member"]))]
            members, own = firsts["member"], jobs[firsts["job"]]
            stay = own["planned"] == members
            total += charges.move * ((own["planned"] != NONE) & ~stay).sum()
            is_small = stay & (firsts["share"] < own["least_share"])
            total += small_part_charge(charges.move, charges.piece) * is_small.sum()
            stay &= ~is_small
            swapped = (np.diff(members) == 0) & (np.diff(own["rank"]) < 0) & stay[1:] & stay[:-1]
            total += charges.order * swapped.sum()
        return float(total)
