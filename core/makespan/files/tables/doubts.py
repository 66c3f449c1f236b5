"""Turns evidence into warnings and questions on the columns that may be machines."""

from bisect import bisect

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.tables import evidence
from makespan.files.tables.contents import content
from makespan.files.tables.evidence import SOME, STRONG, Sign, total_strength
from makespan.files.tables.findings import Findings
from makespan.files.tables.roles import ColumnRole, Roles
from makespan.files.tables.shapes import IDENTICAL_MACHINES, NAME_THE_MACHINES
from makespan.files.tables.table import Column, names_of
from makespan.files.units import fold
from makespan.files.vocabulary import MOMENTS, other_words, parse_title
from makespan.model.errors import quote

_MOST_EXPLAINED = 6
_MACHINE_WORDS = ("m", "machine", "mach", "maschine", "line", "gpu", "cpu")


def leave_out(entry: ColumnRole, reason: str, roles: Roles, findings: Findings) -> None:
    """Leave out a column that may matter."""
    entry.set("ignore", reason)
    entry.doubt = "it may matter"
    findings.warn(f"{entry.column.label} is left out, as {reason}", roles.ignoring(entry))


def other_roles(entry: ColumnRole, roles: Roles) -> list[Answer]:
    is_by_piece = any(each.column.title.unit.basis != "job" for each in roles.entries)
    wanted = (*["quantity"] * is_by_piece, *MOMENTS, "weight", "setup")
    free = [role for role in wanted if not roles.named(role)]
    return [roles.as_role(role, entry) for role in free]


def reconsider_last_words(roles: Roles, findings: Findings) -> None:
    """A unit that is no time takes a machine away, and numbers like times can bring one back."""
    for entry in roles.guessed_machines:
        if measure := entry.column.title.unit.measure:
            shown = "a currency" if measure == "¤" else measure
            leave_out(entry, f"it is in {shown}, which is no time", roles, findings)
    machines = roles.having("machine_time")
    unsure = [
        entry
        for entry in roles.having("ignore")
        if entry.column.title.role == "other?"
        and not (entry.column.title.unit.measure or entry.column.source)
        and content(entry.column) == "numbers"
    ]
    is_open = len(roles.guessed_machines) > 0 and not roles.having("time", "machine", "eligible")
    if not unsure or not is_open:
        return
    columns = [entry.column for entry in (*unsure, *machines)]
    support = evidence.support(columns, evidence.sample(columns))
    first, last = (roles.entries.index(machines[end]) for end in (0, -1))
    stems = {fold(entry.column.title.name).rpartition(" ")[0] for entry in machines}
    stems |= {fold(entry.column.title.name) for entry in machines}
    for entry, signs, weight in zip(unsure, evidence.signs(columns), support, strict=False):
        is_between = first < roles.entries.index(entry) < last
        is_measure = entry.column.title.rank == 0
        is_of_machine = fold(entry.column.title.name).rpartition(" ")[0] in stems
        if total_strength(signs) - other_words(entry.column.title.name) > SOME - is_measure:
            continue
        if not is_measure and (is_between or weight):
            entry.set("machine_time", "its numbers are like the other machines'")
            entry.doubt = "has a title that may describe the jobs"
        elif not (is_measure and is_of_machine):
            entry.doubt = "its numbers are like the machines'"
            doubt = f"{entry.column.label} is left out for its title, though {entry.doubt}"
            findings.warn(doubt, roles.ignoring(entry), NAME_THE_MACHINES)


