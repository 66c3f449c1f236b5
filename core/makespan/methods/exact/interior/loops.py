"""The loops of `NormalEquations`, for Numba.

Vectors over the variables or the rows are laid out as in `GridProgram`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.model.arrays import Floats, Ints

Positions = NDArray[np.uint32]


class Structure(NamedTuple):
    """Where each interval's segments start and each segment's columns, and what those are.

    Positions are unsigned, which spares the loops a test for negative ones.
    """

    first_segments: Positions
    first_columns: Positions
    segment_jobs: Positions
    machines: Positions
    shares: Floats


class Factors(NamedTuple):
    """What is left of the normal equations once the segments' rows are eliminated.

    A segment has its pivot, and the `means` of its shares, weighted by the diagonal. A column has
    the entry that couples its job to its cell. `inverses[k]` is the transposed inverse of the
    Cholesky factor of interval k's cells.
    """

    diagonal: Floats
    pivots: Floats
    means: Floats
    couplings: Floats
    inverses: Floats


def eliminate(
    lp: Structure, factors: Factors, first: int, last: int, ranks: Ints, rows: Floats, own: Floats
) -> None:
    """Eliminate the segments and cells of some intervals.

    That adds to the jobs' `own` diagonal entries, and takes the products of `rows` from the jobs'
    system. Job j has row `ranks[j]`, which must come as zeros.
    """
    count = factors.inverses.shape[1]
    first_cell = len(lp.machines) + len(lp.segment_jobs)
    links, spare = np.empty((count, count)), np.empty(count)
    for interval in range(first, last):
        for machine in range(count):
            spare[machine] = factors.diagonal[first_cell + interval * count + machine]
            for other in range(count):
                links[machine, other] = 0
        segments = range(lp.first_segments[interval], lp.first_segments[interval + 1])
        for segment in segments:
            own[lp.segment_jobs[segment]] += _eliminate_segment(lp, factors, segment, links, spare)
        inverse = factors.inverses[interval]
        _invert(links, spare, inverse)
        for segment in segments:
            row, place = ranks[lp.segment_jobs[segment]], interval - first
            for column in range(lp.first_columns[segment], lp.first_columns[segment + 1]):
                coupling, machine = factors.couplings[column], lp.machines[column]
                for other in range(count):
                    rows[row, place, other] += coupling * inverse[machine, other]


@inlined_kernel
def _eliminate_segment(
    lp: Structure, factors: Factors, segment: int, links: Floats, spare: Floats
) -> float:
    """Returns what the segment adds to its job's diagonal entry.

    The cells' system is a weighted graph's Laplacian, of `links`, plus a `spare` diagonal. Kept in
    that form it needs no subtraction, which matters as the weights drift twenty digits apart.
    """
    diagonal, shares, machines = factors.diagonal, lp.shares, lp.machines
    first, last = lp.first_columns[segment], lp.first_columns[segment + 1]
    slack = pivot = heaviest = diagonal[len(machines) + segment]
    base = 0.0
    for column in range(first, last):
        pivot += diagonal[column]
        if diagonal[column] > heaviest:
            heaviest, base = diagonal[column], shares[column]
    offset, reciprocal = -slack * base, 1 / pivot
    for column in range(first, last):
        offset += diagonal[column] * (shares[column] - base)
    offset *= reciprocal
    factors.pivots[segment], factors.means[segment] = pivot, base + offset
    variance = slack * (base + offset) ** 2
    for column in range(first, last):
        deviation, weight = shares[column] - base - offset, diagonal[column] * reciprocal
        factors.couplings[column] = diagonal[column] * deviation
        variance += diagonal[column] * deviation * deviation
        spare[machines[column]] += weight * slack
        for other in range(column + 1, last):
            links[machines[column], machines[other]] += weight * diagonal[other]
    return float(variance)


@inner_kernel
def _invert(links: Floats, spare: Floats, inverse: Floats) -> None:
    """Grassmann, Taksar and Heyman's elimination on the upper triangle, then back substitution."""
    count = len(spare)
    for at in range(count):
        pivot, row = spare[at], links[at]
        for other in range(at + 1, count):
            pivot += row[other]
        for below in range(at + 1, count):
            if row[below] > 0:
                ratio, target = row[below] / pivot, links[below]
                spare[below] += ratio * spare[at]
                for other in range(count):
                    target[other] += ratio * row[other]
        spare[at] = pivot
    for at in range(count - 1, -1, -1):
        target = inverse[at]
        for other in range(count):
            target[other] = 0
        target[at] = 1 / math.sqrt(spare[at])
        for below in range(at + 1, count):
            if links[at, below] > 0:
                ratio, row = links[at, below] / spare[at], inverse[below]
                for other in range(count):
                    target[other] += ratio * row[other]


