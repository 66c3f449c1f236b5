"""Warns of the columns that are left out, and may yet be a constraint or the state of the jobs."""

import re

from makespan.files.questions import Answer
from makespan.files.sheets.sheet import has_content, text_of
from makespan.files.shop_words import unhonoured
from makespan.files.tables.contents import ENDED, content, names_in, same_name, shares
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.roles import ColumnRole, Roles
from makespan.files.tables.shapes import UNEXPLAINED
from makespan.files.tables.table import Column, names_of
from makespan.files.units import fold

_SAMPLE_CELLS = 500
_MOST_STATES = 20
_PROGRESS = re.compile(r"\b(done|completed?|finished|produced|remaining)\b")
_PAST = re.compile(r"\b(created|entered|updated|modified|exported|actual|order date|erstellt)\b")
_DESCRIBES = re.compile("descr|bezeich|name")


def check_left_out(roles: Roles, machines: list[str], findings: Findings) -> None:
    job = roles.named("job")
    names = {cell: same_name(text_of(cell)) for cell in set(job.cells)} if job else {}
    jobs = list(map(names.__getitem__, job.cells)) if job else []
    unexplained = []
    for entry in roles.entries:
        column = entry.column
        if entry.is_given or not has_content(column.cells):
            continue
        ignore = roles.ignoring(entry)
        if entry.role == "machine_time" and _names_earlier_jobs(column, jobs):
            entry.doubt = "it may name jobs that must come first"
            findings.warn(
                f"{column.label} is read as a machine, but {entry.doubt}",
                roles.as_role("after", entry),
                ignore,
            )
        if entry.role != "ignore" or entry.doubt not in ("", UNEXPLAINED):
            continue
        if cause := _misreading(entry, roles, jobs):
            entry.doubt, answers = cause
            findings.warn(f"{column.label} is left out, but {entry.doubt}", *answers, ignore)
        elif entry.doubt:
            unexplained.append(entry)
        elif constraint := _constraint(column, jobs, machines):
            entry.doubt, role = constraint
            answers = [roles.as_role(role, entry)] if role else []
            doubt = f"{column.label} is left out, but {entry.doubt}"
            findings.warn(f"{doubt}, which the schedule will not honour", *answers, ignore)
    if unexplained:
        titles = names_of(entry.column for entry in unexplained)
        findings.warn(f"left out {titles}, whose numbers may matter", roles.ignoring(*unexplained))


def _misreading(
    entry: ColumnRole, roles: Roles, jobs: list[str]
) -> tuple[str, list[Answer]] | None:
    """What a column shows about the reading of the others, and what to do about it."""
    column, holds = entry.column, content(entry.column)
    texts = [same_name(text_of(cell)) for cell in column.cells[:_SAMPLE_CELLS]]
    later = roles.entries[roles.entries.index(entry) :]
    is_key = column.title.role == "job" and any(each.role != "ignore" for each in later)
    if is_key and texts != jobs[: len(texts)] and len(set(texts)) > 1 and set(texts) <= set(jobs):
        return "lists the jobs in another order, as a table for a sheet of its own would", []
    if rule := unhonoured(column.heading):
        return f"asks for {rule}, which the plan will not honour", []
    if column.hint in ("crew", "crew_size") and holds == "numbers":
        return "counts people, and no table of crews says how many there are", []
    if any(re.search(r"gpu\S*[=:](?![01]\b)\d", text) for text in texts) and not roles.named(
        "width"
    ):
        return "asks for several devices at once", [roles.as_role("width", entry)]
    if holds == "dates" and not roles.named("due") and not _PAST.search(fold(column.heading)):
        free = [role for role in ("due", "deadline", "release") if not roles.named(role)]
        return "holds dates, and no due date is read", [roles.as_role(r, entry) for r in free]
    if roles.named("done") or not jobs:
        return None
    if holds == "text" and all(t.endswith("%") for t in texts if t) and None not in shares(column):
        return "holds percentages", [roles.as_role("done", entry)]
    if holds == "numbers" and _PROGRESS.search(fold(column.heading)):
        return "may say how much is done", []
    states = set(column.cells) if holds == "text" and len(set(texts)) <= _MOST_STATES else ()
    endings = {cell for cell in states if isinstance(cell, str) and fold(cell) in ENDED}
    if endings and (job := roles.named("job")):
        ended = (text_of(n) for n, c in zip(job.cells, column.cells, strict=True) if c in endings)
        cause = f"says {listed(sorted(endings))} of {listed(dict.fromkeys(ended))}"
        over = Answer("that work is over", roles.as_role("done", entry).options)
        return f"{cause}, and every job is scheduled", [over]
    return None


def _constraint(column: Column, jobs: list[str], machines: list[str]) -> tuple[str, str] | None:
    """What a column may ask for, and the role that would have it honoured."""
    holds, role = content(column), column.title.role
    if (role in ("restriction", "unsupported") or column.hint == "wait") and holds != "empty":
        return "may limit which jobs run when", ""
    if (
        holds == "numbers"
        and "setup" in fold(column.heading)
        and "cost" not in fold(column.heading)
    ):
        return "may hold setups", "setup"
    if role in ("", "doubtful") and holds == "dates":
        return "holds dates that may bind the jobs", ""
    if role in ("", "doubtful") and column.source and holds == "numbers":
        return "holds numbers that may bind the jobs", ""
    if role == "job" or (holds == "numbers" and not _names_earlier_jobs(column, jobs)):
        return None
    cells = [(at, cell) for at, cell in enumerate(column.cells[:_SAMPLE_CELLS]) if cell != ""]
    named = [(at, set(map(same_name, names_in(cell))) - {"-"}) for at, cell in cells]
    named = [(at, names) for at, names in named if names]
    known_jobs, known_machines = set(jobs), set(map(same_name, machines))
    if named and jobs and all(names <= known_jobs and jobs[at] not in names for at, names in named):
        return "names other jobs, as if they must come first", "after"
    if (
        named
        and column.hint != "step"
        and not _DESCRIBES.search(fold(column.heading))
        and all(names <= known_machines for _, names in named)
    ):
        return "names machines, as if jobs must run there", "pin_machine"
    return None


def _names_earlier_jobs(column: Column, jobs: list[str]) -> bool:
    """Whether each number is that of a job further up, and the first job has none."""
    if text_of(column.cells[0]) not in ("", "-", "0"):
        return False
    texts = [text_of(cell) for cell in column.cells[:_SAMPLE_CELLS]]
    filled = [(at, text) for at, text in enumerate(texts) if text not in ("", "-", "0")]
    return len(filled) > 1 and all(text in jobs[:at] for at, text in filled)
