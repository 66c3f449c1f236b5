"""A machine, or a pool of identical ones."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from makespan.model.changeovers import Changeovers, changeovers_json
from makespan.model.fields import plain
from makespan.model.resources import USES, Units, Uses

Window = tuple[float, float]


def merge_windows(windows: Iterable[Window]) -> tuple[Window, ...]:
    """The same time as sorted windows that neither touch nor are empty."""
    merged: list[Window] = []
    for start, end in sorted(windows):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif start < end:
            merged.append((start, end))
    return tuple(merged)


@dataclass(frozen=True, slots=True)
class Machine:
    """A machine, or a pool of identical ones. docs/instances.md has the rules of each field.

    Args:
        name: Unique in its instance.
        count: How many there are; a schedule calls them `name#1`, `name#2` and so on.
        unavailable: Downtime, as half-open `(start, end)` windows.
        setup: The setup time of jobs that give none.
        changeovers: Its own changeover times, in place of the instance's.
        family: What it is set up for at the start; for a pool, perhaps one for each member.
        repeat: The period with which `unavailable` comes again, for ever.
        outages: Downtime that happens once. Without `repeat`, it joins `unavailable`.
        holds: Units by resource that each job here takes from its changeover to its finish.
        needs: Those that it takes while it works.
        setup_needs: Those that it takes during its changeover and setup.
    """

    name: str
    count: int = 1
    unavailable: tuple[Window, ...] = ()
    setup: float = 0.0
    changeovers: Changeovers | None = None
    family: str | tuple[str | None, ...] | None = None
    repeat: float | None = None
    outages: tuple[Window, ...] = ()
    holds: Units = field(default_factory=dict, hash=False)
    needs: Units = field(default_factory=dict, hash=False)
    setup_needs: Units = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        joining, apart = (self.outages, ()) if self.repeat is None else ((), self.outages)
        object.__setattr__(self, "unavailable", merge_windows([*self.unavailable, *joining]))
        object.__setattr__(self, "outages", merge_windows(apart))

    @property
    def families(self) -> tuple[str | None, ...]:
        """What each member is set up for at the start."""
        if self.family is None or isinstance(self.family, str):
            return (self.family,) * self.count
        return self.family

    @property
    def members(self) -> tuple[str, ...]:
        """What a schedule calls these machines."""
        if self.count == 1:
            return (self.name,)
        return tuple(f"{self.name}#{number}" for number in range(1, self.count + 1))

    @property
    def uses(self) -> Uses:
        """What each job takes for running here."""
        return Uses(self.holds, self.needs, self.setup_needs)

    def next_up(self, time: float) -> float:
        """The first moment from `time` on that lies in none of the listed windows."""
        return next((end for start, end in self.unavailable if start <= time < end), time)

    def to_json(self) -> str | dict[str, Any]:
        """The machine as an instance's JSON has it."""
        entry: dict[str, Any] = {"name": self.name}
        if self.count != 1:
            entry["count"] = self.count
        for key, windows in (("unavailable", self.unavailable), ("outages", self.outages)):
            if windows:
                entry[key] = [[plain(float(time)) for time in down] for down in windows]
        if self.repeat is not None:
            entry["repeat"] = plain(float(self.repeat))
        if self.setup:
            entry["setup"] = plain(float(self.setup))
        if self.changeovers is not None:
            entry["changeovers"] = changeovers_json(self.changeovers)
        if self.family is not None:
            entry["family"] = self.family if isinstance(self.family, str) else list(self.family)
        entry |= {kind: dict(getattr(self, kind)) for kind in USES if getattr(self, kind)}
        return entry if len(entry) > 1 else self.name
