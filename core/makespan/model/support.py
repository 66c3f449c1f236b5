"""The table of what runs when: each method, search, bound and fast path, with what it supports.

Nothing runs on a problem with a feature that its row does not list. Dispatch, the refusals of
options and the table in docs/support.md all come from here.
"""

import math
from dataclasses import dataclass

from makespan.model.features import (
    BEGUN_CHANGEOVERS,
    CAPS,
    CHANGEOVERS,
    DEADLINES,
    DISTRIBUTION,
    DOWNTIME,
    DUES,
    FREE_SPLITS,
    FROZEN,
    LATENESS,
    LIMITED_SPLITS,
    LINKS,
    MAX_EXCESS,
    NOTHING,
    ORDERS,
    PINNED_MACHINES,
    PINNED_STARTS,
    PREVIOUS,
    RELEASES,
    RELEASES_WITH_DUES,
    RESOURCES,
    RUNNING,
    RUNNING_MAY_LEAVE,
    SETUP_TIME,
    SETUPS,
    SUM,
    WHOLE_JOBS,
    WIDTHS,
    Features,
)
from makespan.model.instance import Instance
from makespan.model.limits import MAX_CELLS


@dataclass(frozen=True, slots=True)
class Row:
    """One line of the table.

    Attributes:
        supports: Every feature that it honours.
        needs: It has a use only with one of these, if any are given.
        most_jobs: The most jobs that it takes.
        most_pairs: The most pairs of a job and a member.
        most_size: The limit on its own model, in the unit that the code beside it counts.
        share: Its weight among the searches that take turns.
        rises_until: With fewer jobs than this, the share is smaller in proportion.
        falls_from: With more jobs than this, the share is smaller in proportion.
        yields_to: It is left out where one of these runs.
        repeats: It draws random numbers, so several threads may each run it.
    """

    name: str
    supports: Features
    needs: Features = NOTHING
    most_jobs: float = math.inf
    most_pairs: float = math.inf
    most_size: float = math.inf
    share: float = 0.0
    rises_until: float = 1
    falls_from: float = math.inf
    yields_to: tuple["Row", ...] = ()
    repeats: bool = False

    def takes(self, features: Features, instance: Instance) -> bool:
        if not features <= self.supports or (self.needs and not features & self.needs):
            return False
        jobs = len(instance.jobs)
        if jobs > self.most_jobs or jobs * len(instance.machine_of_member) > self.most_pairs:
            return False
        return not any(other.takes(features, instance) for other in self.yields_to)

    def share_for(self, instance: Instance) -> float:
        jobs = len(instance.jobs)
        return self.share * min(1, jobs / self.rises_until, self.falls_from / jobs)


_ANY_RULE = FREE_SPLITS | LIMITED_SPLITS | WHOLE_JOBS
_DATES = LATENESS | RELEASES | DUES | RELEASES_WITH_DUES
_CALENDAR = _DATES | DEADLINES | DOWNTIME
_ANY_RUNNING = RUNNING | RUNNING_MAY_LEAVE
_CHANGEOVERS = CHANGEOVERS | BEGUN_CHANGEOVERS
_ONE_STEP = _CALENDAR | SUM | SETUPS | _CHANGEOVERS | _ANY_RUNNING | PREVIOUS
_STEERED = _ONE_STEP | SETUP_TIME | FROZEN
_FREE = FREE_SPLITS | RUNNING_MAY_LEAVE
_PARTS = LIMITED_SPLITS | _CALENDAR | RUNNING_MAY_LEAVE
_LOADS = WHOLE_JOBS | LATENESS | SETUPS | RUNNING | PREVIOUS
_STEPS = LINKS | ORDERS | RESOURCES | WIDTHS | PINNED_MACHINES | PINNED_STARTS | CAPS
_ROUTINGS = WHOLE_JOBS | (_STEERED - RUNNING_MAY_LEAVE) | _STEPS

# Methods and builders that the options name.
INTERVAL_LP = Row("interval-lp", _FREE | _CALENDAR | DISTRIBUTION)
PAPER_PROGRAMS = Row("lp1, lp2, lp3 and milp", _FREE | RELEASES, most_pairs=MAX_CELLS)
ROUNDING = Row("rounding", WHOLE_JOBS, most_pairs=MAX_CELLS)
PAPER_BUILDERS = Row("decrementing and little-preemptive", _FREE | RELEASES | DISTRIBUTION)

