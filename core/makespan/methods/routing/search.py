"""The search's turns: dispatching rules first, then runs of the annealing of growing length."""

import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.routing.encoding import Encoding, Goal
from makespan.methods.routing.energy import weigh
from makespan.methods.routing.loops import Loops
from makespan.methods.routing.plans import follow, new_plan, timetable_of
from makespan.methods.routing.priorities import DispatchingRules
from makespan.methods.searching.sampling import log_uniform
from makespan.model import support
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.objective import MAKESPAN
from makespan.model.schedule import Timetable

_FEW_OPTIONS = 60  # a list is then timed sooner in Python than the compiled code is loaded
_FEW_SHIFTS = 1000  # a job that fits into none of them tries them all
_RULES_SHARE = 0.1  # of the time left, to try dispatching rules
_FIRST_RULES, _MORE_RULES_PER_JOB = 120, 2
_BIASED_RULES = 0.9  # of the further ones
_FIRST_SECONDS_PER_JOB, _GROWTH = 2e-4, 8  # of the runs
_MOST_SECONDS_PER_PAIR = 1e-4  # of jobs; beyond that, several runs do better than one
_FEWEST_JOBS = 30  # that those seconds are counted for
_HEATS = (0.6, 2.5)  # factors on the temperatures, once runs have their full length
_SECONDS_AT_ONE_TEMPERATURE, _LEAST_TEMPERATURES = 0.005, 20
_OFFER_EVERY, _OFFER_EVERY_PER_JOB = 0.25, 2e-4  # seconds; a timetable is listed in Python


def precompile(monitor: Monitor) -> None:
    best = ScheduleIncumbent(Instance.from_matrix([[1]]), MAKESPAN, monitor, 0)
    RoutingSearch(best).load(monitor)


