"""What a result remembers of its instance, so that `advance` can go on from it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from makespan.model import parsers


@dataclass(frozen=True, slots=True)
class ShopState:
    """Where the shop stood when a schedule began.

    The maps are those of the instance, by job; `machine_families` is by member. The running jobs
    that could go on have their `running_members`, and their whole `running_times` there. `given`
    is the instance's `advanced_from`.
    """

    now: float | None = None
    done: Mapping[str, float] = field(default_factory=dict)
    running_on: Mapping[str, str] = field(default_factory=dict)
    changeover_left: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    job_families: Mapping[str, str] = field(default_factory=dict)
    machine_families: Mapping[str, str] = field(default_factory=dict)
    running_members: Mapping[str, str] | None = field(default=None, compare=False)
    running_times: Mapping[str, float] = field(default_factory=dict, compare=False)
    given: "ShopState | None" = field(default=None, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"given": self.given and self.given.to_given_dict()}

    def to_given_dict(self) -> dict[str, Any]:
        """Only what an instance can give, and this one does."""
        return {
            key: it for key, it in asdict(self).items() if key in _GIVEN and it not in ({}, None)
        }


_GIVEN: dict[str, parsers.Parser[Any]] = {
    "now": parsers.optional(parsers.number),
    "done": parsers.by_name(parsers.number),
    "running_on": parsers.by_name(parsers.name),
    "changeover_left": parsers.by_name(parsers.by_name(parsers.number)),
    "machine_families": parsers.by_name(parsers.name),
}


def _parser(**parts: parsers.Parser[Any]) -> parsers.Parser[ShopState]:
    return parsers.record(
        lambda *values: ShopState(**dict(zip(parts, values, strict=True))), **parts
    )


parse_given = parsers.optional(_parser(**_GIVEN))
parse_state = _parser(
    **_GIVEN,
    job_families=parsers.by_name(parsers.name),
    running_members=parsers.optional(parsers.by_name(parsers.name)),
    running_times=parsers.by_name(parsers.number),
    given=parse_given,
)
