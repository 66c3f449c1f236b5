"""Finds the header of a table, which may take two rows or be missing."""

from collections import Counter
from dataclasses import replace
from itertools import zip_longest

from makespan.files import limits
from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.sheets.sheet import (
    Cell,
    Row,
    Sheet,
    columns_of,
    count_filled,
    has_content,
    letters,
    text_of,
)
from makespan.files.tables.amounts import parse_amount
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.table import (
    Column,
    Table,
    counts_up,
    first_text,
    is_numbering,
    is_value,
    make_column,
)
from makespan.files.units import parse_unit
from makespan.files.vocabulary import WIDEST_SAMPLE, Title, count_roles, parse_title
from makespan.model.errors import InputError, quote

_HEADER_ROWS = 100  # how far down a header is looked for
_LONGEST_CAPTION = 200
_SURELY_NUMBERING = 5  # cells in a first row that counts up; fewer may be times

_Numbered = tuple[int, Row]  # with its number in the sheet


def find_table(sheet: Sheet, findings: Findings, options: ReadOptions | None = None) -> Table:
    """The table under the sheet's header, without its empty rows and columns."""
    options = options or ReadOptions()
    rows = [(at, row) for at, row in enumerate(sheet.rows, sheet.first_row) if has_content(row)]
    place = sheet.place
    if not rows:
        raise InputError("the table is empty", place)
    limits.check_table(len(rows), len(rows) * max(len(row) for _, row in rows))
    top = _top(sheet, rows[:_HEADER_ROWS], options)
    if top is None:
        top = _first_row_as_names(rows, place, options, findings)
    upper: Row
    if top is None:
        upper, header, body = (), _numbered_machines(rows), rows
    else:
        upper, header, first, last = _header_rows(rows, top, may_number=not options.keep_rows)
        body = rows[last + 1 :]
        if above := [f"row {at} ({quote(first_text(row))})" for at, row in rows[:first]]:
            findings.assume(f"left out above the header: {listed(above, quoted=False)}")
    if not body:
        raise InputError("there are no jobs: the table has a header and no rows under it", place)
    if sheet.separator:
        _check_widths(body, header, sheet, findings)
    blank = ("",) * len(body)
    cells_under = columns_of([row for _, row in body])
    columns = {
        at: replace(
            make_column(heading, f"column {letters(at)}", cells or blank),
            is_hidden=at + 1 in sheet.hidden_columns,
        )
        for at, (heading, cells) in enumerate(zip_longest(header, cells_under, fillvalue=""))
        if heading != "" or has_content(cells)
    }
    header_row = None if top is None else rows[top][0]
    numbers = [at for at, _ in body]
    caption = " ".join(first_text(row)[:_LONGEST_CAPTION] for _, row in rows[: top or 0])
    grouped = _grouped(columns, upper)
    return Table(grouped, numbers, place, False, header_row, sheet.hidden_rows, caption, sheet.name)


def _top(sheet: Sheet, rows: list[_Numbered], options: ReadOptions) -> int | None:
    """The header's place among the rows: as given, as the columns that were named, or as found."""
    if options.header == 0:
        return None
    if options.header:
        numbers = [at for at, _ in rows]
        if options.header not in numbers:
            cause = f"row {options.header} is empty, or not among the first {_HEADER_ROWS} rows"
            raise InputError(cause, "header")
        return numbers.index(options.header)
    if sheet.starts_with_header:
        return 0
    found = _header_position([row[:WIDEST_SAMPLE] for _, row in rows])
    saved = [each.name for each in options.mapping.columns] if options.mapping else []
    named = {name.casefold() for name in (*options.columns.values(), *options.machine_columns)}
    named |= {name.casefold() for name in saved}
    if not named or options.layout == "machines-as-rows":
        return found
    hits = [len(named.intersection(text_of(cell).casefold() for cell in row)) for _, row in rows]
    is_near = found is not None and any(hits[max(found - 1, 0) : found + 2])
    return found if is_near or max(hits) * 2 <= len(named) else hits.index(max(hits))


