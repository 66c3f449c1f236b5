"""The search's data, as the arrays of records that compiled code works on."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.changeovers import ChangeoverMatrix
from makespan.model.instance import Instance
from makespan.model.tolerances import resolution
from makespan.model.transitions import Transitions

Array = Any
"""Of numbers or records. Numba reads a record's fields as attributes."""

NONE = -1
MOST_EDITED = 12  # members in one move
MOST_SAVED = 32  # changes to parts in one move


def _record(whole: str, real: str, flags: str = "", bits: str = "") -> np.dtype[np.void]:
    kinds = ((bits, np.uint64), (real, np.float64), (whole, np.int64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# `latest` is the end that the deadline and the target allow. A job that `keeps_machines` may move
# only within its pools. `planned` and `rank` are its member and its place in the previous plan,
# where a first part below `least_share` hardly counts as staying. `cheapest` is its least priced
# time.
JOB = _record(
    "choices planned rank",
    "release deadline offset latest weight grace cheapest least_share",
    "keeps_machines",
)
# `earlier` and `later` link a job's parts. A part that `waits` does not start before downtime that
# would interrupt it. A part that is not in use has no `member`.
PART = _record("job member position earlier later", "share release cut start end", "waits")
# `width` is that of its changeover matrix at `table`; 0 for one time, and NONE without changeovers.
MACHINE = _record("first_member count first_gap last_gap table width row_set", "price longest_gap")
# The first `pinned` parts cannot move. `edit` is its place among a move's edits.
MEMBER = _record(
    "machine length pinned edit running first_row prepared",
    "penalty setup_left changeover_left",
)
GAP = _record("", "up down downtime_before")
# Sums over a member's parts up to some position, and where that leaves the member.
STATE = _record("last_part gap", "time overrun cost load charges")
# A member's sequence on trial: `first` and `tail` parts are as before, at its start and its end.
EDIT = _record("member length first tail", "load")
# A run's caller sets the aims and weights among these, and the compiled loop keeps the tallies.
# Only parts between `window_start` and `window_end` are moved, and the run ends at a value of
# `enough`.
SETTINGS = _record(
    "aggregate edit_count saved_count created deleted free_count split_count"
    " overrunning late_count epoch_left since_best",
    "temperature least_gain step granularity bound enough tolerance limit opening"
    " cost_weight least_cost_weight piece_charge move_charge order_charge"
    " least_penalty most_penalty"
    " total_cost total_charges best_value best_charges split_share"
    " window_start window_end",
    "is_invalid is_unbroken is_no_split minimises_charges by_ratio improved is_done is_unrecorded"
    " is_additive is_committing",
    bits="random",
)


class Shop(NamedTuple):
    """What does not change during a search. `preferred` has each job's machines, cheapest first."""

    jobs: Array
    machines: Array
    times: Array
    setups: Array
    preferred: Array
    rows: Array
    changeovers: Array
    gaps: Array
    exponentials: Array


class Solution(NamedTuple):
    """`order[member]` lists parts, and `states[member, k]` holds after the first k of them.

    `best` is a copy of `parts`. The lists hold unused parts, split parts and members that overrun.
    """

    settings: Array
    members: Array
    parts: Array
    order: Array
    states: Array
    best: Array
    free: Array
    split: Array
    late: Array


class Move(NamedTuple):
    """The sequences on trial, and the former records of the parts that have been changed."""

    edits: Array
    order: Array
    saved: Array
    saved_numbers: Array


def shop_of(instance: Instance, prices: Floats) -> Shop:
    jobs, machines = np.zeros(len(instance.jobs), JOB), np.zeros(len(instance.machines), MACHINE)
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
        _gaps(instance, machines),
        -np.log((np.arange(4096) + 0.5) / 4096),
    )


def members_of(instance: Instance, *, pinned: bool) -> Array:
    transitions, members = Transitions(instance), np.zeros(len(instance.members), MEMBER)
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


def solution_of(members: Array, parts: Array, room: int) -> Solution:
    """`parts` have their members and positions; a member can hold up to `room` of them."""
    members, used = members.copy(), np.flatnonzero(parts["member"] != NONE)
    members["length"] = np.bincount(parts["member"][used], minlength=len(members))
    order = np.zeros((len(members), room), dtype=np.int64)
    order[parts["member"][used], parts["position"][used]] = used
    free = np.argsort(parts["member"] != NONE, kind="stable").astype(np.int64)
    settings = np.zeros(1, SETTINGS)
    settings["free_count"] = len(parts) - len(used)
    states = np.zeros((len(members), room + 1), STATE)
    lists = (np.zeros(size, dtype=np.int64) for size in (len(parts), len(members)))
    return Solution(settings, members, parts, order, states, parts.copy(), free, *lists)


def move_of(room: int) -> Move:
    return Move(
        np.zeros(MOST_EDITED, EDIT),
        np.zeros((MOST_EDITED, room), dtype=np.int64),
        np.zeros(MOST_SAVED, PART),
        np.zeros(MOST_SAVED, dtype=np.int64),
    )


def _any_family(transitions: Transitions) -> dict[str, int]:
    """A number for each family, for machines whose changeover is the same for any change."""
    names = dict.fromkeys([*transitions.families, *filter(None, transitions.first_families)])
    return {name: row for row, name in enumerate(names)}


def _changeover_tables(instance: Instance, machines: Array) -> tuple[Array, Array]:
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


def _gaps(instance: Instance, machines: Array) -> Array:
    """The stretches of up time of each calendar, one calendar after the other."""
    gaps: list[tuple[float, float, float]] = []
    places: dict[int, tuple[int, int, float]] = {}
    for machine, line in zip(machines, instance.calendar.timelines, strict=True):
        if id(line) not in places:
            first, downtime, longest = len(gaps), 0.0, 0.0
            for up, down in line.gaps():
                downtime += up - gaps[-1][1] if len(gaps) > first else 0
                if -math.inf < up and down < math.inf:
                    longest = max(longest, down + resolution(down) - up)
                gaps.append((up, down, downtime))
            places[id(line)] = first, len(gaps) - 1, longest
        machine["first_gap"], machine["last_gap"], machine["longest_gap"] = places[id(line)]
    return np.array(gaps, dtype=GAP)
