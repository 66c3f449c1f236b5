"""Takes sheets through every step: first to a mapping, and from that to the instance."""

import re
from dataclasses import replace

from makespan.files.mapping import TableMapping
from makespan.files.options import Attachment, ReadOptions
from makespan.files.questions import Answer, Question, TableError
from makespan.files.reading import HOLDS_RESULT, Reading
from makespan.files.sheets.sheet import Sheet, has_content
from makespan.files.tables import inference
from makespan.files.tables.attributes import JobAttributes
from makespan.files.tables.blocks import Block
from makespan.files.tables.building import Builder
from makespan.files.tables.changeovers import Changeovers, is_square, read_changeovers
from makespan.files.tables.contents import same_name
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.given import with_given_roles
from makespan.files.tables.header import find_table
from makespan.files.tables.joins import joined, side_table
from makespan.files.tables.layouts import TimeCells, find_times
from makespan.files.tables.left_out import check_left_out
from makespan.files.tables.machines import MachineList
from makespan.files.tables.orders import with_orders
from makespan.files.tables.orientation import with_jobs_as_rows
from makespan.files.tables.roles import Roles
from makespan.files.tables.rows import check_hidden, only_jobs, without_hidden
from makespan.files.tables.sections import Sections, machine_blocks, report_unread, sort_sheets
from makespan.files.tables.settings import Settings, read_settings
from makespan.files.tables.table import Table
from makespan.files.tables.timeline import ORIGIN, Timeline
from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.parsing import check_size
from makespan.model.wording import counted

_VALUES = re.compile(r"; give --([a-z-]+) ([a-z|-]+|(?:\w+=)?([A-Z]+))$")
_IN_COLUMNS = (
    "columns",
    "machine_columns",
    "units",
    "mapping",
    "together",
)  # a mapping's columns hold these
_OF_THE_DAY = ("origin", "now", "previous_origin")  # these would make tomorrow's plan start today


def read_sheets(sheets: list[Sheet], options: ReadOptions, machines_file: list[Sheet]) -> Reading:
    reader = _Reader(options)
    try:
        return reader.read(sheets, machines_file)
    except InputError as error:
        questions = reader.findings.questions + _implied([each.message for each in error.problems])
        raise TableError(error.problems, questions, reader.mapping()) from None


