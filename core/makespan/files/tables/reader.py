"""Takes sheets through every step: first to a mapping, and from that to the instance."""

import re
from dataclasses import replace

from makespan.files.mapping import TableMapping, TableRole
from makespan.files.options import Attachment, ReadOptions
from makespan.files.questions import Answer, Question, TableError
from makespan.files.reading import HOLDS_RESULT, Reading
from makespan.files.sheets.sheet import Sheet, has_content
from makespan.files.tables import inference
from makespan.files.tables.attributes import JobAttributes
from makespan.files.tables.blocks import Block
from makespan.files.tables.building import Builder
from makespan.files.tables.changeovers import (
    PREFIX,
    Changeovers,
    is_square,
    names_changeovers,
    read_changeovers,
)
from makespan.files.tables.contents import same_name
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.given import BY_OPTION, check_given, with_given_roles
from makespan.files.tables.header import find_table
from makespan.files.tables.layouts import TimeCells, find_times
from makespan.files.tables.left_out import check_left_out
from makespan.files.tables.links import Links
from makespan.files.tables.machine_titles import CALENDARS, RESOURCES
from makespan.files.tables.machines import Shop
from makespan.files.tables.orientation import with_jobs_as_rows
from makespan.files.tables.roles import Roles
from makespan.files.tables.rows import check_hidden, only_jobs, without_hidden
from makespan.files.tables.sections import (
    HELP_SHEET,
    Sections,
    machine_blocks,
    report_unread,
    sort_sheets,
)
from makespan.files.tables.settings import Settings, read_settings
from makespan.files.tables.side_tables import join_all
from makespan.files.tables.stages import by_step
from makespan.files.tables.table import Table, is_value
from makespan.files.tables.timeline import ORIGIN, Timeline
from makespan.model.collecting import collection_paused
from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.parsing import check_size
from makespan.model.wording import counted

_MANY_ROWS = 5000
_VALUES = re.compile(r"; give --([a-z-]+) ([a-z|-]+|(?:\w+=)?([A-Z]+))$")
# A mapping's columns and tables hold these.
_HELD = ("columns", "machine_columns", "units", "mapping", "together", "sheets", "keys")
_OF_THE_DAY = ("origin", "now", "previous_origin")  # these would make tomorrow's plan start today


def read_sheets(sheets: list[Sheet], options: ReadOptions, machines_file: list[Sheet]) -> Reading:
    reader = _Reader(options)
    try:
        with collection_paused(sum(len(sheet.rows) for sheet in sheets) > _MANY_ROWS):
            return reader.read(sheets, machines_file)
    except InputError as error:
        questions = reader.findings.questions + _implied([each.message for each in error.problems])
        raise TableError(error.problems, questions, reader.mapping()) from None


def _implied(messages: list[str]) -> list[Question]:
    """A message without answers may end in the values of one option, or a word for its value."""
    found: dict[str, Question] = {}
    for message in messages:
        if ending := _VALUES.search(message):
            key, values, placeholder = ending[1].replace("-", "_"), ending[2], ending[3] or ""
            answers = (Answer(each, {key: each}, placeholder) for each in values.split("|"))
            found.setdefault(key, Question(message, tuple(answers)))
    return list(found.values())


