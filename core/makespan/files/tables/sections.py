"""Decides what each sheet holds: the jobs, machines, changeovers, settings or something else."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.reading import HOLDS_RESULT
from makespan.files.sheets.sheet import Row, Sheet, count_filled, has_content, text_of
from makespan.files.tables.blocks import Block, is_settings_header, split_blocks, split_side
from makespan.files.tables.changeovers import is_changeover_table, is_square
from makespan.files.tables.contents import content, same_name
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.header import find_table
from makespan.files.tables.joins import JOINED_ROLES
from makespan.files.tables.machine_titles import is_machines_header, is_machines_title
from makespan.files.tables.table import is_value
from makespan.files.units import fold
from makespan.files.vocabulary import count_roles, parse_title
from makespan.model.errors import InputError, quote, suggest

HELP_SHEET = "help"  # of the template

_SAMPLE_ROWS = 100


@dataclass(slots=True)
class Sections:
    jobs: Sheet
    blocks: list[Block] = field(default_factory=list)

    def of(self, kind: str) -> list[Block]:
        return [block for block in self.blocks if block.kind == kind]


def sort_sheets(sheets: list[Sheet], options: ReadOptions, findings: Findings) -> Sections:
    is_book = bool(sheets and sheets[0].name)
    wanted = _wanted(sheets, options, findings) if is_book else None
    given = _given_kinds(sheets, options) if is_book else {}
    blocks = [
        _block(sheet, given.get(sheet.name)) if len(sheets) > 1 else Block("other", sheet)
        for sheet in sheets
        if sheet is not wanted and (len(sheets) == 1 or any(map(has_content, sheet.rows)))
    ]
    free = [b.sheet for b in blocks if b.kind == "other" and not b.is_given]
    jobs = wanted or _jobs_sheet([s for s in free if len(sheets) == 1 or not s.is_hidden], findings)
    blocks = [block for block in blocks if block.sheet is not jobs and block.kind != "ignore"]
    if len(sheets) > 1:
        findings.settled["sheet"] = jobs.name
    jobs, stacked = split_blocks(jobs)
    if not any(map(has_content, jobs.rows)) and any(b.kind == "machines" for b in stacked):
        raise InputError("this is a table of machines, not of jobs; give --machines FILE")
    jobs, beside = split_side(jobs, options, findings)
    return Sections(jobs, [*blocks, *stacked, *beside])


def _wanted(sheets: list[Sheet], options: ReadOptions, findings: Findings) -> Sheet | None:
    """The sheet that was asked for. That of a mapping may have been renamed since."""
    if not options.sheet:
        return None
    try:
        return _chosen(sheets, options.sheet)
    except InputError:
        if not options.mapping or options.mapping.options.get("sheet") != options.sheet:
            raise
    findings.warn(f"the mapping's sheet {quote(options.sheet)} is gone, so another is read")
    return None


def _given_kinds(sheets: list[Sheet], options: ReadOptions) -> dict[str, str]:
    ignored = set(map(same_name, options.ignore))
    kinds = {sheet.name: "ignore" for sheet in sheets if same_name(sheet.name) in ignored}
    names = {same_name(sheet.name) for sheet in sheets}
    for name, kind in options.sheets.items():
        if kind != "ignore" or same_name(name) in names:
            kinds[_chosen(sheets, name).name] = kind
    return kinds


def _block(sheet: Sheet, given: str | None) -> Block:
    if given:
        kind, _, machine = given.replace("columns", "other", 1).partition(":")
        title = f"changeovers: {machine.strip()}" if machine else sheet.name
        return Block(kind, sheet, "changeovers" if given == "changeovers" else title, True)
    if sheet.is_hidden:
        return Block("other", sheet, sheet.name)
    if not is_machines_title(sheet.name) and is_changeover_table(sheet.rows, sheet.name):
        return Block("changeovers", sheet, sheet.name)
    if _lists_machines(sheet):
        return Block("machines", sheet, sheet.name)
    return Block(
        "settings" if is_settings_header(next(_top(sheet))) else "other", sheet, sheet.name
    )


def machine_blocks(sheets: list[Sheet]) -> tuple[list[Block], list[Block]]:
    """The tables of machines, and of changeovers, in a file that is given as `--machines`."""
    blocks = [_block(sheet, None) for sheet in sheets if any(map(has_content, sheet.rows))]
    machines, changeovers = (
        [b for b in blocks if b.kind == k] for k in ("machines", "changeovers")
    )
    return machines or [Block("machines", sheet, sheet.name) for sheet in sheets[:1]], changeovers


def _top(sheet: Sheet) -> Iterator[Row]:
    return islice(filter(has_content, sheet.rows), _SAMPLE_ROWS)


def _lists_machines(sheet: Sheet) -> bool:
    header = next((row for row in _top(sheet) if count_filled(row) > 1), ())
    is_named = is_machines_title(sheet.name) and ("shift" not in fold(sheet.name))
    return is_named or is_machines_header(header)


def _chosen(sheets: list[Sheet], name: str) -> Sheet:
    by_name = {str(at): sheet for at, sheet in enumerate(sheets, 1)}
    by_name |= {sheet.name.strip().casefold(): sheet for sheet in sheets}
    if found := by_name.get(name.strip().casefold()):
        return found
    names = [sheet.name for sheet in sheets]
    raise InputError(f"there is no sheet {quote(name)}; {suggest(name, names)}")


def _jobs_sheet(sheets: list[Sheet], findings: Findings) -> Sheet:
    """The only sheet with times, or among several the one called jobs, or called times."""
    if [fold(sheet.name) for sheet in sheets[:2]] == ["schedule", "jobs"]:
        raise InputError(HOLDS_RESULT)
    for test in (_is_table, _has_times, _is_called_jobs, _is_called_times) * (len(sheets) > 1):
        sheets = [sheet for sheet in sheets if test(sheet)] or sheets
    if len(sheets) > 1:
        names = listed(sheet.name for sheet in sheets)
        answers = (Answer(f"they are on {quote(s.name)}", {"sheet": s.name}) for s in sheets[:20])
        cause = f"the jobs could be on any of the sheets {names}"
        raise findings.question("", cause, *answers)
    if not sheets:
        raise InputError("the workbook has no sheet of jobs; give --sheet NAME")
    return sheets[0]


def _is_called_jobs(sheet: Sheet) -> bool:
    return fold(sheet.name) == "jobs"


def _is_called_times(sheet: Sheet) -> bool:
    return parse_title(sheet.name).role == "time"


def _is_table(sheet: Sheet) -> bool:
    rows = [[cell for cell in row if cell != ""] for row in _top(sheet)]
    numeric = [row for row in rows if any(map(is_value, row[1:]))]
    has_header = any(count_roles(row) and len(row) > 1 for row in rows)
    is_named = _is_called_jobs(sheet) or (_is_called_times(sheet) and bool(numeric))
    return is_named or (bool(numeric) and (has_header or any(len(row) > 2 for row in numeric)))


def _has_times(sheet: Sheet) -> bool:
    """Whether some column may hold times, by the sheet's name, the titles and the cells."""
    if parse_title(sheet.name).role in JOINED_ROLES or is_square(
        sheet.rows, has_empty_diagonal=True
    ):
        return False
    try:
        table = find_table(replace(sheet, rows=list(_top(sheet))), Findings())
    except InputError:
        return True
    return any(
        column.title.role in ("", "time", "other?") and content(column) not in ("text", "dates")
        for column in table.columns[1:]
    )


