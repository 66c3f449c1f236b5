"""What differs between two results."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from makespan.model import parsers
from makespan.model.clock import Clock
from makespan.model.errors import InputError

_T = TypeVar("_T")


class Pair(NamedTuple, Generic[_T]):
    """A figure in the two results; None where one has none."""

    before: _T | None
    after: _T | None


def change_in(pair: Pair[float]) -> float | None:
    return None if pair.before is None or pair.after is None else pair.after - pair.before


class JobChange(NamedTuple):
    """Where a job runs and when it finishes. Several machines are joined by commas."""

    job: str
    machine: Pair[str]
    finish: Pair[float]


class OrderChange(NamedTuple):
    """When an order finishes, and how late that is."""

    order: str
    finish: Pair[float]
    tardiness: Pair[float]


@dataclass(frozen=True, slots=True)
class Diff:
    """Two results side by side, as `makespan.diff` gives them. Each pair is `(before, after)`.

    Attributes:
        status: Their statuses.
        objectives: The value of each objective, by its name, whichever was minimised.
        became_late: The orders, and jobs of no order, that were on time and are now late.
        became_on_time: Those that were late and no longer are.
        jobs: Each job whose machine or finish differs, or that only one of them plans.
        orders: The same for orders.
        clock: That of the later result. All times are on it.
        results: The two results, for their charts.
    """

    status: Pair[str]
    objectives: Mapping[str, Pair[float]]
    became_late: tuple[str, ...]
    became_on_time: tuple[str, ...]
    jobs: tuple[JobChange, ...]
    orders: tuple[OrderChange, ...]
    clock: Clock | None = None
    results: tuple[Any, ...] = field(default=(), compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "status": list(self.status),
            "objectives": {name: list(pair) for name, pair in self.objectives.items()},
            "became_late": list(self.became_late),
            "became_on_time": list(self.became_on_time),
            "jobs": [
                {"job": job, "machine": list(machine), "finish": list(finish)}
                for job, machine, finish in self.jobs
            ],
            "orders": [
                {"order": order, "finish": list(finish), "tardiness": list(tardiness)}
                for order, finish, tardiness in self.orders
            ],
            "clock": self.clock and self.clock.to_dict(),
        }


def _pair_of(parse: parsers.Parser[_T]) -> parsers.Parser[Pair[_T]]:
    def parse_pair(value: object, place: str) -> Pair[_T]:
        both = parsers.list_of(parsers.optional(parse))(value, place)
        if len(both) != len(Pair._fields):
            raise InputError("must be a pair [before, after]", place)
        return Pair(*both)

    return parse_pair


_names, _texts, _numbers = (
    parsers.tuple_of(parsers.name),
    _pair_of(parsers.name),
    _pair_of(parsers.number),
)
parse_diff = parsers.record(
    Diff,
    status=_texts,
    objectives=parsers.by_name(_numbers),
    became_late=_names,
    became_on_time=_names,
    jobs=parsers.tuple_of(
        parsers.record(JobChange, job=parsers.name, machine=_texts, finish=_numbers)
    ),
    orders=parsers.tuple_of(
        parsers.record(OrderChange, order=parsers.name, finish=_numbers, tardiness=_numbers)
    ),
    clock=parsers.optional(lambda value, _place: Clock.from_dict(value)),
)
