"""What is left of the previous plan, as a first schedule of the instance."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from makespan.builders.greedy import assign_greedily
from makespan.builders.list_scheduling import ListSchedule, Part, Row, whole
from makespan.builders.setups import place_setups
from makespan.model import support
from makespan.model.arrays import Floats
from makespan.model.errors import VerificationError
from makespan.model.features import of_instance
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.replanning.previous import pieces_left, planned_members
from makespan.model.result import Result
from makespan.model.rules import Rules
from makespan.model.schedule import Setup, Timetable
from makespan.model.shifts import usable_times
from makespan.programs.retiming import shares_of
from makespan.verifier.schedule import check_schedule

MOVE_CHARGE = 0.04  # of a typical job's time; it steers the searches, and is no part of the value
_STAYING_SHARE = 0.5  # of a job's first piece in the previous plan


def with_previous(instance: Instance, rules: Rules, previous: Result, monitor: Monitor) -> Rules:
    """The rules, with the members and the schedule of a result that is lined up."""
    members, numbers = planned_members(instance, previous), instance.member_numbers
    planned = np.array([numbers.get(members.get(job, ""), -1) for job in instance.jobs])
    times = usable_times(instance, rules.preemption)
    rows = [
        (job, member, piece.start, piece.end)
        for piece in pieces_left(instance, previous)
        if (job := instance.rows.get(piece.job)) is not None
        and (member := numbers.get(piece.machine)) is not None
        and times[job, instance.machine_of_member[member]] < math.inf
    ]
    carried = Timetable.from_rows(rows)
    if not of_instance(instance, rules.pins_running) <= support.ONE_STEP.supports:
        carried = replace(carried, setups=_setups_left(instance, previous))  # its search mends it
    elif rules.frozen or not is_valid(instance, rules, carried):
        carried = _mended(replace(instance, times=times), rules, rows, monitor)
    return replace(rules, planned=planned, carried=carried)


def _setups_left(instance: Instance, previous: Result) -> tuple[Setup, ...]:
    now = instance.now or 0.0
    left = (each for each in previous.setups if each.end > now and each.job in instance.rows)
    return tuple(each._replace(start=max(each.start, now)) for each in left)


def staying_shares(instance: Instance, rules: Rules) -> Floats:
    """How much of each job its first piece must do on the planned member to count as staying.

    `changes` looks only at where a job starts, but no job should be split just to start there.
    """
    if rules.carried is None or rules.planned is None:
        return np.zeros(len(instance.jobs))
    pieces = rules.carried.merged()
    shares = shares_of(instance, pieces)[np.unique(pieces.jobs, return_index=True)[1]]
    return np.where(rules.planned >= 0, _STAYING_SHARE * shares, 0)


def is_valid(instance: Instance, rules: Rules, timetable: Timetable) -> bool:
    pieces, cap = timetable.pieces(instance), rules.max_preemptions
    setups = place_setups(instance, pieces) if timetable.setups is None else timetable.setups
    try:
        check_schedule(instance, pieces, setups, rules.preemption)
    except VerificationError:
        return False
    return cap is None or len(pieces) <= len(instance.jobs) + cap


def _mended(instance: Instance, rules: Rules, rows: list[Row], monitor: Monitor) -> Timetable:
    """The old pieces in their order, stretched to today's work, then the jobs that have none."""
    shares: dict[tuple[int, ...], float] = defaultdict(float)
    firsts: dict[int, int] = {}
    for position, (job, member, start, end) in enumerate(rows):
        time = whole(instance, job, member).amount
        is_free = rules.max_preemptions is None and instance.times[job].min() > 0
        if not (rules.splits and is_free):
            shares[job, firsts.setdefault(job, member)] = 1
        elif start < end:
            shares[job, member, position if rules.preemption == "full" else 0] += (
                end - start
            ) / time
    totals: dict[int, float] = defaultdict(float)
    for (job, *_), share in shares.items():
        totals[job] += share
    schedule = ListSchedule(instance, rules)
    for (job, member, *_), share in shares.items():
        schedule.add(Part(job, member, whole(instance, job, member).amount * (share / totals[job])))
    order = np.array(
        [job for job in np.argsort(instance.releases, kind="stable") if job not in totals],
        dtype=np.intp,
    )
    assign_greedily(schedule, instance, order, np.ones(len(instance.machines)), monitor)
    return schedule.finish()
