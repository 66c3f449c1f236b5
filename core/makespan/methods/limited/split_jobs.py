"""List schedules in which a job may move, but never returns to a machine."""

import numpy as np

from makespan.builders.list_scheduling import Part, dispatch
from makespan.methods.incumbent import ScheduleIncumbent, by_urgency
from makespan.methods.limited.round_robin import Search
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable

_TRIES = 10  # in a turn of effort 1


def shaken(best: ScheduleIncumbent, parts: list[Part], random: np.random.Generator) -> Timetable:
    """A list schedule of these parts, with their priorities shaken."""
    noise = random.lognormal(0, random.random(), len(parts))
    return dispatch(best.instance, by_urgency(parts, best, noise), best.monitor)


def dispatching(best: ScheduleIncumbent, parts: list[Part]) -> Search:
    """The search for an order of parts whose lengths are given."""
    random = np.random.default_rng(0)

    def turn(monitor: Monitor, effort: int) -> bool:
        for _ in range(effort * _TRIES):
            if monitor.expired or best.settled:
                break
            best.offer(shaken(best, parts, random))
        return False

    return turn


def parts_of(
    best: ScheduleIncumbent, preemptive: Timetable, max_preemptions: int | None
) -> list[Part]:
    """A preemptive schedule's times as parts. The smallest are given up to keep within the cap."""
    instance, jobs = best.instance, preemptive.jobs
    width = len(instance.members)
    pairs, piece_pairs = np.unique(jobs * width + preemptive.members, return_inverse=True)
    jobs, members = np.divmod(pairs, width)
    times = instance.times[jobs, instance.machine_of_member[members]]
    lengths = np.bincount(piece_pairs, preemptive.ends - preemptive.starts)
    shares = np.divide(lengths, times, out=np.ones(len(times)), where=lengths > 0)
    order = np.argsort(-shares, kind="stable")
    is_main = np.zeros(len(order), dtype=bool)
    is_main[np.unique(jobs[order], return_index=True)[1]] = True
    kept = np.append(order[is_main], order[~is_main][:max_preemptions])
    jobs, shares = jobs[kept], shares[kept]
    amounts = times[kept] * (shares / np.bincount(jobs, shares)[jobs])
    return list(map(Part, jobs.tolist(), members[kept].tolist(), amounts.tolist()))
