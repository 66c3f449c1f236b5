"""Decides what each sheet holds: the jobs, machines, tools, hours or something else."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.reading import HOLDS_RESULT
from makespan.files.sheets.sheet import Row, Sheet, count_filled, has_content, text_of
from makespan.files.shop_words import table_hint
from makespan.files.tables.blocks import Block, kind_by_titles, split_blocks, split_side
from makespan.files.tables.changeovers import is_changeover_table, is_square
from makespan.files.tables.contents import content, same_name
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.header import find_table
from makespan.files.tables.table import Column, is_value
from makespan.files.units import fold
from makespan.files.vocabulary import MOMENTS, count_roles, parse_title
from makespan.model.errors import InputError, quote, suggest

HELP_SHEET = "help"  # of the template
JOINED_ROLES = (*MOMENTS, "weight", "family", "setup", "done", "running_on", "quantity")

_SAMPLE_ROWS = 100
_JOINED = ("orders", "alternatives", "links", "columns", "jobs", "steps")
_MAIN = ("jobs", "steps")


@dataclass(slots=True)
class Sections:
    """`jobs` has the times, and `blocks` every other table."""

    jobs: Sheet
    blocks: list[Block] = field(default_factory=list)

    def of(self, *kinds: str) -> list[Block]:
        return [block for block in self.blocks if block.kind in kinds]


def sort_sheets(sheets: list[Sheet], options: ReadOptions, findings: Findings) -> Sections:
    is_book = bool(sheets and sheets[0].name)
    given = _given_kinds(sheets, options) if is_book else {}
    wanted = _wanted(sheets, given, options, findings) if is_book else None
    blocks = [
        _block(sheet, given.get(sheet.name)) if len(sheets) > 1 else Block("other", sheet)
        for sheet in sheets
        if sheet is not wanted and (len(sheets) == 1 or any(map(has_content, sheet.rows)))
    ]
    free = [b.sheet for b in blocks if b.kind == "other" and not b.is_given]
    free = [sheet for sheet in free if len(sheets) == 1 or not sheet.is_hidden]
    if wanted and _has_only_orders(wanted, free, options):
        blocks.append(Block("other", wanted, wanted.name, is_given=True))
        wanted = None
    jobs = wanted or _jobs_sheet(free, findings)
    blocks = [block for block in blocks if block.sheet is not jobs]
    for block in blocks:
        if not block.is_given and _is_sequence(block.sheet, jobs):
            block.kind = "sequence"
    if len(sheets) > 1:
        findings.settled["sheet"] = jobs.name
    jobs, stacked = split_blocks(jobs)
    if not any(map(has_content, jobs.rows)) and any(b.kind == "machines" for b in stacked):
        raise InputError("this is a table of machines, not of jobs; give --machines FILE")
    jobs, beside = split_side(jobs, options, findings)
    keys = (
        {table.name: table.key_text for table in options.mapping.tables} if options.mapping else {}
    )
    keys = {same_name(name): key for name, key in (keys | dict(options.keys)).items()}
    for block in (*blocks, *stacked):
        block.given_key = keys.get(same_name(block.title), "")
    return Sections(jobs, [*blocks, *stacked, *beside])


def _wanted(
    sheets: list[Sheet], given: dict[str, str], options: ReadOptions, findings: Findings
) -> Sheet | None:
    """The sheet that was asked for. That of a mapping may have been renamed since."""
    is_saved = bool(options.mapping and options.mapping.options.get("sheet") == options.sheet)
    main = [name for name, kind in given.items() if kind in _MAIN]
    if main and (is_saved or not options.sheet):
        return _chosen(sheets, main[-1])
    if not options.sheet:
        return None
    try:
        return _chosen(sheets, options.sheet)
    except InputError:
        if not is_saved:
            raise
    findings.warn(f"the mapping's sheet {quote(options.sheet)} is gone, so another is read")
    return None


def _has_only_orders(wanted: Sheet, others: list[Sheet], options: ReadOptions) -> bool:
    """Whether the sheet that was asked for takes its times from another, by a column of both."""
    if (
        "time" in options.columns
        or options.machine_columns
        or options.mapping
        or _has_times(wanted)
    ):
        return False
    titles = {column.heading for column in _columns(wanted)[1:]}
    return any(_has_times(s) and titles & {c.heading for c in _columns(s)[:2]} for s in others)


def _given_kinds(sheets: list[Sheet], options: ReadOptions) -> dict[str, str]:
    saved = {same_name(t.name): t.role for t in options.mapping.tables} if options.mapping else {}
    saved |= dict.fromkeys(map(same_name, options.ignore), "ignore")
    kinds = {s.name: saved[same_name(s.name)] for s in sheets if saved.get(same_name(s.name))}
    names = {same_name(sheet.name) for sheet in sheets}
    for name, kind in options.sheets.items():
        if kind != "ignore" or same_name(name) in names:
            kinds.pop(_chosen(sheets, name).name, None)
            kinds[_chosen(sheets, name).name] = kind
    return kinds


def _block(sheet: Sheet, given: str | None) -> Block:
    if given:
        kind, _, machine = given.partition(":")
        return Block("other" if kind in _JOINED else kind, sheet, sheet.name, True, machine.strip())
    if sheet.is_hidden:
        return Block("other", sheet, sheet.name)
    if table_hint(sheet.name) != "machines" and is_changeover_table(sheet.rows, sheet.name):
        return Block("changeovers", sheet, sheet.name)
    header = next((row for row in _top(sheet) if count_filled(row) > 1), next(_top(sheet)))
    return Block(kind_by_titles(sheet.name, header) or "other", sheet, sheet.name)


def machine_blocks(sheets: list[Sheet]) -> list[Block]:
    """The tables in a file that is given as the machines."""
    blocks = [_block(sheet, None) for sheet in sheets if any(map(has_content, sheet.rows))]
    known = [block for block in blocks if block.kind not in ("other", "settings")]
    is_listed = any(block.kind != "changeovers" for block in known)
    return known + [Block("machines", s, s.name) for s in sheets[: not is_listed]]


def _top(sheet: Sheet) -> Iterator[Row]:
    return islice(filter(has_content, sheet.rows), _SAMPLE_ROWS)


def _columns(sheet: Sheet) -> list[Column]:
    try:
        return find_table(replace(sheet, rows=list(_top(sheet))), Findings()).columns
    except InputError:
        return []


def _chosen(sheets: list[Sheet], name: str) -> Sheet:
    by_name = {str(at): sheet for at, sheet in enumerate(sheets, 1)}
    by_name |= {sheet.name.strip().casefold(): sheet for sheet in sheets}
    if found := by_name.get(name.strip().casefold()):
        return found
    names = [sheet.name for sheet in sheets]
    raise InputError(f"there is no sheet {quote(name)}; {suggest(name, names)}")


def _jobs_sheet(sheets: list[Sheet], findings: Findings) -> Sheet:
    """The only sheet with times; or among several the routing, or the one called jobs or times."""
    if [fold(sheet.name) for sheet in sheets[:2]] == ["schedule", "jobs"]:
        raise InputError(HOLDS_RESULT)
    tests = (_is_table, _has_times, _has_timed_steps, _is_called_jobs, _is_called_times)
    for test in (*tests, _is_called_steps, _has_titled_times) * (len(sheets) > 1):
        sheets = [sheet for sheet in sheets if test(sheet)] or sheets
    if len(sheets) > 1:
        names = listed(sheet.name for sheet in sheets)
        answers = (Answer("they are there", {"sheet": sheet.name}) for sheet in sheets[:20])
        raise findings.question("", f"the jobs could be on any of the sheets {names}", *answers)
    if not sheets:
        raise InputError("the workbook has no sheet of jobs; give --sheet NAME")
    return sheets[0]


def _is_called_jobs(sheet: Sheet) -> bool:
    return fold(sheet.name) == "jobs"


def _is_called_times(sheet: Sheet) -> bool:
    return parse_title(sheet.name).role == "time"


def _is_called_steps(sheet: Sheet) -> bool:
    return table_hint(sheet.name) == "steps"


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
    columns = _columns(sheet)
    return not columns or any(
        column.title.role in ("", "time", "other?") and content(column) not in ("text", "dates")
        for column in columns[1:]
    )


def _has_titled_times(sheet: Sheet) -> bool:
    titles = [column.title for column in _columns(sheet) if column.hint in ("", "time")]
    return any(t.role == "time" or (t.role == "" and str(t.unit)) for t in titles)


def _has_timed_steps(sheet: Sheet) -> bool:
    return any(column.hint == "step" for column in _columns(sheet)) and _has_titled_times(sheet)


def _is_sequence(sheet: Sheet, times: Sheet) -> bool:
    """Whether a sheet that is called after machines has the shape of the sheet of times."""
    if not {"machine", "machines", "sequence"} & set(fold(sheet.name).split()):
        return False
    own, other = ([column.heading for column in _columns(each)] for each in (sheet, times))
    return len(own) > 1 and own == other and _is_called_times(times)


def report_unread(blocks: list[Block], jobs: Sheet, names: set[str], findings: Findings) -> None:
    """Name what was not read. `names` are the jobs', which show that a table is about them."""
    plain = []
    for block in (block for block in blocks if block.sheet.name != HELP_SHEET):
        sheet = block.sheet
        rows = list(_top(sheet))
        named = {
            same_name(text_of(cell)) for row in rows for cell in row[:20] if isinstance(cell, str)
        }
        is_about_jobs = len(named & names) >= min(len(names), 2)
        numeric = sum(any(map(is_value, row)) for row in rows)
        least = (
            0
            if parse_title(sheet.name).role in JOINED_ROLES or "calendar" in fold(sheet.name)
            else 2
        )
        has_same_titles = list(rows[0]) == list(next(_top(jobs)))
        is_sibling = has_same_titles and not is_about_jobs
        is_meant = block.is_given or sheet.filename != jobs.filename
        may_matter = is_about_jobs or numeric > least or _is_table(sheet) or table_hint(sheet.name)
        ignore = Answer("it does not matter", {"sheets": f"{sheet.name}=ignore"})
        key = Answer("COLUMN ties it to the jobs", {"keys": f"{sheet.name}=COLUMN"}, "COLUMN")
        if sheet.filename != jobs.filename and (has_same_titles or _has_titled_times(sheet)):
            cause = f"has no key in common with {jobs.filename}, and may be an instance of its own"
            raise findings.question(sheet.place, cause, key, ignore)
        if not is_meant and (is_sibling or not may_matter):
            plain += [sheet.name] * (not sheet.is_hidden)
        elif not rows[1:]:
            findings.warn(f"{sheet.place} has no rows under its titles", ignore)
        elif sheet.name == jobs.name:
            findings.warn(
                f"{block.place} is not read; changeovers need 'changeovers' in their corner"
            )
        elif sheet.is_hidden or is_square(sheet.rows):
            role = "changeovers" if is_square(sheet.rows) else "columns"
            use = Answer(f"it holds {role}", {"sheets": f"{sheet.name}={role}"})
            findings.warn(
                f"the {'hidden ' * sheet.is_hidden}{sheet.place} is not read", use, ignore
            )
        else:
            doubt = f"{sheet.place} is not read, as it has no column that names the jobs, each once"
            other = Answer(
                "ROLE is what it holds, such as orders", {"sheets": f"{sheet.name}=ROLE"}, "ROLE"
            )
            findings.warn(doubt, key, other, ignore)
    if plain:
        findings.assume(f"read the sheet {quote(jobs.name)}, and left out {listed(plain)}")
