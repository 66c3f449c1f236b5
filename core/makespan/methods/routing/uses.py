"""What each option takes of the resources, and the calendars that it follows."""

import math

import numpy as np

from makespan.compiling import Records
from makespan.methods.routing.kernels.records import ALWAYS_UP, HOLDS, Option, Resource, Use
from makespan.methods.routing.tables import table_of
from makespan.model.arrays import Floats, Ints
from makespan.model.calendar import Timeline
from makespan.model.instance import Instance
from makespan.model.resources import USES
from makespan.model.stops import Stops

_POINTS_PER_USE = 4  # the ends of a changeover and of a setup


class OptionUses:
    """Sets the options' uses and calendars. Jobs that take the same on a machine share them."""

    def __init__(self, instance: Instance, options: Records[Option], horizon: float) -> None:
        self._stops = Stops(instance, instance.now or 0.0, horizon)
        self._numbers = {Timeline(()): ALWAYS_UP}
        pairs = _kinds_of_jobs(instance)[options["job"]] * len(instance.machines)
        _, examples, inverse = np.unique(
            pairs + options["machine"], return_index=True, return_inverse=True
        )
        uses: list[tuple[int, int, int, int]] = []
        shared = []
        for job, machine in options[examples][["job", "machine"]].tolist():
            own, first = instance.uses(job, machine), len(uses)
            for kind, taken in enumerate(own):
                for name, units in taken.items():
                    held = 0 if kind == HOLDS else own.holds.get(name, 0)
                    uses.append((instance.resource_numbers[name], kind, units, units + held))
            lines = self._stops.line(machine, own.setup_needs), self._stops.line(machine, own.needs)
            shared.append((first, len(uses), *map(self._number, lines)))
        keys = ("first_use", "last_use", "setup_calendar", "work_calendar")
        for key, column in zip(keys, np.array(shared).T, strict=True):
            options[key] = column[inverse]
        for option in np.flatnonzero(options["time"] == 0).tolist():  # it waits for no units
            line = instance.calendar.timelines[options["machine"][option]]
            options["work_calendar"][option] = self._number(line)
        resource, kinds, counts, with_held = np.array(uses, dtype=np.intp).reshape(-1, 4).T
        self.table = table_of(Use, resource=resource, kind=kinds, units=counts, with_held=with_held)
        self.lines = list(self._numbers)
        self.points = self._most_points(options)

    def _number(self, line: Timeline) -> int:
        return self._numbers.setdefault(line, len(self._numbers)) if line.edges else ALWAYS_UP

    def _most_points(self, options: Records[Option]) -> Ints:
        """Of each profile: the ends of its uses, the stops in them, and its own changes."""
        uses, presences = self.table, self._stops.presences.values()
        opened, closed = (
            np.bincount(options[key], minlength=len(uses) + 1) for key in ("first_use", "last_use")
        )
        takers = (opened - closed).cumsum()[:-1]
        points = np.bincount(uses["resource"], _POINTS_PER_USE * takers, len(presences))
        edges = {edge for line in self.lines for edge in line.edges}
        points[np.unique(uses["resource"][uses["kind"] != HOLDS])] += len(edges)
        return np.asarray(points + [len(each.times) + 1 for each in presences], dtype=np.intp)

    def resources(self) -> tuple[Records[Resource], Floats, Ints]:
        """With the times at which their units present change, and those units."""
        presences = self._stops.presences.values()
        changes = np.array([len(each.times) + 1 for each in presences], dtype=np.intp)
        resources = table_of(
            Resource,
            first_change=changes.cumsum() - changes,
            first_point=self.points.cumsum() - self.points,
        )
        times = np.concatenate([[], *(np.append(each.times, math.inf) for each in presences)])
        units = np.concatenate([[], *(np.append(each.units, 0) for each in presences)])
        return resources, times, units.astype(np.intp)

    def calendars(self) -> tuple[Ints, Floats, Floats, Floats]:
        """Where each one's stretches begin; and their starts, ends, and the downtime before."""
        edges = [np.array([-math.inf, *line.edges, math.inf]) for line in self.lines]
        stopped = [np.append(0, (each[2::2] - each[1:-1:2]).cumsum()) for each in edges]
        firsts, joined = np.cumsum([0, *map(len, stopped)]), np.concatenate(edges)
        return firsts, joined[::2].copy(), joined[1::2].copy(), np.concatenate(stopped)


def _kinds_of_jobs(instance: Instance) -> Ints:
    """The same number for jobs with the same uses of their own."""
    numbers = np.zeros(len(instance.jobs), dtype=np.intp)
    known: dict[object, int] = {}
    for name in dict.fromkeys([*instance.holds, *instance.needs, *instance.setup_needs]):
        key = tuple(tuple(getattr(instance, kind).get(name, {}).items()) for kind in USES)
        numbers[instance.rows[name]] = known.setdefault(key, len(known) + 1)
    return numbers
