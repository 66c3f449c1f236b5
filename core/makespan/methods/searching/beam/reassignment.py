"""From a schedule to another by one beam search, in an order of jobs that is drawn by lot."""

from functools import partial

import numpy as np

from makespan.builders.list_scheduling import whole
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.beam.beam import Beam, load
from makespan.methods.searching.beam.kernels.arrays import MOST_SLOTS
from makespan.methods.searching.beam.windows import slots_of, windows_of
from makespan.methods.searching.sampling import log_uniform
from makespan.model import support
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable

FIRST_WIDTH, MOST_WIDTH = 300, 20_000
_MOST_JOBS_PER_MEMBER = 30  # with more, the counts overflow
_STRETCH = 1.25  # how much longer than the known schedule a new one may be
_ORDER_NOISE = (0.03, 0.6)  # of a job's mean length


def most_members(best: ScheduleIncumbent) -> int:
    """How many members one search can take. It holds counts for each pair of a job and a member."""
    instance = best.instance
    each = len(instance.jobs) / len(instance.members)
    fitting = min(int((support.BEAM.most_size / each) ** 0.5), MOST_SLOTS, len(instance.members))
    return fitting if fitting > 1 and each <= _MOST_JOBS_PER_MEMBER else 0


class Reassignment:
    """Each search of all members starts from the multipliers of the one before."""

    def __init__(self, best: ScheduleIncumbent) -> None:
        self._best, self.random = best, np.random.default_rng(best.rules.seed)
        self._multipliers = np.zeros(len(best.instance.jobs))

    def __call__(
        self,
        start: Timetable,
        target: float,
        members: Ints,
        costs: Floats,
        width: float,
        monitor: Monitor,
    ) -> Timetable | None:
        """The start with the jobs of these members shared out anew, to end by the target.

        `costs` go by member and job. The caller checks the schedule's value.
        """
        best, instance, random = self._best, self._best.instance, self.random
        if (kernels := load(best.monitor)) is None:
            return None
        assignment = start.first_members()
        is_free, is_all = np.isin(assignment, members), len(members) == len(instance.members)
        origin = instance.earliest_release
        last = min(best.rules.horizon, origin + _STRETCH * (start.ends.max() - origin))
        latest = np.minimum(best.latest_ends(target), last)
        order = self._order(start, latest, is_free)
        jobs = order[is_free[order]]
        slots = slots_of(instance, best.rules, members, latest.max())
        if not 0 < len(slots.members) <= MOST_SLOTS:
            return None
        windows = windows_of(instance, best.rules, slots, jobs, latest[jobs])
        beam = Beam(kernels, windows, costs[slots.members[:, None], jobs])
        multipliers = beam.multipliers(self._multipliers[jobs] * is_all, monitor)
        if multipliers is None:
            return None
        if is_all:
            self._multipliers[jobs] = multipliers
        for way in random.permutation([1, -1]):
            directed = beam if way > 0 else beam.mirrored()
            found = directed.assignment(multipliers[::way], int(width), monitor)
            if found is not None:
                ranks = np.zeros(len(order), np.intp)
                ranks[jobs], assignment[jobs] = found[::way], slots.members[found[::way]]
                order = order[np.argsort(ranks[order], kind="stable")]
                pairs = order.tolist(), assignment[order].tolist()
                return best.schedule(map(partial(whole, instance), *pairs))
        return None

    def _order(self, start: Timetable, latest: Floats, is_free: Bools) -> Ints:
        """By the middles of the jobs' windows, by their middles in the start, or in between."""
        instance, random = self._best.instance, self.random
        middles = np.bincount(start.jobs, start.starts + start.ends) / np.bincount(start.jobs) / 2
        is_known = not (np.ptp(latest) and np.ptp(instance.releases))
        share = 0 if is_known else random.choice([0, random.random(), random.random(), 1])
        lengths = instance.times.min(axis=1)
        spread = (
            0 if is_known or share == 1 else log_uniform(random, *_ORDER_NOISE) * lengths.mean()
        )
        noise = random.normal(0, spread, len(lengths))
        keys = share * middles + (1 - share) * (instance.releases + latest) / 2 + noise
        keys = np.where(is_free, keys, middles)
        keys[[instance.rows[job] for job in instance.running_on]] = -np.inf
        return np.lexsort((-lengths, keys))
