"""Tells a table of machines, tools or hours by its titles, and what each of its columns holds."""

import re
from collections import defaultdict
from dataclasses import replace

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.sheets.sheet import Cell, Row, has_content, text_of
from makespan.files.shop_words import DOWN, UP, column_hint, key_kind, unhonoured
from makespan.files.tables.calendars import weekdays
from makespan.files.tables.contents import content
from makespan.files.tables.findings import Findings
from makespan.files.tables.table import Column, Table, is_value, names_of
from makespan.files.units import fold
from makespan.files.vocabulary import parse_title
from makespan.model.errors import InputError

WINDOWS = ("downtime", "outages", "shifts", "overtime", "hours")  # `hours` may be up or down
CALENDARS = ("shifts", "downtime", "overtime", "holidays")  # kinds of tables
RESOURCES = ("tools", "crews")

_FROM = "(from|start|starts|begin|beginn|von|debut|inicio|desde)( ?(time|date|datetime))?"
_TO = "(to|until|till|end|ends|finish|ende|bis|fin|hasta)( ?(time|date|datetime))?"
_KINDS = {"outages": "outages?", "overtime": "overtime", "downtime": DOWN, "shifts": UP}
_FACTS = {
    "count": r"(machine )?(count|quantity|qty|units|copies|anzahl|nombre|cantidad|headcount)"
    r"|(number of|no of|num|parallel) (machines|units|workers|operators)",
    "speed": r"(relative )?speed( factor)?|geschwindigkeit",
    "available": r"(available|free|ready) (from|at|after)|busy until|verfugbar ab",
    **{f"{kind} start": rf"{words} ?{_FROM}" for kind, words in _KINDS.items()},
    **{f"{kind} end": rf"{words} ?{_TO}" for kind, words in _KINDS.items()},
    **{kind: rf"{words}( windows?| periods?| times?| hours)?" for kind, words in _KINDS.items()},
    "hours start": rf"(date |time )?{_FROM}",
    "hours end": rf"(date |time )?{_TO}",
    "date": r"date|datum|fecha|data",
    "days": r"((week|work|working) ?)?days|week ?day|day of week|(wochen|arbeits)?tage",
    "repeat": r"repeats?( every| period)?|every|period",
    "changeovers": r"changeovers?( times?)?",
    "family": r"((current|initial|start|starting) )?family|set up for",
    "away": r"units away",
    "holds": r"holds",
}
_USES = {"crew": "needs", "setup_crew": "setup_needs"}


def fact_of(heading: Cell) -> str | None:
    """What a column of a table of machines holds, by its title."""
    title = parse_title(text_of(heading))
    if re.fullmatch(_FACTS["days"], fold(text_of(heading)[:20])):
        return "days"
    if title.role in ("machine", "eligible") or key_kind(title.name) == "centre":
        return "name"
    found = (fact for fact, words in _FACTS.items() if re.fullmatch(words, fold(title.name[:100])))
    return next(found, title.role if title.role in ("setup", "family") else None)


def is_machines_header(row: Row) -> bool:
    cells = [cell for cell in row if cell != ""]
    facts = [fact_of(cell) for cell in cells[:100]]
    roles = [parse_title(text_of(c)).role for c, f in zip(cells, facts, strict=False) if not f]
    has_times = "days" in facts or "time" in roles or roles.count("") > 1
    is_of_jobs = "job" in roles or (has_times and not {"shifts", "shifts start"} & set(facts))
    is_of_jobs = is_of_jobs or (bool(cells) and column_hint(text_of(cells[0]))[0] == "step")
    facts = [fact for fact in facts if fact not in ("days", "date")]
    if facts[:1] != ["name"]:  # jobs have these too
        facts = [
            fact for fact in facts if fact not in ("setup", "changeovers", "family", "available")
        ]
    is_members = facts == ["name", "name"] and len(cells) == 2
    return "name" in facts and (len(set(facts) - {None}) > 1 or is_members) and not is_of_jobs


def columns_by_fact(
    table: Table, kind: str, options: ReadOptions, findings: Findings
) -> dict[str, list[Column]]:
    """`kind` is the table's role. Columns of text that say nothing else are under "group"."""
    columns: dict[str, list[Column]] = defaultdict(list)
    names = {name.casefold() for name in options.ignore}
    ignored = [c for c in table.columns if names & {c.name.casefold(), c.title.name.casefold()}]
    unknown: list[Column] = []
    for column in table.columns:
        fact = "count" if column.name == options.columns.get("count") else _fact(column, kind)
        if fact in ("setup", "changeovers") and options.ignore_setups:
            ignored.append(column)
        (columns[fact] if fact and column not in ignored else unknown).append(column)
    first = table.columns[0]
    is_plant_wide = kind == "holidays" or (kind == "shifts" and first.title.role != "")
    if not columns["name"] and first in unknown and not is_plant_wide:
        columns["name"].append(unknown.pop(0))
    if not columns["name"] and kind not in CALENDARS:
        raise InputError(f"a table of {kind} needs a first column with their names", table.place())
    _pair_windows(table, columns, kind)
    for column in (column for column in unknown if column not in ignored):
        _check_unknown(table, column, kind, findings)
        columns["group"] += [column] * (content(column) in ("text", "lists"))
    if unknown and kind != "holidays":
        findings.assume(f"left out of the table of {kind}: {names_of(unknown)}")
    return columns


