"""Objectives as expressions of a CP-SAT model, over the ends of the groups that they count."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from makespan.methods.searching.cp_sat.grid import Grid
from makespan.model.objective import Objective

_LARGEST = 2**61  # no goal reaches this many units


class Goal(NamedTuple):
    """The objective's value is at least `base` plus `unit` times the `expression`."""

    expression: Any
    unit: float
    base: float

    def keep_to(self, model: Any, most: float) -> None:
        units = min(max((most - self.base) / self.unit, -_LARGEST), _LARGEST)
        model.add(self.expression <= math.floor(units))


def largest(
    model: Any, grid: Grid, objective: Objective, ends: Mapping[int, Any], last: int, bound: float
) -> tuple[Goal, list[int]]:
    """The goal, which is `bound` or more, and by how much each group may end later than it."""
    times = objective.group_offsets(grid.best.instance)
    base = grid.origin - float(times.min())
    offsets = [grid.up(offset) for offset in (times - times.min()).tolist()]
    least = grid.down(bound - base)
    goal = model.new_int_var(least, max(least, last), "")
    for group, end in ends.items():
        model.add(end <= goal + offsets[group])
    return Goal(goal, grid.step, base), offsets


def weighted_sum(
    model: Any, grid: Grid, objective: Objective, ends: Mapping[int, Any], last: int
) -> Goal:
    """No end is past the tick `last`."""
    instance, base, terms = grid.best.instance, 0.0, []
    times = objective.group_offsets(instance)
    for group, end in ends.items():
        offset = grid.by(times.item(group))
        if offset >= last:
            continue
        if not objective.is_time:
            is_late = model.new_bool_var("")
            model.add(end <= offset).only_enforce_if(~is_late)
            terms.append(grid.weight(group) * is_late)
            continue
        if offset < 0:  # it is past in any schedule, by at least the time before the origin
            base += instance.counted.weights.item(group) * (grid.origin - times.item(group))
        past = model.new_int_var(0, last, "")
        model.add_max_equality(past, [0, end - max(offset, 0)])
        terms.append(grid.weight(group) * past)
    unit = grid.weight_step * (grid.step if objective.is_time else 1)
    return Goal(sum(terms, model.new_constant(0)), unit, base)
