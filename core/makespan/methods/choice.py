"""From the options to the method that serves them.

Each method is imported when it is chosen, so that a default solve does not wait for PuLP to load.
"""

from dataclasses import replace
from functools import partial

from makespan.builders.fixed_jobs import with_frozen_jobs, with_passed_starts_slid
from makespan.checkpoints import Checkpoints
from makespan.explanation import explain_short_shifts
from makespan.methods.carrying import with_previous
from makespan.methods.conflict import explain_conflict
from makespan.methods.exact import solve_exact
from makespan.methods.horizon import horizons
from makespan.methods.simplifying.method import simplify, splitting_has_costs
from makespan.model import support
from makespan.model.clashes import clash_of_pins, explain_steering
from makespan.model.distribution import DistributionMatrix, apply_distribution
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.options import Options, method_for
from makespan.model.outcome import Outcome
from makespan.model.replanning.previous import lined_up
from makespan.model.result import Explanation, Result
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable
from makespan.model.shifts import check_listable, never_fitting
from makespan.model.staffing import never_staffed
from makespan.model.tolerances import NOISE
from makespan.step_explanation import explain_overrun, explain_unstaffed

_WRAP_UP = 3e-5  # seconds kept back for each piece, to place, summarise and verify it
_WRAP_UP_FOR_STEPS = 1e-4
# Shares of the time limit that are kept back to simplify the schedule.
_FOR_TRADING, _FOR_CHANGES, _FOR_REMOVING = 0.5, 0.25, 0.09
_FOR_SECOND, _FOR_DEFAULT_SECOND = 0.4, 0.03  # and those for a second objective
_EXACT_WRAP_UP = 1e-4  # seconds for each job, which the exact solver keeps back itself
_CAUSES = {  # a stall is counted only from the first schedule on
    "stall": "The search ended, for want of memory or precision,",
    "request": "The search was stopped",
    "time": "Time ran out",
    "effort": "The effort was spent",
}


def run(
    instance: Instance, options: Options, monitor: Monitor, checkpoints: Checkpoints | None = None
) -> tuple[Instance, Outcome]:
    """Solve a `remaining` instance with options that have passed their check.

    Returns the instance with as much of its downtime listed as the schedule needs, and the outcome.
    """
    if not instance.jobs:
        return instance, Outcome(None)
    if len(too_long := never_fitting(instance, options.preemption)):
        why = explain_short_shifts(instance, too_long, options.preemption)
        return instance, Outcome(None, infeasible=True, explanation=why)
    if lacks := list(never_staffed(instance, options.preemption)):
        why = explain_unstaffed(instance, lacks, options.preemption)
        return instance, Outcome(None, infeasible=True, explanation=why)
    if clash := clash_of_pins(instance, options.preemption):
        return instance, Outcome(None, infeasible=True, explanation=clash)
    for within_horizon in horizons(instance, options.rules, monitor):
        listed, rules = _steered(*within_horizon, options, monitor)
        if checkpoints is not None:
            rules = checkpoints.follow(listed, rules)
        outcome = _run_in_turn(listed, options, rules, monitor)
        if outcome.timetable is None:
            end = options.goal.soonest_last_end(listed, outcome.lower_bound)
            if outcome.infeasible or not rules.is_beyond(end):
                break
            check_listable(instance, instance.earliest_release, end)
        elif outcome.timetable.ends.max() <= rules.horizon * (1 + NOISE):
            break
    else:
        outcome = Outcome(None, stopped_by=monitor.stopped_by())
    if outcome.timetable is None and not outcome.infeasible and outcome.explanation is None:
        cause = _CAUSES[outcome.stopped_by or "stall"]
        wanted = "keeps the pins" if instance.pins else "fits into the shifts"
        wanted = "meets the deadlines" if instance.has_deadlines else wanted
        why = Explanation(f"{cause} before a schedule that {wanted} was found.")
        outcome = replace(outcome, explanation=why)
    return listed, outcome


def _steered(
    instance: Instance, rules: Rules, options: Options, monitor: Monitor
) -> tuple[Instance, Rules]:
    """With the jobs that must go first, and the previous plan to start from."""
    if not isinstance(options.previous, Result):
        return with_passed_starts_slid(instance, rules)
    previous = lined_up(instance, options.previous)
    if (until := options.frozen_until(instance)) is not None:
        instance, rules = with_frozen_jobs(instance, rules, previous, until)
    instance, rules = with_passed_starts_slid(instance, rules)
    return instance, with_previous(instance, rules, previous, monitor)


def _run_in_turn(instance: Instance, options: Options, rules: Rules, monitor: Monitor) -> Outcome:
    """The first objective, and then any second one in the time that the first leaves."""
    goal = options.second_goal(instance)
    if goal is None or goal is options.goal:
        return _run(instance, options, rules, monitor)
    from makespan.methods.second import SecondObjective

    share = _FOR_SECOND if options.then else _FOR_DEFAULT_SECOND
    first = replace(options, max_excess=None)  # it is the second objective that gives way
    outcome = _run(instance, first, rules, monitor.ending_early(share * monitor.remaining))
    if outcome.timetable is None and not outcome.infeasible and options.then:
        outcome = _run(instance, first, rules, monitor)
    if outcome.timetable is None or outcome.timetable.ends.max() > rules.horizon * (1 + NOISE):
        return outcome
    finishing = monitor.part(monitor.remaining - _WRAP_UP * len(instance.jobs))
    if finishing.expired:
        return outcome
    second = SecondObjective(instance, options, rules, outcome.timetable, goal)
    with monitor.surviving("search for the second objective"):
        if options.then:
            second.search(_run, finishing)
        else:
            second.search_briefly(_run, finishing, monitor.used)
    return replace(outcome, timetable=second.timetable)


