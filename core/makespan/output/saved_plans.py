"""Reads back a plan that `result_tables` wrote, so that the next one can start from it."""

import os
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from makespan.files import parse_json
from makespan.files.formats import sheets_of
from makespan.files.sheets.sheet import Cell, Sheet, has_content, text_of
from makespan.files.sources import attached
from makespan.files.tables.amounts import parse_amount
from makespan.files.tables.dates import orders_shown, parse_date
from makespan.model.clock import UNIT_SECONDS
from makespan.model.errors import InputError, quote
from makespan.output.sheets import RECORD_SHEET

_NEEDED = ("job", "machine", "start", "end")
_SLACK = 61  # seconds; a spreadsheet may save dates to the minute

_Rows = list[tuple[str, dict[str, Cell]]]  # each row's place, and its cells by their titles


def read_plan_table(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The JSON form of a result, as far as re-planning needs it.

    A workbook has the state of the shop on a hidden sheet. A CSV file has only its rows.
    """
    sheets = {sheet.name: sheet for sheet in sheets_of(attached(path))}
    schedule = _rows(sheets.get("schedule") or next(iter(sheets.values())))
    pieces = [_stretch(place, row) for place, row in schedule]
    state = None
    if RECORD_SHEET in sheets:
        texts = (text_of(row[0])[1:-1] for row in sheets[RECORD_SHEET].rows if row)
        state = parse_json("".join(texts))
    elif any("change" in row for _, row in schedule):
        cause = "is of a re-plan, and does not say what was done before it; give its .xlsx or .json"
        raise InputError(cause, str(Path(path)))
    clock = _stated_clock(sheets.get("summary")) or _clock(schedule, pieces)
    if "setups" in sheets:
        rows = _rows(sheets["setups"])
        setups = [
            _stretch(at, row) | {"kind": text_of(row.get("kind", "setup"))} for at, row in rows
        ]
    else:
        setups = [
            s for (at, row), p in zip(schedule, pieces, strict=True) for s in _setups(at, row, p)
        ]
    return {"schedule": pieces, "setups": setups, "clock": clock, "state": state}


def _rows(sheet: Sheet) -> _Rows:
    (_, header), *rows = [each for each in enumerate(sheet.rows, 1) if has_content(each[1])] or [
        (1, [])
    ]
    titles = [text_of(cell).lower() for cell in header]
    if not set(titles) >= set(_NEEDED):
        cause = "is not a plan that Makespan wrote, with the columns job, machine, start and end"
        raise InputError(cause, sheet.place)
    return [(f"{sheet.place}, row {at}", dict(zip(titles, row, strict=False))) for at, row in rows]


def _number(place: str, row: dict[str, Cell], title: str) -> float:
    cell = row.get(title, "")
    number = parse_amount(cell, "comma" if "," in str(cell) else "point")
    if not isinstance(number, float):
        raise InputError(f"{quote(text_of(cell))} is not a number", f"{place}, column {title!r}")
    return number


def _stretch(place: str, row: dict[str, Cell]) -> dict[str, Any]:
    names = {title: text_of(row.get(title, "")) for title in ("job", "machine")}
    return names | {title: _number(place, row, title) for title in ("start", "end")}


def _setups(place: str, row: dict[str, Cell], piece: dict[str, Any]) -> list[dict[str, Any]]:
    """A row has only the start and the length of each, which is taken to run without a stop."""
    setups = []
    for kind in ("changeover", "setup"):
        if row.get(f"{kind}_start", "") != "":
            start = _number(place, row, f"{kind}_start")
            setups.append(
                piece | {"start": start, "end": start + _number(place, row, kind), "kind": kind}
            )
    return setups


def _stated_clock(summary: Sheet | None) -> dict[str, str] | None:
    """A zone that is only an offset is left out: the dates are then read on the shop's own wall."""
    facts = {row[0]: text_of(row[1]) for row in summary.rows if row[1:]} if summary else {}
    clock = {key: facts[key] for key in ("origin", "unit", "timezone") if key in facts}
    if "/" not in clock.get("timezone", "/"):
        del clock["timezone"]
    return clock or None


def _clock(schedule: _Rows, pieces: list[dict[str, Any]]) -> dict[str, str] | None:
    """The one origin and unit that make each start and end its date."""
    if not schedule or "start_date" not in schedule[0][1]:
        return None
    order = next(iter(orders_shown(row.get("end_date", "") for _, row in schedule)), None)
    moments: list[tuple[float, datetime]] = []
    for (place, row), piece in zip(schedule, pieces, strict=True):
        for title in ("start", "end"):
            date = parse_date(row.get(f"{title}_date", ""), order)
            if not isinstance(date, datetime):
                raise InputError(f"needs a {title}_date such as 2027-01-12 09:30", place)
            moments.append((piece[title], date))
    if len({date.tzinfo is None for _, date in moments}) == 1:
        for unit, seconds in UNIT_SECONDS.items():
            stamps = [
                (date - moments[0][1]).total_seconds() - time * seconds for time, date in moments
            ]
            if max(stamps) - min(stamps) < _SLACK:
                origin = moments[0][1] + timedelta(seconds=round(stamps[0]))
                return {"origin": origin.isoformat(), "unit": unit}
    raise InputError("its dates do not agree with its columns start and end", schedule[0][0])
