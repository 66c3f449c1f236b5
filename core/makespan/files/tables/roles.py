"""Decides what each column holds."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import text_of
from makespan.files.tables.contents import content, flag, holds_flags, is_list, is_text, lists_names
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.table import Column, Table, is_numbering
from makespan.files.vocabulary import MOMENTS, fold, parse_title, unit_of
from makespan.model.errors import InputError, quote

_STEP = re.compile(r"(operation|op|step|stage)( (id|no|nr|number))?")
_OPTION_COLUMNS = {"timezone": "timezone", "time zone": "timezone", "tz": "timezone"}
_OPTION_COLUMNS |= {"unit": "unit", "time unit": "unit", "uom": "unit"}


@dataclass(slots=True)
class Roles:
    """`named` has the columns with a role; `machines` those of times or flags, one per machine."""

    named: dict[str, Column] = field(default_factory=dict)
    machines: list[Column] = field(default_factory=list)
    left_out: list[Column] = field(default_factory=list)


def job_position(table: Table) -> int | None:
    """The column of names: the one with the surest title, or else the first that holds text."""
    roles = [column.title.role for column in table.columns]

    def has_repeats(at: int) -> bool:
        names = [cell for cell in table.columns[at].cells if cell != ""]
        return len(set(names)) < len(names) and "machine" not in roles

    def doubt(at: int) -> tuple[bool, bool, int]:
        column = table.columns[at]
        is_vague = column.title.rank >= parse_title("name").rank
        return set(column.cells) == {""}, is_vague and has_repeats(at), column.title.rank

    if titled := [at for at, role in enumerate(roles) if role == "job"]:
        return min(titled, key=doubt)
    first = table.columns[0]
    if not first.heading or (roles[0] == "" and content(first) in ("text", "mixed")):
        return 0
    texts = (at for at, role in enumerate(roles) if role == "" or (role == "other" and not at))
    return next(
        (at for at in texts if content(table.columns[at]) == "text" and not has_repeats(at)), None
    )


def assign(table: Table, job: int | None, options: ReadOptions, findings: Findings) -> Roles:
    return _Assignment(table, options, findings).run(job)


@dataclass(slots=True)
class _Assignment:
    table: Table
    options: ReadOptions
    findings: Findings
    roles: Roles = field(default_factory=Roles)

    def run(self, job: int | None) -> Roles:
        named = self.roles.named
        if job is not None:
            named["job"] = self.table.columns[job]
        rest = [column for at, column in enumerate(self.table.columns) if at != job]
        for role in (*MOMENTS, "machine", "eligible", "time"):
            if claimants := [column for column in rest if column.title.role == role]:
                named[role] = self._only(claimants, role)
                rest = [column for column in rest if column.title.role != role]
        self._find_machine_names(rest)
        for column in rest:
            (self.roles.machines if self._is_machine(column) else self.roles.left_out).append(
                column
            )
        self.findings.raise_faults()
        if named.keys() & {"time", "machine", "eligible"}:
            self._settle_beside_duration()
        else:
            self._settle_without_duration()
        self._report()
        return self.roles

    def _only(self, claimants: list[Column], role: str) -> Column:
        """The one column for a role. One of days and one of times of day make one together."""
        if len(claimants) == 1:
            return claimants[0]
        day, hour = sorted(claimants, key=lambda column: content(column) != "dates")[:2]
        is_pair = len(claimants) == 2 and (content(day), content(hour)) == ("dates", "numbers")
        if is_pair and all(":" in text_of(cell) for cell in hour.cells if cell != ""):
            pairs = zip(day.cells, hour.cells, strict=True)
            return replace(day, cells=[f"{text_of(a)} {text_of(b)}".strip() for a, b in pairs])
        names = listed(column.heading for column in claimants)
        cause = f"the columns {names} could each be the {role}; choose with --columns {role}=NAME"
        raise InputError(cause, self.table.place())

    def _find_machine_names(self, rest: list[Column]) -> None:
        """Where jobs repeat, the one column of text that tells their rows apart names machines."""
        named = self.roles.named
        jobs = named["job"].cells if "job" in named else ()
        has_repeats = len(set(jobs)) < len(jobs)
        if "machine" in named and not has_repeats and lists_names(named["machine"]):
            named["eligible"] = named.pop("machine")
        elif "eligible" in named and has_repeats and not lists_names(named["eligible"]):
            named.setdefault("machine", named.pop("eligible"))
        elif has_repeats and "machine" not in named and ("time" in named or _value_column(rest)):
            texts = [
                c for c in rest if content(c) == "text" and not _STEP.fullmatch(fold(c.heading))
            ]
            texts = [c for c in texts if len(set(zip(jobs, c.cells, strict=True))) == len(jobs)]
            if len(texts) == 1 and len(set(texts[0].cells)) < len(jobs):
                named["machine"] = rest.pop(rest.index(texts[0]))
                self.findings.assume(f"the machines are {texts[0].label}, since jobs repeat")

    def _is_machine(self, column: Column) -> bool:
        role = column.title.role
        if role in ("chosen", "ignored"):
            return role == "chosen"
        holds = content(column)
        if cause := self._unsupported(column, holds):
            self.findings.fault(self.table.place(None, column), cause)
        if role in ("other", "job", "unsupported") or self.options.machine_columns:
            return False
        is_index = column is self.table.columns[0] or is_numbering(column.cells)
        if not column.heading and (is_index or holds in ("text", "empty")):
            return False
        if cause := self._doubt(column, holds):
            row = next((at for at, cell in enumerate(column.cells) if cell != ""), 0)
            if holds == "mixed":
                row = list(map(is_text, column.cells)).index(True)
            value = quote(text_of(column.cells[row]))
            self.findings.fault(self.table.place(row, column), f"{value} is in a column {cause}")
        is_allowance = "time" in self.roles.named and holds_flags(column)
        return holds not in ("text", "dates") or is_allowance

    def _unsupported(self, column: Column, holds: str) -> str | None:
        title = fold(column.heading)
        is_step = "machine" in self.roles.named and _STEP.fullmatch(title)
        if holds != "empty" and (column.title.role == "unsupported" or is_step):
            return "puts work in an order, which is outside this model; leave it out with --ignore"
        option = _OPTION_COLUMNS.get(title)
        values = {text_of(cell) for cell in column.cells} - {""} if option else set()
        if not option or not values or (option == "unit" and not any(map(unit_of, values))):
            return None
        if len(values) > 1:
            return f"is not read; write each {option} into its cell, and --ignore the column"
        return None if getattr(self.options, option) else f"is not read; give --{option}"

    def _doubt(self, column: Column, holds: str) -> str | None:
        is_doubtful = column.title.role == "doubtful"
        if not column.heading:
            return f"without a title; add one, or give --ignore {column.position.split()[-1]}"
        if holds == "dates" and (is_doubtful or "release" not in self.roles.named):
            return "of dates; say which with --columns release|due|deadline=NAME, or --ignore it"
        if holds == "mixed":
            return "that also holds numbers; mend it if it is a machine, or else --ignore it"
        if holds == "numbers" and (is_doubtful or self._may_number_jobs(column)):
            return "that may not be a machine; give --ignore, --machine-columns or --columns"
        return None

    def _may_number_jobs(self, column: Column) -> bool:
        if "job" in self.roles.named or re.search(r"\d", column.heading):
            return False
        if column is not self.table.columns[0]:
            return is_numbering(column.cells)
        texts = [text_of(cell) for cell in column.cells]
        if not all(text.isdecimal() and len(text) < 20 for text in texts):
            return False
        is_rising = len(texts) > 3 and all(int(a) < int(b) for a, b in pairwise(texts))
        comes_before_role = any(c.title.role in MOMENTS for c in self.table.columns[1:2])
        return is_rising or (comes_before_role and len(set(texts)) == len(texts))

    def _settle_beside_duration(self) -> None:
        """With one column of times, any other column of numbers is a 0/1 flag or unexplained."""
        roles = self.roles
        names = roles.named.get("machine") or roles.named.get("eligible")
        if names and "time" not in roles.named:
            numbers = [column for column in roles.machines if content(column) != "empty"]
            if len(numbers := numbers or _value_column(roles.left_out)) != 1:
                cause = (
                    "needs one column of times beside it; give --columns time=NAME, or --ignore it"
                )
                raise InputError(cause, self.table.place(None, names))
            self._take_as_duration(numbers[0])
        duration = roles.named["time"]
        others = [column for column in roles.machines if not holds_flags(column)]
        is_counted = isinstance(self.options.machines, int) and bool(others)
        is_blank = all(flag(cell) is False for each in roles.machines for cell in set(each.cells))
        if names or is_counted or is_blank or any(map(is_list, duration.cells)):
            roles.left_out, roles.machines, others = roles.left_out + roles.machines, [], []
        for column in others:
            row = list(map(flag, column.cells)).index(None)
            self.findings.fault(
                self.table.place(row, column),
                f"{quote(text_of(column.cells[row]))} is not a 0/1 flag, and the times are in"
                f" {duration.label}; leave one of the two columns out with --ignore",
            )
        self.findings.raise_faults()

    def _settle_without_duration(self) -> None:
        """A column of times under an unknown title must not pass for one machine among flags."""
        machines, count = self.roles.machines, self.options.machines
        if not machines:
            names = listed(column.heading for column in self.table.columns)
            cause = f"found no column of times among {names}; name it with --columns time=NAME"
            raise InputError(f"{cause}, or several with --machine-columns", self.table.place())
        times = [column for column in machines if not holds_flags(column)]
        if len(times) != 1 or times[0].title.role == "chosen":
            return
        flags = [c for c in machines if c is not times[0] and any(map(flag, c.cells))]
        if content(times[0]) == "lists" or (isinstance(count, int) and count > len(machines) == 1):
            self._take_as_duration(times[0])
            self._settle_beside_duration()
        elif len(flags) > 1 and len(self.table.numbers) > 2:
            raise InputError(
                f"may be a duration, with flags in {listed(column.heading for column in flags)};"
                " give --columns time=NAME if so, or else --machine-columns",
                self.table.place(None, times[0]),
            )

    def _take_as_duration(self, column: Column) -> None:
        (self.roles.machines if column in self.roles.machines else self.roles.left_out).remove(
            column
        )
        self.roles.named["time"] = column
        self.findings.assume(f"the times are {column.label}")

    def _report(self) -> None:
        if names := [each.heading or each.position.split()[-1] for each in self.roles.left_out]:
            kind = ("row" if self.table.is_turned else "column") + "s" * (len(names) > 1)
            self.findings.assume(f"left out the {kind} {listed(names)}")
        for role, column in self.roles.named.items():
            if role in MOMENTS and role not in fold(column.heading):
                self.findings.notes.append(f"{column.label} is read as {quote(role)}")


def _value_column(columns: list[Column]) -> list[Column]:
    """What pandas calls the times once it has melted a wide table."""
    return [column for column in columns if column.heading.lower() == "value"]
