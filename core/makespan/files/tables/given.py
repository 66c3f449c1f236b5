"""Lets the options, a saved mapping and the table of machines overrule what titles suggest."""

from collections import defaultdict, deque
from collections.abc import Collection
from dataclasses import replace

from makespan.files.mapping import ColumnMapping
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

_NEEDED = ("job", "machine", "time", "eligible", "quantity")


def with_given_roles(
    tables: list[Table], options: ReadOptions, machines: Collection[str], findings: Findings
) -> list[Table]:
    """`tables` are that of the jobs and those to be joined to it. Flags overrule the mapping."""
    columns = {column: column for table in tables for column in table.columns}
    main = tables[0]
    columns |= _by_notation(main) | _by_machines(main, machines)
    if options.mapping and options.mapping.columns:
        keys = [table.columns[0] for table in tables[1:]]
        mapped = [column for column in columns if column not in keys]
        columns |= _by_mapping(mapped, options, main.place(), findings)

    def named(name: str) -> Column:
        if found := matching(list(columns), name):
            return found[0]
        headings = [column.name for column in columns]
        raise InputError(
            f"there is no column {quote(name)}; {suggest(name, headings)}", main.place()
        )

    for name in options.ignore:
        for column in matching(list(columns), name):
            columns[column] = column.with_role("ignore", BY_OPTION)
    if options.machine_columns:
        for old, new in columns.items():
            if new.title.role in ("machine_time", "machine_allowed"):
                columns[old] = new.with_role("ignore", NOT_CHOSEN)
    for column in map(named, options.machine_columns):
        columns[column] = columns[column].with_role(MACHINE, BY_OPTION)
    for key, name in options.columns.items():
        role, _, machine = key.replace("setup:", "machine_setup:", 1).partition(":")
        for old, new in columns.items():
            if new.title.role == role and not machine:
                columns[old] = new.with_role("ignore", f"another column is given as the {role}")
        column = named(name)
        columns[column] = replace(columns[column].with_role(role, BY_OPTION), machine=machine)
    for name, unit in options.units.items():
        column = named(name)
        columns[column] = _with_unit(columns[column], unit)
    return [replace(table, columns=[columns[each] for each in table.columns]) for table in tables]


def matching(columns: list[Column], name: str) -> list[Column]:
    """By title, or else by position: `column C`, or `C` for one that has no title."""
    key = name.casefold()
    return (
        [each for each in columns if key == each.heading.casefold()]
        or [each for each in columns if key == each.title.name.casefold()]
        or [each for each in columns if key == each.position.casefold()][:1]
        or [each for each in columns if not each.heading and each.position.split()[-1] == name]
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


def _by_mapping(
    columns: list[Column], options: ReadOptions, place: str, findings: Findings
) -> dict[Column, Column]:
    """Columns are matched by name, and those of one name in their order."""
    saved: dict[str, deque[ColumnMapping]] = defaultdict(deque)
    for entry in options.mapping.columns if options.mapping else ():
        saved[same_name(entry.name)].append(entry)
    flagged = (*options.ignore, *options.machine_columns, *options.columns.values())
    overruled = {column for name in flagged for column in matching(columns, name)}
    found, new = {}, []
    for column in columns:
        if not (entries := saved[same_name(column.name)]):
            found[column] = column.with_role("ignore", "it is not in the mapping")
            new += [column] * (column not in overruled)
            continue
        entry = entries.popleft()
        mapped = column.with_role(entry.role, BY_MAPPING) if entry.role else column
        if entry.role in ("machine_time", "machine_allowed") and entry.machine:
            mapped = replace(mapped, title=mapped.title._replace(name=entry.machine))
        mapped = replace(mapped, machine=entry.machine)
        if entry.role or entry.unit:
            found[column] = _with_unit(mapped, entry.unit or str(column.title.unit))
        if entry.role and entry.doubt and column not in overruled:
            findings.warn(f"the mapping is in doubt about {column.label}: {entry.doubt}")
    gone = [entry for entries in saved.values() for entry in entries]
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
    return found
