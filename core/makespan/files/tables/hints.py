"""Gives columns the roles of a routing, where their titles hint at one and their cells agree."""

import re

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import has_content, text_of
from makespan.files.shop_words import column_hint, key_kind, noun, stage_in
from makespan.files.tables.contents import content, filled_down, holds_flags, key_of, names_in
from makespan.files.tables.findings import Findings
from makespan.files.tables.machines import Shop
from makespan.files.tables.roles import UNUSED, ColumnRole, Roles
from makespan.files.tables.table import Column
from makespan.files.vocabulary import parse_title

_STAGE_ROLES = {"": "stage_time", "time": "stage_time", "setup": "stage_setup"}
_STAGE_ROLES |= {"machine": "stage_machine", "eligible": "stage_machine"}
_IDS = re.compile(r"(id|no|nr)\.?$", re.IGNORECASE)


def apply_hints(roles: Roles, shop: Shop, options: ReadOptions, findings: Findings) -> None:
    _find_stages(roles, options)
    _find_steps(roles, findings)
    job = roles.named("job")
    has_repeats = not job or len(set(job.cells)) < len(job.cells)
    if has_repeats and roles.named("time") and not (_has_machines(roles) or roles.has_steps):
        return  # a column of workers or moulds may be the machines or the jobs of a long table
    for entry in _free(roles):
        role = _as_resource(entry, roles, shop) or entry.column.hint
        if role and _fits(role, entry, roles, options, has_repeats=has_repeats):
            is_filled = has_content(entry.column.cells)
            entry.set(role if is_filled else "ignore", "its title" if is_filled else UNUSED)
    if roles.named("step") and not roles.having("machine", "eligible"):
        _find_machines(roles, shop)
    if not roles.named("width") and not shop.machines.names:
        _find_counts(roles, findings)
    for entry in roles.having("wait") if roles.named("after") else ():
        if not entry.is_given and noun(entry.column.title.name).endswith("lag"):
            entry.set("wait_before", "it stands beside the predecessors")


def _free(roles: Roles) -> list[ColumnRole]:
    return [entry for entry in roles.having("ignore", "machine_time") if not entry.is_given]


def _suggests(roles: Roles, *wanted: str) -> bool:
    return any(entry.role in wanted or entry.column.hint in wanted for entry in roles.entries)


def _has_machines(roles: Roles) -> bool:
    return _suggests(roles, "machine", "eligible")


def _holds_counts(column: Column) -> bool:
    texts = set(map(text_of, set(column.cells))) - {"", "-"}
    return bool(texts) and all(map(str.isdecimal, texts)) and not str(column.title.unit)


def _as_resource(entry: ColumnRole, roles: Roles, shop: Shop) -> str:
    """Numbers under the name of a tool or crew are its units, and under `Operators` a crew's."""
    column, names = entry.column, shop.resources.names
    is_crew = column.hint in ("crew", "crew_size", "setup_crew") and not _IDS.search(column.heading)
    named = [name for name in names if noun(name) == noun(column.title.name) != ""]
    if not (named or is_crew) or not (_holds_counts(column) or (named and holds_flags(column))):
        return ""
    crews = [name for name in names if name not in shop.tools]
    if not named and (len(crews) != 1 or _names_crews(roles)):
        return "crew_size"
    entry.machine = (named or crews)[0]
    return "resource_units"


def _names_crews(roles: Roles) -> bool:
    return any(e.column.hint == "crew" and content(e.column) == "text" for e in roles.entries)


