"""Takes sheets through every step, from the header to the instance."""

from dataclasses import replace

from makespan.files.options import ReadOptions
from makespan.files.reading import Reading
from makespan.files.sheets.sheet import Sheet, text_of
from makespan.files.tables.building import Builder
from makespan.files.tables.findings import Findings, counted, listed
from makespan.files.tables.layouts import Layout, find_layout
from makespan.files.tables.machines import MachineList
from makespan.files.tables.roles import MOMENTS, assign, job_position, retitled
from makespan.files.tables.rows import only_jobs
from makespan.files.tables.sections import sort_sheets, with_settings
from makespan.files.tables.table import Table, find_table, has_machines_as_rows, turned
from makespan.files.tables.timeline import Series, Timeline
from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.parsing import check_size


def read_sheets(
    sheets: list[Sheet], options: ReadOptions, machines_file: tuple[str, list[Sheet]] | None = None
) -> Reading:
    findings = Findings()
    sections = sort_sheets(sheets, options.sheet, findings)
    options, name = with_settings(sections.settings, options)
    machine_list = _machine_list(machines_file or ("", sections.machines), options, findings)
    table = _jobs_table(sections.jobs[0], machine_list.names, options, findings)
    job = job_position(table)
    table = only_jobs(table, job, options, findings)
    roles = assign(table, job, options, findings)
    check_size(len(table.numbers) if roles.machines else 1, len(roles.machines))
    layout = find_layout(table, roles, machine_list.names, options, findings)
    _check_machine_count(table, layout, options)

    moments = {r: Series.of(table, roles.named[r], r) for r in MOMENTS if r in roles.named}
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
        if sum(row.count("") < len(row) for row in sheet.rows) < 2:
            continue
        try:
            table = find_table(sheet, findings)
        except InputError as error:
            raise (error.within(filename, ", ") if filename else error) from None
        table = retitled(table, ReadOptions(ignore=options.ignore), ())
        place = ", ".join(filter(None, (filename, table.sheet)))
        machine_list.add(replace(table, sheet=place), options.decimal, findings)
    return machine_list


def _jobs_table(
    sheet: Sheet, machines: list[str], options: ReadOptions, findings: Findings
) -> Table:
    table = find_table(sheet, findings)
    is_turned = options.layout == "machines-as-rows"
    if not options.layout and not any(column.heading in machines for column in table.columns):
        labels = {text_of(cell) for cell in table.columns[0].cells}
        is_free = not options.columns.keys() & {"machine", "job"}
        is_turned = is_free and has_machines_as_rows(table, findings)
        is_turned |= bool(machines) and not table.columns[0].heading and labels >= set(machines)
        if not is_turned and not table.columns[0].heading and not _has_roles(table):
            findings.assume("no title says so, but the rows are read as jobs; --layout settles it")
    if is_turned and len(table.columns) < 2:
        raise InputError("there are no jobs beside the machines", table.place())
    return retitled(turned(table) if is_turned else table, options, machines)


def _has_roles(table: Table) -> bool:
    return any(column.title.role in ("job", "time", *MOMENTS) for column in table.columns)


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
