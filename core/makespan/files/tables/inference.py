"""The one step that gives each column its role.

A column starts with the role that an option or its title gives it, and as a machine if there is
none. Each later stage may change a role that was not given, and says why.
"""

import re
from dataclasses import replace

from makespan.files.mapping import ALL_ROLES, ROLES
from makespan.files.options import ReadOptions
from makespan.files.questions import Answer, without_advice
from makespan.files.sheets.sheet import has_content, text_of
from makespan.files.tables import doubts, durations, hints, setups, shapes, stages
from makespan.files.tables.contents import content, holds_flags, is_text, same_name, shares
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.given import BY_OPTION, MACHINE, NOT_CHOSEN
from makespan.files.tables.machines import Shop
from makespan.files.tables.roles import UNUSED, ColumnRole, Roles
from makespan.files.tables.table import Column, Table, is_numbering, names_of
from makespan.files.units import fold, unit_of
from makespan.files.vocabulary import MOMENTS, parse_title
from makespan.model.errors import quote
from makespan.model.limits import MAX_LABELS

_OPTION_COLUMNS = {"timezone": "timezone", "time zone": "timezone", "tz": "timezone"}
_OPTION_COLUMNS |= {"unit": "unit", "time unit": "unit", "uom": "unit"}
_OPTIONAL = ROLES[ROLES.index("quantity") :]  # a table is read without these if they do not fit


def job_position(table: Table) -> int | None:
    """The column of names: the one with the surest title, or else the first that holds text."""
    roles = [column.title.role for column in table.columns]

    def has_repeats(at: int) -> bool:
        names = [cell for cell in table.columns[at].cells if cell != ""]
        return len(set(names)) < len(names) and "machine" not in roles

    def doubt(at: int) -> tuple[bool, bool, bool, int]:
        column = table.columns[at]
        is_vague = column.title.rank >= parse_title("name").rank
        is_empty = set(column.cells) == {""}
        return not column.given, is_empty, is_vague and has_repeats(at), column.title.rank

    if titled := [at for at, role in enumerate(roles) if role == "job"]:
        return min(titled, key=doubt)
    first = table.columns[0]
    if not first.given and (
        not first.heading
        or (roles[0] == "" and content(first) in ("text", "mixed"))
        or (roles[0] in ("time", "setup") and content(first) == "text")
    ):
        return 0
    texts = (
        at
        for at, role in enumerate(roles)
        if role == "" or (role in ("other", "other?", "restriction", "family") and not at)
    )
    return next(
        (at for at in texts if content(table.columns[at]) == "text" and not has_repeats(at)), None
    )


def first_roles(table: Table, job: int | None) -> Roles:
    """The roles by the options and the titles alone."""
    return Roles(table, [_by_title(c, at == job) for at, c in enumerate(table.columns)])


def infer(roles: Roles, shop: Shop, options: ReadOptions, findings: Findings) -> None:
    """Settle every role, warn where there is doubt, and ask where there is much."""
    for entry in roles.entries:
        entry.column = durations.with_shown_unit(entry.column, entry.role)
    listed_machines = shop.machines.names
    hints.apply_hints(roles, shop, options, findings)
    setups.find_machine_setups(roles, listed_machines)
    _drop_unfitting(roles, options, findings)
    for role in ROLES:
        claimants = roles.having(role)
        is_split = roles.has_steps and role in (*MOMENTS, "weight")
        for level in {entry.column.level * is_split for entry in claimants}:
            own = [entry for entry in claimants if entry.column.level * is_split == level]
            _keep_one(roles, role, own, findings)
    shapes.find_names(roles, options, findings)
    for entry in roles.entries:
        if not entry.is_given and entry.role in ("machine_time", "ignore"):
            _by_cells(entry, roles, options, findings)
    findings.raise_faults()
    doubts.reconsider_last_words(roles, findings)
    durations.find_quantity(roles, findings)
    shapes.settle(roles, listed_machines, options, findings)
    doubts.check_machines(roles, options, findings)
    setups.match_machine_setups(roles, listed_machines, findings)
    if options.layout == "stages":
        for entry in roles.having("machine_time"):
            entry.set("stage_time", BY_OPTION)
    elif not options.layout:
        stages.check_not_stages(roles, findings)
    durations.check_quantity(roles, findings)
    durations.check_units(roles, findings)


