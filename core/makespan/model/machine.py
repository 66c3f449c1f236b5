"""A machine, or a pool of identical ones."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from makespan.model.fields import plain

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
    """`count` identical machines, all down during each half-open window of `unavailable`."""

    name: str
    count: int = 1
    unavailable: tuple[Window, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "unavailable", merge_windows(self.unavailable))

    @property
    def members(self) -> tuple[str, ...]:
        """What a schedule calls these machines."""
        if self.count == 1:
            return (self.name,)
        return tuple(f"{self.name}#{number}" for number in range(1, self.count + 1))

    def next_up(self, time: float) -> float:
        """The first moment from `time` on at which the machine is not down."""
        return next((end for start, end in self.unavailable if start <= time < end), time)

    def to_json(self) -> str | dict[str, Any]:
        entry: dict[str, Any] = {"name": self.name}
        if self.count > 1:
            entry["count"] = self.count
        if self.unavailable:
            entry["unavailable"] = [[plain(float(t)) for t in down] for down in self.unavailable]
        return entry if len(entry) > 1 else self.name
