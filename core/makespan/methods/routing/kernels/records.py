"""The records that the compiled loops work on, and the tuples of arrays that hold them.

A pair of fields `first_x` and `last_x` gives a range of the array of x's, without its last.
"""

from typing import Any, NamedTuple

import numpy as np

from makespan.compiling import Records

Numbers = Any
"""An array. A kernel takes plain numbers out of it, which NumPy's types do not say."""

NONE = -1
ALWAYS_UP = 0  # the calendar without downtime
HOLDS, NEEDS, SETUP_NEEDS = range(3)  # the fields of `Uses`
LARGEST, SUM, COUNT, SETUP_TIME, MOVES = range(5)  # `Aggregate`, and the jobs off their plan
LONGEST_CHAIN = 64  # jobs of one member that an estimate times


class Job:
    release: float
    deadline: float
    pin: float  # when its work must start; minus infinity without a pin
    first_before: int
    last_before: int
    first_after: int
    last_after: int
    first_option: int
    last_option: int
    first_seat: int  # it has a seat for each member that it takes
    last_seat: int
    planned: int  # its member in the previous plan
    rank: int  # its place in that plan
    is_running: bool


class Link:
    job: int
    lag: float


class Option:
    """A job on a machine."""

    time: float
    setup: float
    price: float  # of a unit of time, on all the members that it takes
    job: int
    machine: int
    first_member: int  # none, if it takes no room
    last_member: int
    family: int  # its row in the machine's changeovers
    setup_calendar: int
    work_calendar: int
    first_use: int
    last_use: int
    is_pooled: bool  # it takes whichever members are free, so that its member is no decision
    is_plain: bool  # it has no calendar, use or pinned start


class Use:
    resource: int
    kind: int
    units: int
    with_held: int  # the units, and those that the job holds of the same resource


class Machine:
    first_member: int
    last_member: int
    table: int  # where its changeovers start; NONE without any
    families: int  # in their matrix; 0 if one time holds for any change
    is_pooled: bool


class Member:
    family: int  # what it is set up for at the start
    first_begun: int  # changeovers under way, as links with the time that is left
    last_begun: int


class Seat:
    member: int  # the one to take if it is free
    is_forced: bool


class Resource:
    first_change: int  # of the units present
    first_point: int  # of its profile


class Goal:
    aggregate: int
    cap: float


class Shop(NamedTuple):
    """What does not change during a search.

    Calendar c has the stretches of up time from `calendars[c]` to `calendars[c + 1]`, and group g
    has the jobs in `lasts` from `groups[g]` to `groups[g + 1]`: those that none of its own follow.
    The first of the `goals` is minimised, and the others stay within their caps.
    """

    jobs: Records[Job]
    befores: Records[Link]
    afters: Records[Link]
    options: Records[Option]
    uses: Records[Use]
    seats: Records[Seat]
    machines: Records[Machine]
    members: Records[Member]
    changeovers: Numbers
    begun: Records[Link]
    resources: Records[Resource]
    change_times: Numbers
    change_units: Numbers
    calendars: Numbers
    ups: Numbers
    downs: Numbers
    stopped: Numbers  # the downtime before each stretch
    groups: Numbers
    lasts: Numbers
    weights: Numbers
    graces: Numbers
    goals: Records[Goal]
    offsets: Numbers  # by goal and group
    opening: float
    typical: float  # the length of a job
    fixed: int  # this many jobs, at the head of the list, stay there
    is_unbroken: bool
    shares_units: bool  # of resources or pools


class Step:
    """Where and when a job runs: a changeover, then a setup, then its work."""

    end: float
    start: float  # of the setup
    ready: float  # when all but its member would let it start
    changeover: float
    charge: float
    overrun: float  # of its deadline and its pin
    option: int
    member: int  # NONE if it takes no room
    before: int  # the job before it on that member
    cause: int  # the job whose end sets its start
    changeover_start: float
    changeover_end: float
    setup_end: float
    work_start: float


class Slack:
    """How much a job's end matters. `by_links` leaves out the next job on its member."""

    limit: float  # the latest end that its own dates allow
    latest_start: float  # that makes nothing worse
    latest_end_by_links: float
    slope: float  # of the cost, as its end moves
    slope_by_links: float
    moved_at: int  # the count of moves when it was last in one
    after: int  # the next job on its member


class MemberState:
    free: float
    last: int
    family: int
    first: int
    latest_end: float


class Profile:
    points: int
    next_change: int


class Score:
    """The excess is how far deadlines, pins and caps are passed. The search lowers the energy."""

    charges: float
    overruns: float
    value: float
    excess: float
    energy: float


class Settings:
    random: np.uint64
    temperature: float
    penalty: float  # for a unit of time past a deadline, a pin or a cap
    load_charge: float
    setup_charge: float
    move_charge: float
    enough: float  # the value at which the search ends
    best_value: float
    best_excess: float
    blocker: int  # the job whose end cleared the last shortage
    first_moved: int  # the part of the list that the move on trial has changed
    last_moved: int
    last_timed: int  # its steps up to here are in `kept_steps`
    mover: int  # the job that it moves, and the last that this one passes
    passed: int
    changed_count: int
    critical_count: int
    work: int  # about the number of jobs that were timed
    move_count: int  # of those that changed the schedule
    improved: bool


class Plan(NamedTuple):
    """A list of the jobs, each after those that it waits for, and the schedule that it gives.

    From `times[k]` on, a resource's profile has `free[k]` units, and `owners[k]` ends then.
    `ranks` has the members of each pool by when they are free. The rest is room to work in.
    """

    settings: Records[Settings]
    scores: Records[Score]  # of the list, and of the one that was kept
    order: Numbers
    positions: Numbers
    steps: Records[Step]
    seats: Numbers
    slacks: Records[Slack]
    critical: Numbers
    members: Records[MemberState]
    ranks: Numbers
    profiles: Records[Profile]
    times: Numbers
    free: Numbers
    owners: Numbers
    cursors: Numbers
    kept_order: Numbers
    kept_steps: Records[Step]
    best_order: Numbers
    best_steps: Records[Step]
    changed: Numbers
    chain: Numbers
    marks: Numbers
    dragged: Numbers
