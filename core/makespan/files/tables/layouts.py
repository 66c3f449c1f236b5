"""Says, for each layout, which cell holds the time of each job on each machine."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.sheets.sheet import text_of, texts_of
from makespan.files.tables.contents import (
    flag,
    is_list,
    key_of,
    keys_of,
    lists_names,
    names_in,
    same_name,
)
from makespan.files.tables.findings import Findings
from makespan.files.tables.machines import MachineList
from makespan.files.tables.roles import Roles
from makespan.files.tables.series import Series
from makespan.files.tables.shapes import IDENTICAL_MACHINES
from makespan.files.tables.steps import AS_STEPS, Work, find_work, spelled_alike
from makespan.files.tables.table import Column, Table
from makespan.model.errors import InputError, quote, suggest
from makespan.model.parsing import check_size

_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


class Times(NamedTuple):
    """A machine's times: `rows` maps a job to its row of `series`, where that is not its own."""

    series: Series
    rows: dict[int, int] | None = None


@dataclass(slots=True)
class TimeCells:
    """`work` says which job each row is about."""

    description: str
    work: Work
    machines: list[tuple[str, Times]] = field(default_factory=list)
    is_work: bool = False  # one duration per job, which a machine's speed divides


def find_times(
    roles: Roles, shop: MachineList, options: ReadOptions, findings: Findings
) -> TimeCells:
    table, duration, listed = roles.table, roles.named("time"), shop.names
    if options.layout == "long" and not roles.named("machine"):
        cause = "a long table needs a column of machines; give --columns machine=NAME"
        raise InputError(cause, table.place())
    work = find_work(roles, options, findings)
    if duration and (roles.named("machine") or (work.orders and roles.named("eligible"))):
        return _long(roles, Series(table, duration, "time"), work, shop, options, findings)
    if duration and not any(map(is_list, duration.cells)):
        return _one_duration(Series(table, duration, "time"), work, roles, shop, options, findings)
    own = [entry.column for entry in roles.having("machine_time")]
    columns = _unpack_lists(table, duration, listed) if duration else own
    way = "a column per job" if table.is_turned else "a row per job"
    machines = [(each.title.name, Times(Series(table, each, "time"))) for each in columns]
    return TimeCells(way, work, machines)


def _one_duration(
    series: Series,
    work: Work,
    roles: Roles,
    shop: MachineList,
    options: ReadOptions,
    findings: Findings,
) -> TimeCells:
    allowed: list[tuple[str, dict[int, int] | None]]
    listed = shop.names
    if eligible := roles.named("eligible"):
        way = "one duration per job, and a list of the machines allowed"
        allowed = list(_eligible(eligible, shop).items())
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
        identical = ["M"] if roles.named("width") else _numbered(count)
        allowed = [(name, None) for name in listed or identical]
    else:
        raise findings.question(
            roles.table.place(None, series.column),
            "each job has one time, but the table does not say how many machines there are,"
            " as a table of machines would",
            IDENTICAL_MACHINES,
        )
    machines = [(name, Times(series, rows)) for name, rows in allowed]
    return TimeCells(way, work, machines, is_work=True)


def _check_flags(table: Table, columns: list[Column], findings: Findings) -> None:
    for column in columns:
        for cell in (cell for cell in dict.fromkeys(column.cells) if flag(cell) is None):
            cause = f"{quote(text_of(cell))} is not a flag such as 1, 0, x, yes or no"
            findings.fault(table.place(column.cells.index(cell), column), cause)


def _numbered(count: int) -> list[str]:
    return [f"M{number}" for number in range(1, count + 1)]


def _eligible(column: Column, shop: MachineList) -> dict[str, dict[int, int] | None]:
    spellings = {same_name(name): name for name in shop.names}
    rows: dict[str, dict[int, int]] = {}
    anywhere = []
    for row, cell in enumerate(column.cells):
        if text_of(cell).lower() in ("all", "any", "*"):
            anywhere.append(row)
            continue
        for name in (member for each in names_in(cell) for member in shop.members(each)):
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
    roles: Roles,
    series: Series,
    work: Work,
    shop: MachineList,
    options: ReadOptions,
    findings: Findings,
) -> TimeCells:
    """A row per job and machine. A row may name a work centre, or list several machines."""
    table = roles.table
    rows: dict[str, dict[int, int]] = {}
    for row, names in enumerate(_row_machines(roles, shop, findings)):
        job = work.job_of_row[row]
        for machine in names:
            first = rows.setdefault(machine, {}).setdefault(job, row)
            is_copy = series.column.cells[first] == series.column.cells[row]
            if first != row and not (is_copy and (options.repeats or table.has_alternatives)):
                cause = f"{quote(work.jobs[job])} on {quote(machine)} is also in "
                cause += table.row_label(first)
                answers = [Answer("they are one job", {"repeats": "alternatives"})] * is_copy
                findings.fault(table.place(row), cause, *answers, AS_STEPS)
    check_size(len(work.jobs), len(rows))
    machines = [(name, Times(series, jobs)) for name, jobs in rows.items()]
    is_work = bool(work.orders) and len(work.jobs) == len(work.job_of_row)
    way = "a row per step" if is_work else "a row per job and machine"
    return TimeCells(way, work, machines, is_work)


def _row_machines(roles: Roles, shop: MachineList, findings: Findings) -> list[list[str]]:
    """A step may have a usual machine in one column, and others in the next."""
    table, machine, eligible = roles.table, roles.named("machine"), roles.named("eligible")
    columns = [machine] if machine else []
    columns += [eligible] if eligible and (roles.has_steps or eligible.hint) else []
    spellings = {key_of(name): name for name in shop.names} if roles.has_steps else {}
    found: list[list[str]] = [[] for _ in table.numbers]
    for column in columns:
        is_single = column is machine and len(columns) == 1
        texts = (
            spelled_alike(table, column, findings, fill_down=False)
            if is_single
            else texts_of(column.cells)
        )
        spellings = {key_of(text): text for text in dict.fromkeys(reversed(texts))} | spellings
        is_list = column is eligible or lists_names(column)
        members: dict[str, list[str]] = {"": [], "-": []}
        for row, text in enumerate(texts):
            if text not in members:
                parts = names_in(text)
                is_split = is_list or (roles.has_steps and spellings.keys() & set(keys_of(parts)))
                names = parts if is_split and not shop.knows(text) else [text]
                if roles.has_steps and shop.is_complete:
                    _check_listed(names, shop, table.place(row, column), findings)
                members[text] = [
                    spellings.setdefault(key_of(each), each)
                    for name in names
                    for each in shop.members(name)
                ]
            found[row] = list(dict.fromkeys(found[row] + members[text]))
    return found


def _check_listed(names: list[str], shop: MachineList, place: str, findings: Findings) -> None:
    for name in (name for name in names if not shop.knows(name)):
        cause = f"{quote(name)} is not in the table of machines; {suggest(name, shop.names)}"
        findings.fault(place, cause)
