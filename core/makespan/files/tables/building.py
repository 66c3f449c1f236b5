"""Builds the instance from a table, and places each fault that the model finds in its cell."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.tables.amounts import parse_amount
from makespan.files.tables.attributes import JobAttributes
from makespan.files.tables.calendars import windows_of
from makespan.files.tables.changeovers import Changeovers, by_machine
from makespan.files.tables.contents import same_name
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.layouts import TimeCells, Times
from makespan.files.tables.links import Links
from makespan.files.tables.machines import MachineFacts, Shop
from makespan.files.tables.settings import Settings
from makespan.files.tables.table import Table
from makespan.files.tables.timeline import Timeline
from makespan.files.tables.uses import Uses
from makespan.model.arrays import Bools, Floats
from makespan.model.errors import InputError, Problem, quote, suggest
from makespan.model.instance import Instance
from makespan.model.limits import MAX_TIME, MIN_TIME

_FIELD = re.compile(r"(job|machine)s\[(\d+)\]\.?(\w*)(?:\[(\d+)\])?.*")
_ROLES = {"pin": "pin_machine", "holds": "tool", "needs": "crew", "setup_needs": "setup_crew"}
_STAND_IN = 1.0  # for a cell already reported, so that the faults of the others are found too


@dataclass(slots=True)
class Builder:
    cells: TimeCells
    attributes: JobAttributes
    links: Links
    shop: Shop
    changeovers: list[Changeovers]
    options: ReadOptions
    findings: Findings

    @property
    def table(self) -> Table:
        return self.attributes.roles.table

    def instance(self, settings: Settings, timeline: Timeline) -> Instance:
        facts = self._machine_facts()
        machines = [
            {"name": machine} | each.document(timeline, self.findings)
            for (machine, _), each in zip(self.cells.machines, facts, strict=True)
        ]
        if not self.cells.is_work and any(each.get("speed", 1) != 1 for each in machines):
            self.findings.warn("speeds are left out, since each machine has its own times")
        names = enumerate(self.cells.work.jobs)
        jobs = [
            {"name": name or f"in {self.table.row_label(at)}", "times": {}} for at, name in names
        ]
        document: dict[str, Any] = {"name": settings.name, "machines": machines, "jobs": jobs}
        matrix = self._matrix(machines)
        self.attributes.add_to(document, matrix)
        self.links.add_to(jobs)
        roles, uses = self.attributes.roles, Uses(self.shop, self.findings)
        uses.add_to(document, roles, self.cells.work)
        document["resources"] = uses.resources(timeline, keeps_unused=settings.name is not None)
        self._fit_widths(document)
        limits_machines = document["resources"] or roles.having("width", "pin_machine")
        is_checked = not self.changeovers and not limits_machines and _is_valid(matrix)
        _add_times(document, matrix, is_checked)
        if holidays := windows_of(self.shop.holidays, None, timeline, self.findings):
            document["holidays"] = holidays
        for key, series in settings.times.items():
            if not math.isnan(number := float(series.numbers[0])):
                document[key] = number
        self._add_changeovers(document)
        document["clock"] = timeline.clock and timeline.clock.to_dict()
        if warnings := [*settings.warnings, *self.findings.warnings]:
            document["warnings"] = list(dict.fromkeys(warnings))
        try:
            instance = Instance.from_dict(document)
        except InputError as error:
            placed = [self._placed(problem, facts) for problem in error.problems]
            raise InputError(dict.fromkeys(self.findings.problems + placed)) from None
        self.findings.raise_faults()
        return replace(instance, times=matrix) if is_checked else instance

    def _fit_widths(self, document: dict[str, Any]) -> None:
        """Beside widths, a number of machines is the count of each kind."""
        column, machines = self.attributes.roles.named("width"), document["machines"]
        for machine in machines if column and isinstance(self.options.machines, int) else ():
            machine.setdefault("count", self.options.machines)
        wide = [job["name"] for job in document["jobs"] if job.get("width", 1) > 1]
        if column and wide and not any("count" in machine for machine in machines):
            cause = f"{quote(wide[0])} takes several machines at once, but none has a count"
            counts = Answer("there are N of each", {"machines": "N"}, "N")
            ignore = Answer("it does not matter", {"ignore": column.name})
            raise self.findings.question(self.table.place(None, column), cause, counts, ignore)

    def _add_changeovers(self, document: dict[str, Any]) -> None:
        owners = {machine["name"]: machine for machine in document["machines"]}
        matrices = by_machine(self.changeovers, list(owners), self.findings)
        for name, matrix in matrices.items():
            owner = owners[name] if name else document
            if "changeovers" in owner:
                self.findings.fault(matrix.place, "these changeovers are also given as one number")
            owner["changeovers"] = matrix.document(self.findings)
            self.findings.notes.append(
                f"{matrix.place} has the changeovers of {quote(name) if name else 'the machines'}"
            )
        families = [family for matrix in matrices.values() for family in matrix.families]
        known, spellings = set(families), {same_name(family): family for family in families}
        numbered = {re.sub(r"^\D+0*(?=\d)", "", family): family for family in families}
        spellings = (numbered if len(numbered) == len(known) else {}) | spellings  # `Job_1` is `1`
        for entry in (*document["jobs"], *document["machines"]) if families else ():
            family = entry.get("family", entry["name"] if "times" in entry else None)
            if isinstance(family, str) and family not in known and same_name(family) in spellings:
                entry["family"] = spellings[same_name(family)]
        if any("changeovers" in owner for owner in (document, *owners.values())):
            self._check_spellings([job.get("family") for job in document["jobs"]], known)

    def _check_spellings(self, families: list[str | None], listed_ones: set[str]) -> None:
        """`Red` and `red` are two families, with a changeover between them."""
        first: dict[str, str] = {}
        for family in filter(None, dict.fromkeys(families)) if not self.options.keep_rows else ():
            other = first.setdefault(same_name(family), family)
            if other != family and family not in listed_ones:
                self.findings.warn(f"{quote(other)} and {quote(family)} are read as two families")

    def _machine_facts(self) -> list[MachineFacts]:
        shop, names = self.shop.machines, [name for name, _ in self.cells.machines]
        used = {each.name for each in map(shop.find, names) if each}
        unused = [name for name in shop.names if name not in used]
        unlisted = [name for name in names if not shop.find(name)]
        for name in unused if unlisted else ():
            cause = f"no job has a time on {quote(name)}; {suggest(name, unlisted)}"
            self.findings.fault(shop.listed[name].place, cause)
        if unused:
            self.findings.assume(f"left out, as no job uses them: {listed(unused)}")
        return list(map(shop.facts, names))

    def _matrix(self, machines: list[Any]) -> Floats:
        self._check_zeros()
        matrix = np.array([self._times(times) for _, times in self.cells.machines]).T
        if self.cells.is_work:
            speeds = np.array([machine.get("speed", 1) for machine in machines])
            matrix /= np.where((speeds >= MIN_TIME) & (matrix <= MAX_TIME), speeds, 1)
        barred = np.isnan(matrix) | (matrix == math.inf)
        if self.options.zero == "ineligible":
            barred |= (matrix == 0) & self._has_pieces()[:, None]
        return np.ascontiguousarray(np.where(barred, math.inf, matrix + 0.0))

    def _has_pieces(self) -> Bools:
        quantities = self.cells.machines[0][1].series.quantities or [1] * len(self.table.numbers)
        return np.array(quantities)[self.cells.work.first_rows()] > 0

    def _check_zeros(self) -> None:
        if self.options.zero or self.cells.is_work:
            return
        every = dict.fromkeys(times.series for _, times in self.cells.machines)
        zeros = [
            (int(row), each)
            for each in every
            for row in np.flatnonzero((each.numbers == 0) & np.not_equal(each.quantities or 1, 0))[
                :1
            ]
        ]
        if zeros:
            row, series = min(zeros, key=lambda zero: zero[0])
            self.findings.fault(
                series.place(row),
                "a time of 0 may mean 'cannot run here' or 'takes no time'"
                "; give --zero ineligible|instant",
            )

    def _times(self, times: Times) -> Floats:
        """One machine's time for each job."""
        series, rows = times
        series.numbers[list(series.faulty)] = _STAND_IN
        if rows is None:
            return series.numbers
        numbers = np.full(len(self.cells.work.jobs), np.nan)
        numbers[list(rows)] = series.numbers[list(rows.values())]
        return numbers

    def _placed(self, problem: Problem, facts: list[MachineFacts]) -> Problem:
        """A fault of `jobs[2].times[1]`, as one of `row 4, column 'Mill'`."""
        field = _FIELD.fullmatch(problem.place)
        if not field:
            return problem if problem.place else Problem(self.table.place(), problem.message)
        at, message = int(field[2]), problem.message
        if field[1] == "machine":
            message = re.sub(r", also used by machines\[\d+\]", "", message)
            if facts[at].place and field[3] != "name":
                return Problem(facts[at].place, f"the {field[3]} {message}")
            return Problem(
                self.table.place(None, self.cells.machines[at][1].series.column), message
            )
        message = re.sub(r"jobs\[(\d+)\]$", lambda job: self.table.row_label(int(job[1])), message)
        row = self.cells.work.job_of_row.index(at)
        if field[3] == "name" and "also used" in message:
            message += "; give --repeats steps"
        if field[4] and field[3] == "times":
            series, rows = self.cells.machines[int(field[4])][1]
            hint = "; leave the cell empty where a job cannot run" * ("negative" in message)
            return Problem(series.place(rows[at] if rows else row), message + hint)
        if field[3] == "times" and sum(cell != "" for cell in self.table.row(row)) == 1:
            message += f"; give --ignore {self.table.row_label(row)!r} if the row is a heading"
        time = self.attributes.roles.named("time")
        if field[3] == "times" and time and parse_amount(time.cells[row]) is None:
            return Problem(self.table.place(row, time), f"there is no time, so {message}")
        column = self.attributes.roles.named(_ROLES.get(field[3], field[3]))
        return Problem(self.table.place(row, column), message)


def _add_times(document: dict[str, Any], matrix: Floats, is_checked: bool) -> None:
    """Of times that are known to be valid, the model need only see one for each job."""
    machines, can_run = [each["name"] for each in document["machines"]], matrix < math.inf
    rows: list[Any]
    if is_checked:
        rows = [{machines[0]: _STAND_IN}] * len(matrix)
    elif _is_valid(matrix):
        rows = [{} for _ in range(len(matrix))]
        for (job, at), time in zip(
            np.argwhere(can_run).tolist(), matrix[can_run].tolist(), strict=True
        ):
            rows[job][machines[at]] = time
    else:
        rows = np.where(can_run, matrix, np.array(None)).tolist()
    for job_entry, times in zip(document["jobs"], rows, strict=True):
        job_entry["times"] = times


def _is_valid(matrix: Floats) -> bool:
    is_time = (matrix == 0) | ((matrix >= MIN_TIME) & (matrix <= MAX_TIME))
    return bool((is_time | (matrix == math.inf)).all() and is_time.any(axis=1).all())
