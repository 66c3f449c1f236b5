"""What a table says about each job beside its times: dates, weight, family, setups, progress."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import text_of, texts_of
from makespan.files.tables.amounts import Unreadable, parse_amounts, survey_marks
from makespan.files.tables.contents import same_name, shares
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.layouts import TimeCells
from makespan.files.tables.roles import Roles
from makespan.files.tables.series import Series
from makespan.files.tables.table import LABEL_PREFIX, Column
from makespan.files.vocabulary import MOMENTS
from makespan.model.arrays import Floats
from makespan.model.errors import InputError, quote, suggest
from makespan.model.limits import MAX_LABEL_LENGTH, MAX_NAME_LENGTH

_SERIES = {"setup": "setup", "setup_left": "setup", "pin_start": "pin"}  # the roles of their series
_OF_ORDERS = ("release", "deadline", "labels")  # an order and its steps may each have these
_GPUS = re.compile(r"^(?:.*gpu[^,=]*[=:](\d+).*|.*=.*)$")  # Slurm's `cpu=4,gres/gpu=2`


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
        self._jobs: list[dict[str, Any]] = []
        self.roles, self._cells, self._findings = roles, cells, findings
        self._separator, self._options = separator, options
        self._work = cells.work
        self._times = [
            (entry.role, Series(roles.table, entry.column, _SERIES.get(entry.role, entry.role)))
            for entry in roles.having(*MOMENTS, *_SERIES)
        ]
        self._orders = {name: {"name": name} for name in self._work.orders if name}
        self._setups = {
            entry.machine: Series(roles.table, entry.column, "setup")
            for entry in roles.having("machine_setup")
        }
        durations = list(dict.fromkeys(times.series for _, times in cells.machines))
        if quantity := roles.named("quantity"):
            quantities = self._quantities(quantity)
            if base := roles.named("base_quantity"):
                pairs = zip(quantities, self._numbers(base), strict=True)
                quantities = [count / (pieces or 1) for count, pieces in pairs]
            for each in durations:
                each.quantities = quantities if each.column.title.unit.basis != "job" else ()
        self.series = [*(series for _, series in self._times), *durations, *self._setups.values()]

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
        """In a long table, a quantity is needed in only one row of its job or order."""
        numbers, jobs = self._numbers(column), self._work.job_of_row
        of_job = {job: n for job, n in zip(jobs, numbers, strict=True) if n is not None}
        orders = self._work.orders
        of_order = {orders[job]: number for job, number in of_job.items()} if orders else {}
        of_job = {job: of_order[o] for job, o in enumerate(orders) if o and o in of_order} | of_job
        for row, job in enumerate(jobs):
            if job not in of_job:
                self._findings.fault(self.roles.table.place(row, column), "the quantity is missing")
        return [
            of_job.get(job, 1) if n is None else n for job, n in zip(jobs, numbers, strict=True)
        ]

    def _reject(self, row: int, column: Column, cause: str) -> None:
        place = self.roles.table.place(row, column)
        self._findings.fault(place, f"{quote(text_of(column.cells[row]))} {cause}")

    def add_to(self, document: dict[str, Any], times: Floats) -> None:
        """An order's own progress shortens the `times` of its steps."""
        self._jobs, roles = document["jobs"], self.roles
        machines = [each["name"] for each in document["machines"]]
        document["orders"] = list(self._orders.values())
        for job, order in zip(self._jobs, self._work.orders, strict=False):
            job["order"] = order or None
        setups = next((series for role, series in self._times if role == "setup"), None)
        is_by_machine = self._setups or (setups and roles.named("machine"))
        for role, series in sorted(self._times, key=lambda each: not each[1].column.level):
            if role != "setup" or not is_by_machine:
                self._set(role, series.column, self._moments(series))
        if is_by_machine:
            self._add_setups(machines, times, setups)
        for entry in sorted(roles.having("weight"), key=lambda entry: not entry.column.level):
            self._set("weight", entry.column, self._numbers(entry.column))
        self._add_done(times)
        if column := roles.named("family") or roles.family_tool:
            self._set("family", column, (text or None for text in texts_of(column.cells)))
        for entry in roles.having("running_on", "pin_machine"):
            self._set(entry.role, entry.column, _machine_names(entry.column, machines))
        if column := roles.named("changeover_left"):
            self._set("changeover_left", column, self._times_by_name(column))
        if column := roles.named("width"):
            cells = [_GPUS.sub(r"\1", c) if isinstance(c, str) else c for c in column.cells]
            widths = self._numbers(replace(column, cells=cells))
            self._set("width", column, (width or None for width in widths))
        for job in self._jobs if roles.having("pin_machine", "pin_start") else ():
            job["pin"] = {key: job.pop(f"pin_{key}", None) for key in ("machine", "start")}
        for entry in roles.having("label", "quantity"):
            self._add_label(entry.column)

    def _owners(self, key: str, column: Column, values: Sequence[object]) -> list[dict[str, Any]]:
        """For each row its job; or its order, if the value is the order's."""
        jobs, rows, orders = self._jobs, self._work.job_of_row, self._work.orders
        is_of_orders = key in ("due", "weight") or (key in _OF_ORDERS and column.level)
        is_flat = not self.roles.named("order") and not any(
            e.column.level for e in self.roles.entries
        )
        if orders and is_flat and key in _OF_ORDERS and (key != "labels" or all(values)):
            pairs = {(orders[job], v) for job, v in zip(rows, values, strict=True) if v is not None}
            is_of_orders = len(pairs) == len(dict(pairs))  # all its steps share it
        if not orders or not is_of_orders:
            return [jobs[job] for job in rows]
        return [self._orders.get(orders[job], jobs[job]) for job in rows]

    def _set(self, key: str, column: Column, found: Iterable[Any]) -> None:
        """What a table of orders has said comes before what their steps say."""
        values = list(found)
        owners = self._owners(key, column, values)
        settled = {id(owner) for owner in owners if key in owner}
        for row, (owner, value) in enumerate(zip(owners, values, strict=True)):
            if value is None or id(owner) in settled or owner.setdefault(key, value) == value:
                continue
            if key == "due" and "times" not in owner:
                owner[key] = max(owner[key], value)
                self._findings.assume("an order is due when the last of its steps is")
            else:
                name = quote(owner["name"])
                self._reject(row, column, f"differs from the {key} of {name} in an earlier row")

    def _add_label(self, column: Column) -> None:
        """A job with several rows has all their different texts."""
        name = column.heading.removeprefix(LABEL_PREFIX)[:MAX_NAME_LENGTH]
        texts = texts_of(column.cells)
        for owner, text in zip(self._owners("labels", column, texts), texts, strict=True):
            labels = owner.setdefault("labels", {})
            before = labels.get(name, "")
            if text and text != before and text not in before.split("; "):
                labels[name] = (f"{before}; {text}" if before else text)[:MAX_LABEL_LENGTH]

    def _moments(self, series: Series) -> Iterator[float | None]:
        for row, number in enumerate(series.numbers.tolist()):
            is_early = number < 0 and series.role != "due"
            if is_early and isinstance(series.values[row], datetime):
                cause = "is before time 0, by default the earliest release; give --origin DATE"
                series.reject(row, cause, self._findings)
                number = math.nan
            is_never = number == math.inf and series.role in ("due", "deadline")
            yield None if math.isnan(number) or is_never else number

    def _add_setups(self, machines: list[str], times: Floats, shared: Series | None) -> None:
        """A machine's own column comes before the one for all; in a long table each row has one."""
        names = {same_name(name): name for name in machines} | {name: name for name in machines}
        own = {}
        for name, series in self._setups.items():
            if machine := names.get(name) or names.get(same_name(name)):
                own[machine] = series
            else:
                cause = f"no machine is called {quote(name)}; {suggest(name, machines)}"
                self._findings.fault(self.roles.table.place(None, series.column), cause)
        is_long, jobs = self.roles.named("machine") is not None, self._jobs
        listed_setups = {each: each.numbers.tolist() for each in (shared, *own.values()) if each}
        for at, (machine, (_, rows)) in enumerate(self._cells.machines):
            pairs = list(rows.items() if is_long and rows else enumerate(range(len(jobs))))
            for series in filter(None, (shared, own.get(machine))):
                numbers = listed_setups[series]
                for job, row in pairs:
                    if numbers[row] < 0 or (numbers[row] == math.inf and times[job, at] < math.inf):
                        series.reject(row, "is not a time that is 0 or more", self._findings)
                    elif numbers[row] < math.inf:
                        jobs[job].setdefault("setup", {})[machine] = numbers[row]

    def _add_done(self, times: Floats) -> None:
        column = self.roles.named("done") or self.roles.named("done_quantity")
        if not column:
            return
        done = zip(column.cells, self._shares_done(column), strict=True)
        self._set("done", column, (None if cell == "" else share for cell, share in done))
        sizes = Counter(self._work.orders)
        for at, job in enumerate(self._jobs) if column.level else ():
            if 0 < job.get("done", 0) < 1 and sizes[job.get("order", "")] > 1:
                times[at] *= 1 - job.pop("done")
                self._findings.assume("what an order has done has been through all its steps")
        if finished := [job["name"] for job in self._jobs if job.get("done") == 1]:
            self._findings.notes.append(f"done, and so not scheduled: {listed(finished)}")

    def _shares_done(self, column: Column) -> list[float | None]:
        if column is self.roles.named("done"):
            done = shares(column, self._options.decimal)
            for row in (row for row, share in enumerate(done) if share is None):
                self._reject(row, column, "is not a share from 0 to 1, or a percentage such as 40%")
            return done
        if not (quantity := self.roles.named("quantity")):
            cause = "pieces done need a quantity; give --columns quantity=NAME"
            raise InputError(cause, self.roles.table.place(None, column))
        pairs = zip(self._numbers(column), self._quantities(quantity), strict=True)
        return [min(count / total, 1) if count and total else None for count, total in pairs]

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


def _machine_names(column: Column, machines: list[str]) -> Iterator[object]:
    """A wide job runs on a list of members."""
    names = {"-": ""} | {same_name(name): name for name in machines}
    names |= {name: name for name in machines}
    for text in map(text_of, column.cells):
        name = names.get(text, names.get(same_name(text), text))
        yield name.split("; ") if "; " in name and text not in names else name or None
