"""Whole jobs, where only the choice of machines matters: rounding, local search and a MILP.

Each machine's best order is then known: by release, or with equal ones by due date.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from makespan.builders.list_scheduling import whole
from makespan.methods.carrying import MOVE_CHARGE
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.assignment.breakout import Breakout, load
from makespan.methods.searching.assignment.loads import Loads
from makespan.methods.searching.assignment.relaxation import Pricing, relax
from makespan.methods.searching.round_robin import Search
from makespan.methods.searching.sampling import log_uniform
from makespan.model.arrays import Bools, Ints
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE
from makespan.model.transitions import least_times

_RELAXATION_SHARE = 0.4  # of the time left
_BALANCING_WEIGHT = 0.02  # steers the jobs and machines that the relaxation prices at nothing
_STALL_STEPS_PER_JOB = 1500  # steps without a better schedule that end a turn of patience 1
_TARGET_STEP = 0.02  # the share of the gap by which the target lies below the best value
_RESTARTS = 5  # of the penalties, on one choice of columns
# No one setting suits all instances, so each run draws its own from these ranges.
_FIRST_PENALTY = (1 / 16, 1 / 2)  # as a share of the machine's price
_STEPS_PER_MACHINE = (16, 64)  # between restarts
_SPARE_COLUMNS_PER_JOB = (0.7, 4)
_FEWEST_JOBS, _FEWEST_COLUMNS = 30, 150  # that a run works on
_MILP_SPARE_COLUMNS = 1000  # beyond one a job; with more, HiGHS hardly leaves the root
_PARTIAL_MILP_SHARE = 0.3  # of its turn, for a MILP that leaves columns out and so proves little
_FIRST_LAST_JOBS, _LAST_JOBS_GROWTH = 10.0, 1.5
_FEW_PAIRS = 300  # up to here the MILP often has a proof before compiled code would be loaded


def loads_of(best: ScheduleIncumbent) -> Loads:
    """The incumbent's problem, without the columns on which a job alone would do worse."""
    instance = best.instance
    heads, times = (
        instance.releases - best.offsets,
        least_times(instance)[:, instance.machine_of_member],
    )
    usable = heads[:, None] + times <= best.value + NOISE * best.span
    for job in instance.running_on:  # it goes first, as no job is released before it
        usable[instance.rows[job]] = False
    usable[np.arange(len(heads)), assignment_of(best)] = True
    return Loads.of(np.where(usable, times, np.inf), heads)


def assignment_of(best: ScheduleIncumbent) -> Ints:
    assert best.solution is not None
    return best.solution.first_members()


def timetable_of(best: ScheduleIncumbent, assignment: Ints) -> Timetable:
    instance = best.instance
    jobs = np.lexsort((best.offsets, instance.releases))
    members = assignment[jobs].tolist()
    return best.schedule(map(partial(whole, instance), jobs.tolist(), members))


