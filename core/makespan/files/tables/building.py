"""Builds the instance from a table, and places each fault that the model finds in its cell."""

import math
import re
from dataclasses import dataclass
from typing import Any

from makespan.files.options import ReadOptions
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.layouts import Layout, Times
from makespan.files.tables.machines import MachineFacts, MachineList
from makespan.files.tables.table import Table
from makespan.files.tables.timeline import Series
from makespan.model.clock import Clock
from makespan.model.errors import InputError, Problem, quote, suggest
from makespan.model.instance import Instance

_FIELD = re.compile(r"(job|machine)s\[(\d+)\]\.?(\w*)(?:\[(\d+)\])?.*")
_STAND_IN = 1.0  # for a cell already reported, so that the faults of the others are found too


@dataclass(slots=True)
class Builder:
    table: Table
    layout: Layout
    moments: dict[str, Series]
    machine_list: MachineList
    options: ReadOptions
    findings: Findings

    def instance(self, name: str, clock: Clock | None) -> Instance:
        facts = self._machine_facts()
        machines = [
            {"name": machine}
            | (each.document(self.findings, has_clock=bool(clock)) if each else {})
            for (machine, _), each in zip(self.layout.machines, facts, strict=True)
        ]
        if not self.layout.is_work and any(each.get("speed", 1) != 1 for each in machines):
            self.findings.assume("speeds are left out, since each machine has its own times")
        document = {"name": name, "machines": machines, "jobs": self._jobs(machines)}
        try:
            instance = Instance.from_dict(document | {"clock": clock and clock.to_dict()})
        except InputError as error:
            placed = [self._placed(problem, facts) for problem in error.problems]
            raise InputError(dict.fromkeys(self.findings.problems + placed)) from None
        self.findings.raise_faults()
        return instance

    def _machine_facts(self) -> list[MachineFacts | None]:
        names = [name for name, _ in self.layout.machines]
        facts = [self.machine_list.find(name) for name in names]
        used = {each.name for each in facts if each}
        unused = [each for each in self.machine_list.machines.values() if each.name not in used]
        unlisted = [name for name, each in zip(names, facts, strict=True) if not each]
        for each in unused if unlisted else ():
            cause = f"no job has a time on {quote(each.name)}; {suggest(each.name, unlisted)}"
            self.findings.fault(each.place, cause)
        if unused:
            self.findings.assume(f"left out, as no job uses them: {listed(m.name for m in unused)}")
        return facts

    def _jobs(self, machines: list[Any]) -> list[dict[str, Any]]:
        self._check_zeros()
        columns = [
            self._times(times, machine.get("speed", 1) if self.layout.is_work else 1)
            for (_, times), machine in zip(self.layout.machines, machines, strict=True)
        ]
        jobs: list[dict[str, Any]] = [
            {"name": name or f"in {self.table.row_label(at)}", "times": times}
            for at, (name, *times) in enumerate(zip(self.layout.jobs, *columns, strict=True))
        ]
        for role, series in self.moments.items():
            self._add_moments(jobs, role, series)
        return jobs

    def _check_zeros(self) -> None:
        if self.options.zero or self.layout.is_work:
            return
        every = dict.fromkeys(times.series for _, times in self.layout.machines)
        zeros = [(each.numbers.index(0), each) for each in every if 0 in each.numbers]
        if zeros:
            row, series = min(zeros, key=lambda zero: zero[0])
            self.findings.fault(
                series.place(row),
                "a time of 0 may mean 'cannot run here' or 'takes no time';"
                " give --zero ineligible|instant",
            )

    def _times(self, times: Times, speed: float) -> list[float | None]:
        numbers = times.series.numbers
        if times.rows is not None:
            rows = map(times.rows.get, range(len(self.layout.jobs)))
            numbers = [None if row is None else numbers[row] for row in rows]
        barred = {math.inf, 0} if self.options.zero == "ineligible" else {math.inf}
        speed = speed if speed > 0 else 1
        return [
            None
            if number is None or number in barred
            else _STAND_IN
            if math.isnan(number)
            else number / speed
            for number in numbers
        ]

    def _add_moments(self, jobs: list[dict[str, Any]], role: str, series: Series) -> None:
        for row, (job, number) in enumerate(
            zip(self.layout.job_of_row, series.numbers, strict=True)
        ):
            if number is None or math.isnan(number) or (number == math.inf and role != "release"):
                continue
            if number < 0 and role != "due" and not isinstance(series.values[row], float):
                cause = "is before time 0, which is the earliest release unless --origin is given"
                self.findings.fault(series.place(row), f"{series.quoted(row)} {cause}")
            elif jobs[job].setdefault(role, number) != number:
                cause = f"differs from the {role} of {quote(jobs[job]['name'])} in an earlier row"
                self.findings.fault(series.place(row), f"{series.quoted(row)} {cause}")

    def _placed(self, problem: Problem, facts: list[MachineFacts | None]) -> Problem:
        """A fault of `jobs[2].times[1]`, as one of `row 4, column 'Mill'`."""
        field = _FIELD.fullmatch(problem.place)
        if not field:
            return Problem(self.table.place(), problem.message)
        at, message = int(field[2]), problem.message
        if field[1] == "machine":
            message = re.sub(r", also used by machines\[\d+\]", "", message)
            if (each := facts[at]) and field[3] != "name":
                return Problem(each.place, f"the {field[3]} {message}")
            return Problem(
                self.table.place(None, self.layout.machines[at][1].series.column), message
            )
        message = re.sub(r"jobs\[(\d+)\]$", lambda job: self.table.row_label(int(job[1])), message)
        row = self.layout.job_of_row.index(at)
        if field[4]:
            series, rows = self.layout.machines[int(field[4])][1]
            hint = "; leave the cell empty where a job cannot run" * ("negative" in message)
            return Problem(series.place(rows[at] if rows else row), message + hint)
        if field[3] == "times" and sum(cell != "" for cell in self.table.row(row)) == 1:
            message += "; if the row is a heading, leave it out with --ignore"
        moments = self.moments.get(field[3])
        return Problem(moments.place(row) if moments else self.table.place(row), message)
