"""The changeover that each member would need for a job, for all members at once."""

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.changeovers import ChangeoverMatrix
from makespan.model.instance import Instance


class NextChangeovers:
    """Follows the family of each member's last job. A member's first job counts as needing none."""

    def __init__(self, instance: Instance) -> None:
        names, self._families = np.unique(instance.job_families, return_inverse=True)
        # All matrices lie in one array, whose first entry serves the members without one.
        tables, self._rows = [np.zeros(1)], np.zeros((len(names), len(instance.members)), np.intp)
        self._starts, self._widths = np.zeros((2, len(instance.members)), np.intp)
        self._uniform = np.zeros(len(instance.members))
        starts: dict[int, int] = {}
        for machine, first in zip(instance.machines, instance.first_members.tolist(), strict=True):
            own, members = instance.changeovers_of(machine), slice(first, first + machine.count)
            if not isinstance(own, ChangeoverMatrix):
                self._uniform[members] = own or 0
                continue
            if id(own) not in starts:
                starts[id(own)] = sum(map(len, tables))
                tables.append(own.times.ravel())
            self._starts[members], self._widths[members] = starts[id(own)], len(own.families)
            self._rows[:, members] = [[own.rows.get(name, 0)] for name in names.tolist()]
        self._times = np.concatenate(tables)
        self._last = np.full(len(instance.members), -1)
        self._last_rows = self._starts.copy()

    def before(self, job: int) -> Floats:
        family = self._families.item(job)
        times = self._times[self._last_rows + self._rows[family]]
        return np.asarray((times + self._uniform * (self._last != family)) * (self._last >= 0))

    def take(self, member: int, job: int) -> None:
        family = self._last[member] = self._families.item(job)
        row = self._rows.item(family, member)
        self._last_rows[member] = self._starts.item(member) + row * self._widths.item(member)
