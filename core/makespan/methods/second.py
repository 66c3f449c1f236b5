"""The second objective: a further solve from the first one's schedule, which keeps its value."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from makespan.methods.carrying import is_valid
from makespan.methods.searching.enumeration import Enumeration, is_quick_to_enumerate
from makespan.methods.searching.start import new_incumbent, start_greedily
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.objective import Objective
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.rules import Cap, Rules
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, resolution

Solver = Callable[[Instance, Options, Rules, Monitor], Outcome]

# The default pass takes this many seconds, or this share of what the first objective took.
_BRIEF_SECONDS, _BRIEF_SHARE = 0.25, 0.1
_SECONDS_PER_JOB = 1e-4  # that any pass needs, to read a schedule and to list another
_BRIEF_RUNS = 2  # of the annealing


class SecondObjective:
    """Improves `timetable`, which stays valid and never gets a worse value of either objective.

    The first value is kept by deadlines where they say the same, so that every search can help.
    For other sums, deadlines hold each job to its cost, and only a `Cap` lets jobs trade costs.
    """

    def __init__(
        self,
        instance: Instance,
        options: Options,
        rules: Rules,
        timetable: Timetable,
        goal: Objective,
    ) -> None:
        self._instance, self._first, self._goal = instance, options.goal, goal
        self._options = replace(options, objective=goal.name, then="none")
        self._rules, self.timetable = rules, timetable
        self._cap = Cap(options.goal, timetable.value(instance, options.goal))
        self._needs_cap = self._first.counts_setups or (
            self._first.is_summed and self._cap.most > 0
        )
        self._whole = rules
        if rules.splits:
            rule = "pause" if rules.preemption == "full" else "none"
            self._whole = replace(rules, preemption=rule, max_preemptions=None, carried=None)
        self._is_whole = not rules.splits or is_valid(instance, self._whole, timetable)

    def search(self, solve: Solver, monitor: Monitor) -> None:
        """For an objective that was asked for, with all the time that is left."""
        trades = self._needs_cap and not self._enumerated(monitor)
        if not self._first.counts_setups and not (trades and self._instance.has_routing):
            seconds = monitor.remaining / (2 if trades else 1)
            rules = replace(self._rules, resumed=self.timetable)
            self._take(solve(self._held(), self._options, rules, monitor.part(seconds)).timetable)
        if trades and not monitor.expired:
            self._solve_whole(solve, monitor.part(math.inf))

    def search_briefly(self, solve: Solver, monitor: Monitor, first_took: float) -> None:
        """For the default objective. It splits no job, and loads nothing but the annealing."""
        seconds = min(max(_BRIEF_SECONDS, _BRIEF_SHARE * first_took), monitor.remaining)
        if not self._is_whole or seconds < _SECONDS_PER_JOB * len(self._instance.jobs):
            return
        if self._instance.has_routing:
            self._solve_whole(solve, monitor.part(seconds))
        elif not self._enumerated(monitor):
            self._anneal(seconds, monitor)

    def _enumerated(self, monitor: Monitor) -> bool:
        """Whether there are so few jobs that the best of all schedules of whole jobs is found."""
        instance, rules = self._of_whole_jobs()
        if instance.has_routing:
            return False
        best = new_incumbent(instance, self._goal, rules, monitor.part(math.inf), self._options.gap)
        if not best.settled:
            if not is_quick_to_enumerate(best):
                return False
            Enumeration(best)(best.monitor, 1)
        self._take(best.solution)
        return True

    def _anneal(self, seconds: float, monitor: Monitor) -> None:
        from makespan.methods.searching.local_search.run import load
        from makespan.methods.searching.local_search.search import LocalSearch

        rules = replace(self._whole, resumed=self.timetable)
        best = new_incumbent(
            self._held(), self._goal, rules, monitor.part(seconds), self._options.gap
        )
        start_greedily(best)
        if not best.settled and load(monitor):
            best.monitor = monitor.part(seconds)
            annealing = LocalSearch(best, self.timetable)
            for _ in range(_BRIEF_RUNS):
                annealing(best.monitor, 0)
        self._take(best.solution)

    def _solve_whole(self, solve: Solver, monitor: Monitor) -> None:
        instance, rules = self._of_whole_jobs()
        options = replace(self._options, preemption=rules.preemption, max_preemptions=None)  # type: ignore[arg-type]
        self._take(solve(instance, options, rules, monitor).timetable)

    def _of_whole_jobs(self) -> tuple[Instance, Rules]:
        """The problem of all schedules of whole jobs that keep the first value."""
        rules = replace(self._whole, resumed=self.timetable if self._is_whole else None)
        if self._needs_cap:
            return self._instance, replace(rules, caps=(self._cap,))
        return self._held(), rules

    def _held(self) -> Instance:
        """The instance with the deadlines by which no job adds to the first value."""
        instance, first, counted = self._instance, self._first, self._instance.counted
        finishes = self.timetable.finishes(len(instance.jobs))
        if first.is_summed:
            is_free = counted.weights == 0
            if not first.is_time:
                is_free |= first.costs(instance, finishes) > 0
            latest = np.maximum(first.group_offsets(instance), counted.latest(finishes))
            ends = np.where(is_free, math.inf, latest)[counted.groups]
        else:
            ends = first.offsets(instance) + self._cap.most
        deadlines = np.maximum(np.minimum(instance.deadlines, ends), finishes)
        return replace(instance, deadlines=deadlines)

    def _take(self, found: Timetable | None) -> None:
        """A search may end at a gap, or pass a deadline by a hair that the first value feels."""
        instance, before = self._instance, self.timetable.value(self._instance, self._goal)
        if (
            found is None
            or found.ends.max() > self._rules.horizon
            or not self._cap.holds(instance, found)
        ):
            return
        scale = self._goal.scale(before, float(found.ends.max()) - instance.earliest_release)
        allowed = (10 * NOISE + (self._options.max_excess or 0)) * scale + resolution(before)
        if found.value(instance, self._goal) <= before + allowed:
            self.timetable = found
            self._is_whole = not self._rules.splits or is_valid(instance, self._whole, found)
