"""What a problem asks of the code that solves it. `support.py` says which code can give what.

A feature is a set of one name, so that features join with `|` and compare with `<=`. A field that
constrains schedules gets a feature here, and is then refused by all code that has not claimed it.
"""

from makespan.model.instance import Instance
from makespan.model.objective import Objective
from makespan.model.pins import has_pinned_members
from makespan.model.rules import Rules

Features = frozenset[str]

NOTHING: Features = frozenset()

FREE_SPLITS = frozenset({"preemption 'full'"})
LIMITED_SPLITS = frozenset({"preemption 'no-split'"})
WHOLE_JOBS = frozenset({"whole jobs"})

LATENESS = frozenset({"the objective lateness"})
SUM = frozenset({"a summed objective"})
SETUP_TIME = frozenset({"the objective setup-time"})
CAPS = frozenset({"a cap on a first objective"})

RELEASES = frozenset({"unequal release times"})
DUES = frozenset({"unequal due dates"})
RELEASES_WITH_DUES = frozenset({"unequal releases together with unequal due dates"})
DEADLINES = frozenset({"deadlines"})
DOWNTIME = frozenset({"downtime"})
SETUPS = frozenset({"setups"})
CHANGEOVERS = frozenset({"changeovers"})
BEGUN_CHANGEOVERS = frozenset({"changeovers under way"})
RUNNING = frozenset({"running jobs"})
RUNNING_MAY_LEAVE = frozenset({"running jobs that may leave their machines"})

LINKS = frozenset({"links"})
ORDERS = frozenset({"orders"})
RESOURCES = frozenset({"resources"})
WIDTHS = frozenset({"widths"})
PINNED_MACHINES = frozenset({"pins to members of pools"})
PINNED_STARTS = frozenset({"pinned starts"})

DISTRIBUTION = frozenset({"a given distribution"})
FROZEN = frozenset({"frozen jobs"})
PREVIOUS = frozenset({"previous"})
MAX_EXCESS = frozenset({"max_excess"})


def features_of(instance: Instance, objective: Objective, rules: Rules) -> Features:
    """All that a search has to heed."""
    features = of_instance(instance, rules.pins_running) | of_objective(objective) | of_rules(rules)
    if features & LATENESS and instance.counted.dues.min() < instance.counted.dues.max():
        features |= DUES
        if features & (RELEASES | RUNNING):  # a running job goes first, as if released earlier
            features |= RELEASES_WITH_DUES
    return features


def of_instance(instance: Instance, pins_running: bool) -> Features:
    first_start = max(instance.earliest_release, instance.now or 0)
    return present(
        (RELEASES, instance.latest_release > first_start),
        (DEADLINES, instance.has_deadlines),
        (DOWNTIME, instance.has_downtime),
        (SETUPS, instance.has_setups),
        (CHANGEOVERS, instance.has_changeovers),
        (BEGUN_CHANGEOVERS, instance.has_changeovers and instance.changeover_left),
        (RUNNING if pins_running else RUNNING_MAY_LEAVE, instance.running_on),
        (LINKS, instance.after),
        (ORDERS, instance.order_of),
        (RESOURCES, instance.resources),
        (WIDTHS, instance.widths),
        (PINNED_MACHINES, has_pinned_members(instance)),
        (PINNED_STARTS, any(pin.start is not None for pin in instance.pins.values())),
    )


def of_objective(objective: Objective) -> Features:
    if objective.counts_setups:
        return SETUP_TIME
    if objective.is_summed:
        return SUM
    return LATENESS if objective.uses_dues else NOTHING


def of_rules(rules: Rules) -> Features:
    rule = WHOLE_JOBS
    if rules.splits:
        rule = FREE_SPLITS if rules.preemption == "full" else LIMITED_SPLITS
    return rule | present(
        (PREVIOUS, rules.planned is not None), (CAPS, rules.caps), (FROZEN, rules.frozen)
    )


def present(*cases: tuple[Features, object]) -> Features:
    return NOTHING.union(*(feature for feature, is_present in cases if is_present))
