"""Tells a table of machines by its titles, and what each of its columns holds."""

import re
from collections import defaultdict

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.sheets.sheet import Cell, Row, has_content, text_of
from makespan.files.tables.calendars import weekdays
from makespan.files.tables.findings import Findings
from makespan.files.tables.table import Column, Table, is_value, names_of
from makespan.files.units import fold
from makespan.files.vocabulary import parse_title
from makespan.model.errors import InputError

DOWN = "(unavailable|unavailability|down|downtime|maintenance|break|breaks|outage|closed|blocked)"
_SHIFT = "(shift|shifts|schicht|working hours|opening hours|open)"
_FROM, _TO = (
    "(from|start|starts|begin|beginn|von)( time| date)?",
    "(to|until|till|end|ends|ende|bis)( time| date)?",
)
_FACTS = {
    "count": re.compile(r"(machine )?(count|quantity|qty|units|copies|anzahl|number of machines)"),
    "speed": re.compile(r"(relative )?speed( factor)?|geschwindigkeit"),
    "outages start": re.compile(rf"outage ?{_FROM}"),
    "outages end": re.compile(rf"outage ?{_TO}"),
    "outages": re.compile(r"outages?( windows?| periods?)?"),
    "downtime start": re.compile(rf"({DOWN} ?)?{_FROM}"),
    "downtime end": re.compile(rf"({DOWN} ?)?{_TO}"),
    "downtime": re.compile(rf"{DOWN}s?( windows?| periods?)?|down time"),
    "shifts start": re.compile(rf"{_SHIFT} ?{_FROM}"),
    "shifts end": re.compile(rf"{_SHIFT} ?{_TO}"),
    "shifts": re.compile(rf"{_SHIFT}( times| hours)?"),
    "available": re.compile(r"(available|free|ready) (from|at|after)|busy until|verfugbar ab"),
    "days": re.compile(r"((week|work|working) ?)?days"),
    "repeat": re.compile(r"repeats?( every| period)?|every|period"),
    "changeovers": re.compile(r"changeovers?( times?)?"),
    "family": re.compile(r"((current|initial|start|starting) )?family|set up for"),
}
WINDOWS = ("downtime", "outages", "shifts")
_TITLES = ("machines", "machine", "resources", "maschinen", "downtime", "maintenance", "shifts")


def fact_of(heading: Cell) -> str | None:
    """What a column of a table of machines holds, by its title."""
    title = parse_title(text_of(heading))
    if _FACTS["days"].fullmatch(fold(text_of(heading)[:20])):
        return "days"
    if title.role in ("machine", "eligible"):
        return "name"
    found = (fact for fact, words in _FACTS.items() if words.fullmatch(fold(title.name)))
    return next(found, title.role if title.role in ("setup", "family") else None)


def is_machines_title(title: str) -> bool:
    return fold(title) in _TITLES


def is_machines_header(row: Row) -> bool:
    cells = [cell for cell in row if cell != ""]
    facts = [fact_of(cell) for cell in cells[:100]]
    roles = [parse_title(text_of(c)).role for c, f in zip(cells, facts, strict=False) if not f]
    has_times = "days" in facts or "time" in roles or roles.count("") > 1
    is_of_jobs = "job" in roles or (has_times and not {"shifts", "shifts start"} & set(facts))
    facts = [fact for fact in facts if fact != "days"]
    if facts[:1] != ["name"]:  # jobs have these too
        facts = [
            fact for fact in facts if fact not in ("setup", "changeovers", "family", "available")
        ]
    return "name" in facts and len(set(facts) - {None}) > 1 and not is_of_jobs


def columns_by_fact(
    table: Table, title: str, options: ReadOptions, findings: Findings
) -> dict[str, list[Column]]:
    columns: dict[str, list[Column]] = defaultdict(list)
    names = {name.casefold() for name in options.ignore}
    ignored = [c for c in table.columns if names & {c.name.casefold(), c.title.name.casefold()}]
    unknown: list[Column] = []
    for column in table.columns:
        fact = fact_of(re.sub(r"[ _]?\d+$", "", column.heading))
        if not fact and _holds_weekdays(column):
            fact = "days"
        if fact and re.match(_SHIFT, fold(title)) and not re.match(DOWN, fold(column.heading)):
            fact = fact.replace("downtime", "shifts")
        if fact in ("setup", "changeovers") and options.ignore_setups:
            ignored.append(column)
        (columns[fact] if fact and column not in ignored else unknown).append(column)
    if not columns["name"] and table.columns[0] in unknown:
        columns["name"].append(unknown.pop(0))
    if not columns["name"]:
        raise InputError("a table of machines needs a column 'machine'", table.place())
    for kind in WINDOWS:
        if len(columns[f"{kind} start"]) != len(columns[f"{kind} end"]):
            raise InputError(f"{kind}: give both a column 'from' and a column 'to'", table.place())
    for column in (column for column in unknown if column not in ignored):
        _check_unknown(table, column, findings)
    if unknown:
        findings.assume(f"left out of the table of machines: {names_of(unknown)}")
    return columns


def _holds_weekdays(column: Column) -> bool:
    texts = {text_of(cell) for cell in set(column.cells)} - {""}
    is_titled = bool(re.search(r"day|tag\b", fold(column.heading)))
    return is_titled and bool(texts) and all(map(weekdays, texts))


def _check_unknown(table: Table, column: Column, findings: Findings) -> None:
    role, ignore = column.title.role, Answer("it does not matter", {"ignore": column.name})
    if role in ("other", "other?", "job", "weight") or not has_content(column.cells):
        return
    if role != "restriction" and any(map(is_value, column.cells)):
        raise findings.question(
            table.place(None, column),
            "is not one of count, speed, setup, changeovers, family, available from, unavailable,"
            " shifts and repeat",
            ignore,
        )
    if role in ("restriction", "time", "doubtful") or any(
        re.search(r"\d-\d|\d:\d", text_of(c)) for c in column.cells
    ):
        doubt = f"{column.label} of the machines is left out, but may limit when they run"
        findings.warn(doubt, ignore)