class _Reader:
    """Keeps what is known so far, so that an error can show the mapping as far as it got."""

    def __init__(self, options: ReadOptions) -> None:
        self.findings = Findings()
        self._given = self._options = options
        self._shop = Shop()
        self._roles: Roles | None = None
        self._sections: Sections | None = None

    def read(self, sheets: list[Sheet], machines_file: list[Sheet]) -> Reading:
        origin, saved = self._options.origin, self._options.mapping
        if origin and saved and saved.options.get("origin") == origin:
            doubt = f"the plan starts on {origin}, the day that the mapping was saved with"
            self.findings.warn(doubt, ORIGIN)
        sections = self._sections = sort_sheets(sheets, self._options, self.findings)
        settings = read_settings([block.sheet for block in sections.of("settings")])
        self._options = settings.filling(self._options)
        self._read_shop(sections, machines_file)
        roles, available = self._find_roles(sections)
        instance, cells = self._build(sections, settings, roles, available)
        notes = (_summary(instance, cells), *self.findings.notes, *self.findings.assumptions)
        assumptions, doubts = tuple(self.findings.assumptions), tuple(self.findings.doubts)
        return Reading(instance, notes, "", assumptions, self.mapping(), doubts)

    def mapping(self) -> TableMapping | None:
        if not self._roles:
            return TableMapping(tables=self._tables()) if self._tables() else None
        table, given = self._roles.table, self._given.given()
        options = self.findings.settled | {
            key: value
            for key, value in given.items()
            if key not in _HELD + _OF_THE_DAY and not isinstance(value, Attachment)
        }
        options["sheet"] = self.findings.settled.get("sheet")
        options["layout"] = given.get("layout") or ("machines-as-rows" if table.is_turned else None)
        names = {column.name.casefold() for column in table.columns}
        options["ignore"] = [name for name in self._given.ignore if name.casefold() not in names]
        if "count" in self._given.columns:
            options["columns"] = {"count": self._given.columns["count"]}
        columns = tuple(entry.to_mapping() for entry in self._roles.entries)
        kept = {key: value for key, value in options.items() if value or value == 0}
        return TableMapping(columns, kept, table.header_row, self._tables())

    def _tables(self) -> tuple[TableRole, ...]:
        """Tables that share a sheet have no name by which a mapping could find them."""
        if not self._sections:
            return ()
        jobs = self._sections.jobs
        blocks = [
            b for b in self._sections.blocks if b.sheet.name not in ("", jobs.name, HELP_SHEET)
        ]
        role = "steps" if self._roles and self._roles.has_steps else "jobs"
        own = TableRole(jobs.name, role, reason="it has the times")
        return (own, *map(_table_role, blocks)) if blocks else ()

    def _read_shop(self, sections: Sections, machines_file: list[Sheet]) -> None:
        """A file of machines stands in for the tables of its kinds."""
        given = machine_blocks(machines_file)
        kinds = {block.kind for block in given} - {"changeovers"}
        sections.blocks += [block for block in given if block.kind == "changeovers"]
        own = [b for b in sections.of("machines", *RESOURCES, *CALENDARS) if b.kind not in kinds]
        for block in sorted(given + own, key=lambda block: block.kind in CALENDARS):
            rows = [row for row in block.sheet.rows if has_content(row)]
            if block.kind == "changeovers" or not (rows[1:] or any(map(is_value, rows[0]))):
                continue
            told = Findings() if block.kind == "holidays" else self.findings  # they need no header
            table = find_table(block.sheet, told)
            block.titles = [column.name for column in table.columns]
            table = without_hidden(table, self._options, self.findings)
            self._shop.add(table, block.kind, self._options, self.findings)

    def _find_roles(self, sections: Sections) -> tuple[Roles, Table | None]:
        """The mapping, and the row that says when the machines are available."""
        options, findings, machines = self._options, self.findings, self._shop.machines.names
        table = find_table(sections.jobs, findings, options)
        if [column.heading for column in table.columns[:4]] == ["job", "machine", "start", "end"]:
            raise InputError(HOLDS_RESULT, table.place())
        self._roles = inference.first_roles(table, None)
        table = with_jobs_as_rows(table, machines, options, findings)
        if options.hidden == "skip":
            table = _without_hidden_columns(table)
        table = with_given_roles(table, options, machines)
        job = inference.job_position(table)
        self._roles = inference.first_roles(table, job)
        if job is not None:
            check_size(len(set(table.columns[job].cells)), 1)
        table, available = only_jobs(table, job, options, findings)
        joined = join_all(table, sections.of("other", "sequence", *RESOURCES), options, findings)
        job = job if joined is table else inference.job_position(joined)
        roles = self._roles = inference.first_roles(joined, job)
        check_given(joined, options, findings)
        inference.infer(roles, self._shop, options, findings)
        return roles, available

    def _build(
        self, sections: Sections, settings: Settings, roles: Roles, available: Table | None
    ) -> tuple[Instance, TimeCells]:
        options, findings, shop = self._options, self.findings, self._shop
        columns = roles.having("machine_time", "machine_allowed")
        check_size(len(roles.table.numbers) if columns else 1, len(columns))
        cells = find_times(by_step(roles, findings), shop.machines, options, findings)
        _check_machine_count(roles, cells, options)
        if available:
            shop.machines.add_row(available, [entry.column for entry in columns], findings)
        changeovers = self._changeovers(sections, [name for name, _ in cells.machines])
        inference.find_families(roles, {f for each in changeovers for f in each.families}, findings)
        self._report(sections, roles, cells)

        roles, separator = by_step(roles, findings), sections.jobs.separator
        attributes = JobAttributes(roles, cells, separator, options, findings)
        links = Links(roles, cells.work, findings)
        series = [*attributes.series, *links.series, *shop.machines.series, *shop.resources.series]
        series += settings.times.values()
        series += dict.fromkeys(cell[0] for each in changeovers for cell in each.cells)
        timeline = Timeline(series, separator, options, findings)
        builder = Builder(cells, attributes, links, shop, changeovers, options, findings)
        return builder.instance(settings, timeline), cells

    def _changeovers(self, sections: Sections, machines: list[str]) -> list[Changeovers]:
        """A square table on a sheet with a machine's name is that machine's."""
        names = set(map(same_name, machines))
        for block in sections.of("other"):
            is_named = same_name(block.title) in names and not block.sheet.is_hidden
            if is_named and is_square(block.sheet.rows, has_empty_diagonal=True):
                block.kind, block.machine = "changeovers", block.title
        blocks = sections.of("changeovers")
        if blocks and self._options.ignore_setups:
            self.findings.assume("left out the changeovers")
            return []
        matrices = []
        for block in blocks:
            title = PREFIX + block.machine if block.machine else block.title
            if block.is_given and not names_changeovers(title):
                title = "changeovers"
            matrices += read_changeovers(block.sheet, title, self.findings)
        return matrices

    def _report(self, sections: Sections, roles: Roles, cells: TimeCells) -> None:
        findings = self.findings
        check_left_out(roles, [name for name, _ in cells.machines], findings)
        if not self._options.hidden:
            used = [entry.column for entry in roles.entries if entry.role != "ignore"]
            check_hidden(roles.table, used, findings)
        inference.report(roles, findings)
        if unread := sections.of("other"):
            report_unread(unread, sections.jobs, set(map(same_name, cells.work.jobs)), findings)


