"""Searches take turns of growing length, so that none starves the one that suits the instance."""

import math
from collections.abc import Callable

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.limits import MAX_TIME_LIMIT
from makespan.model.monitor import Monitor

Search = Callable[[Monitor, int], bool]
"""One turn, within the monitor and with an effort that says how long it may stall. It improves an
incumbent that it holds, and returns True if it has nothing more to give."""

_FIRST_SECONDS = 1.0  # for a weight of 1
_GROWTH = 3  # an exact search starts afresh each turn, and so wastes at most a third of its time


def round_robin(best: ScheduleIncumbent, weights: dict[Search, float]) -> None:
    """Run the searches until the incumbent is settled or time runs out.

    Each has a share of every round by its weight, and leaves what it does not use to the next.
    """
    weights, effort, monitor = dict(weights), 1, best.monitor
    seconds = min(_FIRST_SECONDS, monitor.remaining / (2 * sum(weights.values()) + 1))
    while weights and not best.done:
        length = seconds * sum(weights.values())
        is_last = len(weights) == 1 or monitor.remaining < 1.5 * length
        this_round, waiting = monitor.part(math.inf if is_last else length), dict(weights)
        for search in list(weights):
            share = waiting[search] / sum(waiting.values())
            del waiting[search]
            turn = this_round.remaining * share
            if not best.done and search(
                monitor.part(turn if is_last else min(turn, 2 * seconds * weights[search])), effort
            ):
                del weights[search]
        seconds, effort = min(seconds * _GROWTH, MAX_TIME_LIMIT), min(effort * _GROWTH, 3**20)
