"""Which ways of simplifying a schedule are tried, and how far its value may rise for them."""

from dataclasses import replace

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.reshaping import least_value
from makespan.methods.simplifying.preemptions import fewer_pieces
from makespan.model.arrays import Bools
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable
from makespan.model.tolerances import OPTIMAL_GAP, resolution

_ORDER_CHARGE = 0.1  # against 1 for a job that moves


def simplify(
    instance: Instance, options: Options, rules: Rules, outcome: Outcome, monitor: Monitor
) -> Outcome:
    best = ScheduleIncumbent(instance, options.goal, monitor, options.gap, rules)
    if outcome.timetable is None and not outcome.infeasible:
        best.offer(rules.carried)
        outcome = replace(outcome, timetable=best.solution)
    if (timetable := outcome.timetable) is None or options.method != "auto" or options.distribution:
        return outcome
    if (
        rules.planned is None
        and options.max_excess is None
        and (not rules.splits or _all_forced(instance, outcome, timetable))
    ):
        return outcome
    best.keep(timetable)
    value = best.value
    if (carried := rules.carried) is not None and best.is_in_time(carried):
        allowed = min(best.tolerance, OPTIMAL_GAP * best.scale) / 10 + resolution(value)
        if carried.value(instance, options.goal) <= value + allowed:
            timetable = carried
    if timetable is not carried and rules.splits:
        timetable = fewer_pieces(best, timetable, value, monitor)
    if options.max_excess is None and (carried is None or timetable is carried):
        return replace(outcome, timetable=timetable)

    from makespan.methods.simplifying.annealing import Charges, Simplifier

    excess, found = options.max_excess or 0.0, timetable
    most = max(value, found.value(instance, options.goal)) + excess * best.scale
    moves = 0.0 if carried is None else 1.0 if options.max_excess is None else 0.2
    charges = Charges(
        float(rules.splits) * (0.3 if options.max_excess is None else 1),
        moves,
        _ORDER_CHARGE * moves,
    )
    if excess:
        timetable = fewer_pieces(best, timetable, most, monitor)
    is_tight = not excess and rules.splits and value - outcome.lower_bound <= best.tolerance
    critical = _valued(instance, outcome) & is_tight
    timetable = Simplifier(best, timetable, most, charges).search(
        critical, monitor.part(0.95 * monitor.remaining)
    )
    if excess and (tightened := least_value(best, timetable, monitor)):
        timetable = (
            tightened
            if best.is_within(tightened, timetable.value(instance, options.goal))
            else timetable
        )
    return replace(
        outcome,
        timetable=timetable,
        best_before_trading=None if options.max_excess is None else found,
    )


def _valued(instance: Instance, outcome: Outcome) -> Bools:
    """The jobs that the certificate needs. Only some machines can take them at the optimum."""
    values = outcome.certificate.job_values if outcome.certificate else {}
    return np.array([job in values for job in instance.jobs])


def _all_forced(instance: Instance, outcome: Outcome, timetable: Timetable) -> bool:
    """Whether each preemption is one of the few that level the machines, at a vertex of the LP."""
    preemptions = len(timetable.jobs) - len(instance.jobs)
    if preemptions == 0:
        return True
    pairs = set(
        zip(
            timetable.jobs.tolist(),
            instance.machine_of_member[timetable.members].tolist(),
            strict=True,
        )
    )
    if len(pairs) < len(timetable.jobs) or preemptions >= len(instance.machines):
        return False
    return bool(_valued(instance, outcome)[np.bincount(timetable.jobs) > 1].all())