def _fact(column: Column, kind: str) -> str | None:
    fact, holds = fact_of(re.sub(r"[ _]?\d+$", "", column.heading)), content(column)
    if kind in RESOURCES:
        if column.hint in ("tool", "crew", "setup_crew") or fold(column.heading) == "name":
            return "name"
        is_stock = holds == "numbers" and re.search(
            "capacity|size|^availab\\w*$|stock", fold(column.name)
        )
        fact = "count" if is_stock else None if fact in ("name", "setup", "family") else fact
    elif column.hint in _USES and holds == "text" and kind == "machines":
        return _USES[column.hint]
    if holds == "dates" and kind == "holidays" and not (fact or "").endswith(("start", "end")):
        return "date"
    if fact == "name" and column.title.role == "eligible" and _holds_counts(column):
        return "count"
    is_named = fact in WINDOWS and not any(re.search(r"\d\D+\d", text_of(c)) for c in column.cells)
    if is_named and kind in CALENDARS and holds != "empty":
        return None
    texts = {text_of(cell) for cell in set(column.cells)} - {""}
    is_titled = re.search(r"day|tag\b", fold(column.heading))
    return fact or ("days" if is_titled and texts and all(map(weekdays, texts)) else None)


def _holds_counts(column: Column) -> bool:
    return column.position != "column A" and content(column) == "numbers"


def _pair_windows(table: Table, columns: dict[str, list[Column]], kind: str) -> None:
    """Afterwards each start has its end, and a time of day has the date that stands beside it."""
    if len(columns["shifts end"]) > len(columns["shifts start"]):
        columns["shifts start"] += columns.pop("available", [])
    if kind == "holidays":
        columns["hours end"] += columns["date"][1:]
    dates, is_used = columns["date"][:1], False
    for window in WINDOWS:
        starts, ends = columns[f"{window} start"], columns[f"{window} end"]
        day = next((c for c in starts if content(c) == "dates"), dates[0] if dates else None)
        starts[:] = _with_days(starts, day) or (dates if ends else [])
        ends[:] = _with_days(ends, next((c for c in ends if content(c) == "dates"), day))
        if len(starts) != len(ends):
            raise InputError("a window needs both a column 'from' and a column 'to'", table.place())
        is_used = is_used or bool(starts)
    if not is_used and kind in ("holidays", "downtime"):
        columns["outages"] += dates
    elif not is_used and any(has_content(column.cells) for column in dates):
        cause = "needs the columns 'from' and 'to' beside it, or a sheet called 'Holidays'"
        raise InputError(cause, table.place(None, dates[0]))


def _with_days(columns: list[Column], day: Column | None) -> list[Column]:
    hours = [
        c for c in columns if content(c) == "numbers" and ":" in "".join(map(text_of, c.cells))
    ]
    if not day or not hours:
        return columns
    rows = (zip(day.cells, column.cells, strict=True) for column in hours)
    cells = ([f"{text_of(a)} {text_of(b)}".strip() for a, b in pairs] for pairs in rows)
    return [replace(column, cells=own) for column, own in zip(hours, cells, strict=True)]


def _check_unknown(table: Table, column: Column, kind: str, findings: Findings) -> None:
    role, ignore = column.title.role, Answer("it does not matter", {"ignore": column.name})
    if rule := unhonoured(column.heading):
        findings.warn(f"{column.label} asks for {rule}, which the plan will not honour", ignore)
    is_cost = re.search(r"\b(cost|price|wage|hourly)", fold(column.heading))
    is_title = fact_of(column.heading) in WINDOWS  # of a shift, such as `Early`
    if (
        role in ("other", "other?", "job", "weight")
        or rule
        or is_cost
        or is_title
        or not has_content(column.cells)
    ):
        return
    is_asked = role != "restriction" and any(map(is_value, column.cells))
    is_vague = "resource" in fold(table.name)
    if is_asked and kind not in (*RESOURCES, "holidays"):
        raise findings.question(
            table.place(None, column),
            "is not one of count, speed, setup, changeovers, family, available from, unavailable,"
            " shifts, overtime and repeat",
            ignore,
            Answer("it is how many there are", {"columns": f"count={column.name}"}),
            *[Answer("they are crews", {"sheets": f"{table.name}=crews"})] * is_vague,
        )
    has_times = any(re.search(r"\d-\d|\d:\d", text_of(cell)) for cell in column.cells)
    if is_asked or has_times or role in ("restriction", "time", "doubtful"):
        doubt = f"{column.label} of the {kind} is left out, but may limit when they run"
        findings.warn(doubt, ignore)
