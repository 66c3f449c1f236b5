"""Beam searches that hold the value, and bring whole jobs back to their planned members."""

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.beam.reassignment import (
    FIRST_WIDTH,
    MOST_WIDTH,
    Reassignment,
    most_members,
)
from makespan.methods.searching.sampling import log_uniform
from makespan.model import support
from makespan.model.arrays import Bools, Ints
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable

_MOVE_COSTS = (0.3, 2.0)  # at more, the beam has too few states left that can be completed
_COST_NOISE = 0.1
_ALL_SHARE = 0.3  # of the searches; the others take some members, and seldom die out
_FIRST_SIZE = 3  # members, and one more after each search that gains nothing
_WIDENING = 1.05  # after a search that gains nothing
_STALLED_AFTER = 4  # such searches in a row, for each moved job


def fewer_moves(
    best: ScheduleIncumbent, timetable: Timetable, most: float, monitor: Monitor
) -> Timetable:
    """A schedule with a value up to `most`, and no more jobs away from their planned members."""
    planned, count, limit = best.rules.planned, len(best.instance.members), most_members(best)
    if planned is None or not limit or not best.suits(support.MOVES_BACK):
        return timetable
    reassignment = Reassignment(best)
    random, width, stalled = reassignment.random, float(FIRST_WIDTH), 0
    is_all = limit == count
    while stalled < _STALLED_AFTER * (moved := _is_move(planned, timetable.first_members()).sum()):
        if monitor.expired:
            break
        members = np.arange(count)
        if not is_all:
            size = max(2, min(round(limit * random.uniform(0.3, 0.7)), _FIRST_SIZE + stalled))
            members = _linked(planned, timetable.first_members(), count, size, random)
        costs = _COST_NOISE * random.random((count, len(planned)))
        costs[_is_move(planned, np.arange(count)[:, None])] += log_uniform(random, *_MOVE_COSTS)
        found = reassignment(timetable, most, members, costs, width, monitor)
        gain = -1
        if found is not None and best.is_within(found, most):
            gain = moved - _is_move(planned, found.first_members()).sum()
            timetable = found if gain >= 0 else timetable
        stalled = 0 if gain > 0 else stalled + 1
        if gain > 0:
            monitor.note_gain()
        width = min(width * _WIDENING, MOST_WIDTH) if stalled else width
        is_all = limit == count and stalled > 0 and random.random() < _ALL_SHARE
    return timetable


def _is_move(planned: Ints, members: Ints) -> Bools:
    return np.asarray((planned >= 0) & (planned != members))


def _linked(
    planned: Ints, assignment: Ints, count: int, size: int, random: np.random.Generator
) -> Ints:
    """`size` members, most of which have moved jobs from or to the others."""
    pairs = np.column_stack([planned, assignment])[_is_move(planned, assignment)]
    chosen = np.zeros(count, dtype=bool)
    chosen[random.choice(pairs)] = True
    while chosen.sum() < size:
        near = pairs[chosen[pairs].sum(axis=1) == 1]
        follows = len(near) and random.random() < 0.7
        chosen[random.choice(near) if follows else random.integers(count)] = True
    return np.flatnonzero(chosen)
