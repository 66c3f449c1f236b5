"""Decides what each column holds."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import Cell, letters, text_of
from makespan.files.tables.amounts import Unreadable, parse_amount
from makespan.files.tables.dates import is_date
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.table import Column, Table, is_numbering, is_value
from makespan.files.vocabulary import LETTER_ROLES, Title, corner_roles, fold, parse_title
from makespan.model.errors import InputError, quote, suggest

MOMENTS = ("release", "due", "deadline")

_YES = frozenset({"1", "1.0", "1,0", "yes", "y", "true", "x", "ok", "ja", "j", "wahr", "oui", "si"})
_YES |= {"sí", "vrai", "\u2713", "\u2714", "\u2705"}
_NO = frozenset({"", "0", "0.0", "0,0", "no", "n", "false", "-", "nein", "falsch", "non", "faux"})
_NO |= {"n/a", "nan", "\u2013", "\u2717", "\u274c"}
_STEPS = re.compile(r"(operation|op|step|stage)( (id|no|nr|number))?")
_SAMPLE_CELLS = 200  # different values that are looked at to tell numbers from text


@dataclass(slots=True)
class Roles:
    """`named` has the columns with a role; `machines` those of times or flags, one per machine."""

    named: dict[str, Column] = field(default_factory=dict)
    machines: list[Column] = field(default_factory=list)
    left_out: list[Column] = field(default_factory=list)


def same_name(name: str) -> str:
    """What the spellings of one name have in common."""
    return fold(name).replace(" ", "") if re.fullmatch(r"[^\W_]+\.?", name) else name.casefold()


def flag(cell: Cell) -> bool | None:
    text = text_of(cell).lower()
    return True if text in _YES else False if text in _NO else None


def is_list(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1] + cell[-1:] in ("[]", "()", "{}")


def retitled(table: Table, options: ReadOptions, machines: Collection[str]) -> Table:
    """The table with the roles that the options, and the listed `machines`, give its columns."""
    titles = {column: column.title for column in table.columns}
    initials = {column: key for column in titles if len(key := fold(column.title.name)) == 1}
    if set(initials.values()) <= LETTER_ROLES.keys():
        for column, key in initials.items():
            titles[column] = column.title._replace(role=LETTER_ROLES[key] or "other", rank=1000)
    if corner_roles(table.columns[0].heading):
        titles[table.columns[0]] = Title("job", "job")
    known = set(machines)
    for column in table.columns[::-1]:
        if name := next((n for n in (column.heading, column.title.name) if n in known), None):
            unit = column.title.unit if name != column.heading else None
            titles[column] = Title(name, "chosen", unit=unit)
            known.remove(name)
    for name in options.ignore:
        titles |= {column: Title(name, "ignored") for column in _matching(table, name)}
    for name in options.machine_columns:
        column = _named(table, name)
        titles[column] = column.title._replace(role="chosen")
    for role, name in options.columns.items():
        titles |= {c: t._replace(role="other") for c, t in titles.items() if t.role == role}
        column = _named(table, name)
        titles[column] = column.title._replace(role=role)
    return replace(table, columns=[replace(c, title=title) for c, title in titles.items()])


def _matching(table: Table, name: str) -> list[Column]:
    by_title = [
        column
        for column in table.columns
        if name.casefold() in (column.heading.casefold(), column.title.name.casefold())
    ]
    untitled = [column for column in table.columns if not column.heading]
    return by_title or [column for column in untitled if column.position == f"column {name}"]


def _named(table: Table, name: str) -> Column:
    if found := _matching(table, name):
        return found[0]
    headings = [column.heading for column in table.columns]
    raise InputError(f"there is no column {quote(name)}; {suggest(name, headings)}", table.place())


def job_position(table: Table) -> int | None:
    """The column of names: the best-titled one that has no repeats, or else the first with text."""
    roles = [column.title.role for column in table.columns]

    def merit(at: int) -> tuple[bool, bool, int]:
        names = [cell for cell in table.columns[at].cells if cell != ""]
        has_repeats = len(set(names)) < len(names) and "machine" not in roles
        rank = table.columns[at].title.rank
        return not names, has_repeats and rank > parse_title("name").rank, rank

    if titled := [at for at, role in enumerate(roles) if role == "job"]:
        return min(titled, key=merit)
    for at, column in enumerate(table.columns):
        if column.title.role == "" and (_content(column) == "text" or not (at or column.heading)):
            is_unique = len(set(column.cells)) == len(column.cells)
            if at == 0 or is_unique or "machine" in roles:
                return at
    first = table.columns[0]
    is_name = roles[0] == "other" and _content(first) == "text"
    return 0 if is_name and len(set(first.cells)) == len(first.cells) else None


def _content(column: Column) -> str:
    """What a column holds: "empty", "numbers", "lists", "dates", "text" or "mixed"."""
    cells = [cell for cell in dict.fromkeys(column.cells) if cell != ""][:_SAMPLE_CELLS]
    amounts = {cell: amount for cell in cells if (amount := parse_amount(cell)) is not None}
    texts = [cell for cell, a in amounts.items() if isinstance(a, Unreadable) and not a.is_numeric]
    if not amounts:
        return "empty"
    for kind, test in (("lists", is_list), ("dates", is_date)):
        if sum(map(test, amounts)) * 2 > len(amounts):
            return kind
    if len(texts) * 2 <= len(amounts):
        return "numbers"
    return "text" if len(texts) == len(amounts) else "mixed"


def assign(table: Table, job: int | None, options: ReadOptions, findings: Findings) -> Roles:
    roles = Roles({} if job is None else {"job": table.columns[job]})
    rest = [column for at, column in enumerate(table.columns) if at != job]
    for role in (*MOMENTS, "machine", "eligible", "time"):
        if claimants := [column for column in rest if column.title.role == role]:
            roles.named[role] = _only(claimants, role, table)
            rest = [column for column in rest if column not in claimants]
    if "eligible" in roles.named and _content(roles.named["eligible"]) == "numbers":
        roles.named.setdefault("machine", roles.named.pop("eligible"))
    for column in rest:
        is_machine = _is_machine(column, table, roles, options, findings)
        (roles.machines if is_machine else roles.left_out).append(column)
    findings.raise_faults()
    if "time" in roles.named or "machine" in roles.named or "eligible" in roles.named:
        _settle_beside_duration(table, roles, options, findings)
    else:
        _settle_without_duration(table, roles, options, findings)
    if names := [column.heading or column.position for column in roles.left_out]:
        findings.assume(f"left out the column{'s' * (len(names) > 1)} {listed(names)}")
    for role, column in roles.named.items():
        if role in MOMENTS and role not in fold(column.heading):
            findings.notes.append(f"the {role} is {column.label}")
    return roles


def _only(claimants: list[Column], role: str, table: Table) -> Column:
    """The one column for a role. A column of days and one of times of day make one together."""
    if len(claimants) == 1:
        return claimants[0]
    day, hour = sorted(claimants, key=lambda column: _content(column) != "dates")[:2]
    is_pair = len(claimants) == 2 and (_content(day), _content(hour)) == ("dates", "numbers")
    if is_pair and all(":" in text_of(cell) for cell in hour.cells if cell != ""):
        pairs = zip(day.cells, hour.cells, strict=True)
        return replace(day, cells=[f"{text_of(a)} {text_of(b)}".strip() for a, b in pairs])
    raise InputError(
        f"the columns {listed(column.heading for column in claimants)} could each be the {role};"
        f" choose with --columns {role}=NAME",
        table.place(),
    )


def _is_machine(
    column: Column, table: Table, roles: Roles, options: ReadOptions, findings: Findings
) -> bool:
    role, content = column.title.role, _content(column)
    is_step = "machine" in roles.named and _STEPS.fullmatch(fold(column.heading))
    is_zone = fold(column.heading) in ("timezone", "time zone", "tz") and not options.timezone
    doubt = None
    if role in ("chosen", "ignored"):
        return role == "chosen"
    if (role == "unsupported" or is_step) and content != "empty":
        doubt = "puts work in an order, which is outside this model; leave it out with --ignore"
    elif is_zone or (fold(column.heading) in ("unit", "time unit", "uom") and not options.unit):
        doubt = f"is not read; give --{'timezone' if is_zone else 'unit'}, or --ignore it"
    elif role in ("other", "job") or options.machine_columns:
        return False
    elif content == "dates" and (role == "doubtful" or "release" not in roles.named):
        doubt = "holds dates; say which with --columns release|due|deadline=NAME, or --ignore it"
    elif content in ("text", "dates"):
        return "time" in roles.named and None not in map(flag, column.cells)
    elif not column.heading:
        at = next((at for at, cell in enumerate(column.cells) if is_value(cell)), None)
        if at is not None:
            cause = f"{quote(text_of(column.cells[at]))} is in a column without a title; add one"
            findings.fault(
                table.place(at, column), f"{cause}, or give --ignore {column.position[7:]}"
            )
        return False
    elif role == "doubtful" or ("job" not in roles.named and is_numbering(column.cells)):
        doubt = "may not be a machine; settle it with --ignore, --machine-columns or --columns"
    if doubt:
        findings.fault(table.place(None, column), doubt)
    return doubt is None


def _are_flags(column: Column) -> bool:
    return None not in map(flag, set(column.cells))


def _settle_beside_duration(
    table: Table, roles: Roles, options: ReadOptions, findings: Findings
) -> None:
    """With one column of times, any other column of numbers is a 0/1 flag or is unexplained."""
    filled = [column for column in roles.machines if _content(column) != "empty"]
    if "time" not in roles.named:
        if len(filled) != 1:
            column = roles.named.get("machine") or roles.named["eligible"]
            cause = "needs one column of times beside it; give --columns time=NAME, or --ignore it"
            raise InputError(cause, table.place(None, column))
        _take_as_duration(filled[0], roles, findings)
    has_own_machines = "machine" in roles.named or "eligible" in roles.named
    is_counted = isinstance(options.machines, int) and not all(map(_are_flags, roles.machines))
    is_bare = not any(flag(cell) is not False for c in roles.machines for cell in set(c.cells))
    if has_own_machines or is_counted or is_bare or any(map(is_list, roles.named["time"].cells)):
        roles.left_out, roles.machines = roles.left_out + roles.machines, []
    for column in roles.machines:
        if not _are_flags(column):
            at = [flag(cell) for cell in column.cells].index(None)
            findings.fault(
                table.place(at, column),
                f"{quote(text_of(column.cells[at]))} is not a 0/1 flag, and the times are in"
                f" {roles.named['time'].label}; leave one of the two columns out with --ignore",
            )
    findings.raise_faults()


def _settle_without_duration(
    table: Table, roles: Roles, options: ReadOptions, findings: Findings
) -> None:
    """A column of times under an unknown title must not pass for one machine among flags."""
    times = [column for column in roles.machines if not _are_flags(column)]
    flags = [column for column in roles.machines if _content(column) != "empty"]
    flags = [column for column in flags if column not in times]
    if not roles.machines:
        names = listed(column.heading or letters(0) for column in table.columns)
        cause = f"found no column of times among {names}; name it with --columns time=NAME"
        raise InputError(f"{cause}, or several with --machine-columns", table.place())
    if len(times) != 1 or times[0].title.role == "chosen":
        return
    is_counted = isinstance(options.machines, int) and options.machines > len(roles.machines) == 1
    if is_counted or _content(times[0]) == "lists":
        _take_as_duration(times[0], roles, findings)
        roles.left_out, roles.machines = roles.left_out + roles.machines, []
    elif len(flags) > 1 and len(table.numbers) > 2:
        raise InputError(
            f"may be a duration, with flags in {listed(column.heading for column in flags)}; give"
            " --columns time=NAME if so, or else --machine-columns",
            table.place(None, times[0]),
        )


def _take_as_duration(column: Column, roles: Roles, findings: Findings) -> None:
    roles.machines.remove(column)
    roles.named["time"] = column
    findings.assume(f"the times are {column.label}")