def check_machines(roles: Roles, options: ReadOptions, findings: Findings) -> None:
    """Warn or ask about the columns that are machines only for want of another role."""
    machines, guessed = roles.having("machine_time"), roles.guessed_machines
    if not guessed:
        return
    if len(machines) == 1:
        _check_lone_machine(machines[0], roles, options, findings)
        return
    is_titled = roles.table.header_row is not None
    columns = [entry.column for entry in machines]
    signs = dict(zip(machines, evidence.signs(columns, are_titled=is_titled), strict=True))
    series = dict(zip(machines, evidence.series_of(columns), strict=True))
    unsure = [entry for entry in guessed if series[entry] is None or not is_titled]
    _add_signs_of_position(unsure, signs, roles, options)
    for entry in guessed:
        if entry.doubt:
            signs[entry].append(Sign(max(SOME - total_strength(signs[entry]), 0), entry.doubt))
        if entry.column.group and len({e.column.group for e in machines}) > 1:
            signs[entry].append(Sign(SOME, "has a title that is under several others"))
    suspects = [entry for entry in guessed if total_strength(signs[entry]) >= SOME]
    unsure = [entry for entry in unsure if entry not in suspects]
    if not suspects:
        _check_beside_others(unsure, signs, roles, findings)
        return
    for entry in suspects:
        texts = [sign.text for sign in signs[entry] if sign.text]
        entry.doubt = "it " + " and ".join(texts[:2])
    told = "; ".join(
        f"{quote(entry.column.name)} {entry.doubt.removeprefix('it ')}"
        for entry in suspects[:_MOST_EXPLAINED]
    )
    rest = [*suspects[_MOST_EXPLAINED:], *unsure]
    told += f". Check {names_of(entry.column for entry in rest)} too" if rest else ""
    answers = [NAME_THE_MACHINES]
    if len(suspects) < len(machines):
        answers.append(roles.ignoring(*suspects, meaning="they are not machines"))
    answers += other_roles(suspects[0], roles) if len(suspects) == 1 else []
    strengths = [total_strength(signs[entry]) for entry in suspects]
    is_strong = max(strengths) >= STRONG or sum(s > SOME for s in strengths) > 2
    if is_titled and (is_strong or any(entry.column.group for entry in suspects)):
        cause = f"some columns may not be machines: {told}"
        raise findings.question(roles.table.place(), cause, *answers)
    findings.warn(f"some columns are read as machines, but may not be: {told}", *answers)


def _add_signs_of_position(
    unsure: list[ColumnRole],
    signs: dict[ColumnRole, list[Sign]],
    roles: Roles,
    options: ReadOptions,
) -> None:
    """Machines stand side by side, and not among the columns that describe a job."""
    order = {entry: at for at, entry in enumerate(roles.entries)}
    dividers = [
        order[entry]
        for entry in roles.entries
        if entry.role not in ("machine_time", "machine_setup", "job") and entry.column.heading
    ]
    machines = [order[entry] for entry in signs]
    for entry in unsure:
        at = order[entry]
        following = bisect(dividers, at)
        divider = dividers[following] if following < len(dividers) else len(order)
        beyond = len(machines) - bisect(machines, divider)
        before = bisect(machines, dividers[following - 1]) if following else 0
        is_ahead = beyond > 1 and beyond * 2 >= len(machines)
        if is_ahead or (before > 1 and before * 2 > len(machines)):
            between = roles.entries[divider if is_ahead else dividers[following - 1]].column
            lacking = max(SOME - total_strength(signs[entry]), is_ahead)
            strength = lacking if content(between) == "text" else min(lacking, 1)
            signs[entry].append(Sign(strength, "stands apart from the machines"))
        elif isinstance(options.machines, int) and signs[entry]:
            signs[entry].append(Sign(1, ""))  # a count suggests identical machines


def _check_beside_others(
    unsure: list[ColumnRole], signs: dict[ColumnRole, list[Sign]], roles: Roles, findings: Findings
) -> None:
    """Once a table is seen to hold other numbers under unknown titles, more may hide in it."""
    others = [
        entry
        for entry in roles.entries
        if entry.role not in ("machine_time", "job", "machine_setup")
        and (entry.is_given or entry.doubt)
        and _is_unknown(entry.column)
    ]
    if not others or len(machines := roles.having("machine_time")) < 3:
        return
    last = max(map(roles.entries.index, others))
    columns = [entry.column for entry in machines]
    support = dict(zip(machines, evidence.support(columns, evidence.sample(columns)), strict=True))
    bare = [entry for entry in unsure if not support[entry]]
    ahead = sum(roles.entries.index(entry) < last for entry in bare)
    if len(bare) >= len(machines) - 1 and ahead in (0, len(machines)):
        bare = [entry for entry in bare if total_strength(signs[entry])]
    if bare:
        for entry in bare:
            entry.doubt = "it is among columns that are not machines"
        findings.warn(
            f"{names_of(entry.column for entry in bare)}: read as machines, though"
            f" {names_of(entry.column for entry in others)} are not",
            NAME_THE_MACHINES,
        )


def _is_unknown(column: Column) -> bool:
    return parse_title(column.heading).role == "" and content(column) == "numbers"


def _check_lone_machine(
    entry: ColumnRole, roles: Roles, options: ReadOptions, findings: Findings
) -> None:
    """One column of times is more often a duration on identical machines than a single machine."""
    name = fold(entry.column.title.name).rstrip("0123456789 ")
    if options.machines or name in _MACHINE_WORDS or len(entry.column.cells) < 2:
        return
    entry.doubt = "it may be the duration on identical machines"
    doubt = f"{entry.column.label} is read as the only machine, but may be the duration"
    findings.warn(doubt, IDENTICAL_MACHINES, Answer("there is one machine", {"machines": "1"}))
