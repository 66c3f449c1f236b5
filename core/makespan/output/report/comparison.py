"""Two results as one HTML file: what differs, and both charts."""

import math
from collections.abc import Iterator

import numpy as np
from markupsafe import Markup

from makespan.model.instance import Instance
from makespan.model.machine import Machine
from makespan.model.replanning.differences import Diff
from makespan.model.replanning.previous import conversion
from makespan.model.result import Result
from makespan.output.differences import diff_tables, verdict
from makespan.output.gantt import gantt_svg
from makespan.output.gantt.spans import axis_span
from makespan.output.report import template
from makespan.output.report.tables import Table

_NAME_COLUMNS = {"jobs": 3}


def comparison_html(diff: Diff) -> str:
    objectives, *others = (
        Table(
            title.capitalize(),
            [str(each).capitalize() for each in rows[0]],
            [list(map(str, row)) for row in rows[1:]],
            _NAME_COLUMNS.get(title, 1),
        )
        for title, rows in diff_tables(diff, as_text=True).items()
    )
    names = dict.fromkeys(result.name for result in diff.results if result.name)
    return template("comparison.html").render(
        title=" and ".join(names) or "Two plans",
        sentences=verdict(diff),
        objectives=objectives,
        charts=list(_charts(diff)),
        lacks_instances=any(result.instance is None for result in diff.results),
        tables=[table for table in others if table.rows],
        clock=diff.clock,
    )


def _charts(diff: Diff) -> Iterator[tuple[str, Markup]]:
    """On one stretch of time, though each has its own clock."""
    plans = []
    for when, result in zip(("Before", "After"), diff.results, strict=False):
        if result.schedule:
            instance = result.instance or _sketch(result)
            shift, scale = conversion(result.clock, diff.clock)
            start, end = (shift + scale * time for time in axis_span(instance, result, []))
            plans.append((when, instance, result, shift, scale, start, end))
    first = min((plan[-2] for plan in plans), default=0.0)
    last = max((plan[-1] for plan in plans), default=0.0)
    for when, instance, result, shift, scale, _, _ in plans:
        span = (first - shift) / scale, (last - shift) / scale
        yield when, Markup(gantt_svg(instance, result, span=span))


def _sketch(result: Result) -> Instance:
    """As much of its instance as a result tells: members, jobs, due dates and `now`."""
    jobs = tuple(dict.fromkeys([*result.jobs, *(piece.job for piece in result.schedule)]))
    members = dict.fromkeys([*result.machines, *(piece.machine for piece in result.schedule)])
    dues = {
        job: each.finish - each.lateness
        for job, each in result.jobs.items()
        if each.lateness is not None
    }
    return Instance(
        name=result.name,
        machines=tuple(map(Machine, members)),
        jobs=jobs,
        times=np.broadcast_to(1.0, (len(jobs), len(members))),
        releases=np.zeros(len(jobs)),
        dues=np.array([dues.get(job, math.inf) for job in jobs]),
        deadlines=np.full(len(jobs), math.inf),
        clock=result.clock,
        now=result.state.now if result.state else None,
    )
