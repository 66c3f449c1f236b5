"""From a schedule to the search's parts, and back."""

from operator import itemgetter

import numpy as np

from makespan.builders.list_scheduling import Part
from makespan.compiling import records
from makespan.methods.searching.local_search.kernels.records import NONE, Numbers
from makespan.methods.searching.local_search.kernels.records import Part as PartRecord
from makespan.model.arrays import Floats
from makespan.model.instance import Instance
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, resolution
from makespan.model.transitions import Transitions


def parts_from(instance: Instance, timetable: Timetable, spare: int) -> Numbers:
    """A part for each entry, and `spare` unused ones. Each job's first has the job's number.

    A part in one piece that starts as its machine comes up is marked as waiting for that.
    """
    count, transitions = len(instance.jobs), Transitions(instance)
    parts: Numbers = records(PartRecord, len(timetable.jobs) + spare)
    for name in ("member", "position", "earlier", "later"):
        parts[name] = NONE
    machines, lines = instance.machine_of_member.tolist(), instance.member_timelines
    last_of: dict[int, int] = {}
    last_on: dict[int, int] = {}
    sequences: list[list[int]] = [[] for _ in machines]
    for job, member, start, end in sorted(timetable.rows(), key=itemgetter(2, 3)):
        time, earlier = instance.times.item(job, machines[member]), last_of.get(job, NONE)
        share = (end - start) / time if time else 1.0
        if earlier != NONE and last_on.get(member) == earlier:
            part = parts[earlier]
            part["share"], part["waits"] = part["share"] + share, False
            part["cut"] = part["end"] = end
            continue
        index, release = job, instance.releases.item(job)
        if earlier != NONE:
            index, count, release = count, count + 1, parts["cut"][earlier]
            parts["later"][earlier] = index
        setup = instance.setup_times.item(job, machines[member])
        lead = setup + NOISE * (end - start)
        waits = not lines[member].is_up_throughout(start - lead - resolution(start), start)
        parts[index] = (
            share,
            release,
            end,
            start - setup,
            end,
            job,
            member,
            NONE,
            earlier,
            NONE,
            waits,
        )
        last_of[job] = index
        goes_on = transitions.running[member] == job and member not in last_on
        sequences[member].insert(0 if goes_on else len(sequences[member]), index)
        if not transitions.is_instant(job, member):
            last_on[member] = index
    for sequence in sequences:
        parts["position"][sequence] = range(len(sequence))
    used = parts[:count]
    totals = np.bincount(used["job"], used["share"])[used["job"]]
    used["share"] = np.divide(used["share"], totals, out=np.ones(count), where=totals > 0)
    return parts[: count + spare].copy()


def listed(instance: Instance, parts: Numbers) -> list[Part]:
    """The parts in use, in an order that keeps each member's, and each job's where that can be."""
    used = parts[parts["member"] != NONE]
    used = used[np.lexsort((used["position"], used["member"]))]
    times, firsts = (used["start"] + used["end"]) / 2, np.flatnonzero(used["position"] == 0)
    if len(used) > len(instance.jobs):
        keys = np.concatenate([np.maximum.accumulate(each) for each in np.split(times, firsts[1:])])
        used = used[np.argsort(keys, kind="stable")]
    shares = used["share"] / np.bincount(used["job"], used["share"])[used["job"]]
    amounts = shares * instance.times[used["job"], instance.machine_of_member[used["member"]]]
    columns = (used["job"], used["member"], amounts, used["waits"])
    return list(map(Part, *(column.tolist() for column in columns)))


def sketched(instance: Instance, parts: Numbers, latest: Floats) -> Timetable:
    """The parts' work at the search's own times, less what overruns the jobs' `latest` ends.

    That is no schedule, but it shows between which stops each piece belongs.
    """
    used, rows = parts[parts["member"] != NONE], []
    amounts = (
        used["share"] * instance.times[used["job"], instance.machine_of_member[used["member"]]]
    )
    limits = np.where(used["later"] == NONE, latest[used["job"]], np.inf)
    columns = (used["job"], used["member"], amounts, used["end"], limits)
    for job, member, amount, end, limit in zip(*(each.tolist() for each in columns), strict=True):
        line = instance.member_timelines[member]
        start = line.latest_start(end, max(0.0, amount * (1 - NOISE) - resolution(end)))
        spans = line.up_within(start, min(end, limit)) or line.up_within(start, end) or [(end, end)]
        rows += [(job, member, *span) for span in spans]
    return Timetable.from_rows(rows)
