"""Tells a wide table from a long one, and from one with a single duration for each job."""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.sheets.sheet import Cell, has_content, text_of
from makespan.files.tables.contents import content, flag, holds_flags, is_list, lists_names
from makespan.files.tables.findings import Findings
from makespan.files.tables.given import BY_MAPPING
from makespan.files.tables.roles import UNUSED, ColumnRole, Roles
from makespan.files.tables.table import names_of
from makespan.files.vocabulary import MOMENTS, abbreviated_role
from makespan.model.errors import quote

IDENTICAL_MACHINES = Answer("there are N identical machines", {"machines": "N"}, "N")
NAME_THE_MACHINES = Answer("only these are machines", {"machine_columns": "A,B"}, "A,B")
UNEXPLAINED = "its numbers may matter"

_MOST_ANSWERS = 8
_FULL_GRID = 0.6  # the share of all pairs of two columns' values that marks a long table


def _as_duration(entries: list[ColumnRole], roles: Roles) -> list[Answer]:
    return [roles.as_role("time", entry) for entry in entries[:_MOST_ANSWERS]]


def _repeats(cells: Sequence[Cell]) -> bool:
    return len(set(cells)) < len(cells)


def find_names(roles: Roles, options: ReadOptions, findings: Findings) -> None:
    """The columns that name jobs and machines, where the titles do not."""
    job = roles.named("job")
    has_repeats = bool(job and _repeats(job.cells))
    machine, eligible = roles.having("machine"), roles.having("eligible")
    if roles.has_steps:
        return
    if machine and not has_repeats and _is_among_machines(machine[0], roles):
        machine[0].set("machine_time", "its numbers are among the machines' times")
        machine[0].doubt = "has a title that may mean the machine of each job"
    elif machine and not has_repeats and lists_names(machine[0].column):
        machine[0].set("eligible", "it lists machines")
    elif eligible and has_repeats and not machine and not lists_names(eligible[0].column):
        eligible[0].set("machine", "it names a machine in each row")
    elif (has_repeats or not job) and not (job and machine) and not eligible:
        _find_long_keys(roles, findings)
    if not roles.named("job") and roles.table.header_row is not None:
        _find_job_numbers(roles, options, findings)


def _is_among_machines(entry: ColumnRole, roles: Roles) -> bool:
    numeric = [e for e in roles.guessed_machines[:50] if content(e.column) == "numbers"]
    is_wide = len(numeric) > 1 and bool(roles.named("job")) and not roles.named("time")
    return is_wide and not entry.is_given and content(entry.column) == "numbers"


def _find_long_keys(roles: Roles, findings: Findings) -> None:
    """In a long table, two columns have values that repeat, in pairs that do not."""
    free = [
        entry
        for entry in roles.having("machine_time", "ignore")
        if not entry.is_given and entry.column.hint != "step"
    ]
    times = [entry for entry in free if entry.column.heading.lower() == "value"]
    if not (times := roles.having("time") or times) and not 1 < len(free) < 5:
        return
    keys = [e for e in free[:20] if e not in times and _repeats(e.column.cells) and _is_key(e)]
    rows = len(roles.table.numbers)
    known = roles.having("job", "machine")

    def is_key_pair(a: ColumnRole, b: ColumnRole) -> bool:
        sizes = [len(set(each.column.cells)) for each in (a, b)]
        is_full = min(sizes) > 1 and rows >= max(_FULL_GRID * sizes[0] * sizes[1], 4)
        is_named = bool(known and (times or len(free) == 2)) and content(b.column) == "text"
        is_unique = len(set(zip(a.column.cells, b.column.cells, strict=True))) == rows
        return is_unique and (is_full or is_named)

    pairs = [(known[0], key) for key in keys] if known else list(combinations(keys, 2))
    if not (pairs := [pair for pair in pairs if is_key_pair(*pair)]):
        return
    if known and len(pairs) == 1 and (times or content(pairs[0][1].column) == "text"):
        role, found = "machine" if known[0].role == "job" else "job", pairs[0][1]
        found.set(role, f"it tells apart the rows of one {known[0].role}")
        note = f"the {role}s are {found.column.label}, since {known[0].role}s repeat"
        if known[0].column.title.role == known[0].role:
            findings.assume(note)
            return
        found.doubt = "it may name the jobs"
        swapped = f"job={roles.reference(found)},machine={roles.reference(known[0])}"
        findings.warn(
            f"{known[0].column.label} is read as the jobs, and {found.column.label} as the"
            " machines",
            Answer("it is the other way round", {"columns": swapped}),
        )
        return
    if known or (not times and any(re.search(r"\d", e.column.heading) for e in pairs[0])):
        return
    answers = [
        Answer(
            f"{quote(job.column.name)} is the job, and {quote(machine.column.name)} the machine",
            {"columns": f"job={roles.reference(job)},machine={roles.reference(machine)}"},
        )
        for job, machine in (pairs[0], pairs[0][::-1])
    ]
    ignore = roles.ignoring(*pairs[0], meaning="each row is a job of its own")
    cause = (
        f"each pair of {names_of(entry.column for entry in pairs[0])} has a row, so one may be the"
        " job and the other the machine"
    )
    raise findings.question(roles.table.place(), cause, *answers, ignore)