def _table_role(block: Block) -> TableRole:
    role = f"{block.kind}:{block.machine}" if block.machine else block.kind.replace("other", "")
    reason = BY_OPTION if block.is_given else "its key" if block.key else "its name and titles"
    key, matches = (tuple(pair[side] for pair in block.key) for side in (0, 1))
    reason = reason if role else "it has no key in common with the jobs"
    return TableRole(block.title, role, key, matches, reason, tuple(block.titles), block.is_given)


def _without_hidden_columns(table: Table) -> Table:
    if not (shown := [column for column in table.columns if not column.is_hidden]):
        raise InputError("every column is hidden; give --hidden read", table.place())
    return replace(table, columns=shown)


def _check_machine_count(roles: Roles, cells: TimeCells, options: ReadOptions) -> None:
    table = roles.table
    check_size(len(cells.work.jobs), len(cells.machines))
    is_counted = isinstance(options.machines, int) and not roles.named("width")
    if is_counted and options.machines != len(cells.machines):
        names = listed(name for name, _ in cells.machines)
        cause = f"{options.machines} machines are given, but the table has its own: {names}"
        raise InputError(cause, table.place())
    if not cells.machines:
        raise InputError("the table names no machines", table.place())


def _summary(instance: Instance, cells: TimeCells) -> str:
    names = [
        quote(machine.name) + (f" x{machine.count}" if machine.count > 1 else "")
        for machine in instance.machines
    ]
    work = counted(len(instance.jobs), "step" if instance.orders else "job")
    work = f"{counted(len(instance.orders), 'order')} of {work}" if instance.orders else work
    size = f"{work} on {counted(len(instance.members), 'machine')}"
    return f"read {size} ({listed(names, quoted=False)}), {cells.description}"
