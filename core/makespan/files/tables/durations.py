"""Columns that make up a job's time: quantities, times per piece and rates."""

import re
from dataclasses import replace

import numpy as np

from makespan.files.questions import Answer
from makespan.files.sheets.sheet import Formatted
from makespan.files.tables.contents import content, holds_flags
from makespan.files.tables.evidence import correlation, sample, shown_suffix
from makespan.files.tables.findings import Findings
from makespan.files.tables.given import BY_MAPPING
from makespan.files.tables.roles import ColumnRole, Roles
from makespan.files.tables.table import Column, Table, names_of
from makespan.files.units import Unit, fold, parse_unit
from makespan.files.vocabulary import LEAST_SURE, parse_title
from makespan.model.errors import quote

_WITH_SUFFIX = re.compile(r"([\d.,' \xa0]*\d) ?(?![eE][+-]?\d)([^\d\s.,:].{0,30})")
_UNKNOWN_RATIO = re.compile(r"[(\[]([^\W\d][^()\[\]/]*/[^\W\d][^()\[\]]*)[)\]]$")
_BY_THE_PIECE = re.compile(
    r"\b(cycle|takt|rates?|speeds?|per|each|pieces?|pcs?|unit time)\b|\bstuck|单件"
)
_TIMES = ("time", "machine_time", "stage_time")
_RATE = re.compile(r"\b(per (hour|h|minute|min|day|shift)|rates?|throughput|pro stunde)\b")
_SAMPLE_CELLS = 200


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
    times = roles.having(*_TIMES)
    return [entry for entry in times if entry.column.title.unit.basis != "job"]


def _find_piece_times(roles: Roles, findings: Findings) -> None:
    """A routing serves orders of any size, so its times are for one piece."""
    quantity, times = roles.having("quantity"), roles.having("time") or roles.having("stage_time")
    if not quantity or not roles.has_steps or _by_piece(roles):
        return
    for entry in (entry for entry in times if not entry.is_given):
        column = entry.column
        is_titled = bool(_BY_THE_PIECE.search(fold(column.heading)))
        if is_titled or (roles.table.is_by_product and quantity[0].column.level == "order"):
            unit = column.title.unit._replace(basis="piece")
            entry.column = replace(column, title=column.title._replace(unit=unit))
            whole = roles.ignoring(*quantity, meaning="it is that of the whole order")
            sure = Answer("it is so", {"units": f"{roles.reference(entry)}={unit}"})
            tell = findings.assume if is_titled else findings.warn
            tell(f"{column.label} is read as the time for one piece", sure, whole)


def find_quantity(roles: Roles, findings: Findings) -> None:
    """Times per piece and rates need a quantity, which may have any title."""
    quantity, times = roles.named("quantity"), roles.having("time")
    _find_piece_times(roles, findings)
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
    told = f"{names_of(entry.column for entry in by_piece)} cannot give times without a quantity"
    counts = [e for e in plain if not e.column.title.unit.time] or [
        e for e in roles.having("ignore") if not e.is_given and content(e.column) == "numbers"
    ]
    if len(counts) == 1 and counts[0] in plain:
        counts[0].set("quantity", "it is the only number beside times per piece or rates")
        counts[0].doubt = "its title does not say so"
        return
    whole = ",".join(
        f"{roles.reference(e)}={e.column.title.unit.time or 'hour'}" for e in by_piece[:50]
    )
    raise findings.question(
        roles.table.place(),
        told,
        *(roles.as_role("quantity", entry) for entry in counts[:8]),
        Answer("NAME is the quantity", {"columns": "quantity=NAME"}, "NAME"),
        Answer("they hold the whole job's time", {"units": whole}),
        roles.ignoring(*by_piece),
    )


def check_quantity(roles: Roles, findings: Findings) -> None:
    """A quantity is used if some time is by the piece, and is left out otherwise."""
    for entry in roles.having("quantity"):
        if by_piece := _by_piece(roles):
            names = names_of(each.column for each in by_piece)
            findings.notes.append(f"the times come from {names}, with {entry.column.label}")
            if entry.doubt:
                doubt = f"{entry.column.label} is read as the quantity, though {entry.doubt}"
                findings.warn(doubt, roles.as_role("quantity", entry))
            continue
        times = roles.having(*_TIMES)
        is_said = entry.is_given or roles.table.is_by_product
        if not roles.named("done_quantity"):
            entry.set("ignore", "the times are for the whole job")
        entry.doubt = ""
        if is_said or _may_be_per_piece(entry.column, [e.column for e in times], roles.table):
            entry.doubt = "the times may be for one piece"
            per_piece, rates = (
                ",".join(
                    f"{roles.reference(each)}={Unit(each.column.title.unit.time, basis)}"
                    for each in times[:12]
                )
                for basis in ("piece", "rate")
            )
            findings.warn(
                f"{entry.column.label} is left out, and {names_of(e.column for e in times)} are"
                " read as times of the whole job",
                Answer("they are for one piece", {"units": per_piece}),
                Answer("they are rates", {"units": rates}),
                roles.ignoring(entry, meaning="they are the whole job's"),
            )


def check_units(roles: Roles, findings: Findings) -> None:
    """A unit with a `/` that is not understood may be a rate, or a time per piece."""
    unknown, table = [], roles.table
    bare = [entry for entry in roles.guessed_machines if not str(entry.column.title.unit)]
    is_counted = any(parse_title(column.heading).role == "quantity" for column in table.columns)
    if bare and not is_counted and _RATE.search(fold(f"{table.caption} {table.name}")):
        names = names_of(entry.column for entry in bare)
        sure = Answer(
            "they are times", {"machine_columns": roles.reference(*roles.having("machine_time"))}
        )
        findings.warn(
            f"{names} are read as times, but may be rates, which need a column of quantities",
            sure,
        )
    for entry in roles.having("time", "machine_time"):
        column = entry.column
        ratio = _UNKNOWN_RATIO.search(column.heading)
        text = ratio[1] if ratio and not ratio[1].isupper() else shown_suffix(column)
        if "/" in text and not str(column.title.unit) and entry.reason != BY_MAPPING:
            entry.doubt = f"its unit {quote(text)} is not known"
            unknown.append(entry)
    if unknown:
        others = [e for e in roles.having("machine_time") if e not in unknown]
        doubt = f"{names_of(e.column for e in unknown)}: read as times of the whole job, but"
        doubt += f" {unknown[0].doubt}"
        doubt += f". Check {names_of(e.column for e in others)} too" if others else ""
        unit = {"units": f"{roles.reference(unknown[0])}=UNIT"}
        findings.warn(doubt, Answer("UNIT is its unit, such as pieces/hour", unit, "UNIT"))


def _may_be_per_piece(quantity: Column, times: list[Column], table: Table) -> bool:
    """Times of whole jobs grow with the quantity; those of a piece are small, and rates level."""
    titles = (*(column.heading for column in times), table.sheet, table.caption)
    if any(_BY_THE_PIECE.search(fold(title)) for title in titles):
        return True
    numbers = sample([quantity, *times[:20]], in_one_unit=False)
    counts, least = numbers[:, 0], np.fmin.reduce(numbers[:, 1:], axis=1)
    known = (counts > 0) & (least > 0)
    counts, least = counts[known], least[known]
    if len(counts) < 2 or (spread := counts.max() / counts.min()) < 4:
        return False
    is_small = spread >= 10 and np.median(counts) > 10 * np.median(least)
    is_level = (least.max() / least.min()) ** 4 < spread
    return bool(is_level or (is_small and correlation(counts, least) < 0.3))
