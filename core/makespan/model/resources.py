"""Tools, crews and whatever else jobs share, and what a job takes of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from makespan.model.fields import plain

Units = Mapping[str, int]
"""How many units, by the resource's name."""


class UnitWindow(NamedTuple):
    """A half-open stretch of time that concerns some units of a resource, or with None, all."""

    start: float
    end: float
    units: int | None = None

    def to_json(self) -> list[float]:
        """The window as an instance's JSON has it."""
        times = [plain(float(self.start)), plain(float(self.end))]
        return times if self.units is None else [*times, self.units]


RESOURCE_WINDOWS = ("unavailable", "outages", "overtime")


@dataclass(frozen=True, slots=True)
class Resource:
    """Units that jobs share. docs/instances.md has the rules of each field.

    Args:
        name: Unique among the resources.
        count: How many units there are.
        unavailable: Windows `(start, end)` in which all are away, or `(start, end, units)`.
        repeat: The period with which `unavailable` comes again, for ever.
        outages: Such windows that happen once.
        overtime: Windows in which all, or so many, are present despite `unavailable`.
    """

    name: str
    count: int = 1
    unavailable: tuple[UnitWindow, ...] = ()
    repeat: float | None = None
    outages: tuple[UnitWindow, ...] = ()
    overtime: tuple[UnitWindow, ...] = ()

    def __post_init__(self) -> None:
        for key in RESOURCE_WINDOWS:
            windows = [UnitWindow(*window) for window in getattr(self, key)]
            object.__setattr__(self, key, tuple(sorted(windows, key=lambda window: window[:2])))

    def to_json(self) -> dict[str, Any]:
        """The resource as an instance's JSON has it."""
        entry: dict[str, Any] = {"name": self.name}
        if self.count != 1:
            entry["count"] = self.count
        for key in RESOURCE_WINDOWS:
            if getattr(self, key):
                entry[key] = [window.to_json() for window in getattr(self, key)]
        if self.repeat is not None:
            entry["repeat"] = plain(float(self.repeat))
        return entry


class Uses(NamedTuple):
    """What a job takes: from its changeover to its finish, while it works, and while set up."""

    holds: Units
    needs: Units
    setup_needs: Units

    def plus(self, other: "Uses") -> "Uses":
        return Uses(*map(added, self, other))

    def most(self, sets_up: bool = True) -> Units:
        """The most units of each resource that are taken at one time."""
        passing = dict(self.needs)
        for name, units in self.setup_needs.items() if sets_up else ():
            passing[name] = max(units, passing.get(name, 0))
        return added(self.holds, passing)


USES = Uses._fields


def added(first: Units, second: Units) -> Units:
    if not first or not second:
        return first or second
    return {name: first.get(name, 0) + second.get(name, 0) for name in (*first, *second)}