def report_unread(blocks: list[Block], jobs: Sheet, names: set[str], findings: Findings) -> None:
    """Name what was not read. `names` are the jobs', which show that a table is about them."""
    plain = []
    for block in blocks:
        sheet = block.sheet
        rows = list(_top(sheet))
        named = {
            same_name(text_of(cell)) for row in rows for cell in row[:20] if isinstance(cell, str)
        }
        is_about_jobs = len(named & names) >= min(len(names), 2)
        numeric = sum(any(map(is_value, row)) for row in rows)
        least = 0 if parse_title(sheet.name).role in JOINED_ROLES else 2
        is_sibling = rows[0] == next(_top(jobs)) and not is_about_jobs
        if sheet.name == HELP_SHEET:
            continue
        if sheet.filename not in ("", jobs.filename) and _has_times(sheet):
            cause = f"has no key in common with {jobs.filename}, and may be an instance of its own"
            ignore = Answer("it does not matter", {"sheets": f"{sheet.name}=ignore"})
            raise findings.question(sheet.place, cause, ignore)
        if block.is_given:
            findings.warn(
                f"the sheet {quote(sheet.name)} is not read, as it has no column that names the"
                " jobs, each once"
            )
        elif is_sibling or not (is_about_jobs or numeric > least or _is_table(sheet)):
            plain += [sheet.name] * (not sheet.is_hidden)
        elif sheet.name == jobs.name:
            findings.warn(
                f"the table from row {sheet.first_row} on is not read; if it holds changeovers,"
                " write 'changeovers' in its corner"
            )
        else:
            role = "changeovers" if is_square(sheet.rows) else "columns"
            meaning = "holds changeovers" if role == "changeovers" else "adds columns to the jobs"
            findings.warn(
                f"the {'hidden ' * sheet.is_hidden}sheet {quote(sheet.name)} holds a table that is"
                " not read",
                Answer(f"it {meaning}", {"sheets": f"{sheet.name}={role}"}),
                Answer("it does not matter", {"sheets": f"{sheet.name}=ignore"}),
            )
    if plain:
        findings.assume(f"read the sheet {quote(jobs.name)}, and left out {listed(plain)}")
