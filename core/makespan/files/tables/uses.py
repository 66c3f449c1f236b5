"""The tools and crews that jobs and machines take, and the resources that they are."""

import re
from typing import Any

from makespan.files.sheets.sheet import text_of, texts_of
from makespan.files.tables.amounts import parse_amount
from makespan.files.tables.contents import flag, key_of, names_in
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.machines import MachineList, Shop
from makespan.files.tables.roles import ColumnRole, Roles
from makespan.files.tables.steps import Work
from makespan.files.tables.timeline import Timeline
from makespan.model.errors import quote, suggest
from makespan.model.resources import RESOURCE_WINDOWS, USES

_KINDS = {"tool": "holds", "crew": "needs", "setup_crew": "setup_needs"}
_COUNTED = re.compile(r"(?:(\d{1,10}) ?[x\u00d7] )?(.+?)(?:(?:: ?| [x\u00d7] ?)(\d{1,10}))?")


class Uses:
    """A name that no table lists is one unit, unless a table has others of its kind."""

    def __init__(self, shop: Shop, findings: Findings) -> None:
        self._shop, self._findings = shop, findings
        self._used: dict[str, str] = {}  # each name as first written, by its key
        self._unlisted: dict[str, list[str]] = {"tools": [], "crews": []}

    def add_to(self, document: dict[str, Any], roles: Roles, work: Work) -> None:
        for entry in roles.having(*_KINDS, "resource_units"):
            self._add_column(document["jobs"], entry, roles, work)
        for machine in document["machines"]:
            for kind in (kind for kind in USES if kind in machine):
                place = self._shop.machines.facts(machine["name"]).place
                machine[kind] = self._named(machine[kind], kind, place)

    def _add_column(
        self, jobs: list[dict[str, Any]], entry: ColumnRole, roles: Roles, work: Work
    ) -> None:
        kind = _KINDS.get(entry.role, "holds" if entry.machine in self._shop.tools else "needs")
        texts, sizes = texts_of(entry.column.cells), roles.named("crew_size")
        if entry.role == "resource_units":
            name = entry.machine or entry.column.title.name
            texts = [
                f"{name}: {text if text.isdecimal() else int(bool(flag(text)))}" for text in texts
            ]
        elif entry.role == "crew" and sizes:
            pairs = zip(texts, map(text_of, sizes.cells), strict=True)
            texts = [
                f"{text}: {size}" if text and size.isdecimal() else text for text, size in pairs
            ]
        units: dict[str, dict[str, int]] = {}
        first: dict[int, str] = {}
        for row, (job, text) in enumerate(zip(work.job_of_row, texts, strict=True)):
            if text not in units:
                units[text] = self._named(text, kind, roles.table.place(row, entry.column))
            if units[text]:
                jobs[job][kind] = jobs[job].get(kind, {}) | units[text]
            if text and first.setdefault(job, text) != text:
                doubt = f"{entry.column.label} differs among the machines of one job"
                self._findings.warn(f"{doubt}, which takes all that they name")

    def _named(self, text: str, kind: str, place: str) -> dict[str, int]:
        """`Die 4; Crane`, `Setter: 2` or `2 x Setter`."""
        if self._list_of(text):
            return {self._resource(text, kind, place): 1}
        if parse_amount(text) is None or text == "0":
            return {}
        if re.search(r"\b(or|oder)\b", text):
            cause = f"{quote(text)} is a choice; name one, or a group of them"
            self._findings.fault(place, cause)
        units = {}
        for part in text.split(";") if re.search("[;/:]", text) else names_in(text):
            if found := _COUNTED.fullmatch(part.strip()):
                units[self._resource(found[2], kind, place)] = int(found[1] or found[3] or 1)
        return units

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
            table, tools = "tools" if kind == "holds" else "crews", self._shop.tools
            alike = [n for n in self._shop.resources.names if (n in tools) == (table == "tools")]
            if alike:
                cause = f"{quote(name)} is not in the table of {table}; {suggest(name, alike)}"
                self._findings.fault(place, cause)
            self._unlisted[table].append(name)
        return self._used.setdefault(key_of(name), name)

    def resources(self, timeline: Timeline, *, keeps_unused: bool) -> list[dict[str, Any]]:
        if tools := self._unlisted["tools"]:
            self._findings.assume(f"there is one each of the tools {listed(tools)}")
        if crews := self._unlisted["crews"]:
            self._findings.warn(f"no table of crews counts {listed(crews)}, so each is one")
        names = self._shop.resources.names
        if names and not self._used and not keeps_unused:
            self._findings.warn(f"no job or machine takes {listed(names)}, so they limit nothing")
        used = dict.fromkeys(self._used.values())
        every = dict.fromkeys(name for name in names if keeps_unused or name in used) | used
        return [self._document(name, timeline) for name in every]

    def _document(self, name: str, timeline: Timeline) -> dict[str, Any]:
        """A group has the units of all its members, and each is away in its own windows."""
        own = self._list_of(name) or self._shop.resources
        facts = list(map(own.facts, own.members(name)))
        members = [each.document(timeline, self._findings) for each in facts]
        periods = {each["repeat"] for each in members if each.get("unavailable")}
        if len(periods) > 1:
            cause = f"the hours of the members of {quote(name)} must all repeat alike"
            self._findings.fault(facts[0].place, cause)
        document = {"name": name, "count": sum(each.get("count", 1) for each in members)}
        for key in RESOURCE_WINDOWS:
            document[key] = [
                (*window[:2], each.get("count", 1)) if members[1:] else window
                for each in members
                for window in each.get(key, ())
            ]
        return document | {"repeat": next(iter(periods), None)}
