"""What a table says about each job beside its times: dates, weight, family, setups, progress."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import text_of
from makespan.files.tables.amounts import Unreadable, parse_amounts, survey_marks
from makespan.files.tables.contents import same_name, shares
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.layouts import TimeCells
from makespan.files.tables.roles import Roles
from makespan.files.tables.series import Series
from makespan.files.tables.table import Column
from makespan.files.vocabulary import MOMENTS
from makespan.model.arrays import Floats
from makespan.model.errors import quote, suggest


class JobAttributes:
    """`series` must go through the timeline before `add_to` is called."""

    def __init__(
        self,
        roles: Roles,
        cells: TimeCells,
        separator: str,
        options: ReadOptions,
        findings: Findings,
    ) -> None:
        self.roles, self._cells, self._findings = roles, cells, findings
        self._separator, self._options = separator, options
        self._times = {
            role: Series(roles.table, column, role if role in MOMENTS else "setup")
            for role in (*MOMENTS, "setup", "setup_left")
            if (column := roles.named(role))
        }
        self._setups = {
            entry.machine: Series(roles.table, entry.column, "setup")
            for entry in roles.having("machine_setup")
        }
        durations = list(dict.fromkeys(times.series for _, times in cells.machines))
        if quantity := roles.named("quantity"):
            quantities = self._quantities(quantity)
            for each in durations:
                each.quantities = quantities if each.column.title.unit.basis != "job" else ()
        self.series = [*self._times.values(), *durations, *self._setups.values()]

    def _numbers(self, column: Column) -> list[float | None]:
        """Plain numbers. `1.200` is read as the rest of the table shows, or else asked about."""
        mark = self._options.decimal
        if not mark and survey_marks([column.cells]).doubtful:
            used = (entry.column.cells for entry in self.roles.entries if entry.role != "ignore")
            shown = survey_marks(used).shown or ({"point"} if self._separator == "," else set())
            mark = next(iter(shown)) if len(shown) == 1 else None
        amounts = parse_amounts(column.cells, mark)
        for row, amount in enumerate(amounts):
            if amount is not None and not (isinstance(amount, float) and 0 <= amount < math.inf):
                cause = "is not a number that is 0 or more"
                if isinstance(amount, Unreadable) and amount.is_numeric:
                    cause = amount.cause
                self._reject(row, column, cause)
                amounts[row] = 1.0
        return [amount if isinstance(amount, float) else None for amount in amounts]

    def _quantities(self, column: Column) -> list[float]:
        """In a long table, a job's quantity is needed in only one of its rows."""
        numbers, jobs = self._numbers(column), self._cells.job_of_row
        of_job = {job: n for job, n in zip(jobs, numbers, strict=True) if n is not None}
        for row, job in enumerate(jobs):
            if job not in of_job:
                self._findings.fault(self.roles.table.place(row, column), "the quantity is missing")
        return [
            of_job.get(job, 1) if n is None else n for job, n in zip(jobs, numbers, strict=True)
        ]

    def _reject(self, row: int, column: Column, cause: str) -> None:
        place = self.roles.table.place(row, column)
        self._findings.fault(place, f"{quote(text_of(column.cells[row]))} {cause}")

    def add_to(self, jobs: list[dict[str, Any]], machines: list[str], times: Floats) -> None:
        is_long = self.roles.named("machine") is not None
        for role, series in self._times.items():
            if role != "setup" or not (is_long or self._setups):
                self._set(jobs, role, series.column, self._moments(series))
        if self._setups or (is_long and "setup" in self._times):
            self._add_setups(jobs, machines, times)
        if column := self.roles.named("weight"):
            self._set(jobs, "weight", column, self._numbers(column))
        if column := self.roles.named("done"):
            self._add_done(jobs, column)
        if column := self.roles.named("family"):
            self._set(jobs, "family", column, (text_of(cell) or None for cell in column.cells))
        if column := self.roles.named("running_on"):
            self._set(jobs, "running_on", column, _machine_names(column, machines))
        if column := self.roles.named("changeover_left"):
            self._set(jobs, "changeover_left", column, self._times_by_name(column))

    def _set(
        self, jobs: list[dict[str, Any]], key: str, column: Column, values: Iterable[object]
    ) -> None:
        for row, (job, value) in enumerate(zip(self._cells.job_of_row, values, strict=True)):
            if value is not None and jobs[job].setdefault(key, value) != value:
                name = quote(jobs[job]["name"])
                self._reject(row, column, f"differs from the {key} of {name} in an earlier row")

    def _moments(self, series: Series) -> Iterator[float | None]:
        for row, number in enumerate(series.numbers.tolist()):
            is_early = number < 0 and series.role != "due"
            if is_early and isinstance(series.values[row], datetime):
                cause = "is before time 0, by default the earliest release; give --origin DATE"
                series.reject(row, cause, self._findings)
                number = math.nan
            is_never = number == math.inf and series.role in ("due", "deadline")
            yield None if math.isnan(number) or is_never else number

    def _add_setups(self, jobs: list[dict[str, Any]], machines: list[str], times: Floats) -> None:
        """A machine's own column comes before the one for all; in a long table each row has one."""
        shared = self._times.get("setup")
        names = {same_name(name): name for name in machines} | {name: name for name in machines}
        own = {}
        for name, series in self._setups.items():
            if machine := names.get(name) or names.get(same_name(name)):
                own[machine] = series
            else:
                cause = f"no machine is called {quote(name)}; {suggest(name, machines)}"
                self._findings.fault(self.roles.table.place(None, series.column), cause)
        is_long = self.roles.named("machine") is not None
        for at, (machine, (_, rows)) in enumerate(self._cells.machines):
            pairs = list(rows.items() if is_long and rows else enumerate(range(len(jobs))))
            for series in filter(None, (shared, own.get(machine))):
                numbers = series.numbers.tolist()
                for job, row in pairs:
                    if numbers[row] < 0 or (numbers[row] == math.inf and times[job, at] < math.inf):
                        series.reject(row, "is not a time that is 0 or more", self._findings)
                    elif numbers[row] < math.inf:
                        jobs[job].setdefault("setup", {})[machine] = numbers[row]

    def _add_done(self, jobs: list[dict[str, Any]], column: Column) -> None:
        done = shares(column, self._options.decimal)
        for row in (row for row, share in enumerate(done) if share is None):
            self._reject(row, column, "is not a share from 0 to 1, or a percentage such as 40%")
        self._set(
            jobs,
            "done",
            column,
            (None if c == "" else d for c, d in zip(column.cells, done, strict=True)),
        )
        if finished := [job["name"] for job in jobs if job.get("done") == 1]:
            self._findings.notes.append(f"done, and so not scheduled: {listed(finished)}")

    def _times_by_name(self, column: Column) -> Iterator[dict[str, float] | None]:
        """`Mill#1: 3; Mill#2: 1.5`, in the instance's unit."""
        for row, cell in enumerate(column.cells):
            pairs = [part.rpartition(":") for part in text_of(cell).split(";") if part]
            times: Sequence[object] = parse_amounts([time.strip() for _, _, time in pairs], "point")
            found = {
                n.strip(): t for (n, _, _), t in zip(pairs, times, strict=False) if type(t) is float
            }
            if len(found) != len(pairs):
                self._reject(row, column, "is not a list such as 'Mill#1: 3; Saw: 1.5'")
            yield found or None


def _machine_names(column: Column, machines: list[str]) -> Iterator[str | None]:
    names = {"-": ""} | {same_name(name): name for name in machines}
    names |= {name: name for name in machines}
    for text in map(text_of, column.cells):
        yield names.get(text, names.get(same_name(text), text)) or None
