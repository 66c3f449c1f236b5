"""An instance as a clean table, with tables of machines, changeovers and settings as needed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from itertools import zip_longest

import numpy as np

from makespan.files.tables.blocks import SETTINGS_HEADER
from makespan.files.tables.changeovers import PREFIX
from makespan.files.tables.setups import SETUP_PREFIX
from makespan.files.tables.table import LABEL_PREFIX
from makespan.files.tables.timeline import elapsed
from makespan.model.changeovers import ChangeoverMatrix
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.machine import Machine
from makespan.model.resources import RESOURCE_WINDOWS, USES
from makespan.model.steps import Link, Pin
from makespan.output.reading_back import lost_field
from makespan.output.sheets import Rows, Value, csv_bytes, workbook_bytes

_TITLED = ("orders", "tools", "crews", "holidays")  # their titles alone do not tell what they are
_WINDOW_TITLES = [
    f"{kind} {end}" for kind in ("unavailable", "outage", "overtime") for end in ("from", "to")
]

_Sheets = dict[str, list[list[Value]]]
_Columns = list[tuple[str, list[Value]]]


def table_bytes(instance: Instance, kind: str) -> bytes:
    """The plainest CSV or xlsx that reads back as the same instance."""
    lost = None
    for sheets in table_forms(instance, is_named=kind == "xlsx"):
        data = workbook_bytes(sheets) if kind == "xlsx" else csv_bytes(stacked(sheets))
        if (lost := lost_field(data, instance)) is None:
            return data
    raise InputError(f"a table cannot hold this instance's {lost}; write JSON instead")


def table_forms(instance: Instance, *, is_named: bool) -> Iterator[_Sheets]:
    """The instance as sheets: first with little more than the jobs, at last all spelled out.

    The list of machines settles any doubt about the columns. The last form is for names such as
    `Total`, which mean something in a table.
    """
    machines = {"machines": list(_machine_rows(instance))}
    is_plain = all(machine == Machine(machine.name) for machine in _without_matrices(instance))
    choices = [{}, machines] if is_plain else [machines]
    matrices = _routing_sheets(instance) | _changeover_sheets(instance)
    if not is_named and not any(_facts(instance)):
        jobs = {"jobs": _job_rows(instance, has_units=True)}
        yield from ({**jobs, **listed, **matrices} for listed in choices)
    jobs = {"jobs": _job_rows(instance, has_units=False)}
    settings: list[list[Value]] = [[*SETTINGS_HEADER], ["name", instance.name]]
    settings += [*_spelling(instance), *_facts(instance)]
    yield from ({**jobs, **listed, **matrices, "settings": settings} for listed in choices)
    yield {**jobs, **machines, **matrices, "settings": [*settings, ["keep_rows", "yes"]]}


def stacked(sheets: _Sheets) -> Rows:
    """One table under the other, with an empty row between them."""
    stack: list[list[Value]] = []
    for name, rows in sheets.items():
        stack += [[], [name], *rows] if name in _TITLED else [[], *rows]
    return stack[1:]


def _filled(columns: _Columns) -> _Columns:
    return [(title, cells) for title, cells in columns if cells.count(None) < len(cells)]


def _job_rows(instance: Instance, *, has_units: bool) -> list[list[Value]]:
    unit = f" ({instance.clock.unit}s)" if instance.clock and has_units else ""
    every = {"release": instance.releases, "due": instance.dues, "deadline": instance.deadlines}
    columns: _Columns = [(role, _moments(instance, each.tolist())) for role, each in every.items()]
    for at, job in enumerate(instance.jobs) if instance.clock else ():
        if not instance.releases[at] and job not in instance.released_at_zero:
            columns[0][1][at] = None
    if (instance.weights != 1).any():
        weights = zip(instance.jobs, instance.weights.tolist(), strict=True)
        columns.append(("weight", [None if job in instance.order_of else w for job, w in weights]))
    left = {
        job: "; ".join(f"{member}: {time!r}" for member, time in times.items()) or None
        for job, times in instance.changeover_left.items()
    }
    by_job: dict[str, Mapping[str, Value]] = {
        "family": instance.families,
        "done": instance.done,
        "running on": {
            job: "; ".join(instance.running_members(job)) for job in instance.running_on
        },
        f"setup left{unit}": instance.setup_left,
        "changeover left": left,
        "step of": instance.order_of,
        "after": {
            job: "; ".join(_link(instance, each) for each in own)
            for job, own in instance.after.items()
        },
        "machines at once": instance.widths,
        "pinned machine": {job: pin.machine for job, pin in instance.pins.items()},
        **{
            kind.replace("_", " "): {
                job: _units(own) for job, own in getattr(instance, kind).items()
            }
            for kind in USES
        },
    }
    columns += [(title, list(map(own.get, instance.jobs))) for title, own in by_job.items() if own]
    starts = [instance.pins.get(job, Pin()).start for job in instance.jobs]
    columns.append(
        ("pinned start", _moments(instance, [math.inf if at is None else at for at in starts]))
    )
    columns += _label_columns([instance.labels.get(job, {}) for job in instance.jobs])
    columns = _filled([*columns, *_setup_columns(instance, unit)])
    titles = [*(title for title, _ in columns), *(each.name + unit for each in instance.machines)]
    rows: list[list[Value]] = [["job", *titles]]
    for at, (job, times) in enumerate(zip(instance.jobs, instance.times.tolist(), strict=True)):
        facts = (cells[at] for _, cells in columns)
        rows.append([job, *facts, *(time if time < math.inf else None for time in times)])
    return rows


def _link(instance: Instance, link: Link) -> str:
    unit = f" {instance.clock.unit}" if instance.clock else ""
    return (
        f"{link.job} + {np.format_float_positional(link.lag, trim='-')}{unit}"
        if link.lag
        else link.job
    )


def _units(units: Mapping[str, int]) -> str | None:
    """A bare number would be a count."""
    texts = (name if n == 1 and name[0].isalpha() else f"{name}: {n}" for name, n in units.items())
    return "; ".join(texts) or None


def _label_columns(labels: list[Mapping[str, str]]) -> _Columns:
    names = dict.fromkeys(name for own in labels for name in own)
    return [(LABEL_PREFIX + name, [own.get(name) for own in labels]) for name in names]


def _rows_of(columns: _Columns) -> list[list[Value]]:
    return list(
        map(list, zip(*([title, *cells] for title, cells in _filled(columns)), strict=True))
    )


def _routing_sheets(instance: Instance) -> _Sheets:
    orders, sheets = instance.orders, {}
    if orders:
        columns: _Columns = [("order", [order.name for order in orders])]
        for key in ("release", "due", "deadline"):
            columns.append((key, _moments(instance, [getattr(order, key) for order in orders])))
        columns.append(("weight", [order.weight for order in orders]))
        sheets["orders"] = _rows_of(columns + _label_columns([order.labels for order in orders]))
    if instance.resources:
        sheets["tools"] = _resource_rows(instance)
    if instance.holidays:
        starts, ends = (
            _dated_texts(instance, list(each)) for each in zip(*instance.holidays, strict=True)
        )
        sheets["holidays"] = _rows_of([("from", starts), ("to", ends)])
    return sheets


def _dated_texts(instance: Instance, times: list[float]) -> list[Value]:
    """A midnight among holidays stands for its whole day, unless it is written out."""
    return [str(each) if isinstance(each, datetime) else each for each in _moments(instance, times)]


def _resource_rows(instance: Instance) -> list[list[Value]]:
    """Each window has a row of its own, with its units."""
    titles = ["tool", "count", "repeat", *_WINDOW_TITLES, "units away"]
    rows: list[list[Value]] = []
    for each in instance.resources:
        rows.append([each.name, each.count, each.repeat, *[None] * (len(titles) - 3)])
        for at, key in enumerate(RESOURCE_WINDOWS):
            for start, end, units in getattr(each, key):
                ends: list[Value] = [None] * len(_WINDOW_TITLES)
                ends[2 * at : 2 * at + 2] = _moments(instance, [start, end])
                rows.append([each.name, None, None, *ends, units])
    return _rows_of(list(zip(titles, map(list, zip(*rows, strict=True)), strict=True)))


def _setup_columns(instance: Instance, unit: str) -> _Columns:
    if instance.setups is None:
        return []
    columns: list[list[Value]] = [
        [None if math.isnan(t) else t for t in each] for each in instance.setups.T.tolist()
    ]
    if all(column == columns[0] for column in columns):
        return [(f"setup{unit}", columns[0])]
    titles = (f"{SETUP_PREFIX}{machine.name}{unit}" for machine in instance.machines)
    return list(zip(titles, columns, strict=True))


def _without_matrices(instance: Instance) -> list[Machine]:
    return [
        replace(each, changeovers=None) if isinstance(each.changeovers, ChangeoverMatrix) else each
        for each in instance.machines
    ]


def _machine_rows(instance: Instance) -> Iterator[list[Value]]:
    titles = ["machine", "count", "setup", "changeovers", "family", "repeat"]
    titles += ["holds", "needs", "setup needs", *_WINDOW_TITLES]
    rows: list[list[Value]] = []
    for each in _without_matrices(instance):
        names = each.family if isinstance(each.family, tuple) else (each.family,)
        family = "; ".join(name or "" for name in names).strip() or None
        changeovers = None if isinstance(each.changeovers, ChangeoverMatrix) else each.changeovers
        facts: list[Value] = [
            each.name,
            each.count,
            each.setup or None,
            changeovers,
            family,
            each.repeat,
            *map(_units, each.uses),
        ]
        never = (math.inf, math.inf)
        for pair in zip_longest(
            each.unavailable or [never], each.outages, each.overtime, fillvalue=never
        ):
            rows.append([*facts, *(end for ends in pair for end in _moments(instance, list(ends)))])
    yield from _rows_of(list(zip(titles, map(list, zip(*rows, strict=True)), strict=True)))


def _changeover_sheets(instance: Instance) -> _Sheets:
    """The corner names the machine, since the name of a sheet is short and bars some signs."""
    owners = [("changeovers", "changeovers", instance.changeovers)]
    for number, machine in enumerate(instance.machines, 1):
        is_plain = len(machine.name) < 20 and machine.name.isascii() and machine.name.isalnum()
        name = f"changeovers {machine.name}" if is_plain else f"changeovers #{number}"
        is_taken = any(name.lower() == other.lower() for other, _, _ in owners[-100:])
        name = f"changeovers #{number}" if is_taken or number > 100 else name
        owners.append((name, PREFIX + machine.name, machine.changeovers))
    return {
        name: [
            [corner, *matrix.families],
            *([f, *row] for f, row in zip(matrix.families, matrix.times.tolist(), strict=True)),
        ]
        for name, corner, matrix in owners
        if isinstance(matrix, ChangeoverMatrix)
    }


def _spelling(instance: Instance) -> Iterator[list[Value]]:
    if np.any(instance.times == 0):
        yield ["zero", "instant"]
    if clock := instance.clock:
        yield ["unit", clock.unit]
        yield ["origin", clock.origin.isoformat(" ")]
        if clock.timezone:
            yield ["timezone", clock.timezone]


def _facts(instance: Instance) -> Iterator[list[Value]]:
    if instance.now is not None:
        yield ["now", *_moments(instance, [instance.now])]
    if isinstance(instance.changeovers, float | int):
        yield ["changeovers", instance.changeovers]
    for warning in instance.warnings:
        yield ["warning", warning]


def _moments(instance: Instance, times: list[float]) -> list[Value]:
    """Dates if every time falls on a whole second of the clock, and else the numbers."""
    dates = {time: _date(instance, time) for time in times if time < math.inf}
    is_dated = None not in dates.values()
    if all(
        isinstance(date, datetime) and not (date.hour or date.minute) for date in dates.values()
    ):
        dates = {time: str(date) for time, date in dates.items()}  # or they would be whole days
    return [dates.get(time) if is_dated or time == math.inf else time for time in times]


def _date(instance: Instance, time: float) -> Value:
    clock = instance.clock
    date = clock and clock.date(time)
    if not clock or not date or date.microsecond or not 1970 <= date.year <= 9000:
        return None
    if elapsed(clock, date) != time:
        return None
    return date.isoformat(" ") if date.tzinfo else date  # a workbook's own dates have no zone
