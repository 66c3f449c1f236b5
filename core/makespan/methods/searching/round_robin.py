"""Searches take turns of growing length, so that none starves the one that suits the instance."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.limits import MAX_TIME_LIMIT
from makespan.model.monitor import Monitor

Search = Callable[[Monitor, int], bool]
"""One turn, within the monitor and with a patience that says how long it may stall. It improves an
incumbent that it holds, and returns True if it has nothing more to give."""

_FIRST_SECONDS = 1.0  # for a weight of 1
_GROWTH = 3  # an exact search starts afresh each turn, and so wastes at most a third of its time
_MOST_PATIENCE = _GROWTH**20


@dataclass(frozen=True, eq=False)
class Guarded:
    """A search that has nothing more to give once it has failed."""

    name: str
    search: Search

    def __call__(self, monitor: Monitor, patience: int) -> bool:
        with monitor.surviving(self.name):
            return self.search(monitor, patience)
        return True


def round_robin(best: ScheduleIncumbent, weights: dict[Search, float]) -> None:
    """Run the searches until the incumbent is settled or time runs out."""
    weights, monitor = dict(weights), best.monitor
    for seconds, patience in rounds(monitor, sum(weights.values())):
        if not weights or best.done:
            return
        length = seconds * sum(weights.values())
        if len(weights) == 1 or is_last_round(length, monitor):
            length = seconds = math.inf
        give_turns(best, weights, monitor.part(length), patience, 2 * seconds)


def rounds(monitor: Monitor, total_weight: float) -> Iterator[tuple[float, int]]:
    """For each round, the seconds for a weight of 1, and the patience."""
    seconds, patience = min(_FIRST_SECONDS, monitor.remaining / (2 * total_weight + 1)), 1
    while True:
        yield seconds, patience
        seconds = min(seconds * _GROWTH, MAX_TIME_LIMIT)
        patience = min(patience * _GROWTH, _MOST_PATIENCE)


def is_last_round(length: float, monitor: Monitor) -> bool:
    """Whether too little would be left for another."""
    return monitor.remaining < 1.5 * length


def give_turns(
    best: ScheduleIncumbent,
    weights: dict[Search, float],
    monitor: Monitor,
    patience: int,
    most_seconds: float = math.inf,
) -> None:
    """Give each search its share of the monitor's time, up to `most_seconds` for a weight of 1.

    Each leaves what it does not use to the next. Those that have no more to give lose their weight.
    """
    waiting = dict(weights)
    for search, weight in list(weights.items()):
        seconds = monitor.remaining * weight / sum(waiting.values())
        del waiting[search]
        if not best.done and search(monitor.part(min(seconds, most_seconds * weight)), patience):
            del weights[search]
