"""The tools and crews that jobs and machines take, and the resources that they are."""

import re
from typing import Any

from makespan.files.sheets.sheet import text_of
from makespan.files.tables.amounts import parse_amount
from makespan.files.tables.contents import flag, key_of, names_in
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.machines import MachineList, Shop
from makespan.files.tables.roles import ColumnRole, Roles
from makespan.files.tables.steps import Work
from makespan.files.tables.timeline import Timeline
from makespan.model.errors import quote, suggest
from makespan.model.resources import USES

_KINDS = {"tool": "holds", "crew": "needs", "setup_crew": "setup_needs"}
_COUNTED = re.compile(r"(?:(\d{1,10}) ?[x\u00d7] )?(.+?)(?:(?:: ?| [x\u00d7] ?)(\d{1,10}))?")


class Uses:
    """Names that no table lists are one unit each, unless the table has others of their kind."""

    def __init__(self, shop: Shop, findings: Findings) -> None:
        self._shop, self._findings = shop, findings
        self._used: dict[str, str] = {}  # each name as first written, by its key
        self._unlisted: dict[str, list[str]] = {kind: [] for kind in USES}

    def add_to_jobs(self, jobs: list[dict[str, Any]], roles: Roles, work: Work) -> None:
        sizes = roles.named("crew_size")
        for entry in roles.having(*_KINDS, "resource_units"):
            is_held = entry.machine in self._shop.tools
            kind = _KINDS.get(entry.role, "holds" if is_held else "needs")
            known: dict[object, dict[str, int]] = {}
            for row, (job, cell) in enumerate(
                zip(work.job_of_row, entry.column.cells, strict=True)
            ):
                size = sizes.cells[row] if sizes and entry.role == "crew" else ""
                if (cell, size) not in known:
                    known[cell, size] = self._of_cell(entry, row, text_of(size), kind, roles)
                units = known[cell, size]
                is_first = jobs[job].setdefault("_rows", {}).setdefault(entry, units) is units
                if is_first and units:
                    jobs[job][kind] = jobs[job].get(kind, {}) | units
                elif units and jobs[job]["_rows"][entry] != units:
                    jobs[job][kind] = jobs[job].get(kind, {}) | units
                    doubt = f"{entry.column.label} differs among the machines of one job"
                    self._findings.warn(f"{doubt}, which takes all that they name")
        for job_entry in jobs:
            job_entry.pop("_rows", None)

    def _of_cell(
        self, entry: ColumnRole, row: int, size: str, kind: str, roles: Roles
    ) -> dict[str, int]:
        cell, place = entry.column.cells[row], roles.table.place(row, entry.column)
        if entry.role != "resource_units":
            units = self._named(text_of(cell), kind, place)
            return dict.fromkeys(units, int(size)) if size.isdecimal() else units
        amount = parse_amount(cell)
        count = int(amount) if isinstance(amount, float) and amount.is_integer() else flag(cell)
        if count is None:
            self._findings.fault(place, f"{quote(text_of(cell))} is not a whole number of units")
        name = self._resource(entry.machine or entry.column.title.name, kind, place)
        return {name: int(count)} if count else {}

    def add_to_machines(self, machines: list[dict[str, Any]]) -> None:
        for machine in machines:
            for kind in machine.keys() & USES:
                place = self._shop.machines.facts(machine["name"]).place
                machine[kind] = self._named(machine[kind], kind, place)

    def _named(self, text: str, kind: str, place: str) -> dict[str, int]:
        """`Die 4; Crane`, `Setter: 2` or `2 x Setter`."""
        if self._list_of(text):
            return {self._resource(text, kind, place): 1}
        if parse_amount(text) is None or text == "0":
            return {}
        if re.search(r"\b(or|oder)\b", text):
            self._findings.fault(
                place, f"{quote(text)} is a choice; name one, or a group with a count"
            )
        parts = text.split(";") if ";" in text or "/" in text else names_in(text)
        found = filter(None, (_COUNTED.fullmatch(part.strip()) for part in parts))
        return {
            self._resource(each[2], kind, place): int(each[1] or each[3] or 1) for each in found
        }

    def _list_of(self, name: str) -> MachineList | None:
        """One table of resources may list the machines and the tools."""
        if self._shop.resources.knows(name):
            return self._shop.resources
        return self._shop.machines if self._shop.machines.find(name) else None

    def _resource(self, name: str, kind: str, place: str) -> str:
        own = self._list_of(name)
        if facts := own and own.find(name):
            return self._used.setdefault(facts.name, facts.name)
        if not own and key_of(name) not in self._used:
            tools = self._shop.tools
            alike = [
                each for each in self._shop.resources.names if (each in tools) == (kind == "holds")
            ]
            if alike:
                table = "tools" if kind == "holds" else "crews"
                cause = f"{quote(name)} is not in the table of {table}"
                self._findings.fault(place, f"{cause}; {suggest(name, alike)}")
            self._unlisted[kind].append(name)
        return self._used.setdefault(key_of(name), name)

    def resources(self, timeline: Timeline, *, keeps_unused: bool) -> list[dict[str, Any]]:
        if tools := self._unlisted["holds"]:
            self._findings.assume(f"there is one each of the tools {listed(tools)}")
        if crews := self._unlisted["needs"] + self._unlisted["setup_needs"]:
            self._findings.warn(f"no table of crews counts {listed(crews)}, so each is one")
        names = self._shop.resources.names
        if names and not self._used and not keeps_unused:
            self._findings.warn(f"no job or machine takes {listed(names)}, so they limit nothing")
            return []
        return [
            self._document(name, timeline) for name in dict.fromkeys([*names, *self._used.values()])
        ]

    def _document(self, name: str, timeline: Timeline) -> dict[str, Any]:
        """A group has the units of all its members, and each is away in its own windows."""
        own = self._list_of(name) or self._shop.resources
        members = [own.facts(each).document(timeline, self._findings) for each in own.members(name)]
        document = {"name": name, "count": sum(each.get("count", 1) for each in members)}
        periods = {each["repeat"] for each in members if each.get("unavailable")}
        if len(periods) > 1:
            cause = f"the hours of the members of {quote(name)} must all repeat alike"
            self._findings.fault(own.facts(own.members(name)[0]).place, cause)
        for key in ("unavailable", "outages", "overtime"):
            document[key] = [
                (*window, each.get("count", 1))[: 3 if members[1:] else len(window)]
                for each in members
                for window in each.get(key, ())
            ]
        return document | {"repeat": next(iter(periods), None)}
