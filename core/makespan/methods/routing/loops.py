"""Runs the kernels on a shop: in Python at first, and compiled once they are loaded."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from makespan.compiling import compiled
from makespan.methods.routing.kernels.annealing import anneal
from makespan.methods.routing.kernels.dispatching import Rule, dispatch
from makespan.methods.routing.kernels.records import Plan, Shop
from makespan.model.monitor import Monitor

_Arrays = TypeVar("_Arrays", Shop, Plan)

# Seconds to time a job, and how much a calendar, a pool and each use add to that.
_TIMING_SECONDS, _FOR_CALENDAR, _FOR_POOL, _FOR_USE = 1.2e-8, 1.5, 3, 3
_DISPATCH_WORK = 8  # for each option, where timing a job is 1
_CALL_SECONDS = 2e-5


class Loops:
    """Counts their work on the monitor."""

    def __init__(self, shop: Shop, monitor: Monitor) -> None:
        self._shop, self._monitor, self.is_loaded = shop, monitor, False
        self._dispatch, self._anneal = _interpreted(dispatch), _interpreted(anneal)
        options = shop.options
        extra = _FOR_CALENDAR * ~options["is_plain"] + _FOR_POOL * options["is_pooled"]
        extra += _FOR_USE * (options["last_use"] - options["first_use"])
        self._seconds_per_work = _TIMING_SECONDS * (1 + float(extra.mean()))

    def load(self, plan: Plan, rule: Callable[[], Rule], monitor: Monitor) -> bool:
        """Whether the compiled code is there before the monitor expires."""
        if not self.is_loaded:
            dispatching = compiled(dispatch, monitor, self._shop, plan, rule())
            annealing = dispatching and compiled(anneal, monitor, self._shop, plan, 0)
            if dispatching and annealing:
                self._dispatch, self._anneal, self.is_loaded = dispatching, annealing, True
        return self.is_loaded

    def seconds_to_time(self, lists: int) -> float:
        return lists * self._seconds_per_work * len(self._shop.jobs)

    def dispatch(self, plan: Plan, rule: Rule) -> None:
        self._dispatch(self._shop, plan, rule)
        self._monitor.spend(self._seconds_per_work * _DISPATCH_WORK * len(self._shop.options))
        self.time(plan)

    def time(self, plan: Plan) -> None:
        self.anneal(plan, 0)

    def anneal(self, plan: Plan, seconds: float) -> None:
        self._anneal(self._shop, plan, int(seconds / self._seconds_per_work))
        self._monitor.spend(_CALL_SECONDS + self._seconds_per_work * plan.settings["work"][0])


def _interpreted(kernel: Callable[..., None]) -> Callable[..., None]:
    return lambda shop, plan, last: kernel(_with_attributes(shop), _with_attributes(plan), last)


def _with_attributes(arrays: _Arrays) -> _Arrays:
    """Python reads a record's fields as attributes only through a view."""
    views: list[Any] = list(arrays)
    for at, each in enumerate(views):
        if isinstance(each, np.ndarray) and each.dtype.names:
            views[at] = each.view(np.recarray)
    return type(arrays)(*views)
