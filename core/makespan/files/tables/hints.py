"""Gives columns the roles of a routing, where their titles hint at one and their cells agree."""

import re
from collections.abc import Sequence

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import Cell, has_content, text_of
from makespan.files.shop_words import column_hint, key_kind, noun, stage_in
from makespan.files.tables.amounts import parse_amount
from makespan.files.tables.contents import content, filled_down, holds_flags, key_of, names_in
from makespan.files.tables.findings import Findings
from makespan.files.tables.machines import Shop
from makespan.files.tables.roles import UNUSED, ColumnRole, Roles
from makespan.files.tables.table import Column
from makespan.files.vocabulary import parse_title

_STAGE_ROLES = {"": "stage_time", "time": "stage_time", "setup": "stage_setup"}
_STAGE_ROLES |= {"machine": "stage_machine", "eligible": "stage_machine"}
_BY_TITLE = "its title"


def apply_hints(roles: Roles, shop: Shop, options: ReadOptions, findings: Findings) -> None:
    _find_stages(roles, options)
    _find_steps(roles, options, findings)
    for entry in _free(roles):
        if role := _fitting_role(entry, roles, shop, options):
            is_filled = has_content(entry.column.cells)
            entry.set(role if is_filled else "ignore", _BY_TITLE if is_filled else UNUSED)
    if roles.named("step") and not roles.having("machine", "eligible", "stage_time"):
        _find_machines(roles, shop)
    if not roles.named("width") and not shop.machines.names:
        _find_counts(roles, findings)
    is_by_name = roles.named("after") and not roles.named("step")
    for entry in roles.having("wait") if is_by_name else ():
        if not entry.is_given and noun(entry.column.title.name).endswith("lag"):
            entry.set("wait_before", "it stands beside the predecessors")


def _free(roles: Roles) -> list[ColumnRole]:
    return [entry for entry in roles.having("ignore", "machine_time") if not entry.is_given]


def _fitting_role(entry: ColumnRole, roles: Roles, shop: Shop, options: ReadOptions) -> str:
    column, hint = entry.column, entry.column.hint
    holds = content(column)
    is_count = holds == "numbers" and not str(column.title.unit) and _are_whole(column)
    is_long = bool(roles.having("machine", "eligible"))
    job = roles.named("job")
    may_be_key = not job or len(set(job.cells)) < len(job.cells)
    if may_be_key and roles.named("time") and not (_has_machines(roles) or roles.has_steps):
        return ""  # it may be the jobs or the machines of a long table
    if (is_count or holds_flags(column)) and (resource := _resource(column, roles, shop)):
        entry.machine = resource
        return "resource_units"
    if hint in ("tool", "crew", "setup_crew") and holds in ("numbers", "mixed"):
        is_size = (
            hint != "tool" and is_count and not re.search(r"id|no|nr", column.heading[-3:].lower())
        )
        if is_size:
            hint = "crew_size"
        elif entry.role == "machine_time" and not (
            is_long or roles.named("time") or _is_coded(column)
        ):
            return ""
    has_crew = any(e.column.hint == "crew" and content(e.column) == "text" for e in roles.entries)
    has_links = any(e.column.hint in ("after", "before") for e in roles.entries)
    is_timed = any(e.role == "time" or e.column.hint == "time" for e in roles.entries)
    fits = {
        "step": False,
        "wait": holds != "text" and (has_links or roles.has_steps or options.repeats == "steps"),
        "tool": not (holds == "text" and holds_flags(column)),
        "crew_size": is_count and has_crew,
        "width": is_count
        and any(cell not in ("", "0", "1") for cell in map(text_of, column.cells)),
        "pin_machine": holds != "numbers" or "machine" in column.heading.lower(),
        "done_quantity": bool(roles.named("quantity")),
        "base_quantity": holds == "numbers",
        "machine": is_timed and not is_long and not isinstance(options.machines, int),
        "eligible": not roles.named("eligible") and (is_timed or not _others_hold_times(roles)),
        "time": holds == "numbers" and not roles.named("time") and _has_machines(roles),
    }
    return hint if fits.get(hint, True) else ""


def _has_machines(roles: Roles) -> bool:
    is_hinted = any(entry.column.hint in ("machine", "eligible") for entry in roles.entries)
    return is_hinted or bool(roles.having("machine", "eligible"))


def _others_hold_times(roles: Roles) -> bool:
    return any(content(entry.column) == "numbers" for entry in roles.having("machine_time"))


def _are_whole(column: Column) -> bool:
    amounts = map(parse_amount, set(column.cells))
    return all(each is None or (isinstance(each, float) and each.is_integer()) for each in amounts)


def _is_coded(column: Column) -> bool:
    return column.title.role != "" or content(column) == "mixed"


def _resource(column: Column, roles: Roles, shop: Shop) -> str:
    """The listed tool or crew whose units a column of numbers gives."""
    for name in shop.resources.names:
        if noun(name) == noun(column.title.name) != "" or name == column.heading:
            return name
    is_unnamed = not any(
        e.column.hint == "crew" and content(e.column) == "text" for e in roles.entries
    )
    crews = [name for name in shop.resources.names if name not in shop.tools]
    is_crew = column.hint in ("crew", "crew_size") and is_unnamed and len(crews) == 1
    return crews[0] if is_crew and has_content(column.cells) else ""


