"""Columns of setups for one machine, such as `Saw setup` or `Setup (Saw)`."""

import re
from collections import defaultdict
from dataclasses import replace

from makespan.files.questions import Answer
from makespan.files.tables.contents import same_name
from makespan.files.tables.findings import Findings
from makespan.files.tables.roles import ColumnRole, Roles
from makespan.files.units import fold
from makespan.files.vocabulary import Title, beside_setup, parse_title
from makespan.model.errors import quote

SETUP_PREFIX = "setup: "  # before a machine's name, whatever that is

_NAMES = ("", "other?")  # the roles of titles that may be machines
_NEVER = ("job", "setup_left", "changeover_left", "setup_crew", "stage_setup", "label")
_MOST_WORDS = 8
_MOST_OFFERED = 4


class _Machines:
    """Finds a machine's column, or its name in the table of machines, by a part of its title."""

    def __init__(self, roles: Roles, listed: list[str]) -> None:
        self._found: dict[tuple[str, str], list[ColumnRole | str]] = defaultdict(list)
        columns = roles.having("machine_time", "machine_allowed")
        titles = {entry.column.title.name for entry in columns}
        others = [name for name in dict.fromkeys(listed) if name not in titles]
        machines: list[ColumnRole | str] = [*columns, *others]
        for machine in machines:
            title = machine if isinstance(machine, str) else machine.column.title.name
            words = fold(title).split()
            cuts = range(1, min(len(words), _MOST_WORDS))
            parts = {" ".join(part) for cut in cuts for part in (words[:cut], words[cut:])}
            keys = [*_keys(title)[:3], *(("part", part) for part in parts)]
            for key in (*keys, ("number", " ".join(re.findall(r"\d+", title)))):
                self._found[key].append(machine)

    def called(self, name: str) -> ColumnRole | str | None:
        found = next(filter(None, map(self._found.get, _keys(name))), [])
        return found[0] if len(found) == 1 else None

    def has(self, name: str) -> bool:
        return ("exact", name) in self._found


def _keys(name: str) -> list[tuple[str, str]]:
    """The ways in which a name may match a title, the surest first."""
    loose = [(kind, fold(name) or name) for kind in ("words", "part", "number")]
    return [("exact", name), ("spelling", same_name(name)), *loose]


def find_machine_setups(roles: Roles, listed: list[str]) -> None:
    """Marks the setups whose titles name a machine, which is looked for later."""
    candidates = [
        (entry, beside)
        for entry in roles.entries
        if not entry.is_given and entry.role not in _NEVER
        if (beside := _named_machine(entry))
    ]
    if not candidates:
        return
    machines, is_lone = _Machines(roles, listed), len(roles.having("setup")) == 1
    for entry, beside in candidates:
        heading = entry.column.heading
        if heading.startswith(SETUP_PREFIX) and machines.has(heading.removeprefix(SETUP_PREFIX)):
            beside = heading.removeprefix(SETUP_PREFIX)
            entry.column = replace(entry.column, title=Title(heading))
        if not (entry.role == "setup" and is_lone) or machines.called(beside):
            entry.set("machine_setup", "its title")
            entry.machine = beside


def _named_machine(entry: ColumnRole) -> str | None:
    name = entry.column.title.name
    if entry.column.heading.startswith(SETUP_PREFIX):
        return name.removeprefix(SETUP_PREFIX)
    beside = beside_setup(name)
    return beside if beside and parse_title(beside).role in _NAMES else None


def match_machine_setups(roles: Roles, listed: list[str], findings: Findings) -> None:
    """Each column of setups gets its machine. `Saw run` beside `Saw setup` is the machine `Saw`."""
    setups, taken = roles.having("machine_setup"), set()
    if not setups:
        return
    if not roles.having("machine_time", "machine_allowed"):
        listed = [*listed, *(entry.machine for entry in setups)]  # checked with the instance
    machines = _Machines(roles, listed)
    for entry in setups:
        name = entry.machine or beside_setup(entry.column.title.name) or entry.column.title.name
        machine = machines.called(name)
        if isinstance(machine, ColumnRole):
            title = machine.column.title
            is_longer = len(fold(title.name).split()) > len(fold(name).split())
            if is_longer and not machine.is_given and not name.isdecimal():
                machine.column = replace(machine.column, title=title._replace(name=name))
            machine = machine.column.title.name
        if machine and machine not in taken:
            entry.machine = machine
            taken.add(machine)
            continue
        cause = (
            f"{quote(name)} has its setups already" if machine else f"no machine is {quote(name)}"
        )
        answers = [roles.as_role("setup", entry), roles.ignoring(entry)]
        for each in roles.having("machine_time", "machine_allowed")[:_MOST_OFFERED]:
            role = f"setup:{each.column.title.name}={roles.reference(entry)}"
            answers.append(Answer(f"it is that of {quote(each.column.name)}", {"columns": role}))
        if entry.is_given:
            findings.fault(roles.table.place(None, entry.column), cause, *answers)
        entry.set("ignore", cause)
        entry.doubt = "it may hold setups"
        findings.warn(f"{entry.column.label} is left out, as {cause}", *answers)
    findings.raise_faults()
