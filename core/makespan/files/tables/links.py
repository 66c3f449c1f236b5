"""What each job waits for: the step before it, and the jobs that its row names."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise, product
from typing import Any

from makespan.files.sheets.sheet import text_of
from makespan.files.shop_words import noun
from makespan.files.tables.amounts import parse_amount
from makespan.files.tables.contents import key_of, keys_of
from makespan.files.tables.findings import Findings
from makespan.files.tables.roles import Roles
from makespan.files.tables.series import Series
from makespan.files.tables.steps import Work
from makespan.files.tables.table import Column
from makespan.model.errors import InputError, quote, suggest
from makespan.model.limits import MAX_LINKS

_WITH_LAG = re.compile(
    r"(.+?) ?(?:(?<=\d)(FS|SS|FF|SF))?(?: ?\+ ?(\d[\d.,:]*[^+,]*)|(?<=[SF])(-\d.*))?"
)
_SLURM = re.compile(r"^after(ok|any)?:|\(unfulfilled\)")
_NOBODY = ("0", "-1", "start", "end")

_Scope = dict[tuple[str, str], list[int]]  # jobs by their order, or "", and a name for them


class Links:
    """`series` must go through the timeline before `add_to` is called."""

    def __init__(self, roles: Roles, work: Work, findings: Findings) -> None:
        self._roles, self._work, self._findings = roles, work, findings
        self._waits = {
            role: [Series(roles.table, entry.column, "setup") for entry in roles.having(role)]
            for role in ("wait", "wait_before")
        }
        self._stages = _stages(work)
        self._named: list[tuple[list[tuple[int, int]], Series]] = []
        for entry in roles.having("after", "before"):
            self._read(entry.column, is_after=entry.role == "after")
        self.series = [*self._waits["wait"], *self._waits["wait_before"]]
        self.series += [series for _, series in self._named]

    def _read(self, column: Column, *, is_after: bool) -> None:
        work, table = self._work, self._roles.table
        scopes = self._scopes(column, is_after=is_after)
        pairs, rows, lags = [], [], []
        for row, job in enumerate(work.job_of_row):
            for others, lag in self._references(row, column, scopes):
                pairs += [(other, job) if is_after else (job, other) for other in others]
                rows += [row] * len(others)
                lags += [lag] * len(others)
            _check_count(len(pairs))
        table = replace(table, columns=[column]).taking(rows)
        self._named.append((pairs, Series(table, replace(table.columns[0], cells=lags), "setup")))

    def _scopes(self, column: Column, *, is_after: bool) -> list[_Scope]:
        """The ways in which a cell may name a job, first the one that explains most cells."""
        work, firsts = self._work, self._work.first_rows()
        orders = work.orders or [""] * len(work.jobs)
        scopes: list[_Scope] = [{("", key_of(name)): [job] for job, name in enumerate(work.jobs)}]
        scopes[0] |= {("", name): [job] for job, name in enumerate(work.jobs)}
        for entry in self._roles.having("step", "ignore", "label"):
            own = entry.column
            is_name = own.title.role == "job" or noun(own.heading) in ("", "description", "wbs")
            if entry.role == "step" or own.hint == "step" or is_name:
                keys, scope = keys_of([own.cells[row] for row in firsts]), defaultdict(list)
                is_unique = len(set(keys)) == len(keys)
                for job, key in enumerate(keys):
                    scope["" if is_unique else orders[job], key].append(job)
                scopes.append({key: jobs for key, jobs in scope.items() if key[0] or is_unique})
        ends = {order: stages[-1 if is_after else 0] for order, stages in self._stages.items()}
        scopes.append({("", key_of(order)): jobs for order, jobs in ends.items()})
        words = {
            (orders[job], key_of(word))
            for job, row in enumerate(firsts)
            for word in re.split(r"[,;|+]", text_of(column.cells[row]).strip("[]"))
        }
        return sorted(scopes, key=lambda s: -sum(w in s or ("", w[1]) in s for w in words))

    def _references(
        self, row: int, column: Column, scopes: list[_Scope]
    ) -> Iterator[tuple[list[int], str]]:
        """The jobs in `A; B + 2 h`, `[1, 2]`, `3FS+1d` or `afterok:7:8`, each with its lag."""
        work, text = self._work, text_of(column.cells[row])
        order = work.orders[work.job_of_row[row]] if work.orders else ""

        def jobs_called(name: str) -> list[int] | None:
            keys = (("", name), (order, key_of(name)), ("", key_of(name)))
            return next((scope[key] for scope in scopes for key in keys if key in scope), None)

        waiting = [text] if text else []
        while waiting:
            part = waiting.pop().strip()
            lagged = _WITH_LAG.fullmatch(part[:1000])
            bare = _SLURM.sub("", part).strip("[](){}'\" ")
            if jobs := jobs_called(part):
                yield jobs, ""
            elif ";" in part:
                waiting += reversed(part.split(";"))
            elif lagged and (jobs := jobs_called(lagged[1])):
                if lagged[2] not in (None, "FS") or lagged[4]:
                    cause = f"{quote(part)} lets two jobs overlap; a job can only wait for a finish"
                    self._findings.fault(self._roles.table.place(row, column), cause)
                yield jobs, lagged[3] or ""
            elif bare != part or re.search("[,|:\n]", part):
                waiting += reversed(re.split("[,|:\n]", bare))
            elif " " in part and all(map(jobs_called, part.split())):
                waiting += reversed(part.split())
            elif parse_amount(part) is not None and part.lower() not in _NOBODY:
                cause = f"no job is called {quote(part)}; {suggest(part, work.jobs)}"
                self._findings.fault(self._roles.table.place(row, column), cause)

    def add_to(self, jobs: list[dict[str, Any]]) -> None:
        lags: dict[tuple[int, int], float] = dict.fromkeys(self._in_turn(), 0.0)
        for pairs, series in self._named:
            for pair, lag in zip(pairs, self._times(series), strict=True):
                lags[pair] = max(lag, lags.get(pair, 0))
        waits = {role: self._by_job(series) for role, series in self._waits.items()}
        for (before, after), lag in lags.items():
            lag += waits["wait"].get(before, 0) + waits["wait_before"].get(after, 0)
            name = jobs[before]["name"]
            jobs[after].setdefault("after", []).append({"job": name, "lag": lag} if lag else name)
        if idle := waits["wait"].keys() - {before for before, _ in lags}:
            name = quote(jobs[min(idle)]["name"])
            self._findings.warn(f"no step follows {name}, so the wait after it delays nothing")

    def _in_turn(self) -> Iterator[tuple[int, int]]:
        """Steps follow their numbers, unless the rows say themselves what each one waits for."""
        orders = self._work.orders
        if not self._work.ranks:
            return
        inner = [(a, b) for pairs, _ in self._named for a, b in pairs if orders[a] == orders[b]]
        linked = {job for pair in inner for job in pair}
        is_own = any(series.column.source is None for _, series in self._named)
        several = [stages for stages in self._stages.values() if stages[1:]]
        is_whole = all(linked.issuperset(stage) for stages in several for stage in stages)
        if inner and (is_own or is_whole):
            self._findings.notes.append("the steps follow their links, not their numbers")
            return
        _check_count(sum(len(a) * len(b) for stages in several for a, b in pairwise(stages)))
        for stages in several:
            for earlier, later in pairwise(stages):
                yield from product(earlier, later)

    def _times(self, series: Series) -> list[float]:
        times = [0.0 if math.isnan(time) else time for time in series.numbers.tolist()]
        for row in (row for row, time in enumerate(times) if not 0 <= time < math.inf):
            series.reject(row, "is not a time that is 0 or more", self._findings)
            times[row] = 0.0
        return times

    def _by_job(self, columns: list[Series]) -> dict[int, float]:
        """A wait and a move add up."""
        totals = map(sum, zip(*map(self._times, columns), strict=True))
        return {job: time for job, time in zip(self._work.job_of_row, totals, strict=False) if time}


def _stages(work: Work) -> dict[str, list[list[int]]]:
    """The steps of each order, in groups of equal rank."""
    ranks = work.ranks or [0.0] * len(work.orders)
    steps: dict[str, list[int]] = defaultdict(list)
    for job in sorted(range(len(ranks)), key=ranks.__getitem__):
        steps[work.orders[job]].append(job)
    steps.pop("", None)
    return {
        order: [list(stage) for _, stage in groupby(jobs, ranks.__getitem__)]
        for order, jobs in steps.items()
    }


def _check_count(links: int) -> None:
    if links > MAX_LINKS:
        raise InputError(f"the links between steps are above the limit of {MAX_LINKS:,}")
