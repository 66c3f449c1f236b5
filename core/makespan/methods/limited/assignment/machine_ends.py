"""When each machine ends under an assignment, and when it would end after a move.

The functions take arrays that broadcast, so that one call prices a whole neighbourhood.
"""

import numpy as np

from makespan.methods.limited.assignment.loads import Loads
from makespan.model.arrays import Floats, Ints


class Totals:
    """For jobs that are released together: a machine ends at the sum of its times."""

    def __init__(self, loads: Loads, assignment: Ints) -> None:
        self._profiles = loads.ends(np.arange(len(assignment)), assignment)
        self.ends: Floats = self._profiles.max(axis=1)

    def change(self, machine: int, level: int, time: float) -> None:
        self.ends[machine] += time

    def after(self, machines: Ints, levels: Ints, times: Floats) -> Floats:
        """The ends after adding `times`, which are negative for a job that leaves."""
        return self.ends[machines] + times

    def after_both(
        self, machines: Ints | int, one: tuple[Ints, Floats], other: tuple[Ints, Floats]
    ) -> Floats:
        """The ends after two such changes, each given as levels and times."""
        return self.ends[machines] + one[1] + other[1]


class Profiles(Totals):
    """For any releases: a machine ends at the largest head plus its work from that head on."""

    def __init__(self, loads: Loads, assignment: Ints) -> None:
        super().__init__(loads, assignment)
        self._up_to = np.empty_like(self._profiles)
        self._beyond = np.full_like(self._profiles, -np.inf)
        for machine in range(len(self.ends)):
            self.change(machine, 0, 0.0)

    def change(self, machine: int, level: int, time: float) -> None:
        profile = self._profiles[machine]
        profile[: level + 1] += time
        np.maximum.accumulate(profile, out=self._up_to[machine])
        self._beyond[machine, :-1] = np.maximum.accumulate(profile[:0:-1])[::-1]
        self.ends[machine] = self._up_to[machine, -1]

    def after(self, machines: Ints, levels: Ints, times: Floats) -> Floats:
        return np.maximum(self._up_to[machines, levels] + times, self._beyond[machines, levels])

    def after_both(
        self, machines: Ints | int, one: tuple[Ints, Floats], other: tuple[Ints, Floats]
    ) -> Floats:
        """Never too early: the largest end between the two levels is estimated from above."""
        (levels, times), (other_levels, other_times) = one, other
        up_to, other_up_to = self._up_to[machines, levels], self._up_to[machines, other_levels]
        beyond, other_beyond = self._beyond[machines, levels], self._beyond[machines, other_levels]
        between = np.where(
            levels < other_levels,
            np.minimum(beyond, other_up_to) + other_times,
            np.minimum(other_beyond, up_to) + times,
        )
        between[levels == other_levels] = -np.inf
        before = np.minimum(up_to, other_up_to) + times + other_times
        ends: Floats = np.maximum(np.maximum(before, between), np.minimum(beyond, other_beyond))
        return ends
