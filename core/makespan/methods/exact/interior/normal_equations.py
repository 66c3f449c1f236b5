"""Solves A D A' y = r for a `GridProgram`'s matrix A and a positive diagonal D.

Only the jobs' rows tie the intervals together. So the segments' rows, which are diagonal, are
eliminated first, then each interval's m cells, and what is left is one dense system for the n jobs.
The work grows in step with the number of intervals.
"""

from collections.abc import Callable
from importlib import import_module
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from makespan.compiling import compiled
from makespan.methods.exact.interior import loops, steps
from makespan.methods.exact.interior.loops import Factors, Structure
from makespan.methods.exact.interior.program import GridProgram
from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor

_CELLS_AT_ONCE = 256  # their products are taken in one call to BLAS
_RIDGES = (1e-14, 1e-12, 1e-9)  # shares of the diagonal, which make up for cancellation


class Kernels(NamedTuple):
    """The `loops` and `steps` in machine code, and LAPACK for the jobs' system."""

    eliminate: Callable[..., None]
    subtract: Callable[..., None]
    forwards: Callable[..., None]
    backwards: Callable[..., None]
    aim: Callable[..., None]
    advance: Callable[..., float]
    lapack: Any


def load_kernels(monitor: Monitor) -> Kernels | None:
    """None if time runs out first."""
    ints, vector, table, cube = np.zeros(1, np.intp), *(np.zeros([1] * axes) for axes in (1, 2, 3))
    positions = np.zeros(1, np.uint32)
    structure = Structure(positions, positions, positions, positions, vector)
    factors = Factors(vector, vector, vector, vector, cube)
    point = steps.Variables(vector, vector, positions, positions)
    examples: dict[Callable[..., Any], tuple[object, ...]] = {
        loops.eliminate: (structure, factors, 0, 0, ints, cube, vector),
        loops.subtract: (table, positions, table),
        loops.forwards: (structure, factors, vector, vector),
        loops.backwards: (structure, factors, vector, vector),
        steps.aim: (point, 0.0, vector, vector, vector),
        steps.advance: (point, 0.0, vector, vector, vector),
    }
    loaded: list[Any] = []
    for loop, example in examples.items():
        if (code := compiled(loop, monitor, *example)) is None:
            return None
        loaded.append(code)
    return Kernels._make([*loaded, import_module("scipy.linalg.lapack")])  # Numba has loaded it


class NormalEquations:
    def __init__(self, program: GridProgram, kernels: Kernels) -> None:
        self._kernels = kernels
        interval_count, machine_count = program.is_up.shape
        job_count, segment_count, _ = program.sizes
        self._structure = Structure(
            np.searchsorted(program.segment_intervals, np.arange(interval_count + 1)).astype("u4"),
            np.searchsorted(program.segments, np.arange(segment_count + 1)).astype("u4"),
            program.segment_jobs.astype("u4"),
            program.machines.astype("u4"),
            program.shares,
        )
        self._factors = Factors(
            np.empty(0),
            np.empty(segment_count),
            np.empty(segment_count),
            np.empty(len(program.jobs)),
            np.empty((interval_count, machine_count, machine_count)),
        )
        self._chunks = []
        step = -(-_CELLS_AT_ONCE // machine_count)
        for first, last in pairwise([*range(0, interval_count, step), interval_count]):
            present = program.has_segment[first:last].any(axis=0)
            self._chunks.append(
                (first, last, np.flatnonzero(present).astype("u4"), present.cumsum() - 1)
            )
        self._system, self._factor = np.empty((2, job_count, job_count))

    def factorise(self, diagonal: Floats) -> bool:
        """False if rounding has left the system without a solution."""
        factors = self._factors = self._factors._replace(diagonal=diagonal)
        kernels, system, machine_count = self._kernels, self._system, factors.inverses.shape[1]
        system.fill(diagonal[-1])
        own = np.zeros(len(system))
        for first, last, jobs, ranks in self._chunks:
            rows = np.zeros((len(jobs), last - first, machine_count))
            kernels.eliminate(self._structure, factors, first, last, ranks, rows, own)
            flat = rows.reshape(len(jobs), (last - first) * machine_count)
            kernels.subtract(system, jobs, flat @ flat.T)
        for ridge in _RIDGES:
            np.copyto(self._factor, system)
            self._factor.flat[:: len(own) + 1] += own + ridge * (own + diagonal[-1])
            # Transposed, the lower triangle is the upper one of a matrix in LAPACK's order.
            if not kernels.lapack.dpotrf(self._factor.T, clean=False, overwrite_a=True)[1]:
                return True
        return False

    def solve(self, right: Floats, variables: Floats, charges: Floats) -> Floats:
        """The y for r = `right` - A `variables`. It writes A' y to `charges`."""
        kernels, rows, job_count = self._kernels, right.copy(), len(self._system)
        kernels.forwards(self._structure, self._factors, variables, rows)
        rows[:job_count] = kernels.lapack.dpotrs(self._factor.T, rows[:job_count])[0]
        kernels.backwards(self._structure, self._factors, rows, charges)
        return rows
