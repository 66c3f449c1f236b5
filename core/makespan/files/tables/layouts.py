"""Says, for each layout, which cell holds the time of each job on each machine."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import text_of, texts_of
from makespan.files.tables.contents import flag, is_list, names_in, same_name
from makespan.files.tables.findings import Findings
from makespan.files.tables.roles import Roles
from makespan.files.tables.series import Series
from makespan.files.tables.shapes import IDENTICAL_MACHINES
from makespan.files.tables.table import Column, Table
from makespan.model.errors import InputError, quote
from makespan.model.parsing import check_size

_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


class Times(NamedTuple):
    """A machine's times: `rows` maps a job to its row of `series`, where that is not its own."""

    series: Series
    rows: dict[int, int] | None = None


@dataclass(slots=True)
class TimeCells:
    """`jobs` are names, "" where there is none. `job_of_row` has each row's place among them."""

    description: str
    jobs: list[str]
    job_of_row: Sequence[int]
    machines: list[tuple[str, Times]] = field(default_factory=list)
    is_work: bool = False  # one duration per job, which a machine's speed divides


def find_times(
    roles: Roles, listed: list[str], options: ReadOptions, findings: Findings
) -> TimeCells:
    """`listed` are the names in the table of machines."""
    table, job, duration = roles.table, roles.named("job"), roles.named("time")
    if duration and (machine := roles.named("machine")):
        return _long(table, job, machine, duration, findings)
    if options.layout == "long":
        cause = "a long table needs a column of machines; give --columns machine=NAME"
        raise InputError(cause, table.place())
    names = _row_names(table, job, findings)
    if duration and not any(map(is_list, duration.cells)):
        return _one_duration(
            Series(table, duration, "time"), names, roles, listed, options, findings
        )
    own = [entry.column for entry in roles.having("machine_time")]
    columns = _unpack_lists(table, duration, listed) if duration else own
    way = "a column per job" if table.is_turned else "a row per job"
    machines = [(each.title.name, Times(Series(table, each, "time"))) for each in columns]
    return TimeCells(way, names, range(len(names)), machines)


def _row_names(table: Table, column: Column | None, findings: Findings) -> list[str]:
    names = [text_of(cell) for cell in column.cells] if column else [""] * len(table.numbers)
    if not any(names):
        findings.assume("no column names the jobs, so they are J1, J2, ...")
        return [f"J{at}" for at in range(1, len(names) + 1)]
    for row in (row for row, name in enumerate(names) if not name):
        findings.fault(table.place(row, column), "the job has no name")
    return names


def _one_duration(
    series: Series,
    names: list[str],
    roles: Roles,
    listed: list[str],
    options: ReadOptions,
    findings: Findings,
) -> TimeCells:
    allowed: list[tuple[str, dict[int, int] | None]]
    if eligible := roles.named("eligible"):
        way = "one duration per job, and a list of the machines allowed"
        allowed = list(_eligible(eligible, listed).items())
    elif flagged := [entry.column for entry in roles.having("machine_allowed")]:
        _check_flags(roles.table, flagged, findings)
        way = "one duration per job, and flags for the machines allowed"
        allowed = [
            (column.title.name, {row: row for row, cell in enumerate(column.cells) if flag(cell)})
            for column in flagged
        ]
    elif listed or isinstance(options.machines, int):
        way = "one duration per job"
        count = options.machines if isinstance(options.machines, int) else 0
        allowed = [(name, None) for name in listed or _numbered(count)]
    else:
        raise findings.question(
            roles.table.place(None, series.column),
            "each job has one time, but the table does not say how many machines there are,"
            " as a table of machines would",
            IDENTICAL_MACHINES,
        )
    machines = [(name, Times(series, rows)) for name, rows in allowed]
    return TimeCells(way, names, range(len(names)), machines, is_work=True)


def _check_flags(table: Table, columns: list[Column], findings: Findings) -> None:
    for column in columns:
        for cell in (cell for cell in dict.fromkeys(column.cells) if flag(cell) is None):
            cause = f"{quote(text_of(cell))} is not a flag such as 1, 0, x, yes or no"
            findings.fault(table.place(column.cells.index(cell), column), cause)


def _numbered(count: int) -> list[str]:
    return [f"M{number}" for number in range(1, count + 1)]