class AssignmentSearch:
    """Improves an incumbent that has a schedule. Setting it up solves the linear relaxation.

    It starts from the rounded relaxation, unless there is a previous plan to stay near.
    """

    def __init__(self, best: ScheduleIncumbent) -> None:
        self._best, self._loads = best, loads_of(best)
        self._last_count = _FIRST_LAST_JOBS
        self._random = np.random.default_rng(best.rules.seed)
        self._current = assignment_of(best)
        monitor = best.monitor.part(_RELAXATION_SHARE * best.monitor.remaining)
        weights = self._loads.balancing_prices(monitor)
        self._pricing = relax(self._loads, weights, self._current, monitor)
        best.prove(self._loads.outside(self._pricing.bound))
        blend = self._pricing.prices + _BALANCING_WEIGHT * weights[:, None]
        self._guide = Pricing.at(self._loads, blend)
        if (planned := best.rules.planned) is not None:
            typical = self._loads.times.min(axis=1).mean() / len(weights)
            charges = MOVE_CHARGE * typical * (planned[:, None] != np.arange(len(weights)))
            self._guide = replace(self._guide, reduced_costs=self._guide.reduced_costs + charges)
        elif self._pricing.shares is not None:
            self._current = self._pricing.shares.argmax(axis=1)
            self._offer(self._current)

    def searches(self) -> list[Search]:
        """In the order of their turns."""
        searches: list[Search] = [self.local_search, self.last_jobs, self.milp]
        return searches[::-1] if self._loads.times.size <= _FEW_PAIRS else searches

    def local_search(self, monitor: Monitor, patience: int) -> bool:
        """Runs of the breakout search, each with its own columns and pace, drawn by lot."""
        if (kernel := load(self._best.monitor)) is None:
            return False
        job_count, machine_count = self._loads.times.shape
        stall_limit = steps_left = patience * _STALL_STEPS_PER_JOB * job_count
        while steps_left > 0 and not monitor.expired and not self._best.settled:
            columns = self._some_columns() & self._promising()
            columns[np.arange(job_count), self._current] = True
            search = Breakout(
                kernel, self._loads, self._guide, columns, self._current, self._random
            )
            for _ in range(_RESTARTS):
                search.relax_penalties(log_uniform(self._random, *_FIRST_PENALTY))
                steps = min(
                    steps_left, int(machine_count * log_uniform(self._random, *_STEPS_PER_MACHINE))
                )
                steps_left = (
                    stall_limit if self._descend(search, steps, monitor) else steps_left - steps
                )
            self._current = search.assignment
        return False

    def _some_columns(self) -> Bools:
        """A few cheap columns a job. With releases, mostly of some number of the last jobs only."""
        loads, ranks = self._loads, self._loads.slack_ranks()
        fewest = max(ranks.min(), _FEWEST_JOBS)
        chosen: Bools = ranks <= log_uniform(self._random, fewest, fewest + 4 * len(ranks))
        spare = max(
            int(chosen.sum() * log_uniform(self._random, *_SPARE_COLUMNS_PER_JOB)), _FEWEST_COLUMNS
        )
        scales = np.where(chosen, 1, 1 / NOISE) / self._guide.prices.sum(axis=0)[loads.levels]
        return self._guide.cheapest_columns(spare, scales, self._random) & chosen[:, None]

    def _descend(self, search: Breakout, steps: int, monitor: Monitor) -> bool:
        """Take steps, lowering the target whenever it is met. Tells whether it ever was."""
        value, found = self._loads.inside(self._best.value), None
        floor = self._loads.inside(self._best.bound + self._best.tolerance)
        while value > floor + NOISE and (steps := search.meet(self._target(value), steps, monitor)):
            found, value = search.assignment, search.value
        if found is not None:
            self._offer(found)
        return found is not None

    def _target(self, value: float) -> float:
        best, loads = self._best, self._loads
        step = max(_TARGET_STEP * (value - loads.inside(best.bound)), 2 * NOISE)
        if granularity := best.granularity / loads.unit:
            step = max(math.ceil(step / granularity) * granularity - NOISE, NOISE)
        return value - step

    def milp(self, monitor: Monitor, patience: int) -> bool:
        """Search the cheapest columns exactly. If they are all that could help, that is a proof."""
        best, loads, pricing = self._best, self._loads, self._pricing
        promising = self._promising()
        columns = promising
        if promising.sum() > len(promising) + _MILP_SPARE_COLUMNS:
            columns = promising & self._guide.cheapest_columns(
                _MILP_SPARE_COLUMNS, loads.slack_ranks(), self._random
            )
            monitor = monitor.part(monitor.remaining * _PARTIAL_MILP_SHARE)
        least, most, value = loads.inside(best.bound), loads.inside(best.ceiling), best.value
        tolerance = max(best.tolerance / 2, best.value - best.ceiling) / loads.unit
        found, bound = loads.best_assignment(columns, least, most, monitor, tolerance)
        if found is not None:
            self._current = found
            self._offer(found)
        left_out = pricing.reduced_costs[promising & ~columns].min(initial=np.inf)
        best.prove(loads.outside(min(bound, pricing.bound + left_out)))
        return (
            left_out == np.inf and bound > -np.inf and best.value == value and not monitor.expired
        )

    def last_jobs(self, monitor: Monitor, patience: int) -> bool:
        """Solve the jobs released last on their own. That is a bound, and often what decides."""
        best, loads = self._best, self._loads
        monitor = monitor.part(monitor.remaining * _PARTIAL_MILP_SHARE)
        while (
            not monitor.expired and not best.settled and self._last_count < len(self._current) / 2
        ):
            last = loads.slack_ranks() <= self._last_count
            if last.any():
                part = replace(loads, times=loads.times[last], levels=loads.levels[last])
                least, most = loads.inside(best.bound), loads.inside(best.ceiling)
                found, bound = part.best_assignment(self._promising()[last], least, most, monitor)
                best.prove(loads.outside(bound))
                if found is not None:
                    grafted = assignment_of(best)
                    grafted[last] = found
                    self._offer(grafted)
            if not monitor.expired:
                self._last_count *= _LAST_JOBS_GROWTH
        return self._last_count >= len(self._current) / 2

    def _promising(self) -> Bools:
        """The columns that a better schedule could use."""
        most = self._loads.inside(self._best.ceiling) + NOISE
        cheap_enough = self._pricing.bound + self._pricing.reduced_costs <= most
        return cheap_enough & (self._loads.finishes() <= most)

    def _offer(self, assignment: Ints) -> None:
        self._best.offer(timetable_of(self._best, assignment))