class RoutingSearch:
    """Improves an incumbent, or finds its first schedule. A run may last for several turns.

    With `goals` of its own it brings the first of them towards 0, and leaves the incumbent alone.
    """

    def __init__(self, best: ScheduleIncumbent, goals: Sequence[Goal] = ()) -> None:
        instance = best.instance
        self._best, self._has_own_goals = best, bool(goals)
        caps = [Goal.of(objective, instance, most) for objective, most in best.rules.caps]
        self._encoding = Encoding(best, [*(goals or [Goal.of(best.objective, instance)]), *caps])
        shop = self._encoding.shop
        self._random = np.random.default_rng(best.rules.seed)
        self._plan = new_plan(self._encoding, int(self._random.integers(2**62)))
        self._spare, self._settings = new_plan(self._encoding, 0), self._plan.settings
        self._cooling = weigh(shop, self._settings, best.rules.planned is not None)
        self._rules, self._loops = DispatchingRules(best, shop), Loops(shop, best.monitor)
        self._has_caps = len(shop.goals) > 1  # which dispatching knows nothing of
        self._known: Timetable | None = None
        self._offered_at, self._work = 0.0, self._search()

    def load(self, monitor: Monitor) -> bool:
        return self._loops.load(self._plan, self._rules.rule, monitor)

    def start(self, *timetables: Timetable | None) -> Timetable:
        """Offer and return the best of these and a dispatched schedule. It may break limits."""
        self._load_unless_small()
        for timetable in filter(None, timetables):
            self._follow(timetable)
        if not (self._has_caps and any(timetables)):
            self._loops.dispatch(self._plan, self._rules.rule())
        return self._offer() or timetable_of(self._encoding, self._spare, self._best.instance)

    def __call__(self, monitor: Monitor, patience: int) -> bool:
        if not self.load(self._best.monitor):
            return False
        pause = max(_OFFER_EVERY, _OFFER_EVERY_PER_JOB * len(self._plan.order))
        while not monitor.expired and not self._is_settled():
            next(self._work)
            if self._settings["improved"][0] and self._best.monitor.used > self._offered_at + pause:
                self._offer()
        if self._settings["improved"][0]:
            self._offer()
        return self._is_settled()

    def best_timetable(self) -> Timetable | None:
        """None if it misses a deadline, a pin or a cap."""
        self._spare.order[:], self._spare.steps[:] = self._plan.best_order, self._plan.best_steps[:]
        return self._spare_timetable()

    def retimed(self, timetable: Timetable) -> Timetable | None:
        """Its machines and its order, with each job as early as it can be."""
        self._load_unless_small()
        follow(self._encoding, self._spare, timetable, self._best.instance)
        return self._spare_timetable()

    def _spare_timetable(self) -> Timetable | None:
        self._loops.time(self._spare)
        if self._spare.scores["excess"][0]:
            return None
        return timetable_of(self._encoding, self._spare, self._best.instance)

    def _load_unless_small(self) -> None:
        """Past the time limit, if need be: in Python a large list would take longer still."""
        shop = self._encoding.shop
        if len(shop.options) > _FEW_OPTIONS or len(shop.ups) + len(shop.change_times) > _FEW_SHIFTS:
            monitor = self._best.monitor
            with monitor.surviving(support.STEP_ANNEALING.name):
                if not self.load(monitor) and not monitor.caller.wants_to_stop():
                    self.load(Monitor(math.inf))

    def _is_settled(self) -> bool:
        best, settings = self._best, self._settings
        settings["enough"] = 0 if self._has_own_goals else best.bound + best.tolerance
        if not settings["best_excess"][0] and settings["best_value"][0] <= settings["enough"][0]:
            return True
        return best.settled and not self._has_own_goals

    def _search(self) -> Iterator[None]:
        """Yields whenever a turn may end."""
        best, jobs = self._best, len(self._plan.order)
        if not self._has_caps:
            yield from self._try_rules(best.monitor.part(_RULES_SHARE * best.monitor.remaining))
        longest = _MOST_SECONDS_PER_PAIR * max(jobs, _FEWEST_JOBS) ** 2
        for runs in count():
            if best.solution is not None and best.solution is not self._known:
                self._follow(best.solution)
            seconds, heat = _FIRST_SECONDS_PER_JOB * jobs * _GROWTH ** min(runs, 20), 1.0
            if seconds > _GROWTH * longest:
                heat = log_uniform(self._random, *_HEATS)
            seconds, following = min(seconds, longest), min(_GROWTH * seconds, longest)
            # A run that is cut short is wasted, so the last one takes all that is left.
            is_last = best.monitor.remaining < seconds + following
            yield from self._run(best.monitor.part(math.inf if is_last else seconds), heat)

    def _try_rules(self, monitor: Monitor) -> Iterator[None]:
        """Hill climbing on the rule's parameters, and then on the orders' priorities too."""
        priorities, least, random = self._rules.usual, (math.inf, math.inf), self._random
        for tries in range(_FIRST_RULES + _MORE_RULES_PER_JOB * len(self._plan.order)):
            trial = priorities
            if tries >= _FIRST_RULES and random.random() < _BIASED_RULES:
                trial = priorities.with_other_biases(random)
            elif tries:
                trial = priorities.with_other_parameters(random)
            self._loops.dispatch(self._plan, self._rules.rule(trial))
            reached = self._plan.scores["excess"][0], self._plan.scores["value"][0]
            if reached <= least:
                priorities, least = trial, reached
            yield
            if monitor.expired:
                return

    def _run(self, monitor: Monitor, heat: float) -> Iterator[None]:
        """Cool from the best list so far, at a pace that ends with the monitor."""
        plan, cooling = self._plan, self._cooling.times(heat)
        plan.order[:], plan.steps[:] = plan.best_order, plan.best_steps[:]
        # A call times the whole list before its first move, which must not be most of its work.
        seconds = min(_SECONDS_AT_ONE_TEMPERATURE, monitor.remaining / _LEAST_TEMPERATURES)
        seconds = max(seconds, self._loops.seconds_to_time(_LEAST_TEMPERATURES))
        while True:
            used = monitor.used
            self._settings["temperature"] = cooling.at(used / (used + monitor.remaining or 1))
            self._loops.anneal(plan, seconds)
            yield
            if monitor.expired:
                return

    def _follow(self, timetable: Timetable) -> None:
        follow(self._encoding, self._plan, timetable, self._best.instance)
        self._loops.time(self._plan)
        self._known = timetable

    def _offer(self) -> Timetable | None:
        best, timetable = self._best, self.best_timetable()
        self._settings["improved"], self._offered_at = False, best.monitor.used
        if not self._has_own_goals:
            best.offer(timetable)
            if best.solution is timetable:
                self._known = timetable
        return timetable
