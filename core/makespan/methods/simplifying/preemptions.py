"""Removes the preemptions that are cheap to remove, without a compiled search."""

from collections.abc import Callable
from functools import partial

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.reshaping import reweighted
from makespan.methods.simplifying.joining import join_pieces
from makespan.methods.simplifying.reordering import reorder
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable

_WORTH_ANOTHER_ROUND = 0.05  # the share of the preemptions that a round has removed
# With this many preemptions in so few pieces, a round is quick and a second try often pays.
_MANY_PREEMPTIONS, _FEW_PIECES = 10, 100
_FEW_SPARE = 3  # preemptions beyond one for each member; a second round then hardly ever gains


def fewer_pieces(
    best: ScheduleIncumbent, timetable: Timetable, most: float, monitor: Monitor
) -> Timetable:
    """A schedule with a value up to `most`. Joining, reordering and reweighting take turns."""
    instance = best.instance
    if best.objective.is_summed:
        return timetable
    can_join = best.rules.preemption == "full" and not (
        instance.has_setups or instance.has_changeovers
    )
    current = timetable.merged()
    fewest = len(current.jobs) - len(instance.jobs)
    chances = 1 + (fewest >= _MANY_PREEMPTIONS and len(current.jobs) <= _FEW_PIECES)
    noise: np.random.Generator | None = None
    while chances and fewest and not monitor.expired:
        before = fewest
        steps: list[Callable[[Timetable], Timetable]] = [
            partial(join_pieces, best, most=most, monitor=monitor),
            partial(reorder, best, most=most, random=noise, monitor=monitor),
            partial(reweighted, best, most=most, random=noise, monitor=monitor),
        ]
        for step in steps[0 if can_join else 2 :]:
            trial = step(current).merged() if fewest else current
            if trial is not current and best.is_within(trial, most):
                current = trial
                if len(trial.jobs) - len(instance.jobs) < fewest:
                    timetable, fewest = trial, len(trial.jobs) - len(instance.jobs)
                    monitor.note_gain()
        chances -= before - fewest < max(2, _WORTH_ANOTHER_ROUND * before)
        if fewest < len(instance.members) + _FEW_SPARE and most <= best.value:
            break
        if chances and noise is None:
            noise = np.random.default_rng(best.rules.seed)
    return timetable
