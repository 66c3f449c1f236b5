"""Why options cannot be served: by themselves, or on some instance."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from makespan.model import features, support
from makespan.model.choices import (
    PROGRAMS,
    WHOLE_JOB_RULES,
)
from makespan.model.distribution import (
    DistributionMatrix,
)
from makespan.model.errors import InputError, Problem, quote
from makespan.model.instance import Instance
from makespan.model.objective import LATENESS, MAKESPAN, Objective

if TYPE_CHECKING:
    from makespan.model.options import Options

NAMED_METHODS = {"interval-lp": support.INTERVAL_LP, "rounding": support.ROUNDING}
NAMED_METHODS |= dict.fromkeys(PROGRAMS, support.PAPER_PROGRAMS)


def check_little_preemptive(given: DistributionMatrix) -> None:
    """Refuse a distribution in which two split jobs share a machine."""
    refuse_first(_shared_by_split_jobs(given))


def check_dues(instance: Instance, objective: Objective) -> None:
    """Refuse an objective that the instance lacks due dates for."""
    if objective is LATENESS:
        refuse_first(_undated(instance))


def refuse_first(problems: Iterator[Problem]) -> None:
    if problem := next(problems, None):
        raise InputError([problem])


def meaningless(options: "Options") -> Iterator[Problem]:
    """Combinations that have no meaning on any instance."""
    method, builder, preemption = options.method, options.builder, options.preemption
    goal = options.objective
    if method == "rounding" and preemption != "none":
        yield Problem("method", "'rounding' never interrupts a job; set preemption to 'none'")
    if method not in ("auto", "rounding") and preemption != "full":
        cause = f"'{method}' interrupts jobs freely; use 'auto' with preemption '{preemption}'"
        yield Problem("method", cause)
    if method in (*PROGRAMS, "rounding"):
        if options.distribution is not None:
            cause = f"method '{method}' finds its own distribution; use 'auto' for a given one"
            yield Problem("distribution", cause)
        if options.goal is not MAKESPAN:
            yield Problem("method", f"'{method}' minimises the makespan; use 'auto' for {goal}")
    if builder not in (None, "exact"):
        if preemption != "full":
            cause = f"'{builder}' may split jobs; leave it out with preemption '{preemption}'"
            yield Problem("builder", cause)
        if method == "interval-lp" or (method == "auto" and options.distribution is None):
            yield Problem(
                "builder",
                f"'{builder}' schedules a distribution: choose the method 'lp1', 'lp2', 'lp3' or"
                " 'milp', or give a distribution with the method 'auto'",
            )
        if options.goal is not MAKESPAN:
            yield Problem("builder", f"'{builder}' knows no due dates; use 'exact' for {goal}")
    if options.max_preemptions is not None and preemption != "no-split":
        yield Problem("max_preemptions", "applies only when preemption is 'no-split'")
    if options.goal.is_summed and method == "interval-lp":
        yield Problem("method", f"'{method}' cannot minimise a sum; use 'auto' for {goal}")
    if options.then not in (None, "none"):
        if method != "auto":
            yield Problem("method", f"'{method}' cannot honour a second objective; 'auto' can")
        if options.distribution is not None:
            yield Problem("distribution", "cannot be kept to with `then`; 'auto' finds its own")
    yield from _unsupported(options, _asked(options))


def _undated(instance: Instance) -> Iterator[Problem]:
    """The jobs and orders that have work left, and no due date."""
    for job in np.flatnonzero(LATENESS.offsets(instance) == math.inf).tolist():
        name, order = instance.jobs[job], instance.order_numbers.item(job)
        if instance.done.get(name) != 1:
            kind, place = ("job", job) if order < 0 else ("order", order)
            yield Problem(
                f"{kind}s[{place}].due",
                f"the lateness objective needs a due date on every {kind},"
                f" and {kind} {quote(instance.order_of.get(name, name))} has none",
            )


def inapplicable(options: "Options", instance: Instance) -> Iterator[Problem]:
    """What the instance lacks, or has and the method would have to ignore."""
    has_trades = options.preemption not in WHOLE_JOB_RULES or options.previous is not None
    if options.max_excess is not None and not has_trades:  # a plan may be added to valid options
        cause = "applies only when preemption is 'full' or 'no-split', or there is a previous plan"
        yield Problem("max_excess", cause)
    if options.freeze_until is not None and options.previous is None:
        yield Problem("freeze_until", "applies only when there is a previous plan")
    if options.freeze_until is not None and options.preemption not in WHOLE_JOB_RULES:
        cause = f"'{options.preemption}' cannot honour freeze_until; 'pause' and 'none' can"
        yield Problem("preemption", cause)
    if LATENESS.name in (options.objective, options.then):
        yield from _undated(instance)
    present = features_present(options, instance)
    yield from _unsupported(options, present)
    if options.method != "auto" and not NAMED_METHODS[options.method].takes(present, instance):
        yield Problem(
            "method",
            f"'{options.method}' has a variable for each job and each member of a pool, and takes"
            f" at most {NAMED_METHODS[options.method].most_pairs:,}; 'auto' can solve this",
        )


def _asked(options: "Options") -> features.Features:
    """The features that the options bring, on any instance."""
    return (
        features.of_rules(options.rules)
        | features.of_objective(options.goal)
        | features.present(
            (features.DISTRIBUTION, options.distribution is not None),
            (features.PREVIOUS, options.previous is not None),
            (features.MAX_EXCESS, options.max_excess is not None),
        )
    )


def features_present(options: "Options", instance: Instance) -> features.Features:
    present = _asked(options) | features.features_of(instance, options.goal, options.rules)
    # For jobs of one step, `remaining` makes a machine of each member that one is pinned to.
    return present if instance.has_routing else present - features.PINNED_MACHINES


def _unsupported(options: "Options", present: features.Features) -> Iterator[Problem]:
    """What the method, the builder or a given distribution would have to ignore."""

    def lacking(*rows: support.Row) -> str:
        """One feature that the nearest of these rows lacks, the one with the plainest name."""
        least = min((present - row.supports for row in rows), key=len)
        name = min(sorted(least), key=len, default="")
        return f"the objective {options.objective}" if name in features.SUM else name

    if options.method != "auto" and (name := lacking(NAMED_METHODS[options.method])):
        yield Problem("method", f"'{options.method}' cannot honour {name}; 'auto' can")
    if options.distribution is not None and (
        name := lacking(support.TWO_STAGE, support.GIVEN_PARTS)
    ):
        yield Problem("distribution", f"cannot be kept to with {name}; 'auto' finds its own")
    if options.builder not in (None, "exact") and (name := lacking(support.PAPER_BUILDERS)):
        yield Problem("builder", f"'{options.builder}' cannot honour {name}; 'exact' can")
    if name := lacking(*support.AUTO):
        yield Problem("method", f"no method can honour {name} with these options")


def unschedulable(options: "Options", given: DistributionMatrix) -> Iterator[Problem]:
    """Ways in which a given distribution contradicts the other options."""
    preemptions = np.maximum((given.amounts > 0).sum(axis=1) - 1, 0)
    if options.preemption in WHOLE_JOB_RULES and preemptions.any():
        job = given.instance.jobs[preemptions.argmax()]
        yield Problem(
            f"distribution.{job}",
            f"puts job {quote(job)} on several machines, which preemption"
            f" '{options.preemption}' forbids; 'no-split' and 'full' allow it",
        )
    if options.max_preemptions is not None and preemptions.sum() > options.max_preemptions:
        cause = f"is {options.max_preemptions}, but the distribution needs {preemptions.sum()}"
        yield Problem("max_preemptions", cause)
    if options.builder not in (None, "exact") and (pools := given.pooled):
        yield Problem(
            "builder",
            f"'{options.builder}' needs the times on each member of the pool {quote(pools[0])},"
            f" such as {quote(pools[0] + '#1')}; 'exact' can share them out",
        )
    if options.builder == "little-preemptive":
        yield from _shared_by_split_jobs(given)


def _shared_by_split_jobs(given: DistributionMatrix) -> Iterator[Problem]:
    instance, used = given.instance, given.amounts > 0
    parts = used & (used.sum(axis=1) > 1)[:, None]
    for machine in np.flatnonzero(parts.sum(axis=0) > 1):
        first, second = (instance.jobs[job] for job in np.flatnonzero(parts[:, machine])[:2])
        yield Problem(
            "builder",
            "'little-preemptive' needs at most one part of a split job on each machine, but the"
            f" split jobs {quote(first)} and {quote(second)} share machine"
            f" {quote(instance.machines[machine].name)}; 'exact' and 'decrementing' take any"
            " distribution",
        )
