"""Runs CP-SAT on steps within a turn, and reads its schedule."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.routing.cp_sat.data import Data, Option
from makespan.methods.routing.cp_sat.model import Model
from makespan.methods.routing.cp_sat.stays import Choice
from makespan.methods.searching.cp_sat.solving import solve_below_ceiling
from makespan.model import support
from makespan.model.monitor import Monitor
from makespan.model.schedule import Setup, Timetable
from makespan.model.transitions import NO_JOB

Retiming = Callable[[Timetable], Timetable | None]


def prove_steps(
    best: ScheduleIncumbent, retimed: Retiming, monitor: Monitor, patience: int = 1
) -> bool:
    """`retimed` starts each job as early as it can. CP-SAT's own times are kept only if better."""
    data, options, size = Data(best), list[Option](), 0
    on_machine = Counter[int]()
    for option in data.options():
        options.append(option)
        on_machine[option.machine] += 1
        members = len(data.members.get(option.machine, ()))
        size += option.size + members * (on_machine[option.machine] if option.changeovers else 1)
        if size > support.CP_SAT.most_size:
            return True

    def offer(model: Model, solver: Any) -> None:
        timetable = _timetable(data, model, solver)
        best.offer(retimed(timetable))
        if data.is_on_grid:
            best.offer(timetable)

    build = partial(Model, data=data, options=options)
    return solve_below_ceiling(data, build, offer, size, monitor, patience)


def _timetable(data: Data, model: Model, solver: Any) -> Timetable:
    instance, rows, setups = data.best.instance, [], []
    chosen = {it.option.job: it for it in model.stays.choices if solver.value(it.chosen)}
    for job, members in _members(data, model, solver, chosen):
        times = [solver.value(each) for each in model.stays.times[job]]
        limits = {"changeover": times[:2], "setup": times[2:4], "work": times[4:]}
        for kind, passage, _ in (each for each in chosen[job].passages if solver.value(each[2])):
            ticks = [
                limits[kind][0],
                *(edge for stop in passage.stops for edge in stop),
                limits[kind][1],
            ]
            edges = [data.time(tick) for tick in ticks]
            for start, end in zip(edges[::2], edges[1::2], strict=True):
                if kind == "work":
                    rows += [(job, member, start, end) for member in members]
                else:
                    name, places = instance.jobs[job], map(instance.members.__getitem__, members)
                    setups += [Setup(name, place, start, end, kind) for place in places]
    table = Timetable.from_rows(rows)
    setups.sort(key=lambda setup: setup.start)
    return Timetable(table.jobs, table.members, table.starts, table.ends, tuple(setups))


def _members(
    data: Data, model: Model, solver: Any, chosen: dict[int, Choice]
) -> Iterator[tuple[int, list[int]]]:
    """Each job with its members, in the order in which the jobs have them."""
    instance, times = data.best.instance, model.stays.times
    following = {
        (member, one): job for (member, one, job), it in model.arcs.items() if solver.value(it)
    }
    turns: dict[int, int] = {}
    for member in {member for member, _ in following}:
        job = NO_JOB
        while (member, job) in following:
            job = following[member, job]
            turns[job] = len(turns)

    def turn(job: int) -> tuple[bool, int, int, int]:
        waits = instance.jobs[job] not in instance.running_on
        return (
            waits,
            solver.value(times[job].entry),
            solver.value(times[job].end),
            turns.get(job, 0),
        )

    free = [0] * len(instance.members)
    for job in sorted(chosen, key=turn):
        name, machine = instance.jobs[job], chosen[job].option.machine
        first = instance.first_members.item(machine)
        pool = range(first, first + instance.counts[machine])
        if machine in data.members:
            members = [member for member in pool if solver.value(model.places[job, member])]
        elif name in instance.running_on:
            members = [instance.member_numbers[member] for member in instance.running_members(name)]
        else:
            members = sorted(pool, key=free.__getitem__)[: instance.job_widths[job]]
        for member in members:
            if not data.transitions.is_instant(job, member):
                free[member] = solver.value(times[job].end)
        yield job, members
