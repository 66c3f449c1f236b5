"""Takes sheets through every step, from the header to the instance."""

from dataclasses import replace

from makespan.files.options import ReadOptions
from makespan.files.reading import HOLDS_RESULT, Reading
from makespan.files.sheets.sheet import Sheet, has_content
from makespan.files.tables.building import Builder
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.layouts import Layout, find_layout
from makespan.files.tables.machines import MachineList
from makespan.files.tables.orientation import with_jobs_as_rows
from makespan.files.tables.roles import assign, job_position
from makespan.files.tables.rows import only_jobs
from makespan.files.tables.sections import sort_sheets, with_settings
from makespan.files.tables.series import Series
from makespan.files.tables.table import Table, find_table
from makespan.files.tables.timeline import Timeline
from makespan.files.tables.titles import retitled
from makespan.files.vocabulary import MOMENTS
from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.parsing import check_size
from makespan.model.wording import counted


def read_sheets(
    sheets: list[Sheet], options: ReadOptions, machines_file: tuple[str, list[Sheet]] | None = None
) -> Reading:
    findings = Findings()
    sections = sort_sheets(sheets, options.sheet, findings)
    options, name = with_settings(sections.settings, options)
    machine_list = _machine_list(machines_file or ("", sections.machines), options, findings)
    table = find_table(sections.jobs[0], findings)
    if [column.heading for column in table.columns[:4]] == ["job", "machine", "start", "end"]:
        raise InputError(HOLDS_RESULT, table.place())
    table = with_jobs_as_rows(table, machine_list.names, options, findings)
    table = retitled(table, options, machine_list.names)
    job = job_position(table)
    if job is not None:
        check_size(len(set(table.columns[job].cells)), 1)
    table = only_jobs(table, job, options, findings)
    roles = assign(table, job, options, findings)
    check_size(len(table.numbers) if roles.machines else 1, len(roles.machines))
    layout = find_layout(table, roles, machine_list.names, options, findings)
    _check_machine_count(table, layout, options)

    moments = {r: Series(table, roles.named[r], r) for r in MOMENTS if r in roles.named}
    durations = dict.fromkeys(times.series for _, times in layout.machines)
    series = [*moments.values(), *durations, *machine_list.series]
    clock = Timeline(series, sections.jobs[0].separator, options, findings).clock
    builder = Builder(table, layout, moments, machine_list, options, findings)
    instance = builder.instance(name, clock)
    notes = (_summary(instance, layout), *findings.notes, *findings.assumptions)
    return Reading(instance, notes, assumptions=tuple(findings.assumptions))


def _machine_list(
    source: tuple[str, list[Sheet]], options: ReadOptions, findings: Findings
) -> MachineList:
    filename, sheets = source
    machine_list = MachineList()
    for sheet in sheets:
        if sum(map(has_content, sheet.rows)) < 2:
            continue
        try:
            table = find_table(sheet, findings)
        except InputError as error:
            raise (error.within(filename, ", ") if filename else error) from None
        table = retitled(table, ReadOptions(ignore=options.ignore), ())
        place = ", ".join(filter(None, (filename, table.sheet)))
        machine_list.add(replace(table, sheet=place), options.decimal, findings)
    return machine_list


def _check_machine_count(table: Table, layout: Layout, options: ReadOptions) -> None:
    check_size(len(layout.jobs), len(layout.machines))
    if isinstance(options.machines, int) and options.machines != len(layout.machines):
        names = listed(name for name, _ in layout.machines)
        cause = f"--machines is {options.machines}, but the table has its own machines: {names}"
        raise InputError(cause, table.place())
    if not layout.machines:
        raise InputError("the table names no machines", table.place())


def _summary(instance: Instance, layout: Layout) -> str:
    names = [
        quote(machine.name) + (f" x{machine.count}" if machine.count > 1 else "")
        for machine in instance.machines
    ]
    size = f"{counted(len(instance.jobs), 'job')} on {counted(len(instance.members), 'machine')}"
    return f"read {size} ({listed(names, quoted=False)}), {layout.description}"