def _eligible(column: Column, listed: list[str]) -> dict[str, dict[int, int] | None]:
    spellings = {same_name(name): name for name in listed}
    rows: dict[str, dict[int, int]] = {}
    anywhere = []
    for row, cell in enumerate(column.cells):
        if text_of(cell).lower() in ("all", "any", "*"):
            anywhere.append(row)
            continue
        for name in names_in(cell):
            rows.setdefault(spellings.setdefault(same_name(name), name), {})[row] = row
    check_size(len(column.cells), len(spellings))
    return {
        name: rows.get(name, {}) | {row: row for row in anywhere} for name in spellings.values()
    }


def _unpack_lists(table: Table, column: Column, listed: list[str]) -> list[Column]:
    """`[12, 9.5, None]` or `{'Lathe': 12}` in each cell, as a column per machine."""
    rows = [_list_items(text_of(cell)) for cell in column.cells]
    usual = Counter(len(row) for row in rows).most_common(1)[0][0]
    for at, (cell, items) in enumerate(zip(column.cells, rows, strict=True)):
        if not is_list(cell) or (len(items) != usual and text_of(cell)[0] != "{"):
            cause = f"{quote(text_of(cell))} is not a list of {usual} times like the others"
            raise InputError(cause, table.place(at, column))
    keys = list(dict.fromkeys(key for items in rows for key in items))
    check_size(len(rows), len(keys))
    is_numbered = keys == _numbered(len(listed)) and not set(keys) & set(listed)
    return [
        replace(
            column,
            title=column.title._replace(name=name),
            cells=[items.get(key, "") for items in rows],
        )
        for key, name in zip(keys, listed if is_numbered else keys, strict=True)
    ]


def _list_items(text: str) -> dict[str, str]:
    inner = _NUMPY_SCALAR.sub(r"\1", text).strip("[](){} ").removesuffix(",").replace("|", ";")
    parts = inner.split(
        ";" if ";" in inner else "," if "," in inner or text.startswith("{") else None
    )
    if text.startswith("{"):
        pairs = (part.partition(":") for part in parts)
        return {key.strip().strip("'\""): value.strip().strip("'\"") for key, _, value in pairs}
    # A list has decimal points whatever the table has, and a fourth decimal keeps 1.250 from doubt.
    items = [re.sub(r"^(\d+\.\d{3})$", r"\g<1>0", part.strip().strip("'\"")) for part in parts]
    return dict(zip(_numbered(len(items)), items, strict=True))


def _long(
    table: Table,
    job_column: Column | None,
    machine_column: Column,
    duration: Column,
    findings: Findings,
) -> TimeCells:
    """A row per job and machine."""
    if not job_column:
        cause = "no column names the jobs; give --columns job=NAME"
        raise InputError(cause, table.place())
    job_names = _spelled_alike(table, job_column, findings, fill_down=True)
    machine_names = _spelled_alike(table, machine_column, findings, fill_down=False)
    positions = {name: at for at, name in enumerate(dict.fromkeys(job_names))}
    rows: dict[str, dict[int, int]] = {name: {} for name in dict.fromkeys(machine_names)}
    check_size(len(positions), len(rows))
    job_of_row = list(map(positions.__getitem__, job_names))
    for row, (job, machine) in enumerate(zip(job_of_row, machine_names, strict=True)):
        if (first := rows[machine].setdefault(job, row)) != row:
            cause = (
                f"{quote(job_names[row])} on {quote(machine)} is also in {table.row_label(first)}"
            )
            findings.fault(table.place(row), cause)
    series = Series(table, duration, "time")
    machines = [(name, Times(series, jobs)) for name, jobs in rows.items()]
    return TimeCells("a row per job and machine", list(positions), job_of_row, machines)


def _spelled_alike(
    table: Table, column: Column, findings: Findings, *, fill_down: bool
) -> list[str]:
    """The names in a column, each in its most common spelling."""
    names = texts_of(column.cells)
    for row in [row for row, name in enumerate(names) if not name] if "" in names else ():
        if not (fill_down and row):
            findings.fault(table.place(row, column), "the name is missing")
            continue
        names[row] = names[row - 1]
        findings.assume(f"an empty cell in {column.label} repeats the name above it")
    findings.raise_faults()
    usual: dict[str, str] = {}
    spellings = {n: usual.setdefault(same_name(n), n) for n, _ in Counter(names).most_common()}
    if odd := next((name for name, spelling in spellings.items() if name != spelling), None):
        findings.assume(f"names are matched loosely: {quote(odd)} is {quote(spellings[odd])}")
    return list(map(spellings.__getitem__, names)) if odd else names
