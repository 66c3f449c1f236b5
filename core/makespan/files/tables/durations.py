"""Columns that make up a job's time: quantities, times per piece, rates, and setups by machine."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from makespan.files.questions import Answer
from makespan.files.sheets.sheet import Formatted
from makespan.files.tables.contents import content, holds_flags, same_name
from makespan.files.tables.evidence import correlation, sample
from makespan.files.tables.findings import Findings, flags
from makespan.files.tables.roles import ColumnRole, Roles
from makespan.files.tables.shapes import as_role
from makespan.files.tables.table import Column, names_of
from makespan.files.units import Unit, fold, parse_unit
from makespan.files.vocabulary import LEAST_SURE, Title, beside_setup, parse_title
from makespan.model.errors import quote

SETUP_PREFIX = "setup: "  # before a machine's name, whatever that is

_WITH_SUFFIX = re.compile(r"([\d.,' \xa0]*\d) ?([^\d\s.,:].{0,30})")
_SAMPLE_CELLS = 200
_NAMES = ("", "other?")  # the roles of titles that may be machines


def with_shown_unit(column: Column, role: str) -> Column:
    """A unit that the cells show, by their format or as in `40 pcs/h`, becomes the column's."""
    cells = column.cells[:_SAMPLE_CELLS]
    suffixes = {cell.suffix for cell in cells if isinstance(cell, Formatted)}
    first = next((cell for cell in cells if cell != ""), "")
    if isinstance(first, str) and (typed := _WITH_SUFFIX.fullmatch(first)):
        unit = parse_unit(suffix := typed[2]) or Unit()
        if unit.basis != "job" or (role == "quantity" and not unit.time):
            bare = [
                c.removesuffix(suffix).strip() if isinstance(c, str) else c for c in column.cells
            ]
            column, suffixes = replace(column, cells=bare), {suffix}
    units = {parse_unit(suffix) for suffix in suffixes}
    if len(units) != 1 or not (shown := units.pop()) or column.title.unit.basis != "job":
        return column
    if str(column.title.unit) and shown.basis == "job":
        return column  # a cell's own unit of time counts in any case
    return replace(column, title=column.title._replace(unit=shown))


def whole_job_times(entries: list[ColumnRole]) -> list[ColumnRole]:
    return [entry for entry in entries if entry.column.title.unit.basis == "job"]


def _by_piece(roles: Roles) -> list[ColumnRole]:
    times = roles.having("time", "machine_time")
    return [entry for entry in times if entry.column.title.unit.basis != "job"]


def find_quantity(roles: Roles, findings: Findings) -> None:
    """Times per piece and rates need a quantity, which may have any title."""
    quantity, times = roles.named("quantity"), roles.having("time")
    by_piece = _by_piece(roles)
    plain = [e for e in whole_job_times(roles.guessed_machines) if not holds_flags(e.column)]
    if whole_job_times(times):
        needless = by_piece
    else:  # a rate of the job, beside the machines' own times
        is_beside = len(plain) > (0 if quantity else 1)
        needless = [e for e in times if is_beside and e.column.title.rank == LEAST_SURE]
    for entry in (entry for entry in needless if not entry.is_given):
        entry.set("ignore", "other columns have the times")
    if not (by_piece := _by_piece(roles)) or quantity:
        return
    told = f"{names_of(entry.column for entry in by_piece)} need a quantity to give a time"
    counts = [e for e in plain if not e.column.title.unit.time] or [
        e for e in roles.having("ignore") if not e.is_given and content(e.column) == "numbers"
    ]
    if len(counts) == 1 and counts[0] in plain:
        counts[0].set("quantity", "it is the only number beside times per piece or rates")
        counts[0].doubt = "its title does not say that it is the quantity"
        return
    whole = ",".join(
        f"{roles.reference(e)}={e.column.title.unit.time or 'hour'}" for e in by_piece[:50]
    )
    raise findings.question(
        roles.table.place(),
        f"{told}; name its column with --columns quantity=NAME, or give --units NAME=UNIT if"
        " they hold the whole job's time",
        *(as_role("quantity", entry, roles) for entry in counts[:8]),
        Answer("they hold the whole job's time", {"units": whole}),
        Answer("they do not matter", {"ignore": roles.reference(*by_piece[:50])}),
    )