def _by_title(column: Column, is_job: bool) -> ColumnRole:
    role = column.title.role
    if is_job:
        reason = "its title" if role == "job" else "it holds a name for each row"
        return ColumnRole(column, "job", column.given or reason)
    if column.given:
        return ColumnRole(
            column, role.replace(MACHINE, "machine_time"), column.given, column.machine
        )
    if role == "job":
        return ColumnRole(column, "ignore", "another column names the jobs")
    if role in ALL_ROLES:
        return ColumnRole(column, role, "its title")
    if role in ("", "doubtful"):
        return ColumnRole(column, "machine_time", "it holds numbers, and has no other role")
    return ColumnRole(column, "ignore", "its title")


def _drop_unfitting(roles: Roles, options: ReadOptions, findings: Findings) -> None:
    """A title does not count where the cells or the unit contradict it."""
    for entry in roles.having(*_OPTIONAL, "machine_setup"):
        column, role = entry.column, entry.role
        if options.ignore_setups and "setup" in role:
            entry.set("ignore", BY_OPTION)
        if entry.is_given or entry.role == "ignore":
            continue
        holds = content(column)
        if not has_content(column.cells):
            entry.set("ignore", UNUSED)
        elif (role == "weight" and column.title.unit.measure.isalpha()) or (
            "setup" in role and column.title.unit.measure
        ):
            entry.set("ignore", f"it is in {column.title.unit.measure}")
        elif role == "quantity" and holds != "numbers":
            entry.set("ignore", "it holds no numbers")
        elif (role == "done" and None in shares(column)) or (
            role in ("weight", "setup", "machine_setup") and holds not in ("numbers", "empty")
        ):
            wanted = "shares from 0 to 1" if role == "done" else "numbers"
            doubts.leave_out(entry, f"it does not hold {wanted}", roles, findings)


def _precedence(entry: ColumnRole) -> tuple[bool, bool, int]:
    return not entry.is_given, not entry.column.level, entry.column.title.rank


def _keep_one(roles: Roles, role: str, claimants: list[ColumnRole], findings: Findings) -> None:
    """The one column for a role. One of days and one of times of day make one together."""
    if len(claimants) < 2:
        return
    if role in _OPTIONAL or sum(entry.is_given for entry in claimants) == 1:
        best = min(claimants, key=_precedence)
        for entry in (entry for entry in claimants if entry is not best):
            entry.set("ignore", reason := f"the {role} is {best.column.label}")
            if not best.is_given and role != "quantity":
                doubts.leave_out(entry, reason, roles, findings)
        best.doubt = "other columns may be the quantity" * (
            role == "quantity" and not (best.is_given or best.column.level)
        )
        return
    if role == "time" and len(plain := durations.whole_job_times(claimants)) == 1:
        for entry in (entry for entry in claimants if entry is not plain[0]):
            entry.set("ignore", f"the times are {plain[0].column.label}")
        return
    values = [entry.column.cells for entry in claimants]
    pairs = set(zip(*values, strict=True))
    if role == "machine" and all(len(set(cells)) == len(pairs) for cells in values):
        for entry in claimants[1:]:
            entry.set("ignore", f"it is another name for {claimants[0].column.label}")
        return
    day, hour = sorted(claimants, key=lambda entry: content(entry.column) != "dates")[:2]
    kinds = (content(day.column), content(hour.column))
    is_pair = len(claimants) == 2 and kinds == ("dates", "numbers")
    if is_pair and all(":" in text_of(cell) for cell in hour.column.cells if cell != ""):
        cells = [
            f"{text_of(a)} {text_of(b)}".strip()
            for a, b in zip(day.column.cells, hour.column.cells, strict=True)
        ]
        day.column = replace(day.column, cells=cells)
        hour.set(role, f"it holds the time of day for {day.column.label}")
        hour.is_part = True
        return
    names = names_of(entry.column for entry in claimants)
    raise findings.question(
        roles.table.place(),
        f"the columns {names} could each be the {role}",
        *(roles.as_role(role, entry) for entry in claimants),
    )


