"""An instance as a clean table, with tables of machines and settings where it needs them."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from makespan.files import read_bytes
from makespan.files.sheets.sheet import tidy
from makespan.files.tables.sections import SETTINGS_HEADER
from makespan.files.tables.timeline import elapsed
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.output.sheets import Rows, Value, csv_bytes, workbook_bytes

_Sheets = dict[str, list[list[Value]]]


def table_bytes(instance: Instance, kind: str) -> bytes:
    """The plainest CSV or xlsx that reads back as the same instance."""
    for sheets in table_forms(instance, is_named=kind == "xlsx"):
        data = workbook_bytes(sheets) if kind == "xlsx" else csv_bytes(_stacked(sheets))
        if _reads_back(data, instance):
            return data
    raise InputError("a table cannot keep this instance's names apart; write JSON instead")


def table_forms(instance: Instance, *, is_named: bool) -> Iterator[_Sheets]:
    """The instance as sheets: first with little more than the jobs, at last all spelled out.

    The last form is for names such as `Total` or `priority`, which mean something in a table.
    """
    machines = {"machines": list(_machine_rows(instance))}
    needed = machines if instance.has_downtime or instance.counts.max() > 1 else {}
    settings: list[list[Value]] = [[*SETTINGS_HEADER], ["name", instance.name]]
    if not is_named:
        yield {"jobs": list(_job_rows(instance, has_units=True)), **needed}
    jobs = {"jobs": list(_job_rows(instance, has_units=False))}
    settings += _settings(instance)
    yield {**jobs, **needed, "settings": settings}
    yield {**jobs, **machines, "settings": [*settings, ["keep_rows", "yes"]]}


def _stacked(sheets: _Sheets) -> Rows:
    """One table under the other, with an empty row between them."""
    return list(chain.from_iterable([[], *rows] for rows in sheets.values()))[1:]


def _job_rows(instance: Instance, *, has_units: bool) -> Iterator[list[Value]]:
    every = {"release": instance.releases, "due": instance.dues, "deadline": instance.deadlines}
    moments = {role: times.tolist() for role, times in every.items() if times.min() < math.inf}
    unit = f" ({instance.clock.unit}s)" if instance.clock and has_units else ""
    yield ["job", *moments, *(machine.name + unit for machine in instance.machines)]
    columns = [_moments(instance, times) for times in moments.values()]
    for job, times, *when in zip(instance.jobs, instance.times.tolist(), *columns, strict=True):
        yield [job, *when, *(time if time < math.inf else None for time in times)]


def _machine_rows(instance: Instance) -> Iterator[list[Value]]:
    yield ["machine", "count", "unavailable from", "unavailable to"]
    for machine in instance.machines:
        for window in machine.unavailable or [(math.inf, math.inf)]:
            yield [machine.name, machine.count, *_moments(instance, list(window))]


def _settings(instance: Instance) -> Iterator[list[Value]]:
    if (instance.times == 0).any():
        yield ["zero", "instant"]
    if clock := instance.clock:
        yield ["unit", clock.unit]
        yield ["origin", clock.origin.isoformat(" ")]
        if clock.timezone:
            yield ["timezone", clock.timezone]


def _moments(instance: Instance, times: list[float]) -> list[Value]:
    """Dates if every time falls on a whole second of the clock, and else the numbers."""
    dates = {time: _date(instance, time) for time in times if time < math.inf}
    is_dated = None not in dates.values()
    return [dates.get(time) if is_dated or time == math.inf else time for time in times]


def _date(instance: Instance, time: float) -> Value:
    clock = instance.clock
    date = clock and clock.date(time)
    if not clock or not date or date.microsecond or not 1970 <= date.year <= 9000:
        return None
    if elapsed(clock, date) != time:
        return None
    return date.isoformat(" ") if date.tzinfo else date  # a workbook's own dates have no zone


def _reads_back(data: bytes, instance: Instance) -> bool:
    try:
        (reading,) = read_bytes(data, "")
    except InputError:
        return False
    return _essence(reading.instance) == _essence(instance) and all(
        np.array_equal(getattr(reading.instance, part), getattr(instance, part))
        for part in ("times", "releases", "dues", "deadlines")
    )


def _essence(instance: Instance) -> object:
    """A table does not keep the spaces around a name, or the kind of a line break in it."""
    names = (*instance.jobs, *(machine.name for machine in instance.machines))
    machines = [(machine.count, machine.unavailable) for machine in instance.machines]
    return [tidy(name).split() for name in names], machines, instance.clock
