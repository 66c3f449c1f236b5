"""One pass of the coordinate descent, for Numba. A column is a job on a machine.

Times count in units of the smoothing. Prices and costs are logarithms, as they span more than a
float can hold.
"""

import math
from typing import NamedTuple

import numpy as np

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.model.arrays import Floats, Ints

WORK, LOG_WORK, HEAD, TIME = range(4)
COMING, BUSY, WEIGHT = range(3)

_NEVER = -1e300
_LEAST_SHARE = 1e-3  # of a job, for one of its two parts
# Logarithms and exponentials would take most of the time, so two functions of x are looked up.
_TABLE_END, _TABLE_STEPS = 16, 128  # steps in each unit of x
_GRID = np.maximum(np.arange(_TABLE_END * _TABLE_STEPS + 2) / _TABLE_STEPS, 1e-9)
_TABLES = np.log([1 + np.exp(-_GRID), -np.expm1(-_GRID) / _GRID])


class Columns(NamedTuple):
    """Those of job j run from `starts[j]`, with the jobs in release order.

    A column's `figures` are the work for each member, its logarithm, the head and the job's time.
    The head is minus the machine's up time from the release to the value aimed at.
    A machine's `states` are, as a pass goes by, the work still coming, a smoothed time until which
    it is busy, and a fixed weight.
    """

    starts: Ints
    machines: Ints
    figures: Floats
    states: Floats


@inner_kernel
def sweep(columns: Columns, chosen: Ints, shares: Floats, smoothing: float, charge: float) -> float:
    """Move each job to its best machine, or to two if that saves the `charge`.

    Job j has `shares[j]` on the column `chosen[j, 0]`, and then the rest on `chosen[j, 1]`.
    Returns about the most by which a machine overruns the value aimed at.
    """
    figures, scale, log_scale = columns.figures, 1 / smoothing, -math.log(smoothing)
    for machine in range(len(columns.states)):
        columns.states[machine, COMING], columns.states[machine, BUSY] = 0, _NEVER
    for job in range(len(shares)):
        _count_coming(columns, chosen[job, 0], chosen[job, 1], shares[job], scale)
    overrun = -math.inf
    for job in range(len(shares)):
        first, second, share = chosen[job, 0], chosen[job, 1], shares[job]
        _count_coming(columns, first, second, share, -scale)
        least, best, rival = _best_whole(columns, job, first, second, share, scale, log_scale)
        place = best, best, 1.0
        for number in range(0 if least < charge else 3 if share < 1 and rival != first else 2):
            one, other = first if number < 2 else second, rival if number else second
            if one != other:
                one, other, part, cost = _split(columns, one, other, scale)
                if _plus(cost, charge) < least:
                    least, place = _plus(cost, charge), (one, other, part)
        first, second, share = place
        chosen[job, 0], chosen[job, 1], shares[job] = place
        work = share * figures[first, WORK] * scale
        log_work = math.log(work) if share < 1 else figures[first, LOG_WORK] + log_scale
        overrun = max(overrun, _take(columns, first, figures[first, HEAD] * scale, work, log_work))
        if share < 1:
            head = (figures[second, HEAD] + share * figures[first, TIME]) * scale
            work = (1 - share) * figures[second, WORK] * scale
            overrun = max(overrun, _take(columns, second, head, work, math.log(work)))
    return overrun * smoothing


@inlined_kernel
def _best_whole(
    columns: Columns, job: int, first: int, second: int, share: float, scale: float, shift: float
) -> tuple[float, int, int]:
    """The least cost of the whole job, its column, and the rival that a part would gain most on."""
    figures = columns.figures
    price, work = _price(columns, first, scale, 0.0), figures[first, WORK] * scale
    log_work = figures[first, LOG_WORK] + shift
    least, best = price + _growth(work, log_work), first
    rival_cost, rival = price + log_work + share * work, first
    for column in range(columns.starts[job], columns.starts[job + 1]):
        machine, log_work = columns.machines[column], figures[column, LOG_WORK] + shift
        state = columns.states[machine]
        at_least = state[BUSY] + state[COMING] + state[WEIGHT] + log_work
        if at_least < max(rival_cost, least) and column != first:
            price, work = _price(columns, column, scale, 0.0), figures[column, WORK] * scale
            if price + log_work < rival_cost and column != second:
                rival_cost, rival = price + log_work, column
            if price + _growth(work, log_work) < least:
                least, best = price + _growth(work, log_work), column
    return float(least), best, rival


@inlined_kernel
def _split(columns: Columns, one: int, other: int, scale: float) -> tuple[int, int, float, float]:
    """Two columns in order, the share at which both cost the same at the margin, and that cost.

    The second part waits for the first, so that the job does not get in its own way.
    """
    figures, states = columns.figures, columns.states
    if states[columns.machines[other], BUSY] < states[columns.machines[one], BUSY]:
        one, other = other, one
    work, other_work = figures[one, WORK] * scale, figures[other, WORK] * scale
    price = _price(columns, one, scale, 0.0)
    saving = _price(columns, other, scale, 0.0) + figures[other, LOG_WORK] + other_work
    share = (saving - price - figures[one, LOG_WORK]) / (work + other_work)
    if not _LEAST_SHARE < share < 1 - _LEAST_SHARE:
        return one, other, 1.0, math.inf
    work, other_work = share * work, (1 - share) * other_work
    later = _price(columns, other, scale, share * figures[one, TIME])
    later += _growth(other_work, math.log(other_work))
    return one, other, share, _plus(price + _growth(work, math.log(work)), later)


@inlined_kernel
def _price(columns: Columns, column: int, scale: float, wait: float) -> float:
    state = columns.states[columns.machines[column]]
    start = _plus(state[BUSY], (columns.figures[column, HEAD] + wait) * scale)
    return float(start + state[COMING] + state[WEIGHT])


@inlined_kernel
def _count_coming(columns: Columns, first: int, second: int, share: float, factor: float) -> None:
    states, machines, figures = columns.states, columns.machines, columns.figures
    states[machines[first], COMING] += share * figures[first, WORK] * factor
    states[machines[second], COMING] += (1 - share) * figures[second, WORK] * factor


@inlined_kernel
def _take(columns: Columns, column: int, head: float, work: float, log_work: float) -> float:
    """Returns the machine's overrun if it starts this work at its head."""
    state = columns.states[columns.machines[column]]
    state[BUSY] = _plus(state[BUSY] + work, head + _growth(work, log_work))
    return float(head + work + state[COMING])


@inlined_kernel
def _plus(one: float, other: float) -> float:
    """The logarithm of a sum."""
    high, apart = max(one, other), abs(one - other)
    return high + _looked_up(0, apart) if apart < _TABLE_END else high


@inlined_kernel
def _growth(work: float, log_work: float) -> float:
    """The logarithm of exp(work) - 1."""
    return work + log_work + _looked_up(1, work) if work < _TABLE_END else work


@inlined_kernel
def _looked_up(row: int, x: float) -> float:
    at = int(x * _TABLE_STEPS)
    low, high = _TABLES[row, at], _TABLES[row, at + 1]
    return float(low + (x * _TABLE_STEPS - at) * (high - low))