def _is_key(entry: ColumnRole) -> bool:
    """Text, or whole numbers that run without a gap."""
    if content(entry.column) == "text":
        return True
    texts = {text_of(cell) for cell in set(entry.column.cells)}
    if not all(text.isdecimal() and len(text) < 20 for text in texts):
        return False
    numbers = sorted(map(int, texts))
    return numbers[-1] - numbers[0] < len(numbers) or entry.role == "ignore" or numbers[0] > 99


def _find_job_numbers(roles: Roles, options: ReadOptions, findings: Findings) -> None:
    """Where no column has names, a first column of whole numbers may number the jobs."""
    first, *others = roles.entries
    texts = [text_of(cell) for cell in first.column.cells]
    is_free = first.role == "machine_time" and not first.is_given and not options.machine_columns
    if not is_free or not others or re.search(r"\d", first.column.heading):
        return
    if not all(text.isdecimal() and len(text) < 20 for text in texts) or _repeats(texts):
        return
    numbers = list(map(int, texts))
    steps = {b - a for a, b in pairwise(numbers)}
    is_long = numbers[0] >= 1000
    if steps == {1} and (is_long or len(numbers) > 3 or (len(numbers) > 2 and numbers[0] < 2)):
        first.set("job", "it holds running numbers")
        note = f"{first.column.label} holds running numbers, and is read as the names of the jobs"
        if is_long or len(numbers) > 3:
            findings.assume(note)
        else:
            first.doubt = "it may be a machine"
            findings.warn(note, roles.as_role("job", first))
    elif (len(numbers) > 3 and min(steps) > 0) or others[0].role in MOMENTS:
        first.doubt = "it may number the jobs"
        cause = f"{quote(texts[0])} is in a column that may number the jobs, and be no machine"
        answers = roles.as_role("job", first), roles.ignoring(first), NAME_THE_MACHINES
        raise findings.question(roles.table.place(0, first.column), cause, *answers)


def settle(roles: Roles, listed: list[str], options: ReadOptions, findings: Findings) -> None:
    """Afterwards the table has one duration for each row, or a column of times for each machine."""
    if roles.having("stage_time"):
        for entry in roles.guessed_machines:
            entry.set("ignore", "the stages have the times")
            entry.doubt = UNEXPLAINED
        return
    if not roles.having("time", "machine", "eligible"):
        _without_duration(roles, listed, options, findings)
    if roles.having("time", "machine", "eligible"):
        _beside_duration(roles, listed, options, findings)


def _without_duration(
    roles: Roles, listed: list[str], options: ReadOptions, findings: Findings
) -> None:
    """A duration under an unknown title must not pass for one machine among others."""
    machines, table = roles.having("machine_time", "machine_allowed"), roles.table
    if not any(has_content(entry.column.cells) for entry in machines):
        numeric = [e for e in roles.having("ignore") if content(e.column) == "numbers"]
        cause = f"found no column of times among {names_of(table.columns)}"
        raise findings.question(
            table.place(), cause, *_as_duration(numeric, roles), NAME_THE_MACHINES
        )
    times = [e for e in machines if e.role == "machine_time" and not holds_flags(e.column)]
    allowed = [e for e in machines if e not in times and any(map(flag, e.column.cells))]
    count = options.machines if isinstance(options.machines, int) else 0
    count = 0 if roles.named("width") and machines[1:] else count
    if roles.having("machine_allowed") and not times:
        cause = "the machines have flags, but no column is the duration; give --columns time=NAME"
        raise findings.question(table.place(), cause)
    guessed = [entry for entry in times if not entry.is_given]
    if not guessed and not roles.having("machine_allowed"):
        return
    is_lone = len(machines) == 1
    if len(times) == 1 and content(times[0].column) == "lists":
        _take_as_duration(times[0], "it holds a list of times", findings)
    elif is_lone and (count > 1 or len(listed) > 1):
        _take_as_duration(times[0], "it is the only column of times", findings)
    elif is_lone and not count and abbreviated_role(times[0].column.title.name):
        _take_as_duration(times[0], "its title", findings)
    elif roles.having("machine_allowed") or (len(allowed) > 1 and _are_flags(allowed, len(times))):
        for entry in allowed:
            entry.set("machine_allowed", "it holds only flags")
        for entry in times:
            entry.doubt = "it may be the duration"
        raise findings.question(
            table.place(None, times[0].column if len(times) == 1 else None),
            f"{names_of(e.column for e in allowed)} hold only flags, so which of"
            f" {names_of(e.column for e in times)} is the duration",
            *_as_duration(times, roles),
            NAME_THE_MACHINES,
        )
    elif count > 0 and count != len(machines):
        raise findings.question(
            table.place(),
            f"{count} machines are given, but the table has {len(machines)} columns that may be"
            f" machines: {names_of(e.column for e in machines)}",
            *_as_duration(times, roles),
        )


