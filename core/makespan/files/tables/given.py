"""Lets the options, a saved mapping and the table of machines overrule what titles suggest."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from makespan.files.mapping import ROLES, ColumnMapping
from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.sheets.sheet import has_content
from makespan.files.tables.contents import same_name
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.table import Column, Table, names_of
from makespan.files.units import Unit, fold, parse_unit
from makespan.files.vocabulary import LEAST_SURE, LETTER_ROLES, Title, corner_roles
from makespan.model.errors import InputError, quote, suggest

BY_MAPPING = "the mapping says so"
BY_OPTION = "an option says so"
NOT_CHOSEN = "it is not among the machines given"
BY_MACHINES = "the table of machines lists it"
MACHINE = "machine_time_or_allowed"  # surely a machine; its cells tell which

_NOT_MAPPED = "it is not in the mapping"
_NEEDED = ("job", "machine", "time", "eligible", "quantity", "step")


def with_given_roles(table: Table, options: ReadOptions, machines: Collection[str]) -> Table:
    """Flags overrule the mapping. What they name may be in another table: see `check_given`."""
    columns = {column: column for column in table.columns}
    if not table.columns[0].table:
        columns |= _by_notation(table) | _by_machines(table, machines)
    if options.mapping and options.mapping.columns:
        columns |= {c: _as_mapped(c, entry) for c, entry in _mapped(table.columns, options).items()}

    def named(*names: str) -> list[Column]:
        return [column for name in names for column in matching(table.columns, name)[:1]]

    for name in options.ignore:
        for column in matching(table.columns, name):
            columns[column] = column.with_role("ignore", BY_OPTION)
    if options.machine_columns:
        for old, new in columns.items():
            if new.title.role in ("machine_time", "machine_allowed"):
                columns[old] = new.with_role("ignore", NOT_CHOSEN)
    for column in named(*options.machine_columns):
        columns[column] = columns[column].with_role(MACHINE, BY_OPTION)
    for key, name in _given_columns(options).items():
        role, _, machine = key.replace("setup:", "machine_setup:", 1).partition(":")
        for old, new in columns.items():
            if new.title.role == role and role in ROLES and (new.given or role != "job"):
                columns[old] = new.with_role("label", f"another column is given as the {role}")
        for column in named(name):
            columns[column] = replace(columns[column].with_role(role, BY_OPTION), machine=machine)
    for name, unit in options.units.items():
        for column in named(name):
            columns[column] = _with_unit(columns[column], unit)
    return replace(table, columns=list(columns.values()))


def _given_columns(options: ReadOptions) -> dict[str, str]:
    """Without the count, which is in a table of machines."""
    return {role: name for role, name in options.columns.items() if role != "count"}


def matching(columns: list[Column], name: str) -> list[Column]:
    """By title, or else by position: `column C`, or `C` for one that has no title."""
    key = name.casefold()
    return (
        [each for each in columns if key == each.heading.casefold()]
        or [each for each in columns if key == each.title.name.casefold()]
        or [each for each in columns if key == each.position.casefold()][:1]
        or [each for each in columns if not each.heading and each.position == f"column {name}"]
    )


def _with_unit(column: Column, unit: str) -> Column:
    return replace(column, title=column.title._replace(unit=parse_unit(unit) or Unit()))


def _by_notation(table: Table) -> dict[Column, Column]:
    """`j, r, d, p`, as in the literature, and a corner such as `Job/Machine`."""
    letters = {
        c: key for c in table.columns if len(key := fold(c.title.name)) == 1 and key.isalpha()
    }
    found = {}
    if set(letters.values()) <= LETTER_ROLES.keys():
        for column, key in letters.items():
            title = column.title._replace(role=LETTER_ROLES[key], rank=LEAST_SURE)
            found[column] = replace(column, title=title)
    if corner_roles((first := table.columns[0]).heading):
        found[first] = replace(first, title=Title("job", "job"))
    return found


def _by_machines(table: Table, machines: Collection[str]) -> dict[Column, Column]:
    unmet, found = set(machines), {}
    for column in reversed(table.columns):
        if name := next((n for n in (column.heading, column.title.name) if n in unmet), None):
            unit = column.title.unit if name != column.heading else Unit()
            found[column] = replace(
                column, title=Title(name, MACHINE, unit=unit), given=BY_MACHINES
            )
            unmet.remove(name)
    return found


def _mapped(columns: list[Column], options: ReadOptions) -> dict[Column, ColumnMapping | None]:
    """Columns are matched by name, and those of one name by their table and in their order."""
    saved: dict[str, list[ColumnMapping]] = defaultdict(list)
    for entry in options.mapping.columns if options.mapping else ():
        saved[same_name(entry.name)].append(entry)
    found: dict[Column, ColumnMapping | None] = {}
    for column in columns:
        entries = saved[same_name(column.name)]
        at = next((at for at, entry in enumerate(entries) if entry.table == column.table), 0)
        found[column] = entries.pop(at) if entries else None
    return found


def _as_mapped(column: Column, entry: ColumnMapping | None) -> Column:
    if not entry:
        return column.with_role("ignore", _NOT_MAPPED)
    mapped = column.with_role(entry.role, BY_MAPPING) if entry.role else column
    if entry.role in ("machine_time", "machine_allowed") and entry.machine:
        mapped = replace(mapped, title=mapped.title._replace(name=entry.machine))
    mapped = replace(mapped, machine=entry.machine)
    return (
        _with_unit(mapped, entry.unit or str(column.title.unit))
        if entry.role or entry.unit
        else column
    )


def check_given(table: Table, options: ReadOptions, findings: Findings) -> None:
    """Once the tables are joined: what the options or the mapping name, and is not there."""
    place, headings = table.place(), [column.name for column in table.columns]
    for name in (*options.machine_columns, *_given_columns(options).values(), *options.units):
        if not matching(table.columns, name):
            raise InputError(f"there is no column {quote(name)}; {suggest(name, headings)}", place)
    if not options.mapping or not options.mapping.columns:
        return
    mapped = _mapped(table.columns, options)
    for column, saved in mapped.items():
        if saved and saved.doubt and column.given == BY_MAPPING:
            findings.warn(f"the mapping is in doubt about {column.label}: {saved.doubt}")
    new = [column for column in table.columns if column.given == _NOT_MAPPED]
    kept = set(map(id, mapped.values()))
    gone = [entry for entry in options.mapping.columns if id(entry) not in kept]
    for entry in gone:
        if entry.role in _NEEDED and entry.role not in options.columns:
            cause = f"the mapping's column {quote(entry.name)}, the {entry.role}, is gone"
            cause += f". New here: {names_of(new)}" if new else ""
            raise InputError(f"{cause}; give --columns {entry.role}=NAME", place)
    if gone:
        names = listed(entry.name for entry in gone)
        findings.warn(f"the mapping has columns that are gone from the table: {names}")
    if new := [column for column in new if column.heading or has_content(column.cells)]:
        findings.warn(
            f"the table has columns that are new to the mapping, and are left out: {names_of(new)}",
            Answer("they do not matter", {"ignore": ",".join(column.name for column in new)}),
        )
