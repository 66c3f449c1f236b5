"""Builds the instance from a table, and places each fault that the model finds in its cell."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from makespan.files.options import ReadOptions
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.layouts import Layout, Times
from makespan.files.tables.machines import MachineFacts, MachineList
from makespan.files.tables.series import Series
from makespan.files.tables.table import Table
from makespan.model.arrays import Floats
from makespan.model.clock import Clock
from makespan.model.errors import InputError, Problem, quote, suggest
from makespan.model.instance import Instance
from makespan.model.limits import MAX_TIME, MIN_TIME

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
        matrix = np.array([self._times(times) for _, times in self.layout.machines]).T
        if self.layout.is_work:
            speeds = np.array([machine.get("speed", 1) for machine in machines])
            matrix /= np.where((speeds >= MIN_TIME) & (matrix <= MAX_TIME), speeds, 1)
        barred = np.isnan(matrix) | (matrix == math.inf)
        if self.options.zero == "ineligible":
            barred |= matrix == 0
        rows = matrix.astype(object, order="C")
        rows[barred] = None
        jobs = [
            {"name": name or f"in {self.table.row_label(at)}", "times": tuple(times)}
            for at, (name, times) in enumerate(zip(self.layout.jobs, rows, strict=True))
        ]
        for role, series in self.moments.items():
            self._add_moments(jobs, role, series)
        return jobs

    def _check_zeros(self) -> None:
        if self.options.zero or self.layout.is_work:
            return
        every = dict.fromkeys(times.series for _, times in self.layout.machines)
        zeros = [
            (int(row), each) for each in every for row in np.flatnonzero(each.numbers == 0)[:1]
        ]
        if zeros:
            row, series = min(zeros, key=lambda zero: zero[0])
            self.findings.fault(
                series.place(row),
                "a time of 0 may mean 'cannot run here' or 'takes no time';"
                " give --zero ineligible|instant",
            )

    def _times(self, times: Times) -> Floats:
        """One machine's time for each job."""
        series, rows = times
        series.numbers[list(series.faulty)] = _STAND_IN
        if rows is None:
            return series.numbers
        numbers = np.full(len(self.layout.jobs), np.nan)
        numbers[list(rows)] = series.numbers[list(rows.values())]
        return numbers

    def _add_moments(self, jobs: list[dict[str, Any]], role: str, series: Series) -> None:
        numbers = zip(self.layout.job_of_row, series.numbers.tolist(), strict=True)
        for row, (job, number) in enumerate(numbers):
            if math.isnan(number) or (number == math.inf and role != "release"):
                continue
            if number < 0 and role != "due" and isinstance(series.values[row], datetime):
                cause = "is before time 0, which is the earliest release unless --origin is given"
                series.reject(row, cause, self.findings)
            elif jobs[job].setdefault(role, number) != number:
                cause = f"differs from the {role} of {quote(jobs[job]['name'])} in an earlier row"
                series.reject(row, cause, self.findings)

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