def _run(instance: Instance, options: Options, rules: Rules, monitor: Monitor) -> Outcome:
    given, narrowed, pieces = None, instance, len(instance.jobs)
    if options.distribution is not None:
        given = apply_distribution(instance, options.distribution)
        narrowed, pieces = given.instance, int((given.amounts > 0).sum())
    wrap_up = _WRAP_UP_FOR_STEPS if instance.has_routing else _WRAP_UP
    finishing = monitor.ending_early(wrap_up * pieces)
    share = _share_for_simplifying(instance, options, rules)
    overall = monitor if _is_free(instance, options) else finishing  # it keeps back its own
    outcome = _solve(
        narrowed, given, options, rules, overall.ending_early(share * monitor.remaining)
    )
    if outcome.timetable is None and not outcome.infeasible and share > _FOR_REMOVING:
        outcome = _solve(instance, given, options, rules, finishing)  # there is nothing to simplify
    if given is not None:
        outcome = replace(outcome, certificate=None)  # it would speak of the narrowed instance
    if outcome.infeasible and outcome.limit is not None and outcome.limit.overrun is not None:
        return replace(outcome, explanation=explain_overrun(instance, outcome.limit))
    if outcome.infeasible and outcome.certificate is None:
        if steered := explain_steering(instance, rules):
            return replace(outcome, explanation=steered)
        with monitor.surviving("search for the conflict"):
            why = explain_conflict(
                narrowed, given, options, rules, outcome.conflict, monitor, _solve
            )
            return replace(outcome, explanation=why)
        return replace(outcome, explanation=Explanation("The deadlines cannot all be met."))
    if options.stall is not None:
        finishing = finishing.until_stalled(options.stall)
        finishing.note_gain()
    with monitor.surviving(f"search for {support.SIMPLIFYING.name}"):
        if method_for(options, instance, rules) is support.ROUTING:
            from makespan.methods.routing.method import stay_near_plan

            return stay_near_plan(instance, options, rules, outcome, finishing)
        return simplify(instance, options, rules, outcome, finishing)
    return outcome


def _share_for_simplifying(instance: Instance, options: Options, rules: Rules) -> float:
    """The exact method keeps more of the time, since a proof is worth waiting for."""
    if options.max_excess is not None and not _is_free(instance, options):
        return _FOR_TRADING
    if options.max_excess is not None or rules.carried is not None:
        return _FOR_CHANGES
    if not rules.splits or options.distribution is not None or options.method != "auto":
        return 0
    return _FOR_REMOVING if splitting_has_costs(instance, options.goal) else _FOR_REMOVING / 3


def _is_free(instance: Instance, options: Options) -> bool:
    """Whether the exact solver runs, and finds its own distribution."""
    is_exact = method_for(options, instance) in (support.EXACT, support.INTERVAL_LP)
    return is_exact and options.distribution is None


def _solve(
    instance: Instance,
    given: DistributionMatrix | None,
    options: Options,
    rules: Rules,
    monitor: Monitor,
) -> Outcome:
    if options.stall is not None:
        monitor = monitor.until_stalled(options.stall)
    outcome = _by_method(instance, given, options, rules, monitor)
    return replace(outcome, stopped_by=monitor.stopped_by(_EXACT_WRAP_UP * len(instance.jobs)))


def _by_method(
    instance: Instance,
    given: DistributionMatrix | None,
    options: Options,
    rules: Rules,
    monitor: Monitor,
) -> Outcome:
    method = method_for(options, instance, rules)
    if method is support.EXACT:
        whole_jobs = partial(_annealed, instance, options)
        return solve_exact(
            instance,
            options.goal,
            monitor,
            options.gap,
            whole_jobs=whole_jobs,
            resumed=rules.resumed,
        )
    if method is support.INTERVAL_LP and given is None:
        return solve_exact(instance, options.goal, monitor, options.gap, whole=True)
    if method in (support.INTERVAL_LP, support.TWO_STAGE, support.PAPER_PROGRAMS):
        from makespan.methods.paper.two_stage import solve_distribution, solve_program

        if given is None:
            return solve_program(instance, options, monitor)
        return solve_distribution(given, options, monitor)
    if method is support.ROUTING:
        from makespan.methods.routing.method import solve_routing

        return solve_routing(instance, options, rules, monitor)
    from makespan.methods.searching.method import solve_by_search

    return solve_by_search(instance, given, options, rules, monitor)


def _annealed(instance: Instance, options: Options, monitor: Monitor) -> Timetable | None:
    from makespan.methods.searching.whole_jobs import annealed

    return annealed(instance, options.goal, options.seed, monitor)
