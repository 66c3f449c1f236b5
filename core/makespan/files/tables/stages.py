"""Turns a table with a column for each stage into one with a row for each step."""

import re
from dataclasses import replace

from makespan.files.questions import Answer
from makespan.files.sheets.sheet import Cell, text_of
from makespan.files.shop_words import stage_in
from makespan.files.tables.amounts import parse_amount
from makespan.files.tables.findings import Findings
from makespan.files.tables.roles import ColumnRole, Roles
from makespan.files.tables.table import Column, make_column, names_of
from makespan.files.units import fold

_STAGES = Answer("a job goes through them in turn", {"layout": "stages"})
_MACHINES = Answer("a job needs only one of them", {"layout": "jobs-as-rows"})
_ACTIVITY = re.compile(r"(\w+ing|assembly|inspection|test|qc|pack|cut|weld|paint)( time)?")


def check_not_stages(roles: Roles, findings: Findings) -> None:
    """Machines are seldom called `Cutting, Sewing, Packing`, and then all able to run each job."""
    columns = [entry.column for entry in roles.guessed_machines]
    activities = [column for column in columns if _ACTIVITY.fullmatch(fold(column.title.name))]
    if len(activities) > 1 and len(activities) * 2 > len(columns):
        doubt = f"{names_of(columns)} are read as machines to choose from, but may be stages"
        findings.warn(doubt, _STAGES, _MACHINES)


def by_step(roles: Roles, findings: Findings) -> Roles:
    """An empty cell skips its stage. Without a column of machines, each stage is its own."""
    times = [entry.column for entry in roles.having("stage_time")]
    if not times:
        return roles
    table, size = roles.table, len(roles.table.numbers)
    job = roles.named("job") or make_column("job", "", [f"J{at + 1}" for at in range(size)])
    cells = []
    for row in range(size):
        own = [at for at, c in enumerate(times) if parse_amount(c.cells[row]) is not None]
        cells += [(row, at) for at in own]
        if not own:
            findings.fault(table.place(row), "the job has a time at no stage")
    findings.raise_faults()

    def stacked(columns: list[Column], role: str) -> ColumnRole:
        if len(columns) != len(times):
            cause = f"{names_of(columns)} need a column for each of {names_of(times)}"
            raise findings.question(table.place(), cause)
        own = [_with_unit(columns[at], row, columns[0]) for row, at in cells]
        column = replace(columns[0], heading=" / ".join(c.name for c in columns[:9]), cells=own)
        return ColumnRole(replace(column, source=None), role, "")

    machines = [entry.column for entry in roles.having("stage_machine")]
    are_steps = not machines or any(c.given or stage_in(c.title.name)[1] for c in times)
    machines = machines or [replace(c, cells=[c.title.name] * size) for c in times]
    kept = [entry for entry in roles.entries if entry.role != "job" and "stage" not in entry.role]
    table = replace(table, columns=[job, *(entry.column for entry in kept)])
    table = table.taking([row for row, _ in cells])
    entries = [ColumnRole(table.columns[0], "job", "")]
    entries += [replace(e, column=c) for e, c in zip(kept, table.columns[1:], strict=True)]
    entries += [stacked(times, "time"), stacked(machines, "machine")]
    if setups := [entry.column for entry in roles.having("stage_setup")]:
        entries.append(stacked(setups, "setup"))
    if are_steps:
        entries.append(
            ColumnRole(make_column("step", "", [str(at + 1) for _, at in cells]), "step", "")
        )
        findings.assume(f"each job goes through {names_of(times)} in turn", _MACHINES)
    return Roles(table, entries)


def _with_unit(column: Column, row: int, first: Column) -> Cell:
    """A cell says its own unit where that is not the first stage's."""
    cell, unit = column.cells[row], column.title.unit.time
    is_bare = isinstance(parse_amount(cell, "point") or parse_amount(cell, "comma"), float)
    return (
        f"{text_of(cell)} {unit}" if is_bare and unit not in (None, first.title.unit.time) else cell
    )