def _fits(
    role: str, entry: ColumnRole, roles: Roles, options: ReadOptions, *, has_repeats: bool
) -> bool:
    """Beside machines with a column each, numbers under `Die` or `Drying` are one more."""
    column, holds = entry.column, content(entry.column)
    is_wide = not _suggests(roles, "time")
    match role:
        case "tool" | "crew" | "setup_crew":
            may_be_times = holds == "numbers" and is_wide and not column.title.role
            return not may_be_times and not (holds == "text" and holds_flags(column))
        case "wait" | "wait_before":
            is_linked = _suggests(roles, "after", "before") or (has_repeats and not is_wide)
            return holds != "text" and (is_linked or roles.has_steps)
        case "crew_size":
            return _holds_counts(column) and _names_crews(roles)
        case "width":
            return _holds_counts(column) and bool(set(map(text_of, column.cells)) - {"", "0", "1"})
        case "pin_machine":
            return holds != "numbers" or "machine" in column.heading.lower()
        case "done_quantity" | "base_quantity":
            return holds != "text" and bool(roles.named("quantity"))
        case "machine":
            is_given = roles.having("machine", "eligible") or isinstance(options.machines, int)
            return not is_wide and not is_given
        case "eligible":
            return not roles.named("eligible") and (not is_wide or roles.has_steps)
        case "time":
            return holds == "numbers" and not roles.named("time") and _has_machines(roles)
    return role != "step"


def _find_stages(roles: Roles, options: ReadOptions) -> None:
    """`Step 1, Step 2`, or `Machine 1, Time 1, Machine 2, Time 2`."""
    found: dict[ColumnRole, str] = {}
    are_steps = True
    for entry in _free(roles) if options.layout in (None, "stages") else ():
        rest, is_step = stage_in(entry.column.title.name)
        role = _STAGE_ROLES.get(parse_title(rest).role or column_hint(rest)[0] or rest)
        if role and (rest or is_step):
            is_named = role == "stage_time" and content(entry.column) == "text"
            found[entry] = "stage_machine" if is_named else role
            are_steps = are_steps and is_step
    times, machines = map(list(found.values()).count, ("stage_time", "stage_machine"))
    if times > 1 and (machines == times or (are_steps and not machines)):
        for entry, role in found.items():
            entry.set(role, "its title")


def _find_steps(roles: Roles, findings: Findings) -> None:
    """A column tells apart the steps if it varies among the rows of one order."""
    jobs = roles.having("job")
    free = [entry for entry in (*jobs, *_free(roles)) if not entry.is_given]
    hinted = sorted((entry for entry in free if entry.column.hint == "step"), key=_step_merit)
    tasks = [entry for entry in free if noun(entry.column.heading) == "task"]
    orders = [entry for entry in free if key_kind(entry.column.heading) == "order"]
    if jobs:  # a sale has lines, which are not its steps
        orders = [e for e in orders if not re.match("sales|customer", noun(e.column.heading))]
    else:
        orders += [e for e in free if e.column.title.role == "job" or e is roles.entries[0]]
    is_settled = any(job.is_given for job in jobs)
    for order in roles.having("order") or (jobs if is_settled else orders + jobs):
        for step in roles.having("step") or hinted + tasks:
            if step is not order and _take_steps(order, step, roles, findings):
                return
    for step in hinted[:1] if jobs and _has_machines(roles) else ():
        is_numbered = content(step.column) == "numbers" and step.role != "job"
        if is_numbered and re.match("op|step|vorgang", noun(step.column.heading)):
            step.set("step", "its title")  # though today no order has two


def _step_merit(entry: ColumnRole) -> tuple[bool, int]:
    return content(entry.column) != "numbers", column_hint(entry.column.title.name)[1]


def _take_steps(order: ColumnRole, step: ColumnRole, roles: Roles, findings: Findings) -> bool:
    """Where another column has a name for each step, its rows may be jobs in their own right."""
    job = next(iter(roles.having("job")), order)
    orders, names = filled_down(order.column.cells), filled_down(job.column.cells)
    steps = len(set(zip(orders, step.column.cells, strict=True)))
    if steps == len(set(orders)):
        return False
    is_named = len(set(zip(names, orders, strict=True))) == len(set(names)) >= steps
    if is_named and step is job and step.column.hint != "step":
        if _has_machines(roles) and not _suggests(roles, "after"):
            doubt = f"the rows of one {order.column.label} are read as unrelated jobs"
            findings.warn(doubt, roles.as_role("step", step), roles.ignoring(order))
        return False
    is_named = is_named and step is not job
    starts_anew = content(step.column) == "numbers" and len(set(step.column.cells)) < steps
    if is_named and not (starts_anew or step.is_given):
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
