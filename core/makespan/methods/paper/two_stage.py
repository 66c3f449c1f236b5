"""The paper's way: first a distribution, from a program or the user, and then a builder."""

from dataclasses import replace

import numpy as np

from makespan.builders.greedy import assign_greedily, deal
from makespan.builders.list_scheduling import ListSchedule, Part, Row
from makespan.methods.exact import solve_given
from makespan.methods.incumbent import ScheduleIncumbent, offer_in_order
from makespan.methods.paper.decrementing import Decrementing
from makespan.methods.paper.little_preemptive import build_little_preemptive
from makespan.methods.paper.programs import solve_paper_program
from makespan.methods.simple_bounds import work_bound
from makespan.model.distribution import DistributionMatrix, spell_out
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.result import Explanation
from makespan.model.schedule import Step, Timetable

_PROGRAM_SHARE = 0.85  # of the time limit; the builder has the rest


def solve_program(instance: Instance, options: Options, monitor: Monitor) -> Outcome:
    """Schedule an optimal distribution of one of the paper's programs, whose optimum is the bound.

    If the program is not solved in time, a greedy schedule stands in, with a bound from sums that
    is below the optimum of every program.
    """
    single = spell_out(instance)
    order = np.argsort(instance.releases, kind="stable")
    greedy = ListSchedule(instance)
    assign_greedily(greedy, instance, order, np.ones(len(instance.machines)), monitor)
    part = monitor.part(_PROGRAM_SHARE * monitor.remaining)
    if (optimum := solve_paper_program(options.method, single, part)) is None:
        bound = float(instance.times.min(axis=1).sum()) / len(instance.members)
        why = f"{options.method.upper()} was not solved in time; this is a greedy schedule."
        return Outcome(greedy.finish(), bound, explanation=Explanation(why))
    monitor.report(lower_bound=optimum.value)
    given = DistributionMatrix.of(single, optimum.amounts)
    built = solve_distribution(given, options, monitor.part(monitor.remaining))
    return replace(built, lower_bound=optimum.value)


def solve_distribution(given: DistributionMatrix, options: Options, monitor: Monitor) -> Outcome:
    """Schedule a distribution. The bound speaks of the schedules that respect it."""
    best = ScheduleIncumbent(given.instance, options.goal, monitor, options.gap)
    best.prove(work_bound(best, given))
    steps = None
    if options.builder == "decrementing":
        timetable, steps = _decrement(_by_member(given), monitor)
        best.offer(timetable)
    elif options.builder == "little-preemptive":
        best.offer(build_little_preemptive(_by_member(given)))
    else:
        _build_exactly(given, best)
    return replace(best.outcome(), steps=steps)


def _build_exactly(given: DistributionMatrix, best: ScheduleIncumbent) -> None:
    """Try the quick builders first: they often meet the bound, and they work at any size."""
    instance, monitor = given.instance, best.monitor
    offer_in_order(best, deal(given))
    if not best.done and not instance.has_downtime and not given.pooled:
        best.offer(_decrement(_by_member(given), monitor)[0])
    if not best.done:
        exact = solve_given(instance, given.amounts, best.objective, monitor)
        if exact.timetable is not None:
            best.keep(exact.timetable)
        best.learn(exact)


def _by_member(given: DistributionMatrix) -> DistributionMatrix:
    """The same distribution, which must name no pool, with a column for each member."""
    return DistributionMatrix(
        spell_out(given.instance), given.amounts[:, given.instance.machine_of_member]
    )


def _decrement(
    given: DistributionMatrix, monitor: Monitor
) -> tuple[Timetable, tuple[Step, ...] | None]:
    """The procedure's schedule and steps. If time runs out, what is left goes in release order."""
    procedure = Decrementing(given)
    steps: list[Step] = []
    pieces: list[Row] = []
    running: dict[tuple[int, int], float] = {}
    for step, chosen in procedure.steps():
        steps.append(step)
        going_on = {entry: running.pop(entry, step.time) for entry in chosen.items()}
        pieces += [(job, member, since, step.time) for (member, job), since in running.items()]
        running = going_on
        if monitor.expired:
            break
    schedule = ListSchedule(given.instance, opening=procedure.time)
    schedule.rows += pieces
    schedule.rows += [
        (job, member, since, procedure.time) for (member, job), since in running.items()
    ]
    times = given.instance.times
    instant = [
        Part(job, int(times[job].argmin()), 0.0)
        for job in np.flatnonzero(~given.amounts.any(axis=1)).tolist()
    ]
    left = [
        Part(job, member, float(procedure.remaining[job, member]))
        for job, member in np.argwhere(procedure.remaining).tolist()
    ]
    left.sort(key=lambda part: schedule.job_free[part.job])
    return schedule.finish(instant + left), None if left else tuple(steps)
