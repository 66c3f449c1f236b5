"""The records that the compiled loop works on, and the tuples of arrays that hold them."""

from typing import Any, NamedTuple

import numpy as np

from makespan.compiling import Records

Numbers = Any
"""An array. A kernel takes plain numbers out of it, which NumPy's types do not say."""

NONE = -1
MOST_EDITED = 12  # members in one move
MOST_SAVED = 32  # changes to parts in one move


class Job:
    release: float
    deadline: float
    offset: float
    latest: float  # the end that the deadline and the target allow
    weight: float
    grace: float
    cheapest: float  # its least priced time
    least_share: float  # a smaller first part hardly counts as staying on the planned member
    choices: int  # how many machines can run it
    planned: int  # its member in the previous plan
    rank: int  # its place in that plan
    keeps_machines: bool  # it may move only within its pools


class Part:
    share: float
    release: float
    cut: float
    start: float
    end: float
    job: int
    member: int  # NONE while it is not in use
    position: int
    earlier: int  # the job's part before this one
    later: int
    waits: bool  # it does not start before downtime that would interrupt it


class Machine:
    price: float
    longest_stretch: float
    first_member: int
    count: int
    first_stretch: int
    last_stretch: int
    table: int  # where its changeovers start
    width: int  # of their matrix; 0 for one time, and NONE without changeovers
    row_set: int


class Member:
    penalty: float
    setup_left: float
    changeover_left: float
    machine: int
    length: int
    pinned: int  # how many of its first parts cannot move
    edit: int  # its place among the move's edits
    running: int
    first_row: int
    prepared: int


class Stretch:
    """A stretch of up time."""

    up: float
    down: float
    downtime_before: float


class State:
    """Sums over a member's parts up to some position, and where that leaves the member."""

    time: float
    overrun: float
    cost: float
    load: float
    charges: float
    last_part: int
    stretch: int


class Edit:
    """A member's sequence on trial. Its `first` parts and its last `tail` parts are as before."""

    load: float
    member: int
    length: int
    first: int
    tail: int


class _Aims:
    """What the caller of a run sets."""

    temperature: float
    opening: float
    tolerance: float
    best_value: float
    least_gain: float
    bound: float
    step: float  # the target lies this share of the way from the best value to the bound
    granularity: float
    enough: float  # the run ends at this value
    limit: float  # on the value, in a run that `minimises_charges`
    best_charges: float
    piece_charge: float
    move_charge: float
    order_charge: float
    setup_cost: float  # what a unit of setup or changeover time adds to the objective
    cost_weight: float
    least_cost_weight: float
    least_penalty: float
    most_penalty: float
    split_share: float  # of the moves
    moves_from: float  # only parts between these two times are moved
    moves_until: float
    aggregate: int
    is_unbroken: bool
    is_no_split: bool
    is_additive: bool
    minimises_charges: bool
    by_ratio: bool


class _Tallies:
    """What the compiled loop keeps count of."""

    random: np.uint64
    total_cost: float
    total_charges: float
    free_count: int
    split_count: int
    late_count: int
    overrunning: int
    epoch_left: int
    since_best: int
    improved: bool
    is_done: bool
    is_unrecorded: bool


class _Trial:
    """The move that is being tried."""

    edit_count: int
    saved_count: int
    created: int
    deleted: int
    is_invalid: bool


class Settings(_Aims, _Tallies, _Trial):
    """One record for a run, so that a kernel needs one pointer."""


class Shop(NamedTuple):
    """What does not change during a search. `preferred` has each job's machines, cheapest first."""

    jobs: Records[Job]
    machines: Records[Machine]
    times: Numbers
    setups: Numbers
    preferred: Numbers
    rows: Numbers
    changeovers: Numbers
    stretches: Records[Stretch]
    exponentials: Numbers


class Solution(NamedTuple):
    """`order[member]` lists parts, and `states[member, k]` holds after the first k of them.

    `best` is a copy of `parts`. The lists hold unused parts, split parts and members that overrun.
    """

    settings: Records[Settings]
    members: Records[Member]
    parts: Records[Part]
    order: Numbers
    states: Records[State]
    best: Records[Part]
    free: Numbers
    split: Numbers
    late: Numbers


class Move(NamedTuple):
    """The sequences on trial, and the former records of the parts that have been changed."""

    edits: Records[Edit]
    order: Numbers
    saved: Records[Part]
    saved_numbers: Numbers
