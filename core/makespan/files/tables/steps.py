"""Says which rows are one job, and which jobs are the steps of one order.

Rows with one name may be steps or alternatives. A column of steps settles it; without one, the
evidence decides, and the reading says how sure it is.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from statistics import median

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.sheets.sheet import text_of, texts_of
from makespan.files.shop_words import key_kind, noun, table_hint
from makespan.files.tables.amounts import Span, parse_amount
from makespan.files.tables.contents import content, filled_down, same_name
from makespan.files.tables.findings import Findings
from makespan.files.tables.roles import Roles
from makespan.files.tables.table import Column, Table
from makespan.model.errors import InputError, quote

AS_STEPS = Answer("they are steps, in the order of the rows", {"repeats": "steps"})
_AS_ALTERNATIVES = Answer(
    "they are one job, on any one of their machines", {"repeats": "alternatives"}
)

_STEP_IN_NAME = re.compile(r"(.+?)(?:[ _./-]?(?<![a-z])(o|op|step)[ _.-]?|[ _./-])(\d{1,6})", re.I)
_DESCRIBES = re.compile(r"(\w+ )?(description|desc|text|task|bezeichnung|beschreibung|descripcion)")
_CHOOSES = re.compile(r"alt|alternative|option|choice|mode|preference|preferred|priority|rank")
_ALIKE = 2  # times that differ by more than this factor speak for different work
_SAMPLE_JOBS = 200


@dataclass(slots=True)
class Work:
    """`jobs` are names, "" where there is none. `job_of_row` has each row's place among them.

    With steps, each job has one of `orders`, or "". With `ranks`, it comes after the next lower.
    """

    jobs: list[str]
    job_of_row: Sequence[int]
    orders: list[str] = field(default_factory=list)
    ranks: list[float] = field(default_factory=list)

    def first_rows(self) -> list[int]:
        rows = {job: row for row, job in reversed(list(enumerate(self.job_of_row)))}
        return [rows[job] for job in range(len(self.jobs))]


def find_work(roles: Roles, options: ReadOptions, findings: Findings) -> Work:
    table, job, step = roles.table, roles.named("job"), roles.named("step")
    machine, order = roles.named("machine"), roles.named("order")
    is_grouped = machine or step or options.repeats == "steps"
    if is_grouped and not job:
        raise InputError("no column names the jobs; give --columns job=NAME", table.place())
    if job and is_grouped:
        names = spelled_alike(table, job, findings, fill_down=True)
    else:
        names = _row_names(table, job, findings)
    if step and not order:
        steps = texts_of(step.cells)
        return _numbered_steps(
            roles, _by_line(roles, names, steps, findings), steps, options, findings
        )
    if not order and _repeats_are_steps(roles, names, options, findings):
        seen = Counter[str]()
        numbers = []
        for name in names:
            seen[name] += 1
            numbers.append(str(seen[name]))
        return _numbered_steps(roles, names, numbers, options, findings)
    positions = {name: at for at, name in enumerate(dict.fromkeys(names))}
    work = Work(names, range(len(names)))
    if machine:
        work = Work(list(positions), list(map(positions.__getitem__, names)))
    if order:
        rows = work.first_rows()
        work.orders = [text_of(order.cells[row]) for row in rows]
        work.ranks = _ranks([text_of(step.cells[row]) for row in rows]) if step else []
    elif job:
        _split_names(work, job, roles, options, findings)
    return work


def _row_names(table: Table, column: Column | None, findings: Findings) -> list[str]:
    names = texts_of(column.cells) if column else [""] * len(table.numbers)
    if not any(names):
        findings.assume("no column names the jobs, so they are J1, J2, ...")
        return [f"J{at}" for at in range(1, len(names) + 1)]
    for row in (row for row, name in enumerate(names) if not name):
        findings.fault(table.place(row, column), "the job has no name")
    return names


def spelled_alike(
    table: Table, column: Column, findings: Findings, *, fill_down: bool
) -> list[str]:
    """The names in a column, each in its most common spelling."""
    names = texts_of(column.cells)
    for row in [row for row, name in enumerate(names) if not name] if "" in names else ():
        if not (fill_down and row):
            findings.fault(table.place(row, column), "the name is missing")
            continue
        names[row] = names[row - 1]
        findings.assume(f"an empty cell in {column.label} repeats the name above it")
    findings.raise_faults()
    usual: dict[str, str] = {}
    spellings = {n: usual.setdefault(same_name(n), n) for n, _ in Counter(names).most_common()}
    if odd := next((name for name, spelling in spellings.items() if name != spelling), None):
        findings.assume(f"names are matched loosely: {quote(odd)} is {quote(spellings[odd])}")
    return list(map(spellings.__getitem__, names)) if odd else names


def _ranks(steps: list[str]) -> list[float]:
    """By their numbers, also in codes such as `Op 10`. Steps with names are in row order."""
    parts = {text: re.fullmatch(r"(.*?)(\d{1,15}(?:[.,]\d+)?)", text) for text in set(steps)}
    numbers = {text: float(each[2].replace(",", ".")) for text, each in parts.items() if each}
    stems = {re.sub(r"\d", "", each[1]) for each in parts.values() if each}
    if len(numbers) < len(parts) or len(stems) > 1:
        return list(map(float, range(len(steps))))
    return list(map(numbers.__getitem__, steps))


def _by_line(roles: Roles, orders: list[str], steps: list[str], findings: Findings) -> list[str]:
    """An order for several items has the steps of each, with the same numbers."""
    size = len(set(zip(orders, steps, strict=True)))
    for entry in roles.having("ignore", "label") if size < len(steps) else ():
        column = entry.column
        if key_kind(column.heading) == "product" and column.title.role != "ignore":
            items = texts_of(filled_down(column.cells))
            if len(set(zip(orders, steps, items, strict=True))) > size:
                findings.warn(
                    f"each {column.label} of an order is read as an order of its own",
                    roles.ignoring(entry),
                )
                return [f"{order} {item}" for order, item in zip(orders, items, strict=True)]
    return orders


def _numbered_steps(
    roles: Roles, orders: list[str], steps: list[str], options: ReadOptions, findings: Findings
) -> Work:
    """Rows with one order and step are its alternatives, unless they are seen to be other work."""
    table, machine = roles.table, roles.named("machine")
    for row in [row for row, step in enumerate(steps) if not step] if "" in steps else ():
        if not (row and machine and orders[row] == orders[row - 1]):
            findings.fault(table.place(row, roles.named("step")), "the step is missing")
            continue
        steps[row] = steps[row - 1]
        findings.warn(f"{table.place(row)} has no step, so it is another machine for the one above")
    findings.raise_faults()
    describing = [] if options.repeats or table.has_alternatives else _describing(roles)
    is_one = machine and (options.repeats != "steps" or table.has_alternatives)
    others = [column.cells for column in describing] if is_one else [range(len(steps))]
    positions: dict[tuple[object, ...], int] = {}
    keys = zip(orders, steps, *others, strict=True)
    work = Work([], [positions.setdefault(key, len(positions)) for key in keys])
    rows = {job: row for row, job in reversed(list(enumerate(work.job_of_row)))}
    seen = Counter[str]()
    for job in range(len(positions)):
        name = f"{orders[rows[job]]}/{steps[rows[job]]}"
        seen[name] += 1
        work.jobs.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
        work.orders.append(orders[rows[job]])
    work.ranks = _ranks([steps[row] for row in work.first_rows()])
    if len(seen) < len(work.jobs):
        name = quote(seen.most_common(1)[0][0])
        findings.assume(
            f"rows with one step, such as {name}, are steps of their own", _AS_ALTERNATIVES
        )
    if len(work.jobs) < len(steps) and not options.repeats and not table.has_alternatives:
        apart = Answer("they run side by side", {"repeats": "steps"})
        findings.assume("rows with one order and step are read as its alternative machines", apart)
    return work


def _describing(roles: Roles) -> list[Column]:
    """The columns that say what work a row is."""
    columns = [entry.column for entry in roles.having("ignore", "label")]
    return [
        column
        for column in columns
        if (column.hint == "step" or _DESCRIBES.fullmatch(noun(column.heading)))
        and not re.search("machine|cent|resource", noun(column.heading))
    ]


def _split_names(
    work: Work, job: Column, roles: Roles, options: ReadOptions, findings: Findings
) -> None:
    """`K1_O2` is the second step of `K1`; so is `K1-2` in a column of operations."""
    first = _STEP_IN_NAME.fullmatch(work.jobs[0])
    is_barred = roles.having("after", "before") or options.repeats == "alternatives"
    if not first or not (first[2] or job.hint == "step") or is_barred:
        return
    parts = [each for each in map(_STEP_IN_NAME.fullmatch, work.jobs) if each]
    if len(parts) == len(work.jobs) > len({each[1] for each in parts}):
        work.orders = [each[1] for each in parts]
        work.ranks = [float(each[3]) for each in parts]
        note = f"{quote(first[0])} is read as step {first[3]} of the order {quote(first[1])}"
        findings.assume(note, Answer("the jobs are unrelated", _AS_ALTERNATIVES.options))


def _repeats_are_steps(
    roles: Roles, names: list[str], options: ReadOptions, findings: Findings
) -> bool:
    table, machine, job = roles.table, roles.named("machine"), roles.named("job")
    if (
        options.repeats
        or options.layout == "long"
        or table.has_alternatives
        or not machine
        or not job
    ):
        return options.repeats == "steps"
    rows: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(names):
        rows[name].append(row)
    groups = [own for own in rows.values() if own[1:]][:_SAMPLE_JOBS]
    if not groups or job.hint == "step" or _varying(roles, groups, _CHOOSES):
        return False
    told = f"{quote(names[groups[0][0]])} has several rows"
    described = [column for column in _describing(roles) if _varies(column, groups)]
    is_routing = table_hint(table.name) == "steps" or roles.having("wait", "wait_before")
    is_mapped = bool(options.mapping and machine.given)
    if (
        any(column.given and column.title.role == "ignore" for column in described)
        and not is_routing
    ):
        findings.warn(f"{told}, which are read as alternatives", AS_STEPS, _AS_ALTERNATIVES)
        return False
    if described or is_routing:
        sign = f"{described[0].label} differs among them" if described else "the table is a routing"
        findings.warn(f"{told}, which are read as steps, as {sign}", AS_STEPS, _AS_ALTERNATIVES)
        return True
    numbering = [
        entry for entry in roles.having("ignore") if _counts_steps(entry.column, machine, groups)
    ]
    are_alike = _times_are_alike(roles, groups)
    is_centre = key_kind(machine.heading) == "centre"
    if not is_mapped and (numbering or (not are_alike and (is_centre or _cross(machine, groups)))):
        answers = [
            *(roles.as_role("step", entry) for entry in numbering),
            AS_STEPS,
            _AS_ALTERNATIVES,
        ]
        cause = f"{told}, which may be its steps or its alternative machines"
        raise findings.question(table.place(groups[0][1]), cause, *answers)
    if are_alike and not is_centre:
        findings.notes.append(f"{told} with like times, which are read as its alternatives")
    else:
        doubt = f"{told}, which are read as alternatives, but may be steps"
        findings.warn(doubt, AS_STEPS, _AS_ALTERNATIVES)
    return False


def _varies(column: Column, groups: list[list[int]]) -> bool:
    return any(len({column.cells[row] for row in own} - {""}) > 1 for own in groups)


def _varying(roles: Roles, groups: list[list[int]], title: re.Pattern[str]) -> bool:
    columns = (entry.column for entry in roles.having("ignore", "label"))
    return any(title.fullmatch(noun(c.heading)) and _varies(c, groups) for c in columns)


def _counts_steps(column: Column, machine: Column, groups: list[list[int]]) -> bool:
    """Whole numbers that start alike and rise in each job, and are not the machines' codes."""
    texts = [[text_of(column.cells[row]) for row in own] for own in groups]
    if column.given or content(column) != "numbers" or len(groups) < 2:
        return False
    if not all(text.isdecimal() and len(text) < 9 for own in texts for text in own):
        return False
    pairs = {(column.cells[row], machine.cells[row]) for own in groups for row in own}
    is_code = len(pairs) == len(dict(pairs)) == len({name for _, name in pairs})
    numbers = [list(map(int, own)) for own in texts]
    is_rising = all(own == sorted(set(own)) and own[0] == numbers[0][0] for own in numbers)
    return is_rising and not is_code


def _times_are_alike(roles: Roles, groups: list[list[int]]) -> bool:
    cells = roles.having("time")[0].column.cells
    spreads = []
    for own in groups:
        amounts = [parse_amount(cells[row]) for row in own]
        if None in amounts:
            return True  # only an alternative is listed as one that cannot run
        times = [each.to("hour") if isinstance(each, Span) else each for each in amounts]
        known = [time for time in times if isinstance(time, float) and time > 0] or [1]
        spreads.append(max(known) / min(known))
    return median(spreads) <= _ALIKE


def _cross(machine: Column, groups: list[list[int]]) -> bool:
    """Whether each job's rows stand together, and list the machines in an order of its own."""
    pairs = {
        pair for own in groups for pair in combinations([machine.cells[row] for row in own[:20]], 2)
    }
    are_together = all(own[-1] - own[0] < len(own) for own in groups)
    return are_together and any((b, a) in pairs for a, b in pairs)