def _header_position(rows: list[Row]) -> int | None:
    """The row that names most roles, or else the widest row of names above the numbers."""
    width = max(map(count_filled, rows))
    best, best_merit, data_width, has_met_data = None, (0, 0), 0, False
    for at, row in enumerate(rows):
        roles, filled, has_values = count_roles(row), count_filled(row), any(map(is_value, row))
        merit = (roles if roles > 1 else 0, len(set(row) - {""}) + roles)
        if has_met_data:
            is_header = bool(roles) and not has_values and merit[1] - roles > best_merit[1]
        elif has_values:
            is_first_wide = best is None or count_filled(rows[best]) < filled - 1
            is_header = is_first_wide and (bool(roles) or _numbers_its_columns(row))
        else:
            is_header = bool(roles) or (filled > data_width and first_text(row)[:2] != "# ")
        if is_header and merit > best_merit:
            best, best_merit = at, merit
        if has_values:
            data_width = max(data_width, filled)
            has_met_data = has_met_data or filled == width > 2
    return best


def _numbers_its_columns(row: Row) -> bool:
    """`Ticket,1,2,3`, or the same with an empty corner."""
    cells = [cell for cell in row[1:] if cell != ""]
    return counts_up(cells) and (row[0] == "" or (len(cells) > 2 and not is_value(row[0])))


def _header_rows(rows: list[_Numbered], top: int, *, may_number: bool) -> tuple[Row, Row, int, int]:
    """The titles of groups of columns, the titles, and the header's first and last row.

    With `may_number`, a second row of titles may be the machines' numbers.
    """
    number, header = rows[top]
    below = rows[top + 1][1] if top + 1 < len(rows) else []
    above = rows[top - 1][1] if top and rows[top - 1][0] == number - 1 else []
    pairs = list(zip_longest(header, below, fillvalue=""))
    names = [lower for upper, lower in pairs if lower not in ("", upper)]
    first = next(pair for pair in pairs if pair != ("", ""))
    is_spanning = any(upper == "" != lower for upper, lower in pairs) or (
        len(set(names)) < len(names) and len(set(header)) < len(header)
    )
    if (
        is_spanning
        and (first[1] in ("", first[0]) if first[0] != "" else len(set(names)) < len(names))
        and (not any(map(is_value, names)) or (may_number and counts_up([*dict.fromkeys(names)])))
        and not all(parse_unit(text_of(name)) for name in names)
    ):
        return header, [upper if lower == "" else lower for upper, lower in pairs], top, top + 1
    joined = [
        upper if lower == "" and count_roles([upper]) else lower
        for upper, lower in zip_longest(above[: len(header)], header, fillvalue="")
    ]
    is_of_groups = has_content(above[1:]) and not any(map(is_value, above))
    is_used = is_of_groups and len(set(joined) - {""}) < count_filled(joined)
    return above if is_of_groups else (), joined, top - is_used, top


def _grouped(columns: dict[int, Column], upper: Row) -> list[Column]:
    """A title above several columns says what they hold, or which machine they are about."""
    padded: list[Cell] = [*upper, *[""] * (max(columns, default=0) + 1 - len(upper))]
    groups = [text_of(cell) for cell in padded]
    for at in range(1, len(groups)):
        groups[at] = groups[at] or groups[at - 1]
    uses = Counter(column.heading for column in columns.values())
    has_times = any(parse_title(group).role == "time" for group in set(groups))
    repeated = {name: parse_title(name) for name, count in uses.items() if name and count > 1}
    unknown = [name for name, title in repeated.items() if not title.role]
    has_setups = any(title.role == "setup" for title in repeated.values())
    for at, column in columns.items():
        if groups[at] in ("", column.heading) or not column.heading:
            continue
        outer, inner = parse_title(groups[at]), column.title
        heading = f"{groups[at]} {column.heading}"
        is_repeated = uses[column.heading] > 1
        if outer.role == "time" and inner.role in ("", "other?"):
            title = Title(inner.name, unit=inner.unit if str(inner.unit) else outer.unit)
        elif is_repeated and (inner.role == "time" or (has_setups and unknown == [column.heading])):
            title = Title(outer.name, unit=inner.unit if str(inner.unit) else outer.unit)
        elif outer.role == "setup" and inner.role in ("", "other?"):
            title = Title(f"setup {inner.name}", "setup", unit=outer.unit)
        elif inner.role == "setup" and is_repeated:
            title = Title(f"setup {outer.name}", "setup", unit=inner.unit)
        elif _is_no_time(outer) and (is_repeated or (has_times and not inner.role)):
            title = Title(heading, "other")
        elif is_repeated:
            title = Title(heading, "other" if _is_no_time(inner) else "", unit=outer.unit)
            column = replace(column, group=groups[at])
        else:
            continue
        columns[at] = replace(
            column, heading=heading if is_repeated else column.heading, title=title
        )
    return list(columns.values())


