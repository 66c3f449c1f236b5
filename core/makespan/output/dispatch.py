"""The list for the shop floor: for each machine, its jobs in order."""

import re
from collections import defaultdict
from datetime import timedelta
from itertools import groupby

from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.model.schedule import Piece
from makespan.output.jobs import job_rows, with_order_labels
from makespan.output.sheets import Rows, Value, csv_bytes, workbook_bytes

DISPATCH_KINDS = ("csv", "xlsx", "html")

_LONGEST_SHEET_NAME = 24  # leaves room for a number within a spreadsheet's 31
_MOST_NEIGHBOURS = 20

_Table = list[list[Value]]


def dispatch_bytes(instance: Instance, result: Result, kind: str) -> bytes:
    """A sheet or a page for each machine that has work; or as CSV, one list of them all."""
    header, lists = _dispatch_lists(instance, result)
    if kind == "csv":
        rows = ([machine, *row] for machine, own in lists.items() for row in own)
        return csv_bytes([["Machine", *header], *rows])
    if kind == "xlsx":
        return workbook_bytes(_sheets(header, lists), to_the_minute=True)
    from makespan.output.report import template

    title = result.name or instance.name or "Schedule"
    pages = {machine: [list(map(_text, row)) for row in own] for machine, own in lists.items()}
    return template("dispatch.html").render(title=title, header=header, pages=pages).encode()


def _dispatch_lists(instance: Instance, result: Result) -> tuple[list[Value], dict[str, _Table]]:
    """A job has one row however many shifts it spans. Columns that no job fills are left out."""
    labels = {
        row.name: row.labels for row in with_order_labels(instance, job_rows(instance, result))
    }
    names = list(dict.fromkeys(name for own in labels.values() for name in own))
    places: dict[str, dict[str, None]] = defaultdict(dict)
    pieces: dict[str, list[Piece]] = {member: [] for member in instance.members}
    for piece in sorted(result.schedule, key=lambda piece: (piece.start, piece.end)):
        places[piece.job][piece.machine] = None
        pieces[piece.machine].append(piece)
    setups: dict[tuple[str, str], list[float]] = defaultdict(list)
    for each in result.setups:
        setups[each.job, each.machine].append(each.start)
    successors: dict[str, list[str]] = defaultdict(list)
    for job, links in instance.after.items():
        for link in links:
            successors[link.job].append(job)

    def neighbours(jobs: list[str]) -> str:
        shown = (
            f"{job} on {', '.join(places.get(job, ())) or 'no machine (done)'}"
            for job in jobs[:_MOST_NEIGHBOURS]
        )
        return "; ".join(shown) + ("; ..." if jobs[_MOST_NEIGHBOURS:] else "")

    lists: dict[str, _Table] = defaultdict(list)
    for machine, own in pieces.items():
        free_from = float("-inf")
        for job, run in ((job, list(run)) for job, run in groupby(own, lambda piece: piece.job)):
            start, end = run[0].start, run[-1].end
            setup = min(
                (at for at in setups[job, machine] if free_from <= at <= start), default=None
            )
            uses = instance.uses(instance.rows[job], instance.machine_numbers[machine])
            row: list[Value] = [len(lists[machine]) + 1, instance.order_of.get(job), job]
            row += [labels[job].get(name) for name in names]
            row += [", ".join(uses.holds), ", ".join({**uses.setup_needs, **uses.needs})]
            row += [_moment(instance, time) for time in (setup, start, end)]
            row.append(neighbours([link.job for link in instance.after.get(job, ())]))
            lists[machine].append([*row, neighbours(successors[job])])
            free_from = start
    header: list[Value] = [
        "No.",
        "Order",
        "Step" if instance.orders else "Job",
        *names,
        "Tool",
        "Crew",
    ]
    header += ["Setup from", "Start", "End", "Step before", "Step after"]
    rows = [row for own in lists.values() for row in own]
    used = [at for at in range(len(header)) if any(row[at] not in (None, "") for row in rows)]
    kept = {machine: [[row[at] for at in used] for row in own] for machine, own in lists.items()}
    return [header[at] for at in used], kept


def _moment(instance: Instance, time: float | None) -> Value:
    """A date to the nearest minute, or without a clock, the number."""
    if time is None:
        return None
    date = instance.clock.date(time) if instance.clock else None
    if date is None or date.year == date.max.year:
        return round(time, 6)
    return (date + timedelta(seconds=30)).replace(second=0, microsecond=0, tzinfo=None)


def _text(value: Value) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, float | int):
        return str(value).removesuffix(".0")
    return value.strftime("%a %Y-%m-%d %H:%M")


def _sheets(header: list[Value], lists: dict[str, _Table]) -> dict[str, Rows]:
    """A sheet's name is short and bars some signs. Where it differs, each row has the machine."""
    sheets: dict[str, Rows] = {}
    taken = {"history"}  # which Excel keeps for itself
    for number, (machine, rows) in enumerate(lists.items(), 1):
        plain = "".join(filter(str.isprintable, re.sub(r"[\[\]:*?/\\']", " ", machine)))
        name = plain[:_LONGEST_SHEET_NAME].strip()
        while not name or name.lower() in taken:
            name, number = f"{plain[:_LONGEST_SHEET_NAME]} {number}", number + 1
        taken.add(name.lower())
        if name == machine:
            sheets[name] = [header, *rows]
        else:
            sheets[name] = [[*header, "Machine"], *([*row, machine] for row in rows)]
    return sheets or {"dispatch": [["There is no work to do."]]}
