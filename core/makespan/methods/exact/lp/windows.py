"""Stretches of time on machines, and the chains in which the LP writes its windows.

Windows on one machine with the same end are nested, and so are those with the same start. Each is
written as its difference from the next one in, so that a job's column meets one row of a chain
rather than all of them.
"""

from dataclasses import dataclass

import numpy as np

from makespan.methods.exact.lp.master import TimeGrid
from makespan.model.arrays import Bools, Ints, spread_ranges


@dataclass(frozen=True, slots=True)
class Stretches:
    """Parallel arrays: a machine, and the ranks of a start and an end."""

    machines: Ints
    starts: Ints
    ends: Ints

    def __getitem__(self, chosen: Ints | Bools | slice) -> "Stretches":
        return Stretches(self.machines[chosen], self.starts[chosen], self.ends[chosen])

    def __add__(self, other: "Stretches") -> "Stretches":
        return Stretches(
            np.concatenate((self.machines, other.machines)),
            np.concatenate((self.starts, other.starts)),
            np.concatenate((self.ends, other.ends)),
        )

    def __len__(self) -> int:
        return len(self.machines)

    def mirrored(self, size: int) -> "Stretches":
        return Stretches(self.machines, size - 1 - self.ends, size - 1 - self.starts)


@dataclass(frozen=True, slots=True)
class Chains:
    """`windows`, widest first in each chain. Those at `nested` are followed by a narrower one.

    `differences` are the windows less that next one. Column `columns[k]` lies in window `rows[k]`
    and not in the next.
    """

    windows: Stretches
    differences: Stretches
    nested: Ints
    rows: Ints
    columns: Ints

    @classmethod
    def of(cls, grid: TimeGrid, columns: Stretches) -> "Chains":
        machines, firsts, lasts = grid.master.windows.T
        windows = Stretches(machines, grid.ranks[firsts], grid.ranks[lasts])
        windows, size = windows[windows.starts < windows.ends], len(grid.moments)
        if grid.problem.ends_together:
            return _by_end(windows, columns, size)
        is_boundary = np.zeros(size, dtype=bool)
        is_boundary[grid.ranks[grid.master.boundaries]] = True
        is_boundary[grid.release_ranks.min()] = True
        opening = is_boundary[windows.starts] & ~is_boundary[windows.ends]
        one = _by_end(windows[~opening], columns, size)
        other = _by_end(windows[opening].mirrored(size), columns.mirrored(size), size)
        return cls(
            one.windows + other.windows.mirrored(size),
            one.differences + other.differences.mirrored(size),
            np.concatenate((one.nested, other.nested + len(one.windows))),
            np.concatenate((one.rows, other.rows + len(one.windows))),
            np.concatenate((one.columns, other.columns)),
        )


_NONE = np.zeros(0, dtype=np.intp)
_NO_STRETCHES = Stretches(_NONE, _NONE, _NONE)
NO_CHAINS = Chains(_NO_STRETCHES, _NO_STRETCHES, _NONE, _NONE, _NONE)


def _by_end(windows: Stretches, columns: Stretches, size: int) -> Chains:
    keys = np.unique((windows.machines * size + windows.ends) * size + windows.starts)
    chains, starts = np.divmod(keys, size)
    machines, ends = np.divmod(chains, size)
    nested = np.flatnonzero(chains[1:] == chains[:-1])
    until = ends.copy()
    until[nested] = starts[nested + 1]

    places = columns.machines * size + columns.starts
    order = np.argsort(places, kind="stable")
    rows, positions = spread_ranges(
        np.searchsorted(places, machines * size + starts, sorter=order),
        np.searchsorted(places, machines * size + until, sorter=order),
    )
    inside = columns.ends[order[positions]] <= ends[rows]
    differences = Stretches(machines, starts, until)
    return Chains(
        Stretches(machines, starts, ends),
        differences,
        nested,
        rows[inside],
        order[positions[inside]],
    )
