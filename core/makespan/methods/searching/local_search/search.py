"""Runs of the annealing for a better value."""

import math
from collections.abc import Callable

from makespan.methods.carrying import MOVE_CHARGE
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.reshaping import least_value
from makespan.methods.searching.local_search.problem import AnnealingProblem
from makespan.methods.searching.local_search.run import Cooling, load
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable

_FIRST_STEPS_PER_JOB = 1500
_GROWTH = 8  # of a run's length, up to where several runs do better than one
_MOST_STEPS_PER_PAIR = 2000  # of jobs
_TARGET_STEP = 0.02  # the share of the gap by which the target lies below the best value
# A near target presses only on the few jobs that set the value, and does not pay for a long move.
# So as a rule it starts this much further off, and comes closer up to this share of a run.
_FAR_STEP, _FAR_UNTIL = 1.3, 0.92
_RETIMED_AT = (0.64, 0.72, 0.8, 0.88, 0.96)  # of a run that splits jobs


class LocalSearch:
    """Improves an incumbent, or finds its first schedule from one that may miss deadlines.

    Where jobs may be split, the first run starts from that `fallback` in any case.
    """

    def __init__(self, best: ScheduleIncumbent, fallback: Timetable) -> None:
        self._best, self._fallback, self._problem = best, fallback, AnnealingProblem(best)
        self._steps = float(_FIRST_STEPS_PER_JOB * max(len(best.instance.jobs), 10))
        self._steps_per_second, self._count, self._stalls = math.inf, 0, 0

    def __call__(self, monitor: Monitor, patience: int) -> bool:
        """With no patience, it makes just one run."""
        best = self._best
        if (kernel := load(best.monitor)) is None:
            return False
        most = _MOST_STEPS_PER_PAIR * max(len(best.instance.jobs), 10) ** 2
        while not monitor.expired and not best.settled:
            # A run that is cut short is wasted, so the last one of a turn takes all that is left.
            self._steps = min(self._steps, most)
            fitting = self._steps_per_second * monitor.remaining
            steps = self._steps if fitting > 2.5 * self._steps or self._steps == most else math.inf
            self._improve(
                kernel, steps, monitor.part(monitor.remaining * (1 if self._count else 0.1))
            )
            self._steps, self._count = self._steps * _GROWTH, self._count + 1
            if not patience:
                break
        return False

    def _improve(self, kernel: Callable[..., None], steps: float, monitor: Monitor) -> None:
        best, (weight, cooling) = self._best, self._recipe()
        is_fresh = best.rules.splits and not self._count and best.rules.carried is None
        start = self._fallback if is_fresh else best.solution or self._fallback
        run = self._problem.start(start, weight, may_wait=False)
        bound = max(best.bound, start.value(best.instance, best.objective) - start.ends.max())
        run.set(
            best_value=best.value, enough=best.bound + best.tolerance, limit=math.inf, bound=bound
        )
        run.set(step=_TARGET_STEP, move_charge=MOVE_CHARGE * self._problem.typical)
        run.set(is_additive=self._problem.is_additive)
        before = best.value
        is_far = not (best.objective.is_summed or self._problem.is_additive or self._stalls % 2)
        pause, offered = max(0.5, len(best.instance.jobs) / 2000), 0.0
        for progress in run.levels(kernel, cooling, steps, monitor):
            if monitor.used > offered + pause:
                offered = monitor.used
                self._offer(run.improvement())
            if best.rules.splits and self._count and progress in _RETIMED_AT:
                best.offer(run.retimed())
            if best.settled:
                break
            run.set(best_value=min(run.settings["best_value"], best.value))
            if is_far and progress <= _FAR_UNTIL:
                run.aim(kernel, _TARGET_STEP + _FAR_STEP * (1 - progress / _FAR_UNTIL))
        self._steps_per_second, self._fallback = run.steps / monitor.used, run.current()
        self._offer(run.improvement())
        best.offer(self._fallback)
        best.offer(run.retimed())
        self._stalls = 0 if best.value < before else self._stalls + 1

    def _recipe(self) -> tuple[float, Cooling]:
        """The weight of machine time, and the cooling. They vary once the usual ones were tried."""
        best, typical = self._best, self._problem.typical
        vary = self._problem.vary if self._count > 2 else lambda _spread: 1.0
        if self._problem.is_additive:
            return 1, Cooling(0.35 * typical, 0.06 * typical, 1, 3, 10)
        if best.objective.counts_setups and best.solution is not None:
            # Low penalties let a whole batch form past its deadlines, and then be put in time.
            setup = self._problem.typical_setup
            share = setup / typical
            penalties = 0.06 * share, 0.3 * share * vary(2), 100 * share
            return 0.02 * share, Cooling(0.35 * setup * vary(1.5), 0.03 * setup, *penalties)
        if best.objective.is_summed:
            weight = 0.25 * best.objective.uses_dues
            return weight, Cooling(0.9 * typical * vary(3), 0.025 * typical * vary(2), 2, 20, 1e4)
        hot = (0.2 if best.instance.has_changeovers else 0.07) * typical * vary(3)
        caps = (10, 1e4) if best.solution is None else (3, 40)
        # The longer the sequences, the more jobs wasted machine time delays.
        weight = min(max(0.003 * len(best.instance.jobs), 0.3), 0.8)
        return weight * vary(2), Cooling(hot, 0.006 * typical, 0.5, *caps)

    def _offer(self, timetable: Timetable | None) -> None:
        if timetable is not None:
            best = self._best
            best.offer(timetable)
            if best.rules.splits:
                best.offer(least_value(best, timetable, best.monitor))
