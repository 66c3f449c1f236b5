"""Joins other tables to the one with the times, so that one table says all about the work.

orders        each has the rows of its product, or says more about the steps that name it
alternatives  each step has a row for each of its machines
links, tools  the rows of one job or product become a list in one cell
columns       anything else that has one row for each key
"""

from collections import Counter, defaultdict
from dataclasses import replace

from makespan.files.limits import check_table
from makespan.files.sheets.sheet import Cell, text_of
from makespan.files.shop_words import key_kind, table_hint
from makespan.files.tables.contents import content, filled_down, keys_of
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.keys import Pair, kind_of, name_column
from makespan.files.tables.table import LABEL_PREFIX, Column, Table, names_of
from makespan.files.units import fold
from makespan.model.errors import quote, suggest

LISTED = ("after", "before", "tool", "crew", "setup_crew")  # a job may have several of each

_MOST_UNMATCHED = 3
_Key = tuple[str, ...]


class Join:
    """`role` is what the table is to the jobs, or "" if it cannot be joined."""

    def __init__(
        self, jobs: Table, job: Column | None, table: Table, key: list[Pair], *, is_given: bool
    ) -> None:
        self.jobs, self.table, self.key = jobs, table, key
        self._is_by_job = any(pair.match is job for pair in key)
        self._added = [c for c in table.columns if c not in (pair.own for pair in key)]
        self._rows: dict[_Key, list[int]] = defaultdict(list)
        for row, own in enumerate(zip(*(keys_of(pair.own.cells) for pair in key), strict=True)):
            self._rows[own].append(row)
        self._rows.pop(("",) * len(key), None)
        cells = [filled_down(m.cells) if m is job else m.cells for _, m in key]
        self._keys = list(zip(*map(keys_of, cells), strict=True))
        self._has_steps = any(column.hint in ("step", "order") for column in jobs.columns)
        self.leads = self._leads(is_given or table_hint(table.name) == "orders")
        self.role = self._role()

    def _leads(self, is_meant: bool) -> bool:
        """Whether the table's rows are the orders, and those of the jobs only their products."""
        name, keys = name_column(self.table), [pair.own for pair in self.key]
        kinds = {kind_of(c, self.jobs) for c in self.jobs.columns}
        is_unique = max(map(len, self._rows.values()), default=0) == 1
        is_demand = any(column.title.role == "quantity" for column in self._added)
        if kind_of(name, self.table) == "order" and name not in keys:
            is_own = len(set(name.cells)) == len(name.cells) and self.table.columns[0] not in keys
            has_steps = any(column.hint == "step" for column in self._added)
            is_routing = has_steps if self.key[0].match.hint == "step" else self._has_steps
            is_new = "order" not in kinds and (is_demand or is_routing)
            return is_own or is_new or not is_unique
        if any(column.hint in LISTED or _is_machines(column) for column in self._added):
            return False
        if is_demand and "order" not in kinds and not (is_unique and self._is_matched()):
            return True
        is_named = name not in keys and self.table.columns[0] not in keys
        is_listed = is_meant or kind_of(name, self.table) == "product"
        return is_named and is_listed and kind_of(self.key[0].match, self.jobs) != "order"

    def _is_matched(self) -> bool:
        return self._rows.keys() >= set(self._keys)

    def _role(self) -> str:
        if self.leads:
            return "orders"
        has_time = any(c.title.role == "time" or c.hint == "time" for c in self.jobs.columns)
        if any(map(_is_machines, self._added)):
            is_by_step = any(kind_of(pair.own, self.table) == "step" for pair in self.key)
            is_open = is_by_step or not any(map(_is_machines, self.jobs.columns))
            if has_time and is_open:
                return "alternatives"
        own_times = {c.heading for c in self.jobs.columns if c.title.role in ("", "time")}
        for column in self._added:
            is_twin = column.heading in own_times and content(column) == "numbers"
            is_times = column.title.role in ("time", "machine", "eligible") or is_twin
            if is_times and not self._is_known(column):
                return ""
        if any(column.hint in ("after", "before") for column in self._added[:1]):
            return "links"
        if max(map(len, self._rows.values()), default=0) > 1:
            return "columns" if any(column.hint in LISTED for column in self._added) else ""
        is_of_orders = [kind_of(pair.own, self.table) for pair in self.key][:1] == ["order"]
        is_by_step = any(kind_of(pair.own, self.table) == "step" for pair in self.key)
        return "orders" if self._has_steps and is_of_orders and not is_by_step else "columns"

    def _is_known(self, column: Column) -> bool:
        """Whether the jobs have this very column already, as a numbering or a priority may be."""
        cells = self._looked_up(column)
        is_odd = not any(c.title.role == "" and c.heading != column.heading for c in self._added)
        return is_odd and any(_is_same(own, column.heading, cells) for own in self.jobs.columns)

    def _looked_up(self, column: Column) -> list[Cell]:
        firsts = {key: column.cells[rows[0]] for key, rows in self._rows.items()}
        return [firsts.get(key, "") for key in self._keys]

    def joined(self, findings: Findings) -> Table:
        matches = names_of(pair.match for pair in self.key)
        if self.leads:
            findings.assume(
                f"the orders are on {self.table.sheet}, with the times of their {matches}"
            )
            return self._by_order(findings)
        findings.notes.append(
            f"{self.table.sheet} adds {names_of(self._added)}, matched by {matches}"
        )
        self._report_unmatched(findings)
        if self.role == "alternatives":
            return self._by_machine()
        rows = [self._rows.get(key, [None])[0] for key in self._keys]
        table = self._with_lists(findings)
        return self._beside(self.jobs, table.taking(rows).columns)

    def _beside(self, jobs: Table, columns: list[Column]) -> Table:
        level = "order" if self.role == "orders" else ""
        keys = [pair.own.position for pair in self.key]

        def is_repeated(column: Column) -> bool:
            """An order and its steps may each have the same release, deadline or named label."""
            is_label = column.heading.startswith(LABEL_PREFIX)
            if level and (is_label or column.title.role in ("release", "deadline")):
                return False
            return any(_is_same(own, column.heading, column.cells) for own in jobs.columns)

        added = [
            replace(_as_fact(column), level=level)
            for column in columns
            if column.position not in keys and not is_repeated(column)
        ]
        return replace(jobs, columns=[*jobs.columns, *added])

    def _with_lists(self, findings: Findings) -> Table:
        """The table, in which the first row of each key lists the tools or links of them all."""
        groups = [rows for rows in self._rows.values() if rows[1:]]
        if not groups:
            return self.table
        columns = []
        for column in (column for column in self._added if column.hint in LISTED):
            cells = list(column.cells)
            for rows in groups:
                texts = dict.fromkeys(text_of(column.cells[row]) for row in rows)
                cells[rows[0]] = "; ".join(filter(None, texts))
            columns.append(replace(column, cells=cells))
            if column.hint not in ("after", "before"):
                findings.warn(
                    f"{self.table.place(groups[0][1], column)}: a job takes all that is listed for"
                    " it at once; a choice among them cannot be planned"
                )
        return replace(self.table, columns=columns)

    def _by_order(self, findings: Findings) -> Table:
        products: dict[_Key, list[int]] = defaultdict(list)
        for row, key in enumerate(self._keys):
            products[key].append(row)
        own = list(zip(*(keys_of(pair.own.cells) for pair in self.key), strict=True))
        for row in (row for row, key in enumerate(own) if key not in products):
            findings.fault(*self._unmatched(row))
        findings.raise_faults()
        size = sum(len(products[key]) for key in own)
        check_table(size, size * (len(self.jobs.columns) + len(self._added)))
        has_steps = any(column.hint == "step" for column in self.table.columns)
        level = "" if has_steps else "order"
        name = name_column(self.table)
        columns = [name if has_steps else _numbered(name)]
        columns += [column for column in self.table.columns if column is not name]
        keys = [pair.own for pair in self.key if not pair.own.given]
        columns = [c.with_role("other") if c in keys and c.hint != "step" else c for c in columns]
        columns[0] = replace(columns[0], title=name.title._replace(role="job", rank=0))
        orders = replace(self.table, columns=[replace(c, level=level) for c in columns])
        orders = orders.taking([row for row, key in enumerate(own) for _ in products[key]])
        matches = [pair.match for pair in self.key]
        jobs = replace(self.jobs, columns=[c for c in self.jobs.columns if c not in matches])
        jobs = jobs.taking([row for key in own for row in products[key]])
        is_by_product = jobs.is_by_product or not has_steps
        return replace(jobs, columns=[*orders.columns, *jobs.columns], is_by_product=is_by_product)

    def _by_machine(self) -> Table:
        """A step keeps its own machine too if the table says that it has the alternatives."""
        titles = fold(" ".join([self.table.name, *(column.heading for column in self._added)]))
        keeps_own = "alt" in titles and any(map(_is_machines, self.jobs.columns))
        pairs = [
            (row, other)
            for row, key in enumerate(self._keys)
            for other in [*[None] * keeps_own, *self._rows.get(key, [])] or [None]
        ]
        check_table(len(pairs), len(pairs) * (len(self.jobs.columns) + len(self._added)))
        jobs = self.jobs.taking([row for row, _ in pairs])
        table = replace(self.table, columns=self._added).taking([other for _, other in pairs])
        columns, added = list(jobs.columns), []
        for column in table.columns:
            at = next((at for at, own in enumerate(columns) if _is_alike(own, column)), None)
            if at is None:
                added.append(column)
                continue
            both = zip(column.cells, columns[at].cells, strict=True)
            columns[at] = replace(columns[at], cells=[b if a == "" else a for a, b in both])
        return self._beside(replace(jobs, columns=columns, has_alternatives=True), added)

    def _report_unmatched(self, findings: Findings) -> None:
        used = set(self._keys)
        spare = [rows[0] for key, rows in self._rows.items() if key not in used]
        is_list = self.role != "orders" and any(column.hint in LISTED for column in self._added)
        kinds = {kind_of(pair.own, self.table) for pair in self.key}
        if self.role in ("orders", "links"):
            for row in spare:
                findings.fault(*self._unmatched(row))
        elif is_list or "order" in kinds or (self._is_by_job and not self._has_steps):
            for row in spare[:_MOST_UNMATCHED]:
                more = f" ({len(spare):,} such rows are left out)" if spare[1:] else ""
                findings.warn(": ".join(self._unmatched(row)) + more)
        lacking = {
            key: at for at, key in enumerate(self._keys) if key not in self._rows and any(key)
        }
        is_sparse = is_list or self.role == "alternatives" or self._added[0].hint == "wait"
        if lacking and not is_sparse:
            match = self.key[-1].match
            names = [text_of(match.cells[row]) or key[-1] for key, row in lacking.items()]
            doubt = f"{self.table.sheet} has no row for {listed(names)}, so the defaults apply"
            if self.role == "orders":
                known = map(text_of, self.key[-1].own.cells)
                place = self.jobs.place(next(iter(lacking.values())), match)
                doubt = f"{place}: {doubt}; {suggest(names[0], known)}"
            findings.warn(doubt)

    def _unmatched(self, row: int) -> tuple[str, str]:
        """The place of a key that the jobs lack, and the nearest that they have."""
        written = " / ".join(text_of(pair.own.cells[row]) for pair in self.key)
        cells = zip(*(pair.match.cells for pair in self.key), strict=True)
        known = [" / ".join(map(text_of, each)) for each in dict.fromkeys(cells)]
        match = self.key[0].match
        sheet = match.source[0] if match.source else self.jobs.sheet or "the jobs"
        cause = f"{quote(written)} is not in {sheet}; {suggest(written, known)}"
        return self.table.place(row, self.key[0].own), cause


def _as_fact(column: Column) -> Column:
    """A name in a table that is only looked up does not become that of the jobs."""
    is_name = column.title.role == "job" and not column.given and not key_kind(column.heading)
    return column.with_role("other") if is_name else column


def _is_machines(column: Column) -> bool:
    return bool({column.title.role, column.hint} & {"machine", "eligible"})


def _is_alike(own: Column, other: Column) -> bool:
    is_time = own.title.role == other.title.role in ("time", "setup")
    both_machines = _is_machines(own) and _is_machines(other)
    return both_machines or (is_time and own.title.unit == other.title.unit)


def _is_same(column: Column, heading: str, cells: object) -> bool:
    return column.heading == heading and list(column.cells) == cells


def _numbered(column: Column) -> Column:
    """Orders of one name, such as the lines of a sale, stay apart."""
    uses, seen = Counter(column.cells), Counter[Cell]()
    cells: list[Cell] = []
    for cell in column.cells:
        seen[cell] += 1
        cells.append(f"{text_of(cell)} ({seen[cell]})" if uses[cell] > 1 and cell != "" else cell)
    return replace(column, cells=cells)