def _by_cells(entry: ColumnRole, roles: Roles, options: ReadOptions, findings: Findings) -> None:
    column, table = entry.column, roles.table
    holds = content(column)
    ignore = roles.ignoring(entry)
    if refusal := _unsupported(entry, roles, options):
        is_ignorable = without_advice(refusal) == refusal
        findings.fault(table.place(None, column), refusal, *[ignore] * is_ignorable)
        entry.set("ignore", "it cannot be honoured")
    if entry.role == "ignore":
        return
    is_index = column is table.columns[0] or is_numbering(column.cells)
    if options.machine_columns:
        entry.set("ignore", NOT_CHOSEN)
    elif column.source and column.table:
        entry.set("ignore", "it is on another sheet")
    elif not column.heading and (is_index or holds in ("text", "empty")):
        entry.set("ignore", "it has no title, and no times")
    elif doubt := _doubt(entry, holds, roles):
        row = next((at for at, cell in enumerate(column.cells) if cell != ""), 0)
        if holds == "mixed":
            row = list(map(is_text, column.cells)).index(True)
        entry.doubt, answers = "it may not be a machine", doubt[1]
        value = quote(text_of(column.cells[row]))
        findings.fault(
            table.place(row, column), f"{value} is in a column {doubt[0]}", ignore, *answers
        )
    elif holds in ("text", "dates") and not (holds_flags(column) and roles.named("time")):
        entry.set("ignore", f"it holds {holds}")


def _unsupported(entry: ColumnRole, roles: Roles, options: ReadOptions) -> str | None:
    column, title = entry.column, fold(entry.column.heading)
    option = _OPTION_COLUMNS.get(title)
    values = {text_of(cell) for cell in column.cells} - {""} if option else set()
    if not option or not values or (option == "unit" and not any(map(unit_of, values))):
        return None
    if len(values) > 1:
        return f"is not read; write each {option} into its cell"
    return None if getattr(options, option) else f"is not read; give --{option} NAME"


def _doubt(entry: ColumnRole, holds: str, roles: Roles) -> tuple[str, list[Answer]] | None:
    column = entry.column
    is_doubtful = column.title.role == "doubtful"
    if not column.heading:
        return "without a title", []
    if holds == "dates" and (is_doubtful or not roles.named("release")):
        return "of dates", [roles.as_role(role, entry) for role in MOMENTS]
    if holds == "mixed":
        return "that also holds numbers; mend it if it is a machine", []
    if holds == "numbers" and is_doubtful and not column.title.unit.measure:
        cause = "that may not be a machine"
        return cause, [*doubts.other_roles(entry, roles), shapes.NAME_THE_MACHINES]
    return None


def find_families(roles: Roles, families: set[str], findings: Findings) -> None:
    """Without a title for it, the family is the column whose values the changeovers list."""
    known = set(map(same_name, families))

    def fits(entry: ColumnRole) -> bool:
        values = {same_name(text_of(cell)) for cell in set(entry.column.cells)} - {""}
        return bool(values) and values <= known

    if roles.named("family") or not families or any(map(fits, roles.having("job"))):
        return
    if tools := [entry for entry in roles.having("tool") if fits(entry)]:
        roles.family_tool = tools[0].column
        findings.assume(f"{tools[0].column.label} is the family too, as the changeovers list it")
        return
    fitting = [each for each in roles.having("ignore") if not each.is_given and fits(each)]
    if len(fitting) == 1:
        fitting[0].set("family", "the changeovers list its values")
        findings.assume(f"{fitting[0].column.label} is the family, as the changeovers list it")


def report(roles: Roles, findings: Findings) -> None:
    """What is left becomes a label, unless the user left it out."""
    left = [
        e for e in roles.having("ignore") if e.column.title.role != "ignore" and e.column.heading
    ]
    for entry in [entry for entry in left if has_content(entry.column.cells)][:MAX_LABELS]:
        entry.role = "label"
    for role, told in (("label", "kept only as labels"), ("ignore", "left out")):
        entries = [
            e
            for e in roles.having(role)
            if e.reason != UNUSED or not (e.column.title.role or e.column.hint)
        ]
        names = [e.column.heading or e.column.position.split()[1] for e in entries]
        kind = ("row" if roles.table.is_turned else "column") + "s" * (len(names) > 1)
        if names:
            findings.assume(
                f"{told}: the {kind} {listed(names)}"
                if role == "label"
                else f"{told} the {kind} {listed(names)}"
            )
    for entry in roles.having(
        *MOMENTS, *_OPTIONAL, "wait", "wait_before", "tool", "crew", "setup_crew"
    ):
        if not re.search(entry.role.replace("_", " "), fold(entry.column.heading)):
            note = f"{entry.column.label} is read as {quote(entry.role)}"
            is_sure = entry.role in (*MOMENTS, "quantity") or entry.is_given
            (findings.notes.append if is_sure else findings.assume)(note)