def _are_flags(entries: list[ColumnRole], others: int) -> bool:
    """In a short table, or beside many real times, a few times of 1 are no evidence."""
    cells = [text_of(cell) for entry in entries for cell in entry.column.cells]
    has_zeros = "0" in cells and len(entries[0].column.cells) > 1
    return has_zeros or (len(entries[0].column.cells) > 2 and others <= len(entries))


def _take_as_duration(entry: ColumnRole, reason: str, findings: Findings) -> None:
    entry.set("time", reason)
    findings.assume(f"the times are {entry.column.label}")


def _ask_for_machines(roles: Roles, findings: Findings) -> None:
    texts = [e for e in roles.having("ignore") if content(e.column) in ("text", "lists")]
    answers = [roles.as_role("machine", entry) for entry in texts[:_MOST_ANSWERS]]
    for step in roles.having("step"):
        own = {"columns": f"machine={roles.reference(step)}", "repeats": "steps"}
        answers.append(Answer("each step has a machine of its own", own))
    cause = "the steps have times, but no column names their machines"
    raise findings.question(roles.table.place(), cause, *answers, IDENTICAL_MACHINES)


def _beside_duration(
    roles: Roles, listed: list[str], options: ReadOptions, findings: Findings
) -> None:
    """With one column of times, any other column of numbers is a flag or unexplained."""
    table = roles.table
    names = roles.named("machine") or roles.named("eligible")
    if not roles.named("time"):
        numbers = [e for e in roles.having("machine_time") if content(e.column) != "empty"]
        values = [e for e in roles.having("ignore") if e.column.heading.lower() == "value"]
        if len(numbers := numbers or values) != 1:
            cause = f"found {'more than one' if numbers else 'no'} column of times beside it"
            answers = (
                *_as_duration(numbers, roles),
                roles.ignoring(*roles.having("machine", "eligible")),
            )
            raise findings.question(table.place(None, names), cause, *answers)
        _take_as_duration(numbers[0], "it is the only column of times", findings)
    duration = roles.having("time")[0]
    if roles.has_steps and not (
        names
        or options.machines
        or any(holds_flags(e.column) for e in roles.having("machine_time", "machine_allowed"))
        or is_list(duration.column.cells[0])
    ):
        _ask_for_machines(roles, findings)
    machines = roles.having("machine_time")
    others = [e for e in machines if not holds_flags(e.column) or e.reason == BY_MAPPING]
    allowed = [entry for entry in machines if entry not in others]
    is_blank = not any(flag(cell) for entry in allowed for cell in set(entry.column.cells))
    is_counted = isinstance(options.machines, int) and (bool(others) or len(allowed) == 1)
    is_counted = is_counted and len(allowed) != options.machines
    has_own = (
        bool(names)
        or (roles.has_steps and is_blank)
        or is_counted
        or any(map(is_list, duration.column.cells))
    )
    for entry in allowed:
        if has_own or is_blank:
            entry.set("ignore", UNUSED if is_blank else "the machines are given otherwise")
            others += [entry] * (not is_blank)
        else:
            entry.set("machine_allowed", "it holds flags, beside one duration")
    has_machines = has_own or len(roles.having("machine_allowed")) > 1 or bool(listed)
    for entry in others:
        cells = entry.column.cells
        is_mistyped = sum(flag(cell) is not None for cell in cells) * 2 > len(cells)
        if not entry.is_given and (has_own or (has_machines and not is_mistyped)):
            entry.set("ignore", f"the times are {duration.column.label}")
            entry.doubt = UNEXPLAINED
            continue
        row = next((at for at, cell in enumerate(cells) if flag(cell) is None), 0)
        entry.doubt = f"the times are {duration.column.label}"
        findings.fault(
            table.place(row, entry.column),
            f"{quote(text_of(cells[row]))} is not a 0/1 flag, and {entry.doubt}",
            roles.ignoring(duration, meaning="each machine has its own times"),
            roles.ignoring(*others),
        )
    findings.raise_faults()
