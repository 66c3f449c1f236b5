"""Runs CP-SAT within a turn, and times its machines and orders anew."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import Any

from makespan.builders.list_scheduling import whole
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.cp_sat.data import Data, Option
from makespan.methods.searching.cp_sat.model import Model
from makespan.model import support
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.transitions import NO_JOB
from makespan.programs import cp_sat

_MOST_CHOICES = int(support.CP_SAT.most_size)  # options and arcs; with more it proves nothing
_MOST_BY_GAP = 1500  # options; an option for each gap bounds better, until there are too many
_LP_SHARE = 0.3  # of a turn
_SECONDS_PER_CHOICE = 1e-4  # to write the model and presolve it


def search_cp_sat(best: ScheduleIncumbent, monitor: Monitor, patience: int = 1) -> bool:
    """From its second turn on, it also tries with the LP."""
    if patience <= 1:
        return _search(best, monitor, uses_lp=False)
    is_over = _search(best, monitor.part((1 - _LP_SHARE) * monitor.remaining), uses_lp=False)
    return is_over or (not best.settled and _search(best, monitor, uses_lp=True))


def _search(best: ScheduleIncumbent, monitor: Monitor, *, uses_lp: bool) -> bool:
    data = Data(best)
    options = list(islice(data.options(), _MOST_CHOICES + 1))
    if len(options) > _MOST_BY_GAP and data.is_by_gap:
        data.is_by_gap = False
        options = list(islice(data.options(), _MOST_CHOICES + 1))
    if _choice_count(data, options) > _MOST_CHOICES:
        return True
    if not best.is_in_time(Timetable.from_rows(data.schedule.rows)):
        best.prove(math.inf)
        return True
    if not cp_sat.is_worth_loading(best.monitor):
        return True
    cp_model = cp_sat.load_cp_model(best.monitor)
    if cp_model is None or monitor.expired:
        return False
    ceiling, model, solver = best.ceiling, Model(cp_model, data, options), cp_model.CpSolver()
    allowed = 0 if data.is_on_grid else best.tolerance / 4 / model.unit
    solver.parameters.absolute_gap_limit = allowed
    monitor.spend(_SECONDS_PER_CHOICE * _choice_count(data, options))
    status = cp_sat.run(solver, model.model, best.rules.seed, monitor, uses_lp=uses_lp)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        best.offer(_timetable(data, model, solver))
    if status == cp_model.INFEASIBLE:
        best.prove(ceiling)
    elif status != cp_model.MODEL_INVALID and (
        status != cp_model.UNKNOWN or solver.best_objective_bound
    ):
        best.prove(min(ceiling, model.base + model.unit * solver.best_objective_bound))
    return status not in (cp_model.UNKNOWN, cp_model.FEASIBLE)


def _choice_count(data: Data, options: Sequence[Option]) -> float:
    jobs = Counter(
        resource for resource, _ in {(option.resource, option.job) for option in options}
    )
    changeovers = data.transitions.changeovers
    toured = [
        count for resource, count in jobs.items() if changeovers[data.resources[resource].machine]
    ]
    return len(options) + sum(count**2 for count in toured) / 2


def _timetable(data: Data, model: Model, solver: Any) -> Timetable:
    instance, schedule = data.best.instance, data.schedule
    following = {
        (member, before): job for member, before, job, arc in model.arcs if solver.value(arc)
    }
    for member in {member for member, _ in following}:
        job = NO_JOB
        while (job := following.get((member, job), NO_JOB)) != NO_JOB:
            schedule.add(whole(instance, job, member))
    toured = set(following.values())
    starts = [
        (solver.value(model.ends[option.job]) - option.downtime - (option.length or 0), option)
        for option, chosen in model.chosen
        if solver.value(chosen) and option.job not in toured
    ]
    for _, option in sorted(starts, key=lambda each: (each[0], each[1].length or 0)):
        member = min(data.resources[option.resource].members, key=schedule.member_free.__getitem__)
        schedule.add(whole(instance, option.job, member))
    return schedule.finish()
