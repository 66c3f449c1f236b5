"""A result's steps as the paper's tables show them: the matrix of remaining times at each step.

Only steps are stored. The matrices are derived here, by taking each step off the distribution.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.distribution import Distribution
from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.result_json import step_document
from makespan.model.schedule import Step
from makespan.model.tolerances import NOISE, resolution

LEGEND = "Row 0 is the wait until each job's release. (x) is chosen; * marks a tight row or column."


@dataclass(frozen=True, slots=True)
class TraceTable:
    """What is left when step `number` begins: `remaining[machine, job]`, and row 0 as `waits`."""

    number: int
    step: Step
    waits: Floats
    remaining: Floats


def trace_tables(
    instance: Instance, distribution: Distribution, steps: Iterable[Step], first: int = 1
) -> Iterator[TraceTable]:
    """The table of each step from number `first` on. Steps that lack their tight lines get them."""
    rows = {name: row for row, name in enumerate(instance.members)}
    columns = {name: column for column, name in enumerate(instance.jobs)}
    whole = np.zeros((len(rows), len(columns)))
    for job, times in distribution.items():
        for machine, time in times.items():
            whole[rows[machine], columns[job]] = time
    remaining = whole.copy()
    for number, step in enumerate(steps, 1):
        if number >= first:
            waits = instance.releases - step.time
            waits[waits <= resolution(step.time)] = 0
            yield TraceTable(
                number, _with_tight(instance, step, remaining), waits, remaining.copy()
            )
        for machine, job in step.running.items():
            if machine not in rows or job not in columns or not whole[rows[machine], columns[job]]:
                cause = f"runs job {quote(job)} on {quote(machine)}, which the schedule does not"
                raise InputError(cause, f"trace.steps[{number - 1}]")
            entry = rows[machine], columns[job]
            left = remaining[entry] - step.delta
            is_left = left > NOISE * whole[entry] + resolution(step.time + step.delta)
            remaining[entry] = left if is_left else 0


def _with_tight(instance: Instance, step: Step, remaining: Floats) -> Step:
    if step.tight_machines is not None:
        return step
    loads, lengths = remaining.sum(axis=1), remaining.sum(axis=0)
    nearly_largest = (1 - NOISE) * max(loads.max(), lengths.max())
    machines = tuple(instance.members[row] for row in np.flatnonzero(loads > nearly_largest))
    jobs = tuple(instance.jobs[column] for column in np.flatnonzero(lengths > nearly_largest))
    return Step(step.time, step.delta, step.running, machines, jobs)


def table_document(instance: Instance, table: TraceTable) -> dict[str, Any]:
    """The JSON form: the step, with row 0 and the matrix by name, and their zeros left out."""

    def by_job(times: Floats) -> Mapping[str, float]:
        return {instance.jobs[job]: float(times[job]) for job in np.flatnonzero(times)}

    remaining = dict(zip(instance.members, map(by_job, table.remaining), strict=True))
    matrices = {"waits": by_job(table.waits), "remaining": remaining}
    return {"number": table.number} | step_document(table.step) | matrices


def table_text(
    instance: Instance, table: TraceTable, columns: Sequence[int], label: Callable[[str], str]
) -> str:
    """The table with these jobs' columns. `label` makes a name safe to print."""
    step, jobs = table.step, [instance.jobs[column] for column in columns]

    def heading(name: str, tight: tuple[str, ...] | None) -> str:
        return label(name) + ("*" if name in (tight or ()) else " ")

    grid = [
        ["", *(heading(job, step.tight_jobs) for job in jobs)],
        ["0 ", *(f"{show(wait)} " for wait in table.waits[columns].tolist())],
    ]
    for machine, times in zip(instance.members, table.remaining[:, columns].tolist(), strict=True):
        cells = [
            f"({show(time)})" if step.running.get(machine) == job else f"{show(time)} "
            for job, time in zip(jobs, times, strict=True)
        ]
        grid.append([heading(machine, step.tight_machines), *cells])
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    lines = [
        f"{name:>{widths[0]}} | {'  '.join(map(str.rjust, cells, widths[1:]))}".rstrip()
        for name, *cells in grid
    ]
    rule = "-" * widths[0] + "-+" + "-" * (sum(width + 2 for width in widths[1:]) - 1)
    title = f"Step {table.number}: time {show(step.time)}, delta {show(step.delta)}"
    return "\n".join([title, lines[0], rule, *lines[1:]])
