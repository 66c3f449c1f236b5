"""The figures that follow from a schedule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.instance import Instance
from makespan.model.objective import OBJECTIVES, SETUP_TIME, Objective, grace
from makespan.model.result import JobSummary, MachineSummary
from makespan.model.schedule import Piece, Setup, Timetable
from makespan.model.tolerances import OPTIMAL_GAP
from makespan.model.transitions import least_times

_SERIAL_SPANS = 4  # room for the waits of an honest schedule


@dataclass(frozen=True, slots=True)
class Measures:
    """`starts` and `finishes` are in the order of the jobs, and `busy` in that of the members."""

    makespan: float
    span: float
    preemptions: int
    migrations: int
    starts: Floats
    finishes: Floats
    busy: Floats
    distribution: dict[str, dict[str, float]]
    timetable: Timetable

    def value(self, instance: Instance, objective: Objective) -> float:
        if objective.counts_setups:
            return self.timetable.setup_time(instance)
        return objective.value(instance, self.finishes)


def measure(instance: Instance, schedule: Sequence[Piece] | Timetable) -> Measures:
    """Measure a schedule in which every job of the instance has a piece.

    A wide job's pieces count as preemptions on one of its members only.
    """
    table = schedule if isinstance(schedule, Timetable) else Timetable.of(instance, schedule)
    order = np.lexsort((table.ends, table.starts, table.jobs))
    jobs, members, starts = table.jobs[order], table.members[order], table.starts[order]
    lengths, finishes = table.ends[order] - starts, table.finishes(len(instance.jobs))
    firsts = jobs.searchsorted(np.arange(len(finishes)))
    later = (jobs[1:] == jobs[:-1]).nonzero()[0] + 1
    names = instance.members
    by_job = [
        {names[member]: length}
        for member, length in zip(members[firsts].tolist(), lengths[firsts].tolist(), strict=True)
    ]
    for job, member, length in zip(
        *(each[later].tolist() for each in (jobs, members, lengths)), strict=True
    ):
        by_job[job][names[member]] = by_job[job].get(names[member], 0.0) + length
    if instance.widths:
        lowest = np.full(len(finishes), len(names))
        np.minimum.at(lowest, jobs, members)
        is_counted = (members == lowest[jobs]) | (instance.job_widths[jobs] == 1)
        preemptions = int(is_counted.sum()) - len(finishes)
        later = later[instance.job_widths[jobs[later]] == 1]
    else:
        preemptions = len(later)
    makespan = float(finishes.max())
    return Measures(
        makespan=makespan,
        span=makespan - instance.earliest_release,
        preemptions=preemptions,
        migrations=int(np.count_nonzero(members[later] != members[later - 1])),
        starts=starts[firsts],
        finishes=finishes,
        busy=np.bincount(members, lengths, len(names)).astype(float),
        distribution=dict(zip(instance.jobs, by_job, strict=True)),
        timetable=table,
    )


def objective_values(
    instance: Instance, measures: Measures, setups: Sequence[Setup]
) -> dict[str, float]:
    """The value of every objective; without due dates, of those that need none."""
    has_dues = instance.counted.dues.min() < math.inf
    values = {
        name: objective.value(instance, measures.finishes)
        for name, objective in OBJECTIVES.items()
        if has_dues or not objective.uses_dues
    }
    return values | {SETUP_TIME.name: math.fsum(setup.end - setup.start for setup in setups)}


def job_figures(instance: Instance, measures: Measures) -> dict[str, Floats]:
    """Each field of the jobs' summaries, in the order of the jobs; NaN where there is none."""
    return _figures(measures.starts, measures.finishes, instance.dues, grace(instance))


def order_figures(instance: Instance, measures: Measures) -> dict[str, Floats]:
    """The same for the orders, each from its first step that is left to its last."""
    counted = instance.counted
    starts, finishes = counted.earliest(measures.starts), counted.latest(measures.finishes)
    figures = _figures(starts, finishes, counted.dues, counted.graces)
    return {name: column[: counted.order_count] for name, column in figures.items()}


def _figures(starts: Floats, finishes: Floats, dues: Floats, graces: Floats) -> dict[str, Floats]:
    past = finishes - dues
    return {
        "finish": finishes,
        "lateness": np.where(dues < math.inf, past, math.nan),
        "start": starts,
        "tardiness": np.where(past > graces, past, 0.0),
    }


def job_summaries(instance: Instance, measures: Measures) -> dict[str, JobSummary]:
    return _summaries(instance.jobs, job_figures(instance, measures))


def order_summaries(instance: Instance, measures: Measures) -> dict[str, JobSummary]:
    return _summaries([order.name for order in instance.orders], order_figures(instance, measures))


def _summaries(names: Sequence[str], figures: dict[str, Floats]) -> dict[str, JobSummary]:
    finishes, past, starts, tardiness = (each.tolist() for each in figures.values())
    lateness = [None if math.isnan(each) else each for each in past]
    return dict(zip(names, map(JobSummary, finishes, lateness, starts, tardiness), strict=True))


def machine_summaries(instance: Instance, measures: Measures) -> dict[str, MachineSummary]:
    """The instance lists all of its downtime."""
    busy = dict(zip(instance.members, measures.busy.tolist(), strict=True))
    first, last = instance.earliest_release, measures.makespan
    summaries = {}
    for machine in instance.machines:
        down = sum(max(0, min(end, last) - max(start, first)) for start, end in machine.unavailable)
        up = measures.span - down
        for member in machine.members:
            share = min(1.0, busy[member] / up) if up > 0 else 0.0
            summaries[member] = MachineSummary(busy[member], share)
    return summaries


def solo_finishes(instance: Instance, share: float = 1.0) -> Floats:
    """When each job would end on each machine if it were alone, and could pause for downtime."""
    times = share * least_times(instance)
    if not instance.has_downtime:
        return instance.releases[:, None] + times
    lines = enumerate(instance.calendar.timelines)
    return np.column_stack([line.finishes(instance.releases, times[:, i]) for i, line in lines])


def tolerance(instance: Instance, objective: Objective, bound: float, span: float) -> float:
    """How far above a bound a value still counts as optimal, and a proof may fall short of it.

    That is a share of the span. But a schedule can stretch its span, by parking a job that is not
    pressed, so it counts only up to what the bound implies or the jobs could need in a row.
    """
    if objective.is_summed:
        return OPTIMAL_GAP * max(bound, 0.0)
    first = instance.earliest_release
    implied = bound + float(objective.offsets(instance).min()) - first
    if span > implied * (1 + 2 * OPTIMAL_GAP):
        finishes = solo_finishes(instance)
        lengths = np.take_along_axis(least_times(instance), finishes.argmin(axis=1)[:, None], 1)
        serial = float(
            finishes.min(axis=1).max() - first + lengths.sum() + instance.links.lags.sum()
        )
        span = min(span, max(implied, _SERIAL_SPANS * serial))
    return OPTIMAL_GAP * span