def subtract(system: Floats, jobs: Positions, products: Floats) -> None:
    """Take some jobs' products from the lower triangle of their system."""
    for row in range(len(jobs)):
        target = system[jobs[row]]
        for column in range(row + 1):
            target[jobs[column]] -= products[row, column]


def forwards(lp: Structure, factors: Factors, variables: Floats, rows: Floats) -> None:
    """Take the matrix times `variables` from `rows`, and reduce those to the jobs' system.

    The other rows are left as their solution would be if the jobs' were 0, but that a segment's
    has yet to hear of its cells'.
    """
    count, column_count = factors.inverses.shape[1], len(lp.machines)
    first_cell = len(lp.segment_jobs)
    job_count = len(rows) - (len(variables) - 1 - column_count)
    others, slacks, work = rows[job_count:], variables[column_count:], np.empty(count)
    for job in range(job_count):
        rows[job] -= variables[-1]
    for row in range(len(others)):
        others[row] -= slacks[row]
    for interval in range(len(factors.inverses)):
        cells = others[first_cell + interval * count :]
        segments = range(lp.first_segments[interval], lp.first_segments[interval + 1])
        for segment in segments:
            columns = range(lp.first_columns[segment], lp.first_columns[segment + 1])
            left, done = others[segment], 0.0
            for column in columns:
                left -= variables[column]
                done += variables[column] * lp.shares[column]
            rows[lp.segment_jobs[segment]] -= done + factors.means[segment] * left
            others[segment] = left = left / factors.pivots[segment]
            for column in columns:
                cells[lp.machines[column]] -= variables[column] + factors.diagonal[column] * left
        _solve_cells(factors.inverses[interval], cells, work)
        for segment in segments:
            pull = 0.0
            for column in range(lp.first_columns[segment], lp.first_columns[segment + 1]):
                pull += factors.couplings[column] * cells[lp.machines[column]]
            rows[lp.segment_jobs[segment]] -= pull


def backwards(lp: Structure, factors: Factors, rows: Floats, charges: Floats) -> None:
    """Complete the solution `rows` from the jobs', and multiply it by the transposed matrix."""
    count, column_count = factors.inverses.shape[1], len(lp.machines)
    first_cell = len(lp.segment_jobs)
    job_count = len(rows) - (len(charges) - 1 - column_count)
    others, pulls, work = rows[job_count:], np.empty(count), np.empty(count)
    for interval in range(len(factors.inverses)):
        cells = others[first_cell + interval * count :]
        segments = range(lp.first_segments[interval], lp.first_segments[interval + 1])
        for machine in range(count):
            pulls[machine] = 0
        for segment in segments:
            value = rows[lp.segment_jobs[segment]]
            for column in range(lp.first_columns[segment], lp.first_columns[segment + 1]):
                pulls[lp.machines[column]] += factors.couplings[column] * value
        _solve_cells(factors.inverses[interval], pulls, work)
        for machine in range(count):
            cells[machine] -= pulls[machine]
        for segment in segments:
            columns = range(lp.first_columns[segment], lp.first_columns[segment + 1])
            value, taken = rows[lp.segment_jobs[segment]], 0.0
            for column in columns:
                taken += factors.diagonal[column] * cells[lp.machines[column]]
            dual = (
                others[segment] - factors.means[segment] * value - taken / factors.pivots[segment]
            )
            others[segment] = dual
            for column in columns:
                charges[column] = lp.shares[column] * value + dual + cells[lp.machines[column]]
    for row in range(len(others)):
        charges[column_count + row] = others[row]
    charges[-1] = 0
    for job in range(job_count):
        charges[-1] += rows[job]


@inner_kernel
def _solve_cells(inverse: Floats, vector: Floats, work: Floats) -> None:
    count = len(work)
    for other in range(count):
        work[other] = 0
    for at in range(count):
        entry, row = vector[at], inverse[at]
        for other in range(count):
            work[other] += row[other] * entry
    for at in range(count):
        total = 0.0
        for other in range(at, count):
            total += inverse[at, other] * work[other]
        vector[at] = total
