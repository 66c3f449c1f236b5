"""Runs CP-SAT within a turn, and times its machines and orders anew."""

import math
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from importlib import import_module
from itertools import islice
from typing import Any

from makespan.builders.list_scheduling import whole
from makespan.compiling.loading import is_loaded, load
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.cp_sat.data import Data, Option
from makespan.methods.searching.cp_sat.model import Model
from makespan.model import support
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.transitions import NO_JOB

_MOST_CHOICES = int(support.CP_SAT.most_size)  # options and arcs; with more it proves nothing
_MOST_BY_GAP = 1500  # options; an option for each gap bounds better, until there are too many
_LOAD_SECONDS = 1.5  # OR-Tools would spend a shorter solve on loading
_LOOK_EVERY = 0.02  # seconds
_WORKERS = 4  # each with its own strategy, which helps even on one core


def search_cp_sat(best: ScheduleIncumbent, monitor: Monitor, effort: int = 1) -> bool:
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
    if not is_loaded("cp_model") and best.monitor.remaining < _LOAD_SECONDS:
        return True
    cp_model = load("cp_model", lambda: import_module("ortools.sat.python.cp_model"), best.monitor)
    if cp_model is None or monitor.expired:
        return False
    ceiling, model, solver = best.ceiling, Model(cp_model, data, options), cp_model.CpSolver()
    settings = solver.parameters
    settings.max_time_in_seconds, settings.num_workers = monitor.remaining, _WORKERS
    settings.random_seed, settings.catch_sigint_signal = best.rules.seed % 2**31, False
    settings.use_lns = settings.use_feasibility_jump = False  # the local search does that better
    settings.num_full_subsolvers = _WORKERS
    settings.absolute_gap_limit = 0 if data.is_on_grid else best.tolerance / 4 / model.unit
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.solve, model.model)
        try:
            while not wait([solving], _LOOK_EVERY).done and not monitor.expired:
                pass
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], _LOOK_EVERY)
    status = solving.result()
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
