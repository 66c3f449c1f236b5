"""Which ways of simplifying a schedule are tried, and how far its value may rise for them."""

from dataclasses import replace

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.reshaping import least_value
from makespan.methods.simplifying.joining import join_pieces
from makespan.methods.simplifying.preemptions import fewer_pieces
from makespan.model import support
from makespan.model.arrays import Bools
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.objective import Objective
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE

_MOST_RISE = 20  # times the missing share of the span, by which completing may raise the value


def simplify(
    instance: Instance, options: Options, rules: Rules, outcome: Outcome, monitor: Monitor
) -> Outcome:
    if outcome.infeasible:
        return outcome
    if options.method != "auto" or options.distribution is not None:
        return _joined_in_place(instance, options, rules, outcome, monitor)
    is_asked = rules.carried is not None or options.max_excess is not None
    if not is_asked and (not rules.splits or _all_forced(instance, outcome)):
        return outcome
    best = ScheduleIncumbent(instance, options.goal, monitor, options.gap, rules)
    if not best.suits(support.SIMPLIFYING):
        return outcome
    if outcome.timetable is None:
        best.offer(rules.carried)
    else:
        best.keep(outcome.timetable)
        best = _completed(best, outcome.timetable, outcome.lower_bound)
    if (timetable := best.solution) is None:
        return outcome
    if rules.carried and best.is_within(rules.carried, best.value + 10 * NOISE * best.scale):
        timetable = rules.carried
    elif rules.splits:
        timetable = fewer_pieces(best, timetable, best.value, monitor)
    if options.max_excess is not None:
        traded = _annealed(best, timetable, options.max_excess, outcome)
        return replace(outcome, timetable=traded, best_before_trading=timetable)
    if timetable is not rules.carried and (is_asked or splitting_has_costs(instance, options.goal)):
        timetable = _annealed(best, timetable, None, outcome)
    return replace(outcome, timetable=timetable)


def splitting_has_costs(instance: Instance, objective: Objective) -> bool:
    """Whether it takes a search to tell where a split pays."""
    return instance.has_setups or instance.has_changeovers or objective.is_summed


def _joined_in_place(
    instance: Instance, options: Options, rules: Rules, outcome: Outcome, monitor: Monitor
) -> Outcome:
    """These methods are asked for their distribution, and the paper's builders for their steps."""
    is_own = rules.preemption == "full" and options.builder in (None, "exact")
    if outcome.timetable is None or not is_own:
        return outcome
    best = ScheduleIncumbent(instance, options.goal, monitor, options.gap, rules)
    best.keep(outcome.timetable)
    timetable = outcome.timetable
    while True:  # one join may make room for another
        joined = join_pieces(best, timetable, best.value, monitor, in_place=True)
        if joined is timetable or not best.is_within(joined, best.value):
            return replace(outcome, timetable=timetable)
        timetable = joined


def _completed(best: ScheduleIncumbent, timetable: Timetable, bound: float) -> ScheduleIncumbent:
    """With the work that an LP has left out, unless that costs a proof.

    Without it, the value is just below that of any schedule that is timed anew.
    """
    if not best.rules.splits or (missing := timetable.most_missing(best.instance)) <= NOISE:
        return best
    most = best.value + _MOST_RISE * missing * best.span
    if best.value - bound <= best.tolerance:
        most = min(most, bound + 0.99 * best.tolerance)
    whole = least_value(best, timetable, best.monitor.part(best.monitor.remaining / 3))
    if whole is None or not best.is_within(whole, most):
        return best
    completed = ScheduleIncumbent(best.instance, best.objective, best.monitor, best.gap, best.rules)
    completed.keep(whole)
    return completed


def _annealed(
    best: ScheduleIncumbent, timetable: Timetable, excess: float | None, outcome: Outcome
) -> Timetable:
    """With an `excess`, preemptions count for more than changes; without, for less."""
    if best.monitor.expired:
        return timetable
    from makespan.methods.simplifying.annealing import Charges, Simplifier
    from makespan.methods.simplifying.moves import fewer_moves

    instance, rules, monitor = best.instance, best.rules, best.monitor
    most = max(best.value, timetable.value(instance, best.objective)) + (excess or 0) * best.scale
    piece, move = (1.0, 0.2) if excess is not None and rules.splits else (0.3, 1.0)
    move *= rules.carried is not None
    charges = Charges(piece * rules.splits, move, move / (4 if rules.splits else 10))
    if excess and rules.splits:
        timetable = fewer_pieces(best, timetable, most, monitor)
    elif rules.carried and not rules.splits and best.is_within(rules.carried, most):
        return rules.carried
    with monitor.surviving(support.MOVES_BACK.name):
        timetable = fewer_moves(best, timetable, most, monitor.part(0.8 * monitor.remaining))
    is_tight = not excess and rules.splits and best.value - outcome.lower_bound <= best.tolerance
    simplifier = Simplifier(best, timetable, most, charges, _valued(instance, outcome) & is_tight)
    is_repaired = best.suits(support.REPAIR) and simplifier.repair(
        monitor.part(0.7 * monitor.remaining)
    )
    is_brief = excess is None and (rules.carried is None or is_repaired)
    with monitor.surviving(support.ANNEALING.name):
        simplifier.search(monitor.part(0.95 * monitor.remaining), is_brief=is_brief)
    timetable = simplifier.simplest
    tightened = least_value(best, timetable, monitor) if excess and rules.splits else None
    if tightened and best.is_within(tightened, timetable.value(instance, best.objective)):
        return tightened
    return timetable


def _valued(instance: Instance, outcome: Outcome) -> Bools:
    """The jobs that the certificate needs. Only some machines can take them at the optimum."""
    values = outcome.certificate.job_values if outcome.certificate else {}
    return np.array([job in values for job in instance.jobs])


def _all_forced(instance: Instance, outcome: Outcome) -> bool:
    """Whether each preemption is one of the few that level the machines, at a vertex of the LP."""
    if (timetable := outcome.timetable) is None:
        return True
    preemptions = len(timetable.jobs) - len(instance.jobs)
    if preemptions == 0:
        return True
    machines = instance.machine_of_member[timetable.members]
    pairs = set(zip(timetable.jobs.tolist(), machines.tolist(), strict=True))
    if (
        instance.has_setups
        or len(pairs) < len(timetable.jobs)
        or preemptions >= len(instance.machines)
    ):
        return False
    return bool(_valued(instance, outcome)[np.bincount(timetable.jobs) > 1].all())