def check_quantity(roles: Roles, findings: Findings) -> None:
    """A quantity is used if some time is by the piece, and is left out otherwise."""
    for entry in roles.having("quantity"):
        if by_piece := _by_piece(roles):
            names = names_of(each.column for each in by_piece)
            findings.notes.append(f"{names} give times together with {entry.column.label}")
            if entry.doubt:
                findings.warn(
                    f"{entry.column.label} is read as the quantity, though {entry.doubt}; give"
                    f" {as_role('quantity', entry, roles).flags} to confirm it"
                )
            continue
        times = roles.having("time", "machine_time")
        is_said = entry.reason.startswith("--")
        entry.set("ignore", "the times are for the whole job")
        entry.doubt = ""
        if is_said or _may_be_per_piece(entry.column, [each.column for each in times]):
            entry.doubt = "the times may be for one piece"
            first = times[0].column
            unit = Unit(first.title.unit.time, "piece")
            units = ",".join(f"{roles.reference(each)}={unit}" for each in times[:12])
            findings.warn(
                f"{entry.column.label} is left out, and {names_of(e.column for e in times)} are"
                f" read as times of the whole job; give {flags(units=units)} if they are for one"
                f" piece, or {flags(ignore=roles.reference(entry))} if not"
            )


def _may_be_per_piece(quantity: Column, times: list[Column]) -> bool:
    """Times of whole jobs grow with quantities that differ tenfold."""
    if any("cycle" in fold(column.heading) for column in times):
        return True
    numbers = sample([quantity, *times[:20]], in_seconds=False)
    counts, least = numbers[:, 0], np.fmin.reduce(numbers[:, 1:], axis=1)
    known = (counts > 0) & (least > 0)
    counts, least = counts[known], least[known]
    if len(counts) < 2 or counts.max() < 10 * counts.min():
        return False
    return bool(np.median(counts) > 10 * np.median(least)) and correlation(counts, least) < 0.3


def find_machine_setups(roles: Roles, listed: list[str]) -> None:
    """`Saw setup` and `Setup (Saw)` are about a machine, which is looked for later."""
    count = len(roles.having("setup"))
    for entry in roles.entries:
        column = entry.column
        if entry.is_given or entry.role == "job":
            continue
        beside = beside_setup(column.title.name)
        if column.heading.startswith(SETUP_PREFIX):
            beside = column.heading.removeprefix(SETUP_PREFIX)
            if _is_machine(beside, roles):
                entry.column = replace(column, title=Title(column.heading))
            else:
                beside = column.title.name.removeprefix(SETUP_PREFIX)
        elif not beside or entry.role.endswith("_left") or parse_title(beside).role not in _NAMES:
            continue
        is_shared = entry.role == "setup" and count == 1
        if beside and (not is_shared or _machine_called(beside, roles, listed, entry)):
            entry.set("machine_setup", "its title")
            entry.machine = beside


def _is_machine(name: str, roles: Roles) -> bool:
    return any(entry.column.title.name == name for entry in roles.having("machine_time"))


def _machine_called(
    name: str, roles: Roles, listed: list[str], setup: ColumnRole
) -> ColumnRole | str | None:
    """A machine's column, or its name in the table of machines."""
    machines = [e for e in roles.having("machine_time", "machine_allowed") if e is not setup]
    key = fold(name)
    tests: tuple[Callable[[str], bool], ...] = (
        lambda title: title == name,
        lambda title: same_name(title) == same_name(name),
        lambda title: fold(title) == key,
        lambda title: f"{fold(title)} ".startswith(f"{key} ") or fold(title).endswith(f" {key}"),
        lambda title: key.isdecimal() and re.findall(r"\d+", title) == [key],
    )
    for matches in tests:
        found: list[ColumnRole | str] = [e for e in machines if matches(e.column.title.name)]
        if found := found or [each for each in listed if matches(each)]:
            return found[0] if len(found) == 1 else None
    return None


def match_machine_setups(roles: Roles, listed: list[str], findings: Findings) -> None:
    """Each column of setups gets its machine. `Saw run` beside `Saw setup` is the machine `Saw`."""
    setups, taken = roles.having("machine_setup"), set()
    if not roles.having("machine_time", "machine_allowed"):
        listed = [*listed, *(entry.machine for entry in setups)]  # checked with the instance
    for entry in setups:
        name = entry.machine or beside_setup(entry.column.title.name) or entry.column.title.name
        machine = _machine_called(name, roles, list(dict.fromkeys(listed)), entry)
        if isinstance(machine, ColumnRole):
            title = machine.column.title
            is_longer = len(fold(title.name).split()) > len(fold(name).split())
            if is_longer and not machine.is_given and not name.isdecimal():
                machine.column = replace(machine.column, title=title._replace(name=name))
            machine = machine.column.title.name
        if machine and machine not in taken:
            entry.machine = machine
            taken.add(machine)
            continue
        cause = (
            f"{quote(name)} has its setups already" if machine else f"no machine is {quote(name)}"
        )
        reference = roles.reference(entry)
        advice = f"give {flags(columns=f'setup:MACHINE={reference}')} for one machine's setups"
        advice += f", {flags(columns=f'setup={reference}')} for all, or {flags(ignore=reference)}"
        if entry.is_given:
            findings.fault(roles.table.place(None, entry.column), f"{cause}; {advice}")
        entry.set("ignore", cause)
        entry.doubt = "it may hold setups"
        findings.warn(f"{entry.column.label} is left out, as {cause}; {advice}")
    findings.raise_faults()