def _implied(messages: list[str]) -> list[Question]:
    """A message without answers may end in the values of one option, or a word for its value."""
    found = {}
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
        self._machines = MachineList()
        self._roles: Roles | None = None
        self._unread: list[Block] = []

    def read(self, sheets: list[Sheet], machines_file: list[Sheet]) -> Reading:
        origin = self._options.origin
        if (
            origin
            and self._options.mapping
            and self._options.mapping.options.get("origin") is origin
        ):
            doubt = f"the plan starts on {origin}, the day that the mapping was saved with"
            self.findings.warn(doubt, ORIGIN)
        sections = sort_sheets(sheets, self._options, self.findings)
        settings = read_settings([block.sheet for block in sections.of("settings")])
        self._options = settings.filling(self._options)
        self._read_machines(sections, machines_file)
        roles, available = self._find_roles(sections)
        instance, cells = self._build(sections, settings, roles, available)
        notes = (_summary(instance, cells), *self.findings.notes, *self.findings.assumptions)
        assumptions = tuple(self.findings.assumptions)
        return Reading(
            instance, notes, "", assumptions, self.mapping(), tuple(self.findings.doubts)
        )

    def mapping(self) -> TableMapping | None:
        if not self._roles:
            return None
        table, given = self._roles.table, self._given.given()
        options = self.findings.settled | {
            key: value
            for key, value in given.items()
            if key not in _IN_COLUMNS + _OF_THE_DAY and not isinstance(value, Attachment)
        }
        options["sheet"] = self.findings.settled.get("sheet")
        options["layout"] = given.get("layout") or ("machines-as-rows" if table.is_turned else None)
        names = {column.name.casefold() for column in table.columns}
        options["ignore"] = [name for name in self._given.ignore if name.casefold() not in names]
        columns = tuple(entry.to_mapping() for entry in self._roles.entries)
        kept = {key: value for key, value in options.items() if value or value == 0}
        return TableMapping(columns, kept, table.header_row)

    def _read_machines(self, sections: Sections, machines_file: list[Sheet]) -> None:
        own, changeovers = machine_blocks(machines_file)
        sections.blocks += changeovers
        for block in own or sections.of("machines"):
            if sum(map(has_content, block.sheet.rows)) < 2:
                continue
            table = find_table(block.sheet, self.findings)
            table = without_hidden(table, self._options, self.findings)
            self._machines.add(table, block.title, self._options, self.findings)

    def _find_roles(self, sections: Sections) -> tuple[Roles, Table | None]:
        """The mapping, and the row that says when the machines are available."""
        options, findings, machines = self._options, self.findings, self._machines.names
        table = find_table(sections.jobs, findings, options)
        if [column.heading for column in table.columns[:4]] == ["job", "machine", "start", "end"]:
            raise InputError(HOLDS_RESULT, table.place())
        self._roles = inference.first_roles(table, None)
        table = with_jobs_as_rows(table, machines, options, findings)
        if options.hidden == "skip":
            table = _without_hidden_columns(table)
        table, blocks = with_orders(table, sections.of("other"), options, findings)
        sides = [(block, side_table(block, table)) for block in blocks]
        self._unread = [block for block, side in sides if not side]
        tables = [table, *(side for _, side in sides if side)]
        table, *others = with_given_roles(tables, options, machines, findings)
        job = inference.job_position(table)
        self._roles = inference.first_roles(table, job)
        if job is not None:
            check_size(len(set(table.columns[job].cells)), 1)
        table, available = only_jobs(table, job, options, findings)
        for block, side in zip((block for block, side in sides if side), others, strict=True):
            wider = joined(table, job, without_hidden(side, options, findings), findings)
            table, self._unread = wider or table, self._unread + [block] * (not wider)
        roles = self._roles = inference.first_roles(table, job)
        inference.infer(roles, machines, options, findings)
        return roles, available

    def _build(
        self, sections: Sections, settings: Settings, roles: Roles, available: Table | None
    ) -> tuple[Instance, TimeCells]:
        options, findings, table = self._options, self.findings, roles.table
        columns = roles.having("machine_time", "machine_allowed")
        check_size(len(table.numbers) if columns else 1, len(columns))
        cells = find_times(roles, self._machines.names, options, findings)
        _check_machine_count(table, cells, options)
        names = [name for name, _ in cells.machines]
        if available:
            self._machines.add_row(available, [entry.column for entry in columns], findings)
        changeovers = self._changeovers(sections, names)
        inference.find_families(roles, {f for each in changeovers for f in each.families}, findings)
        self._report(sections, roles, cells)

        separator = sections.jobs.separator
        attributes = JobAttributes(roles, cells, separator, options, findings)
        series = [*attributes.series, *self._machines.series, *settings.times.values()]
        series += dict.fromkeys(cell[0] for each in changeovers for cell in each.cells)
        timeline = Timeline(series, separator, options, findings)
        builder = Builder(table, cells, attributes, self._machines, changeovers, options, findings)
        return builder.instance(settings, timeline), cells

    def _changeovers(self, sections: Sections, machines: list[str]) -> list[Changeovers]:
        """A square table on a sheet with a machine's name is that machine's."""
        names = set(map(same_name, machines))
        own = [
            block
            for block in self._unread
            if same_name(block.title) in names
            and not block.sheet.is_hidden
            and is_square(block.sheet.rows, has_empty_diagonal=True)
        ]
        self._unread = [block for block in self._unread if block not in own]
        blocks = [*sections.of("changeovers"), *own]
        if blocks and self._options.ignore_setups:
            self.findings.assume("left out the changeovers")
            return []
        return [m for b in blocks for m in read_changeovers(b.sheet, b.title, self.findings)]

    def _report(self, sections: Sections, roles: Roles, cells: TimeCells) -> None:
        findings = self.findings
        check_left_out(roles, [name for name, _ in cells.machines], findings)
        if not self._options.hidden:
            used = [entry.column for entry in roles.entries if entry.role != "ignore"]
            check_hidden(roles.table, used, findings)
        inference.report(roles, findings)
        if self._unread:
            report_unread(self._unread, sections.jobs, set(map(same_name, cells.jobs)), findings)


def _without_hidden_columns(table: Table) -> Table:
    if not (shown := [column for column in table.columns if not column.is_hidden]):
        raise InputError("every column is hidden; give --hidden read", table.place())
    return replace(table, columns=shown)


def _check_machine_count(table: Table, cells: TimeCells, options: ReadOptions) -> None:
    check_size(len(cells.jobs), len(cells.machines))
    if isinstance(options.machines, int) and options.machines != len(cells.machines):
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
    size = f"{counted(len(instance.jobs), 'job')} on {counted(len(instance.members), 'machine')}"
    return f"read {size} ({listed(names, quoted=False)}), {cells.description}"
