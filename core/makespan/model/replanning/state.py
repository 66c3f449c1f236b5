"""What a result remembers of its instance, so that `advance` can go on from it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from makespan.model import parsers
from makespan.model.errors import InputError

Worked = tuple[tuple[str, float, float], ...]
"""Stretches of a job's work, each a member, a start and an end."""


@dataclass(frozen=True, slots=True)
class ShopState:
    """Where the shop stood when a schedule began.

    The maps are those of the instance, by job; `machine_families` is by member. The running jobs
    that could go on have their `running_members`, and their whole `running_times` there. `given`
    is the instance's `advanced_from`.

    Only that tells when the work that is done was done. `worked` has what `advance` counted from
    plans, and `reported` the time by which a share was done that the instance gave.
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
    worked: Mapping[str, Worked] = field(default_factory=dict, compare=False)
    reported: Mapping[str, float] = field(default_factory=dict, compare=False)

    def to_dict(self) -> dict[str, Any]:
        document = asdict(replace(self, given=None))
        del document["worked"], document["reported"]
        return document | {"given": self.given and self.given.to_given_dict()}

    def to_given_dict(self) -> dict[str, Any]:
        """Only what `advanced_from` can hold, and this one does."""
        document = asdict(replace(self, worked={}))
        document["worked"] = {job: list(map(list, own)) for job, own in self.worked.items()}
        return {
            key: it for key, it in document.items() if key in _ADVANCED and it not in ({}, None)
        }

    @property
    def taken_for_finished(self) -> tuple[str, ...]:
        """The jobs that count as done on the word of a plan alone."""
        if self.given is None:
            return ()
        said = self.given.done
        return tuple(job for job, share in self.done.items() if share == 1 != said.get(job))


def _stretch(entry: object, place: str) -> tuple[str, float, float]:
    if not isinstance(entry, list | tuple) or len(entry) != 3:
        raise InputError("must be [machine, start, end]", place)
    member, start, end = entry
    return parsers.name(member, place), parsers.number(start, place), parsers.number(end, place)


_GIVEN: dict[str, parsers.Parser[Any]] = {
    "now": parsers.optional(parsers.number),
    "done": parsers.by_name(parsers.number),
    "running_on": parsers.by_name(parsers.name),
    "changeover_left": parsers.by_name(parsers.by_name(parsers.number)),
    "machine_families": parsers.by_name(parsers.name),
}
_ADVANCED: dict[str, parsers.Parser[Any]] = {
    **_GIVEN,
    "worked": parsers.by_name(parsers.tuple_of(_stretch)),
    "reported": parsers.by_name(parsers.number),
}


def _parser(**parts: parsers.Parser[Any]) -> parsers.Parser[ShopState]:
    return parsers.record(
        lambda *values: ShopState(**dict(zip(parts, values, strict=True))), **parts
    )


parse_given = parsers.optional(_parser(**_ADVANCED))
parse_state = _parser(
    **_GIVEN,
    job_families=parsers.by_name(parsers.name),
    running_members=parsers.optional(parsers.by_name(parsers.name)),
    running_times=parsers.by_name(parsers.number),
    given=parse_given,
)
