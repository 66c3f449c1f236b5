"""Where the barrier method starts: variables above 0, and duals that are feasible.

An optimum of the last program is too near the boundary to go on from. But an iterate whose gap is
wider than the difference between two programs lies near the central paths of both.
"""

from typing import NamedTuple

import numpy as np

from makespan.methods.exact.interior.program import GridProgram
from makespan.model.arrays import Floats

_NEW_SHARE = 0.2  # of its interval, the most that a new column starts with
_OFF_CENTRE = 30  # times: how far a variable may start from the central path
_SHORTFALL_SHARE, _SHORTFALL_COST = 0.2, 0.02  # of the gap and of 1, where the shortfall nears 0


class Iterate(NamedTuple):
    program: GridProgram
    primal: Floats
    duals: Floats
    gap: float


def cold_start(program: GridProgram, sizes: Floats, demand: float) -> tuple[Floats, Floats]:
    """Every interval is shared out evenly, at one price."""
    shortest, columns = program.problem.shortest, 0.7 / program.loads(np.ones(len(program.jobs)))
    slacks = 1 - program.by_segment(columns), program.counts - program.by_cell(columns)
    cell_sizes = sizes.repeat(len(program.problem.counts))
    duals = np.concatenate((shortest / 2, -0.1 * sizes[program.segment_intervals], -cell_sizes))
    return np.concatenate((columns, *slacks, [demand / 2])), duals / shortest.sum()


def warm_start(
    program: GridProgram, old: Iterate, weights: Floats, demand: float, costs: Floats
) -> tuple[Floats, Floats]:
    """Each row and column takes its parent's value, and a new one starts on the central path."""
    was, machines = old.program, np.arange(program.is_up.shape[1])
    values, old_surpluses, old_prices = was.rows_of(
        old.duals * (1 - _SHORTFALL_COST * (demand == 1))
    )
    old_columns, old_rests, old_spares = was.variables_of(old.primal)
    products = old.gap * weights
    by_column, by_segment, by_cell = program.variables_of(products)
    parents = np.searchsorted(was.moments[1:-1], program.middles)

    last_up = np.maximum.accumulate(np.arange(len(was.lengths))[:, None] * was.is_up)[parents]
    cells, is_up = (last_up * len(machines) + machines).ravel(), program.is_up.ravel()
    prices = -old_prices[cells] * (program.lengths[:, None] / was.lengths[last_up]).ravel()
    prices = np.where(is_up, prices, by_cell / program.counts)
    spares = np.where(is_up, old_spares[cells], program.counts)

    intervals = program.segment_intervals
    numbers = np.where(was.has_segment, was.has_segment.cumsum().reshape(len(was.lengths), -1), 0)
    segments = numbers[parents[intervals], program.segment_jobs] - 1
    table = np.full((was.sizes[1] + 1, len(machines)), -1, dtype=np.int32)
    table[was.segments, was.machines] = np.arange(len(was.segments))
    columns = table[segments[program.segments], program.machines]
    surpluses = -old_surpluses[segments] * (program.lengths / was.lengths[parents])[intervals]
    surpluses = np.where(segments < 0, by_segment, surpluses)
    margins = costs + prices[program.cells] - values[program.jobs] * program.shares
    least = by_column / np.where(columns < 0, _NEW_SHARE, _OFF_CENTRE)
    np.maximum.at(surpluses, program.segments, least - margins)

    central = products[:-1] / np.concatenate(
        (margins + surpluses[program.segments], surpluses, prices)
    )
    primal = np.concatenate((old_columns[columns], old_rests[segments], spares))
    is_new = np.flatnonzero(np.append(columns, segments) < 0)
    primal[is_new] = central[is_new]
    primal = primal.clip(central / _OFF_CENTRE, central * _OFF_CENTRE)
    shortfall = _SHORTFALL_SHARE * old.gap if demand == 1 else old.primal[-1]
    return np.append(primal, shortfall), np.concatenate((values, -surpluses, -prices))
