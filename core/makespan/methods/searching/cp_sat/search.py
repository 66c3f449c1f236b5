"""Runs CP-SAT within a turn, and times its machines and orders anew."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import Any

from makespan.builders.list_scheduling import ListSchedule, whole
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.cp_sat.data import Data, Option
from makespan.methods.searching.cp_sat.model import Model
from makespan.methods.searching.cp_sat.solving import solve_below_ceiling
from makespan.model import support
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.transitions import NO_JOB

_MOST_CHOICES = int(support.CP_SAT.most_size)  # options and arcs; with more it proves nothing
_MOST_BY_STRETCH = 1500  # options; one for each stretch of up time bounds better, up to a point


def search_cp_sat(best: ScheduleIncumbent, monitor: Monitor, patience: int = 1) -> bool:
    data = Data(best)
    options = list(islice(data.options(), _MOST_CHOICES + 1))
    if len(options) > _MOST_BY_STRETCH and data.is_by_stretch:
        data.is_by_stretch = False
        options = list(islice(data.options(), _MOST_CHOICES + 1))
    if _choice_count(data, options) > _MOST_CHOICES:
        return True
    if not best.is_in_time(Timetable.from_rows(data.schedule.rows)):
        best.prove(math.inf)
        return True

    def offer(model: Model, solver: Any) -> None:
        best.offer(_timetable(data, model, solver))

    build = partial(Model, data=data, options=options)
    return solve_below_ceiling(data, build, offer, _choice_count(data, options), monitor, patience)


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
    instance, schedule = data.best.instance, ListSchedule(data.best.instance, data.best.rules)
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
