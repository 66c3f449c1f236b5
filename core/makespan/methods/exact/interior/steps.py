"""The steps of `Barrier`, for Numba.

Of some 100,000 variables, a handful would keep most steps short. So a step may go past their
bounds, and they are put back inside. A variable that is put back overfills its rows, which the next
steps mend. A reduced cost is put back by raising the dual of a segment or a cell, so the duals stay
feasible. Each side goes as far as it can while such repairs cost only a small share of the gap.
"""

import math
from typing import NamedTuple

import numpy as np

from makespan.compiling import inlined_kernel, kernel
from makespan.methods.exact.interior.loops import Positions
from makespan.model.arrays import Floats

_TO_BOUNDARY = 0.99
_PUT_BACK = 0.1  # times its value before the step
_REPAIRS = 0.1  # of the gap
_LENGTHS = 64  # that are tried, evenly spaced up to a full step
_MOST_CORRECTION = 3  # times a variable's product: the second-order term of a far-off prediction


class Variables(NamedTuple):
    """The variables and their reduced costs, and where each column finds its rows' slacks."""

    primal: Floats
    reduced: Floats
    segment_slacks: Positions
    cell_slacks: Positions


def aim(point: Variables, damping: float, charges: Floats, weights: Floats, target: Floats) -> None:
    """Turn the predictor's `target` into the corrector's, given what the predictor `charges`."""
    primal, reduced, moves, falls = point.primal, point.reduced, target, charges
    gap, forth, back = _step(point, damping, moves, falls)
    left = 0.0
    for at in range(len(primal)):
        left += max(primal[at] + forth * moves[at], 0.0) * max(reduced[at] - back * falls[at], 0.0)
    aimed = gap * min(left / gap, 1.0) ** 3
    for at in range(len(primal)):
        value, most = primal[at], _MOST_CORRECTION * primal[at] * reduced[at]
        product = aimed * weights[at] + min(max(moves[at] * falls[at], -most), most)
        target[at] = (damping * value * value + product) / (reduced[at] + damping * value)


def advance(
    point: Variables, damping: float, charges: Floats, diagonal: Floats, target: Floats
) -> float:
    """Take the corrector's step, and return the share of the duals' step that is taken.

    The `diagonal` and the `target` become those of the next predictor. A step that rounding has
    ruined is not taken, and gives 0.
    """
    primal, reduced, moves, falls = point.primal, point.reduced, target, charges
    gap, forth, back = _step(point, damping, moves, falls)
    if not math.isfinite(gap):
        return 0.0
    column_count, rises = len(point.cell_slacks), charges
    for at in range(len(primal)):
        primal[at] = _inside(primal[at], primal[at] + forth * moves[at])
        cost = reduced[at] - back * falls[at]
        rises[at], reduced[at] = _inside(reduced[at], cost) - cost, cost
    for at in range(column_count):
        if rises[at] > 0:
            segment = point.segment_slacks[at]
            rises[segment] = max(rises[segment], rises[at] - rises[point.cell_slacks[at]])
    for at in range(column_count):
        rises[at] = rises[point.segment_slacks[at]] + rises[point.cell_slacks[at]]
    for at in range(len(primal)):
        reduced[at] += rises[at]
        diagonal[at] = primal[at] / (reduced[at] + damping * primal[at])
        target[at] = damping * primal[at] * diagonal[at]
    return back


@inlined_kernel
def _inside(old: float, new: float) -> float:
    return new if new > 0.9 * (1 - _TO_BOUNDARY) * old else _PUT_BACK * old


@kernel
def _step(
    point: Variables, damping: float, target: Floats, charges: Floats
) -> tuple[float, float, float]:
    """The gap, which is NaN if the step is not finite, and the lengths of both sides' steps.

    The `target` becomes the variables' moves, and the `charges` the falls of their reduced costs.
    """
    primal, reduced, last = point.primal, point.reduced, len(target) - 1
    gap = 0.0
    for at in range(len(primal)):
        value, cost = primal[at], reduced[at]
        target[at] = move = target[at] + value * (charges[at] / (cost + damping * value) - 1)
        charges[at] -= damping * move
        gap += value * cost + 0 * move
    repairs = np.zeros((2, _LENGTHS, 2))
    forth = back = 1.0
    for at in range(last if math.isfinite(gap) else 0):
        if _TO_BOUNDARY * primal[at] < -target[at]:
            price = reduced[at]
            if at < len(point.cell_slacks):
                price = reduced[point.segment_slacks[at]] + reduced[point.cell_slacks[at]]
            forth = min(forth, _count(repairs[0], primal[at], -target[at], price))
        if _TO_BOUNDARY * reduced[at] < charges[at]:
            back = min(back, _count(repairs[1], reduced[at], charges[at], 1.0))
    forth = max(forth, _longest(repairs[0], _REPAIRS * gap))
    back = max(back, _longest(repairs[1], _REPAIRS * gap))
    # The shortfall has no row of its own to be repaired by.
    if _TO_BOUNDARY * primal[last] < -forth * target[last]:
        forth = -_TO_BOUNDARY * primal[last] / target[last]
    if _TO_BOUNDARY * reduced[last] < back * charges[last]:
        back = _TO_BOUNDARY * reduced[last] / charges[last]
    return gap, forth, back


@inlined_kernel
def _count(repairs: Floats, value: float, fall: float, price: float) -> float:
    """Returns the length from which a value needs repair, and adds that cost's line there."""
    length = _TO_BOUNDARY * value / fall
    at = min(int(length * _LENGTHS), _LENGTHS - 1)
    repairs[at, 0] += price * (_PUT_BACK - 1) * value
    repairs[at, 1] += price * fall
    return length


@inlined_kernel
def _longest(repairs: Floats, budget: float) -> float:
    intercept = slope = 0.0
    for at in range(_LENGTHS):
        intercept, slope = intercept + repairs[at, 0], slope + repairs[at, 1]
        if intercept + slope * (at + 1) / _LENGTHS > budget:
            return at / _LENGTHS
    return 1.0