def _is_no_time(title: Title) -> bool:
    return title.role in ("other", "other?", "quantity", "weight") or bool(title.unit.measure)


def _first_row_as_names(
    rows: list[_Numbered], place: str, options: ReadOptions, findings: Findings
) -> int | None:
    """For a table that starts with numbers: 0 if they are names, and None if they are times."""
    number, first = rows[0]
    place = ", ".join(filter(None, (place, f"row {number}")))
    is_turned = options.layout == "machines-as-rows"
    is_counting = options.header is None and len(first) > 1 and counts_up(first)
    if is_counting and (text_of(first[0]) == "0" or (options.layout and len(first) > 3)):
        named = "jobs" if is_turned else "machines"
        findings.assume(f"row {number} is read as the names of the {named}")
        return 0
    titles = Answer(f"row {number} holds the titles", {"header": str(number)})
    if is_counting and len(first) > 2 and len(rows) > 1:
        answers = (
            Answer("it numbers the jobs", {**titles.options, "layout": "machines-as-rows"}),
            Answer("it numbers the machines", {**titles.options, "layout": "jobs-as-rows"}),
            Answer("it holds times", {"header": "none"}),
        )
        if len(first) >= _SURELY_NUMBERING:
            raise findings.question(place, "counts 1, 2, 3, ...", *answers)
        findings.warn(f"row {number} counts 1, 2, 3, but is read as times", *answers)
    leading = [row[0] for _, row in rows]
    if options.header is None and (is_numbering(leading) or _holds_names(leading)):
        cause = "there is no header, such as job,release,M1,M2"
        raise findings.question(place, cause, titles, Answer("it has none", {"header": "none"}))
    rows_are, columns_are = ("machine", "job") if is_turned else ("job", "machine")
    findings.assume(
        f"there is no header, so each row is read as a {rows_are}"
        f" and each column as a {columns_are}"
    )
    return None


def _holds_names(cells: Row) -> bool:
    return any(parse_amount(cell) and not is_value(cell) for cell in cells)


def _numbered_machines(rows: list[_Numbered]) -> Row:
    """Titles for a table that has none. Names in its first column stay without one."""
    has_names = _holds_names([row[0] for _, row in rows])
    used = list(map(count_filled, columns_of([row for _, row in rows])))
    titles = [f"M{at}" if is_used else "" for at, is_used in enumerate(used[has_names:], 1)]
    return [""] * has_names + titles


def _check_widths(body: list[_Numbered], header: Row, sheet: Sheet, findings: Findings) -> None:
    """A row with a separator too many or too few has its cells under the wrong titles."""
    width, separator = len(header), sheet.separator
    body_widths = {len(row) for _, row in body}
    if body_widths == {width}:
        return
    are_even = sum(own >= width for own in body_widths) == 1
    titles = max((at for at, cell in enumerate(header, 1) if cell != ""), default=0)
    short = []
    for at, row in body:
        if len(row) == width or not any(map(is_value, row[1:])):
            continue
        is_over = len(row) > width and (has_content(row[width:]) or not are_even)
        if separator == " " or (is_over and separator == ","):
            hint = "write - in empty cells" if separator == " " else "is a comma not in quotes?"
            place = ", ".join(filter(None, (sheet.place, f"row {at}")))
            findings.fault(place, f"has {len(row)} cells under {width} titles; {hint}")
        elif len(row) < titles:
            short.append(str(at))
    findings.raise_faults()
    if short:
        findings.assume(f"cells missing at the end of row {listed(short, quoted=False)} are empty")
