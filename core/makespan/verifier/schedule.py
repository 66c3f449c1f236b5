"""The rules that every schedule obeys."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import TypeVar

from makespan.model import support
from makespan.model.choices import WHOLE_JOB_RULES
from makespan.model.errors import InputError, VerificationError, quote
from makespan.model.features import of_instance
from makespan.model.instance import Instance
from makespan.model.machine import Machine
from makespan.model.numbers import show
from makespan.model.schedule import Piece, Setup, Timetable
from makespan.model.shifts import unrolled
from makespan.model.stops import Stops
from makespan.verifier.allowances import Allowances, Stretch, describe
from makespan.verifier.entries import check_entries
from makespan.verifier.no_length import check_jobs_of_no_length
from makespan.verifier.resources import check_resources
from makespan.verifier.screening import doubtful_pieces
from makespan.verifier.steps import (
    check_links,
    check_pinned_machines,
    check_pinned_starts,
    fold_wide_jobs,
)

_SCREENED_FROM = 500  # pieces
_BY_TIME = attrgetter("start", "end")
_Stretch = TypeVar("_Stretch", Piece, Setup)


def check_schedule(
    instance: Instance, schedule: Sequence[Piece], setups: Sequence[Setup], preemption: str
) -> tuple[Instance, Timetable]:
    """Check a schedule of a `remaining` instance.

    Returns that instance with its downtime listed, and the schedule by positions.
    """
    table = Timetable.of(instance, schedule)
    columns = dict(zip(instance.members, instance.machine_of_member.tolist(), strict=True))
    is_pinned = preemption in WHOLE_JOB_RULES and instance.running_on
    has_entries = setups or instance.has_setups or instance.has_changeovers or is_pinned
    rows: Iterable[int] = range(len(instance.jobs))
    has_pauses = preemption == "pause" and len(schedule) > len(instance.jobs)
    is_plain = (
        len(schedule) > _SCREENED_FROM
        and support.SCREENING.takes(of_instance(instance, preemption in WHOLE_JOB_RULES), instance)
        and not (setups or has_pauses or instance.has_repeats)
    )
    if is_plain and (doubtful := doubtful_pieces(instance, table)) is not None:
        schedule = [schedule[at] for at in doubtful.tolist()]
        rows = sorted(set(table.jobs[doubtful].tolist()))
    pieces_of, pieces_on = _grouped(instance, schedule, columns)
    setups_of, setups_on = _grouped(instance, setups, columns)
    check_pinned_machines(instance, pieces_of)
    fold_wide_jobs(instance, pieces_of, setups_of)
    allowances = Allowances(instance, columns)
    for row in rows:
        job, window = (
            instance.jobs[row],
            (instance.releases.item(row), instance.deadlines.item(row)),
        )
        if not (pieces := pieces_of.get(job)):
            raise VerificationError(f"job {quote(job)} is missing from the schedule")
        allowances.check_work(
            pieces, [instance.times.item(row, columns[p.machine]) for p in pieces]
        )
        held: Sequence[Stretch] = pieces
        if job in setups_of:
            held = _merged(pieces, [each for each in setups_of[job] if each.kind == "setup"])
        _check_window(held, *window, allowances)
        if len(held) > 1:
            _check_preemption(pieces, preemption)
            _check_apart(held, allowances)
    for setup in setups:
        if not allowances.covers(setup, (instance.now or 0) - setup.start):
            raise VerificationError(f"{describe(setup)}, before {show(instance.now or 0)}")
    check_links(instance, pieces_of, setups_of, allowances)
    check_pinned_starts(instance, pieces_of, allowances)

    listed, stops = _calendars(instance, [*schedule, *setups])
    on_machine = {
        member: _merged(pieces_on.get(member, []), setups_on.get(member, []))
        for member in pieces_on | setups_on
    }
    for member, stretches in on_machine.items():
        _check_apart(stretches, allowances)
        if (machine := listed.machines[columns[member]]).unavailable:
            _check_downtime(stretches, machine, allowances)
    if instance.times.min() == 0:
        check_jobs_of_no_length(listed, on_machine, allowances)
    if instance.resources:
        check_resources(instance, stops, pieces_of, setups_of, allowances)
    if has_entries or preemption == "pause":
        check_entries(listed, stops, on_machine, preemption, allowances)
    return listed, table


def _grouped(
    instance: Instance, stretches: Sequence[_Stretch], columns: dict[str, int]
) -> tuple[dict[str, list[_Stretch]], dict[str, list[_Stretch]]]:
    """In order of time, by job and by machine."""
    by_job: dict[str, list[_Stretch]] = defaultdict(list)
    by_machine: dict[str, list[_Stretch]] = defaultdict(list)
    for each in sorted(stretches, key=_BY_TIME):
        if each.job not in instance.rows:
            raise VerificationError(f"{describe(each)}, but the instance has no such job to do")
        if each.machine not in columns:
            raise VerificationError(f"{describe(each)}, but the instance has no such machine")
        if not -math.inf < each.start <= each.end < math.inf:
            raise VerificationError(f"{describe(each)}, which is not a stretch of time")
        by_job[each.job].append(each)
        by_machine[each.machine].append(each)
    return by_job, by_machine


def _merged(pieces: Sequence[Piece], setups: Sequence[Setup]) -> Sequence[Stretch]:
    lasting: list[Stretch] = [setup for setup in setups if setup.start < setup.end]
    return sorted([*lasting, *pieces], key=_BY_TIME) if lasting else pieces


def _calendars(instance: Instance, stretches: Sequence[Stretch]) -> tuple[Instance, Stops]:
    """The instance with its downtime listed, and what else stops work, for these stretches."""
    first = min([instance.earliest_release, *(each.start for each in stretches)])
    last = max((each.end for each in stretches), default=first)
    try:
        listed = unrolled(instance, first, last)
        return listed, Stops(listed, first, last)
    except InputError as error:
        raise VerificationError(f"the schedule is too long to check: {error}") from None


def _check_window(
    held: Sequence[Stretch], release: float, deadline: float, allowances: Allowances
) -> None:
    for each in held:
        if each.start < release and not allowances.covers(each, release - each.start):
            raise VerificationError(f"{describe(each)}, before its release at {show(release)}")
        if each.end > deadline and not allowances.covers(each, each.end - deadline):
            raise VerificationError(f"{describe(each)}, past its deadline at {show(deadline)}")


def _check_preemption(pieces: list[Piece], preemption: str) -> None:
    job, machine_count = quote(pieces[0].job), len({piece.machine for piece in pieces})
    if preemption == "none" and len(pieces) > 1:
        raise VerificationError(f"job {job} has {len(pieces)} pieces, but preemption is 'none'")
    if preemption == "pause" and machine_count > 1:
        raise VerificationError(f"job {job} changes its machine, but preemption is 'pause'")
    if preemption == "no-split" and machine_count < len(pieces):
        raise VerificationError(
            f"job {job} has two pieces on one machine, but preemption is 'no-split'"
        )


def _check_apart(stretches: Sequence[Stretch], allowances: Allowances) -> None:
    """Hold each stretch against the earlier one that ends last."""
    latest = stretches[0]
    for each in stretches[1:]:
        if (overlap := min(latest.end, each.end) - each.start) > 0:
            by_job = {latest.job: latest, each.job: each}
            if not all(allowances.covers(one, overlap) for one in by_job.values()):
                raise VerificationError(f"pieces overlap: {describe(latest)}, and {describe(each)}")
        if each.end > latest.end:
            latest = each


def _check_downtime(stretches: Sequence[Stretch], machine: Machine, allowances: Allowances) -> None:
    windows = machine.unavailable
    ends = [end for _, end in windows]
    for each in stretches:
        for position in range(bisect_right(ends, each.start), len(windows)):
            start, end = windows[position]
            if start > each.end:
                break
            inside = min(end, each.end) - max(start, each.start)
            if each.start == each.end:
                inside = min(each.start - start, end - each.start)
            if not allowances.covers(each, inside):
                raise VerificationError(
                    f"{describe(each)}, but that machine is down from {show(start)} to {show(end)}"
                )
