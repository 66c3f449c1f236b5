"""Finds the jobs, the machines and the settings among sheets, or stacked on one sheet."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, islice

from makespan.files.options import ReadOptions
from makespan.files.reading import HOLDS_RESULT
from makespan.files.sheets.sheet import Row, Sheet, has_content, text_of
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.machines import is_machines_header
from makespan.files.tables.table import is_value
from makespan.files.vocabulary import count_roles, fold
from makespan.model.errors import InputError, quote, suggest

HELP_SHEET = "help"  # of the template
SETTINGS_HEADER = ["setting", "value"]

_SETTINGS = ("name", "zero", "unit", "origin", "timezone", "date_order", "decimal", "keep_rows")
_MACHINE_SHEETS = ("machines", "machine", "resources", "maschinen", "downtime", "maintenance")
_SAMPLE_ROWS = 100


@dataclass(slots=True)
class Sections:
    jobs: list[Sheet] = field(default_factory=list)
    machines: list[Sheet] = field(default_factory=list)
    settings: list[Sheet] = field(default_factory=list)


def sort_sheets(sheets: list[Sheet], chosen: str | None, findings: Findings) -> Sections:
    """Afterwards `jobs` holds exactly one sheet."""
    wanted = _chosen(sheets, chosen) if chosen and sheets and sheets[0].name else None
    sections, others = Sections(), []
    for sheet in sheets:
        is_beside = sheet is not wanted and len(sheets) > 1
        if is_beside and (sheet.is_hidden or not any(map(has_content, sheet.rows))):
            continue
        if is_beside and _lists_machines(sheet):
            sections.machines.append(sheet)
        elif is_beside and _is_settings_header(next(filter(has_content, sheet.rows))):
            sections.settings.append(sheet)
        else:
            others.append(sheet)
    jobs = wanted or _jobs_sheet(others)
    if not wanted and (
        rest := [each.name for each in others if each is not jobs and each.name != HELP_SHEET]
    ):
        findings.assume(f"read the sheet {quote(jobs.name)}, and left out {listed(rest)}")
    sections.jobs.append(_without_blocks(jobs, sections))
    return sections


def machine_sheets(sheets: list[Sheet]) -> list[Sheet]:
    """The sheets that count in a workbook given as the table of machines."""
    return [sheet for sheet in sheets if _lists_machines(sheet)] or sheets[:1]


def _top(sheet: Sheet) -> Iterator[Row]:
    return islice(filter(has_content, sheet.rows), _SAMPLE_ROWS)


def _lists_machines(sheet: Sheet) -> bool:
    return fold(sheet.name) in _MACHINE_SHEETS or any(
        map(is_machines_header, islice(_top(sheet), 1))
    )


def _is_settings_header(row: Row) -> bool:
    return [text_of(cell).lower() for cell in row if cell != ""] == SETTINGS_HEADER


def _chosen(sheets: list[Sheet], name: str) -> Sheet:
    by_name = {str(at): sheet for at, sheet in enumerate(sheets, 1)}
    by_name |= {sheet.name.strip().casefold(): sheet for sheet in sheets}
    if found := by_name.get(name.strip().casefold()):
        return found
    names = [sheet.name for sheet in sheets]
    raise InputError(f"there is no sheet {quote(name)}; {suggest(name, names)}")


def _jobs_sheet(sheets: list[Sheet]) -> Sheet:
    """The sheet called jobs, or else the only one that holds a table of numbers."""
    if [fold(sheet.name) for sheet in sheets[:2]] == ["schedule", "jobs"]:
        raise InputError(HOLDS_RESULT)
    named = [sheet for sheet in sheets if fold(sheet.name) == "jobs"]
    tables = [sheet for sheet in sheets if _holds_table(sheet)] if len(sheets) > 1 else []
    candidates = named or tables or sheets
    if len(candidates) > 1:
        names = listed(sheet.name for sheet in candidates)
        raise InputError(f"the jobs could be on any of the sheets {names}; choose with --sheet")
    if not candidates:
        raise InputError("the workbook has no sheet of jobs; if it has, choose it with --sheet")
    return candidates[0]


def _holds_table(sheet: Sheet) -> bool:
    rows = [[cell for cell in row if cell != ""] for row in _top(sheet)]
    numeric = [row for row in rows if any(map(is_value, row[1:]))]
    has_header = any(count_roles(row) and len(row) > 1 for row in rows)
    return bool(numeric) and (has_header or any(len(row) > 2 for row in numeric))


def _without_blocks(sheet: Sheet, sections: Sections) -> Sheet:
    """Moves out each table of machines or settings that empty rows set apart from the jobs."""
    rows, start = list(sheet.rows), 0
    for _, group in groupby(map(has_content, sheet.rows)):
        end = start + sum(1 for _ in group)
        title = [fold(text_of(cell)) for cell in rows[start] if cell != ""]
        is_titled = (
            len(title) == 1 and title[0] in _MACHINE_SHEETS and end - start > 2 and start > 0
        )
        top = start + is_titled
        is_machines = is_titled or is_machines_header(rows[top])
        if is_machines or _is_settings_header(rows[top]):
            block = replace(sheet, rows=rows[top:end], first_row=sheet.first_row + top)
            (sections.machines if is_machines else sections.settings).append(block)
            rows[start:end] = [[] for _ in range(start, end)]
        start = end
    if sections.machines and not any(map(has_content, rows)):
        raise InputError("this is a table of machines, not of jobs; give it with --machines FILE")
    return replace(sheet, rows=rows)


def with_settings(sheets: list[Sheet], options: ReadOptions) -> tuple[ReadOptions, str]:
    """The options with the file's own settings filling their gaps, and the instance's name."""
    settings = {}
    for sheet in sheets:
        for row in islice(filter(has_content, sheet.rows), 1, None):
            key, value, *_ = [*(text_of(cell) for cell in row if cell != ""), ""]
            key = fold(key).replace(" ", "_")
            if key not in _SETTINGS:
                raise InputError(f"unknown setting {quote(key)}; {suggest(key, _SETTINGS)}")
            settings[key] = value
    name = settings.pop("name", "")
    try:
        own = ReadOptions.from_dict(settings)
    except InputError as error:
        raise error.within("settings", ", ") from None
    merged = {key: getattr(options, key) or getattr(own, key) for key in settings}
    return replace(options, **merged), name