def _find_stages(roles: Roles, options: ReadOptions) -> None:
    """`Step 1, Step 2`, or `Machine 1, Time 1, Machine 2, Time 2`."""
    found: dict[ColumnRole, tuple[str, bool]] = {}
    for entry in _free(roles) if options.layout in (None, "stages") else ():
        _, rest, is_step = stage_in(entry.column.title.name) or ("", "none of these", False)
        role = _STAGE_ROLES.get(parse_title(rest).role or column_hint(rest)[0] or rest)
        if role == "stage_time" and content(entry.column) == "text":
            role = "stage_machine"
        if role and (rest or is_step):
            found[entry] = role, is_step
    kinds = [role for role, _ in found.values()]
    is_paired = kinds.count("stage_time") == kinds.count("stage_machine")
    are_steps = "stage_machine" not in kinds and all(is_step for _, is_step in found.values())
    if kinds.count("stage_time") > 1 and (is_paired or are_steps):
        for entry, (role, _) in found.items():
            entry.set(role, _BY_TITLE)


def _find_steps(roles: Roles, options: ReadOptions, findings: Findings) -> None:
    """A column tells apart the steps if it varies among the rows of one order."""
    jobs = roles.having("job")
    given = roles.having("step")
    hinted = [e for e in (*jobs, *_free(roles)) if e.column.hint == "step" and not e.is_given]
    tasks = [e for e in (*jobs, *_free(roles)) if noun(e.column.heading) == "task"]
    steps = given or [*sorted(hinted, key=_step_merit), *tasks]
    orders = [e for e in (*jobs, *_free(roles)) if key_kind(e.column.heading) == "order"]
    orders = roles.having("order") or (jobs if jobs and jobs[0].is_given else [*orders, *jobs])
    if not jobs:
        orders += [e for e in _free(roles) if e.column.title.role == "job" or e is roles.entries[0]]
    for order in orders:
        names = filled_down(order.column.cells)
        for step in (step for step in steps if step is not order):
            pairs = set(zip(names, step.column.cells, strict=True))
            if len(pairs) > len(set(names)) and _take_steps(order, step, pairs, roles, findings):
                return
    numbered = [e for e in hinted if e.role != "job" and content(e.column) == "numbers"]
    if numbered and jobs and _has_machines(roles) and noun(numbered[0].column.heading)[:3] != "seq":
        numbered[0].set("step", _BY_TITLE)


def _step_merit(entry: ColumnRole) -> tuple[bool, int]:
    return content(entry.column) != "numbers", column_hint(entry.column.title.name)[1]


def _take_steps(
    order: ColumnRole,
    step: ColumnRole,
    pairs: set[tuple[Cell, Cell]],
    roles: Roles,
    findings: Findings,
) -> bool:
    """Where another column has a name for each step, its rows may be jobs in their own right."""
    job = next(iter(roles.having("job")), order)
    names: Sequence[object] = filled_down(job.column.cells)
    is_named = job is not order and len(
        set(zip(names, filled_down(order.column.cells), strict=True))
    ) == len(set(names)) >= len(pairs)
    if is_named and step is job:
        if step.column.hint != "step":
            if _has_machines(roles) and not any(e.column.hint == "after" for e in roles.entries):
                doubt = f"the rows of one {order.column.label} are read as unrelated jobs"
                findings.warn(doubt, roles.as_role("step", step), roles.ignoring(order))
            return False
        is_named = False
    is_numbered = content(step.column) == "numbers" and len(set(step.column.cells)) < len(pairs)
    if is_named and not (is_numbered or step.is_given):
        return False
    if not is_named:
        job.set("ignore", "another column names the orders")
    order.set("order" if is_named else "job", order.column.given or "its rows are its steps")
    step.set("step", step.column.given or "it tells apart the rows of one order")
    return True


def _find_machines(roles: Roles, shop: Shop) -> None:
    """Without a title for them, a step's machines are in the column whose values are listed."""
    for entry in _free(roles):
        names = {key_of(name) for cell in set(entry.column.cells) for name in names_in(cell)}
        is_text = content(entry.column) in ("text", "lists")
        if is_text and sum(map(shop.machines.knows, names)) * 2 > len(names):
            entry.set("machine", "the table of machines lists its values")
            return


def _find_counts(roles: Roles, findings: Findings) -> None:
    """A lone number under `machines` is more likely a count of them than the name of one."""
    for entry in roles.having("eligible"):
        column = entry.column
        is_plain = noun(column.heading) == "machine" and not entry.is_given
        if is_plain and all(text_of(cell).isdecimal() for cell in column.cells):
            entry.set("width", "it holds one number for each job")
            entry.doubt = "it may name each job's machine"
            findings.warn(
                f"{column.label} is read as how many machines a job takes at once",
                roles.as_role("width", entry),
                roles.as_role("machine", entry),
            )
