"""The search's turns: dispatching rules first, then runs of the annealing of growing length."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from makespan.compiling import compiled
from makespan.methods.carrying import MOVE_CHARGE
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.routing.encoding import Encoding, Goal
from makespan.methods.routing.kernels import records as kinds
from makespan.methods.routing.kernels.annealing import anneal
from makespan.methods.routing.kernels.dispatching import Rule, dispatch
from makespan.methods.routing.kernels.records import Plan, Shop
from makespan.methods.routing.plans import follow, new_plan, timetable_of
from makespan.methods.routing.priorities import Rules
from makespan.model import support
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.objective import MAKESPAN
from makespan.model.schedule import Timetable

_Arrays = TypeVar("_Arrays", Shop, Plan)

_FEW_OPTIONS = 60  # a first schedule is then quicker in Python than loading the compiled code
_SECONDS_PER_WORK = 1e-8
_WORK_PER_CALL = 500_000
_DISPATCH_WORK = 10  # for each option
_RULES_SHARE = 0.1  # of the time left, to try dispatching rules
_FIRST_RULES, _MOST_RULES_PER_JOB = 40, 0.5
_FIRST_SECONDS_PER_JOB = 2e-4  # of the first run
_GROWTH = 8
_MOST_SECONDS_PER_PAIR = 1e-4  # of jobs; beyond, several runs do better than one
_PENALTY = 50  # for a unit of time past a deadline, where one past a due date costs 1
_OFFER_EVERY, _OFFER_SECONDS_PER_JOB = 0.25, 2e-4
T: dict[str, float] = {}


class Kernels(NamedTuple):
    dispatch: Callable[[Shop, Plan, Rule], None]
    anneal: Callable[[Shop, Plan, int], None]


def _interpreted(kernel: Callable[..., None]) -> Callable[..., None]:
    def with_attributes(arrays: _Arrays) -> _Arrays:
        has_fields = [isinstance(each, np.ndarray) and each.dtype.names for each in arrays]
        views: list[Any] = [
            each.view(np.recarray) if is_records else each  # type: ignore[attr-defined]
            for each, is_records in zip(arrays, has_fields, strict=True)
        ]
        return type(arrays)(*views)

    return lambda shop, plan, last: kernel(with_attributes(shop), with_attributes(plan), last)


_IN_PYTHON = Kernels(_interpreted(dispatch), _interpreted(anneal))


def precompile(monitor: Monitor) -> None:
    best = ScheduleIncumbent(Instance.from_matrix([[1]]), MAKESPAN, monitor, 0)
    RoutingSearch(best).load(monitor)


class RoutingSearch:
    """Improves an incumbent, or finds its first schedule.

    With `goals` of its own it minimises the first of them, and leaves the incumbent as it is.
    """

    def __init__(self, best: ScheduleIncumbent, goals: Sequence[Goal] = ()) -> None:
        instance = best.instance
        self._best, self._is_own = best, bool(goals)
        caps = [Goal.of(objective, instance, most) for objective, most in best.rules.caps]
        self._encoding = Encoding(best, [*(goals or [Goal.of(best.objective, instance)]), *caps])
        self._shop = self._encoding.shop
        self._random = np.random.default_rng(best.rules.seed)
        self._plan = new_plan(self._encoding, int(self._random.integers(2**62)))
        self._spare, self._settings = new_plan(self._encoding, 0), self._plan.settings
        self._rules, self._kernels = Rules(best, self._shop), _IN_PYTHON
        self._followed: Timetable | None = None
        self._offered_at, self._turns = 0.0, self._search()
        self._set_charges()

    def _set_charges(self) -> None:
        shop, settings = self._shop, self._settings
        aggregate = shop.goals["aggregate"][0]
        is_weighted = aggregate in (kinds.SUM, kinds.COUNT)
        weight = float(shop.weights.mean() or 1) if is_weighted else 1.0
        self._unit = weight * shop.typical
        settings["penalty"] = _PENALTY * weight
        settings["load_charge"] = (
            T.get("load", 0.3) * weight / (1 if is_weighted else len(shop.members) ** 0.5)
        )
        if self._best.rules.planned is not None:
            settings["move_charge"] = MOVE_CHARGE * self._unit
        if aggregate == kinds.SETUP_TIME:
            settings["load_charge"], settings["setup_charge"] = 0, 1
        if aggregate == kinds.MOVES:
            settings["load_charge"], settings["move_charge"] = 0, self._unit
        summed = is_weighted
        d = dict(crit=0.8 if summed else 0.95, same=0.3, inlist=0.2, swap=0.3, offset=8 if summed else 2, far=8, reach=1 if summed else 2, cause=0.3, dist=1, dmax=0.25, sort=30, a=0, b=0, c=0, d=0, e=0, f=0, g=0, h=0)  # fmt: skip # noqa
        self._plan.tuning[: len(d)] = [T.get(k, v) for k, v in d.items()]
        self._heats = T.get("hot", 1.0 if summed else 0.2), T.get("cold", 0.05 if summed else 0.03)

    def load(self, monitor: Monitor) -> bool:
        """Whether the compiled code is there before the monitor expires."""
        if self._kernels is _IN_PYTHON:
            shop, plan, rule = self._shop, self._plan, self._rules.rule(self._rules.usual)
            dispatching = compiled(dispatch, monitor, shop, plan, rule)
            annealing = dispatching and compiled(anneal, monitor, shop, plan, 0)
            if dispatching and annealing:
                self._kernels = Kernels(dispatching, annealing)
        return self._kernels is not _IN_PYTHON

    def start(self, *timetables: Timetable | None) -> Timetable:
        """Offer the best of these and a dispatched schedule. It may miss deadlines."""
        if len(self._shop.options) > _FEW_OPTIONS:
            with self._best.monitor.surviving(support.STEP_ANNEALING.name):
                self.load(Monitor(math.inf))
        for timetable in timetables:
            if timetable is not None:
                self._follow(timetable)
        if len(self._shop.goals) == 1 or not any(timetables):
            self._dispatch(self._rules.rule(self._rules.usual))
        return self._offer()

    def __call__(self, monitor: Monitor, patience: int) -> bool:
        if not self.load(self._best.monitor):
            return False
        while not monitor.expired and not self._is_settled:
            next(self._turns)
            pause = max(_OFFER_EVERY, _OFFER_SECONDS_PER_JOB * len(self._shop.jobs))
            if self._settings["improved"][0] and self._best.monitor.used > self._offered_at + pause:
                self._offer()
        if self._settings["improved"][0]:
            self._offer()
        return self._is_settled

    @property
    def _is_settled(self) -> bool:
        best, settings = self._best, self._settings
        settings["enough"] = 0 if self._is_own else best.bound + best.tolerance
        is_enough = settings["best_value"][0] <= settings["enough"][0]
        return bool(is_enough and not settings["best_excess"][0]) or (
            best.settled and not self._is_own
        )

    def _search(self) -> Iterator[None]:
        """Yields whenever a turn may end."""
        best, count = self._best, len(self._shop.jobs)
        if len(self._shop.goals) == 1:
            yield from self._try_rules(
                best.monitor.part(T.get("dshare", _RULES_SHARE) * best.monitor.remaining)
            )
        seconds = _FIRST_SECONDS_PER_JOB * count
        while True:
            if best.solution is not None and best.solution is not self._followed:
                self._follow(best.solution)
            # A run that is cut short is wasted, so the last one takes all that is left.
            is_last = best.monitor.remaining < (1 + _GROWTH / 4) * seconds
            yield from self._run(best.monitor.part(math.inf if is_last else seconds))
            seconds = min(_GROWTH * seconds, _MOST_SECONDS_PER_PAIR * max(count, 30) ** 2)

    def _try_rules(self, monitor: Monitor) -> Iterator[None]:
        """Hill climbing on the rule's parameters, and then on the orders' priorities too."""
        priorities, least, random = self._rules.usual, (math.inf, math.inf), self._random
        for count in range(_FIRST_RULES + int(_MOST_RULES_PER_JOB * len(self._shop.jobs))):
            trial = priorities
            if count >= _FIRST_RULES and random.random() < 0.9:
                trial = priorities.with_other_biases(random)
            elif count:
                trial = priorities.with_other_parameters(random)
            if (reached := self._dispatch(self._rules.rule(trial))) <= least:
                priorities, least = trial, reached
            yield
            if monitor.expired:
                return

    def _run(self, monitor: Monitor) -> Iterator[None]:
        """Cool from the best list so far, at a pace that ends with the monitor."""
        plan, (hot, cold) = self._plan, self._heats
        plan.order[:], plan.steps[:] = plan.best_order, plan.best_steps[:]
        while True:
            progress = monitor.used / (monitor.used + monitor.remaining or 1)
            self._settings["temperature"] = self._unit * hot * (cold / hot) ** progress
            self._anneal(plan, _WORK_PER_CALL)
            yield
            if monitor.expired:
                return

    def _anneal(self, plan: Plan, work: int) -> None:
        plan.settings["work"] = 0
        self._kernels.anneal(self._shop, plan, work)
        self._best.monitor.spend(_SECONDS_PER_WORK * plan.settings["work"][0] + 1e-5)

    def _dispatch(self, rule: Rule) -> tuple[float, float]:
        self._kernels.dispatch(self._shop, self._plan, rule)
        self._best.monitor.spend(_SECONDS_PER_WORK * _DISPATCH_WORK * len(self._shop.options))
        self._anneal(self._plan, 0)
        return self._settings["excess"][0], self._settings["value"][0]

    def _follow(self, timetable: Timetable) -> None:
        follow(self._encoding, self._plan, timetable, self._best.instance)
        self._anneal(self._plan, 0)
        self._followed = timetable

    def best_timetable(self) -> Timetable:
        spare = self._spare
        spare.order[:], spare.steps[:] = self._plan.best_order, self._plan.best_steps[:]
        self._anneal(spare, 0)
        return timetable_of(self._encoding, spare, self._best.instance)

    def retimed(self, timetable: Timetable) -> Timetable | None:
        """Its machines and its order, with each job as early as it can be; None if that is late."""
        if len(self._shop.options) > _FEW_OPTIONS:
            self.load(self._best.monitor)
        follow(self._encoding, self._spare, timetable, self._best.instance)
        self._anneal(self._spare, 0)
        if self._spare.settings["excess"][0]:
            return None
        return timetable_of(self._encoding, self._spare, self._best.instance)

    @property
    def is_within_caps(self) -> bool:
        return not self._settings["best_excess"][0]

    def _offer(self) -> Timetable:
        best, timetable = self._best, self.best_timetable()
        self._settings["improved"] = False
        if self.is_within_caps and not self._is_own:
            best.offer(timetable)
            if best.solution is timetable:
                self._followed = timetable
        self._offered_at = best.monitor.used
        return timetable
