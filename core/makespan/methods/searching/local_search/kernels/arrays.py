"""Fills the compiled loop's arrays from an instance."""

import math
from collections.abc import Sequence

import numpy as np

from makespan.compiling import Records, records
from makespan.methods.searching.local_search.kernels.records import (
    MOST_EDITED,
    MOST_SAVED,
    NONE,
    Edit,
    Job,
    Machine,
    Member,
    Move,
    Numbers,
    Part,
    Settings,
    Shop,
    Solution,
    State,
    Stretch,
)
from makespan.model.arrays import Floats
from makespan.model.changeovers import ChangeoverMatrix
from makespan.model.instance import Instance
from makespan.model.tolerances import resolution
from makespan.model.transitions import Transitions


def shop_of(instance: Instance, prices: Floats) -> Shop:
    jobs, machines = records(Job, len(instance.jobs)), records(Machine, len(instance.machines))
    costs = (instance.times + instance.setup_times) * prices
    jobs["release"], jobs["weight"] = instance.releases, instance.weights
    jobs["choices"] = np.isfinite(costs).sum(axis=1)
    machines["first_member"], machines["count"] = instance.first_members, instance.counts
    rows, changeovers = _changeover_tables(instance, machines)
    return Shop(
        jobs,
        machines,
        np.array(instance.times, dtype=float, order="C"),
        np.array(instance.setup_times, dtype=float, order="C"),
        np.ascontiguousarray(costs.argsort(axis=1, kind="stable"), dtype=np.int64),
        rows,
        changeovers,
        _stretches(instance, machines),
        -np.log((np.arange(4096) + 0.5) / 4096),
    )


def members_of(instance: Instance, *, pinned: bool) -> Records[Member]:
    transitions, members = Transitions(instance), records(Member, len(instance.members))
    members["machine"], members["running"] = instance.machine_of_member, transitions.running
    members["edit"] = members["prepared"] = members["first_row"] = NONE
    members["pinned"] = pinned & (members["running"] != NONE)
    for name, time in instance.setup_left.items():
        members["setup_left"][instance.member_numbers[instance.running_on[name]]] = time
    for (member, job), time in transitions.changeovers_left.items():
        members["prepared"][member], members["changeover_left"][member] = job, time
    any_family = _any_family(transitions)
    for member, family in enumerate(transitions.first_families):
        own = transitions.changeovers[instance.machine_of_member[member]]
        if family is not None and own is not None:
            rows = own.rows if isinstance(own, ChangeoverMatrix) else any_family
            members["first_row"][member] = rows.get(family, NONE)
    return members


def solution_of(members: Records[Member], parts: Records[Part], room: int) -> Solution:
    """`parts` have their members and positions; a member can hold up to `room` of them."""
    members, used = members.copy(), np.flatnonzero(parts["member"] != NONE)
    members["length"] = np.bincount(parts["member"][used], minlength=len(members))
    order = np.zeros((len(members), room), dtype=np.int64)
    order[parts["member"][used], parts["position"][used]] = used
    free = np.argsort(parts["member"] != NONE, kind="stable").astype(np.int64)
    settings = records(Settings, 1)
    settings["free_count"] = len(parts) - len(used)
    states = records(State, (len(members), room + 1))
    lists = (np.zeros(size, dtype=np.int64) for size in (len(parts), len(members)))
    return Solution(settings, members, parts, order, states, parts.copy(), free, *lists)


def move_of(room: int) -> Move:
    return Move(
        records(Edit, MOST_EDITED),
        np.zeros((MOST_EDITED, room), dtype=np.int64),
        records(Part, MOST_SAVED),
        np.zeros(MOST_SAVED, dtype=np.int64),
    )


def _any_family(transitions: Transitions) -> dict[str, int]:
    """A number for each family, for machines whose changeover is the same for any change."""
    names = dict.fromkeys([*transitions.families, *filter(None, transitions.first_families)])
    return {name: row for row, name in enumerate(names)}


def _changeover_tables(instance: Instance, machines: Numbers) -> tuple[Numbers, Numbers]:
    """Each job's row under each list of families, and all matrices one after the other."""
    transitions = Transitions(instance)
    any_family = _any_family(transitions)
    row_sets: dict[Sequence[str], int] = {(): 0}
    rows, tables, size = [[any_family[family] for family in transitions.families]], [np.zeros(1)], 1
    starts: dict[int, int] = {}
    machines["width"] = NONE
    for machine, own in zip(machines, transitions.changeovers, strict=True):
        if own is None:
            continue
        if id(own) not in starts:
            tables.append(
                own.times.ravel() if isinstance(own, ChangeoverMatrix) else np.array([own])
            )
            starts[id(own)], size = size, size + len(tables[-1])
        machine["table"], machine["width"] = starts[id(own)], 0
        if isinstance(own, ChangeoverMatrix):
            if own.families not in row_sets:
                row_sets[own.families] = len(rows)
                rows.append([own.rows.get(family, 0) for family in transitions.families])
            machine["width"], machine["row_set"] = len(own.families), row_sets[own.families]
    return np.array(rows, dtype=np.int64), np.concatenate(tables).astype(float)


def _stretches(instance: Instance, machines: Numbers) -> Records[Stretch]:
    """The stretches of up time of each calendar, one calendar after the other."""
    stretches: list[tuple[float, float, float]] = []
    places: dict[int, tuple[int, int, float]] = {}
    for machine, line in zip(machines, instance.calendar.timelines, strict=True):
        if id(line) not in places:
            first, downtime, longest = len(stretches), 0.0, 0.0
            for up, down in line.up_stretches():
                downtime += up - stretches[-1][1] if len(stretches) > first else 0
                if -math.inf < up and down < math.inf:
                    longest = max(longest, down + resolution(down) - up)
                stretches.append((up, down, downtime))
            places[id(line)] = first, len(stretches) - 1, longest
        machine["first_stretch"], machine["last_stretch"], machine["longest_stretch"] = places[
            id(line)
        ]
    array = records(Stretch, len(stretches))
    array["up"], array["down"], array["downtime_before"] = np.array(stretches).T
    return array
