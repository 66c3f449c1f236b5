"""The paper's way: first a distribution, from a program or the user, and then a builder."""

from dataclasses import replace

import numpy as np

from makespan.builders.decrementing import Decrementing
from makespan.builders.greedy import assign_greedily, deal
from makespan.builders.little_preemptive import build_little_preemptive
from makespan.builders.sequencing import Floor, Part, Row
from makespan.methods.exact import solve_given
from makespan.methods.incumbent import Incumbent, offer_in_order, work_bound
from makespan.model.distribution import Allotment, spell_out
from makespan.model.instance import Instance
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.result import Explanation
from makespan.model.schedule import Step, Timetable
from makespan.model.watch import Watch
from makespan.programs.paper import solve_paper_program

_PROGRAM_SHARE = 0.85  # of the time limit; the builder has the rest


def solve_program(instance: Instance, options: Options, watch: Watch) -> Outcome:
    """Schedule an optimal distribution of one of the paper's programs, whose optimum is the bound.

    If the program is not solved in time, a greedy schedule stands in, with a bound from sums that
    is below the optimum of every program.
    """
    single = spell_out(instance)
    order = np.argsort(instance.releases, kind="stable")
    greedy = assign_greedily(instance, order, np.ones(len(instance.machines)), watch)
    part = watch.part(_PROGRAM_SHARE * watch.remaining)
    if (optimum := solve_paper_program(options.method, single, part)) is None:
        bound = float(instance.times.min(axis=1).sum()) / len(instance.members)
        why = f"{options.method.upper()} was not solved in time; this is a greedy schedule."
        return Outcome(Floor(instance).finish(greedy), bound, explanation=Explanation(why))
    watch.report(lower_bound=optimum.value)
    allotment = Allotment.of(single, optimum.amounts)
    built = solve_distribution(allotment, options, watch.part(watch.remaining))
    return replace(built, lower_bound=optimum.value)


def solve_distribution(given: Allotment, options: Options, watch: Watch) -> Outcome:
    """Schedule a distribution. The bound speaks of the schedules that respect it."""
    best = Incumbent(given.instance, options.objective, watch, options.gap)
    best.prove(work_bound(best, given))
    steps = None
    if options.builder == "decrementing":
        timetable, steps = _decrement(_by_member(given), watch)
        best.offer(timetable)
    elif options.builder == "little-preemptive":
        best.offer(build_little_preemptive(_by_member(given)))
    else:
        _build_exactly(given, best)
    return replace(best.outcome(), steps=steps)


def _build_exactly(given: Allotment, best: Incumbent) -> None:
    """Try the quick builders first: they often meet the bound, and they work at any size."""
    instance, watch = given.instance, best.watch
    offer_in_order(best, deal(given))
    if not best.done and not instance.has_downtime and not given.pooled:
        best.offer(_decrement(_by_member(given), watch)[0])
    if not best.done:
        exact = solve_given(instance, given.amounts, best.objective, watch)
        if exact.timetable is not None:
            best.keep(exact.timetable)
        best.learn(exact)


def _by_member(given: Allotment) -> Allotment:
    """The same distribution, which must name no pool, with a column for each member."""
    return Allotment(spell_out(given.instance), given.amounts[:, given.instance.machine_of_member])


def _decrement(given: Allotment, watch: Watch) -> tuple[Timetable, tuple[Step, ...] | None]:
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
        if watch.expired:
            break
    floor = Floor(given.instance, opening=procedure.time)
    floor.rows += pieces
    floor.rows += [(job, member, since, procedure.time) for (member, job), since in running.items()]
    times = given.instance.times
    instant = [
        Part(job, int(times[job].argmin()), 0.0)
        for job in np.flatnonzero(~given.amounts.any(axis=1)).tolist()
    ]
    left = [
        Part(job, member, float(procedure.remaining[job, member]))
        for job, member in np.argwhere(procedure.remaining).tolist()
    ]
    left.sort(key=lambda part: floor.job_free[part.job])
    return floor.finish(instant + left), None if left else tuple(steps)
