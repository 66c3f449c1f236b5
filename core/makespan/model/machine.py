"""A machine, or a pool of identical ones."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from makespan.model.changeovers import Changeovers, changeovers_json
from makespan.model.fields import plain
from makespan.model.resources import USES, Units, Uses

Window = tuple[float, float]


class _Merged(tuple[Window, ...]):
    """Many machines may share one long calendar, which is then merged and hashed only once."""

    @cached_property
    def _hash(self) -> int:
        return super().__hash__()

    def __hash__(self) -> int:
        return self._hash


def merge_windows(windows: Iterable[Window]) -> tuple[Window, ...]:
    """The same time as sorted windows that neither touch nor are empty."""
    if isinstance(windows, _Merged):
        return windows
    merged: list[Window] = []
    for start, end in sorted(windows):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif start < end:
            merged.append((start, end))
    return _Merged(merged) if merged else ()


def windows_without(windows: Iterable[Window], gone: Sequence[Window]) -> tuple[Window, ...]:
    """The time that lies in some of `windows`, and in none of the merged windows `gone`."""
    if not gone:
        return merge_windows(windows)
    edges, left = [time for window in gone for time in window], []
    for start, end in windows:
        first, last = bisect_right(edges, start), bisect_left(edges, end)
        cuts = [start, *edges[first:last], end][first % 2 :]
        left += list(zip(cuts[::2], cuts[1::2], strict=False))
    return merge_windows(left)


def windows_json(windows: Iterable[Window]) -> list[list[float]]:
    return [[plain(float(time)) for time in window] for window in windows]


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
        outages: Downtime that happens once. Without `repeat` or `overtime`, it joins `unavailable`.
        holds: Units by resource that each job here takes from its changeover to its finish.
        needs: Those that it takes while it works.
        setup_needs: Those that it takes during its changeover and setup.
        overtime: Windows in which it is up despite `unavailable` and the instance's holidays.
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
    overtime: tuple[Window, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "overtime", merge_windows(self.overtime))
        unavailable, outages = self.unavailable, self.outages
        if outages and self.is_listed:
            unavailable, outages = (*unavailable, *outages), ()
        object.__setattr__(self, "unavailable", merge_windows(unavailable))
        object.__setattr__(self, "outages", merge_windows(outages))

    @property
    def is_listed(self) -> bool:
        """Whether `unavailable` has all of its own downtime."""
        return self.repeat is None and not self.overtime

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
        for key in ("unavailable", "outages", "overtime"):
            if getattr(self, key):
                entry[key] = windows_json(getattr(self, key))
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