# The method `auto` takes the first of these that can.
EXACT = Row("exact solver", _FREE | _CALENDAR | PREVIOUS | MAX_EXCESS)
TWO_STAGE = Row("given distribution", _FREE | _CALENDAR | DISTRIBUTION)
GIVEN_PARTS = Row("given parts", _PARTS | WHOLE_JOBS | DISTRIBUTION, needs=DISTRIBUTION)
ONE_STEP = Row("searches for jobs of one step", _ANY_RULE | _STEERED | MAX_EXCESS)
ROUTING = Row("searches for steps", _ROUTINGS | MAX_EXCESS)
AUTO = (EXACT, TWO_STAGE, GIVEN_PARTS, ONE_STEP, ROUTING)

# What comes before the turns.
RELAXATION = Row("bound from free preemption", _ANY_RULE | _STEERED)
STEP_RELAXATION = Row("the same for steps", _ROUTINGS, needs=_STEPS, most_pairs=50_000)
QUICK_ENUMERATION = Row(
    "quick enumeration", WHOLE_JOBS | _STEERED | CAPS, most_jobs=13, most_size=15e4
)

# Searches and bounds that take turns, in this order but for the two that others yield to.
LOADS = Row("assignment of loads", _LOADS, most_pairs=5e6, share=1, repeats=True)
ENUMERATION = Row(
    "enumeration", WHOLE_JOBS | _STEERED | CAPS, most_jobs=13, share=2, yields_to=(LOADS,)
)
BEAM = Row(
    "beam search",
    WHOLE_JOBS | _CALENDAR | SETUPS | _ANY_RUNNING | PREVIOUS,
    most_size=6000,
    share=6,
    rises_until=72,
    repeats=True,
    yields_to=(LOADS, ENUMERATION),
)
ASSIGNMENT = Row(
    "assignment with dates", _LOADS | RELEASES | DUES, most_pairs=5e6, share=0.4, yields_to=(LOADS,)
)
LAGRANGIAN = Row("Lagrangian bound for sums", _ANY_RULE | _ONE_STEP | FROZEN, needs=SUM, share=0.3)
CHANGEOVER_BOUND = Row(
    "bound with changeovers", _ANY_RULE | (_ONE_STEP - SUM) | FROZEN, needs=CHANGEOVERS, share=0.2
)
SUBSETS = Row(
    "bound from a few jobs",
    WHOLE_JOBS | _ONE_STEP,
    needs=RELEASES | DUES | DEADLINES,
    share=0.25,
    yields_to=(LOADS, ASSIGNMENT),
)
CONFLICTS = Row("conflicts among a few split jobs", _PARTS | PREVIOUS, needs=DEADLINES, share=0.5)
CP_SAT = Row(
    "CP-SAT",
    WHOLE_JOBS | (_ONE_STEP - RUNNING_MAY_LEAVE) | FROZEN,
    most_jobs=120,
    most_size=6000,
    share=1,
    falls_from=25,
    yields_to=(LOADS,),
)
DISPATCHING = Row(
    "dispatching of given parts", _PARTS | DISTRIBUTION, needs=DISTRIBUTION, share=1, repeats=True
)
NO_SPLIT_MILP = Row(
    "no-split MILP", _PARTS | PREVIOUS | DISTRIBUTION, most_size=8000, share=1, falls_from=12
)
ANNEALING = Row("annealing", _ANY_RULE | _STEERED, share=1, yields_to=(LOADS,), repeats=True)
STEP_CP_SAT = Row(
    "CP-SAT for steps", _ROUTINGS, needs=_STEPS, most_jobs=300, share=1, falls_from=40
)
STEP_ANNEALING = Row("annealing of steps", _ROUTINGS, needs=_STEPS, share=1, repeats=True)

# Fast paths, and what simplifies a schedule afterwards.
ADDITIVE_MOVES = Row(
    "annealing of plain sums",
    WHOLE_JOBS | LATENESS | SETUPS | CHANGEOVERS | PREVIOUS,
    needs=CHANGEOVERS,
)
PLAIN_LISTING = Row("listing without entries", RELEASES | DEADLINES)
SCREENING = Row("screening in the verifier", RELEASES | DEADLINES | DOWNTIME | RUNNING_MAY_LEAVE)
SIMPLIFYING = Row("fewer preemptions and changes", _ANY_RULE | _STEERED)
MOVES_BACK = Row("beam search for fewer moves", BEAM.supports, needs=PREVIOUS)
REPAIR = Row(
    "repair of the previous plan",
    _FREE | _CALENDAR | PREVIOUS,
    needs=PREVIOUS,
    most_pairs=1e6,
    most_size=12_000,
)

TABLE = tuple(row for row in list(vars().values()) if isinstance(row, Row))
