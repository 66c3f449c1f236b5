"""The search for an order of parts whose machines and lengths are given."""

import numpy as np

from makespan.builders.list_scheduling import Part, dispatch
from makespan.methods.incumbent import ScheduleIncumbent, by_urgency
from makespan.methods.searching.round_robin import Search
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable

_TRIES = 10  # in a turn of patience 1


def shaken(best: ScheduleIncumbent, parts: list[Part], random: np.random.Generator) -> Timetable:
    """A list schedule of these parts, with their priorities shaken."""
    noise = random.lognormal(0, random.random(), len(parts))
    return dispatch(best.instance, best.rules, by_urgency(parts, best, noise), best.monitor)


def dispatching(best: ScheduleIncumbent, parts: list[Part]) -> Search:
    """The search for an order of parts whose lengths are given."""
    random = np.random.default_rng(best.rules.seed)

    def turn(monitor: Monitor, patience: int) -> bool:
        for _ in range(patience * _TRIES):
            if monitor.expired or best.settled:
                break
            best.offer(shaken(best, parts, random))
        return False

    return turn
