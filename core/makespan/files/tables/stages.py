"""Gives a row to each step of a table that has them as columns, or as lists in its cells."""

import re
from dataclasses import replace
from itertools import chain

from makespan.files.questions import Answer
from makespan.files.sheets.sheet import Cell, text_of
from makespan.files.shop_words import stage_in
from makespan.files.tables.amounts import parse_amount
from makespan.files.tables.contents import names_in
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
        return _by_list(roles, findings)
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
    return replace(roles, table=table, entries=entries)


def _by_list(roles: Roles, findings: Findings) -> Roles:
    """`M1, M2` beside `3, 4` is a row for each machine, whether steps or alternatives."""
    machines, times = roles.having("machine", "eligible"), roles.having("time")
    if (
        len(machines) != 1
        or not times
        or not any(re.search("[,;| ]", str(c)) for c in times[0].column.cells)
    ):
        return roles
    names, amounts = (list(map(names_in, each[0].column.cells)) for each in (machines, times))
    if list(map(len, names)) != list(map(len, amounts)) or max(map(len, names)) < 2:
        return roles
    if all(re.fullmatch(r"\d+,\d+", text_of(cell)) for cell in times[0].column.cells):
        findings.warn(f"{times[0].column.label} is read with decimal commas; write lists as [3, 4]")
        return roles
    table = replace(roles.table, columns=[entry.column for entry in roles.entries])
    table = table.taking([row for row, own in enumerate(names) for _ in own])
    entries = {e: replace(e, column=c) for e, c in zip(roles.entries, table.columns, strict=True)}
    for entry, role, lists in ((machines[0], "machine", names), (times[0], "time", amounts)):
        column = replace(entries[entry].column, cells=list(chain.from_iterable(lists)))
        entries[entry] = ColumnRole(column, role, entry.reason)
    return replace(roles, table=table, entries=list(entries.values()))


def _with_unit(column: Column, row: int, first: Column) -> Cell:
    """A cell says its own unit where that is not the first stage's."""
    cell, unit = column.cells[row], column.title.unit.time
    is_bare = isinstance(parse_amount(cell, "point") or parse_amount(cell, "comma"), float)
    return (
        f"{text_of(cell)} {unit}" if is_bare and unit not in (None, first.title.unit.time) else cell
    )
