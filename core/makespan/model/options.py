"""What to solve, and how."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, cast

from makespan.model import features, fields, support
from makespan.model.choices import (
    BUILDERS,
    METHODS,
    PREEMPTIONS,
    PROGRAMS,
    WHOLE_JOB_RULES,
    Builder,
    Method,
    ObjectiveName,
    Preemption,
)
from makespan.model.distribution import (
    Distribution,
    apply_distribution,
    parse_distribution,
)
from makespan.model.errors import InputError, Problem
from makespan.model.instance import Instance
from makespan.model.limits import MAX_CELLS, MAX_THREADS, MAX_TIME_LIMIT
from makespan.model.moments import parse_moment, time_on
from makespan.model.objective import MAKESPAN, OBJECTIVES, TARDINESS, Objective
from makespan.model.refusals import (
    NAMED_METHODS,
    features_present,
    inapplicable,
    meaningless,
    refuse_first,
    unschedulable,
)
from makespan.model.replanning.previous import as_previous, check_comparable
from makespan.model.replanning.remaining import remaining
from makespan.model.result import Result
from makespan.model.rules import Rules
from makespan.model.sizes import check_schedule_size
from makespan.model.tolerances import OPTIMAL_GAP

__all__ = ["BUILDERS", "METHODS", "PREEMPTIONS", "PROGRAMS", "Options"]


class _Unstated(str):
    """A default that reads as its text, and yet can be told from the same text given."""

    __slots__ = ()


class _UnstatedSeconds(float):
    """The same for the time limit."""

    __slots__ = ()


_A_MINUTE_AT_MOST = _UnstatedSeconds(60)
_FULL_UNLESS_ROUTED = cast(Preemption, _Unstated("full"))


@dataclass(frozen=True, slots=True)
class Options:
    """The options of `makespan.solve`. Building one checks them; `check` adds the instance.

    Args:
        preemption: How a job may be interrupted. Unless it is given, it is `pause` for an instance
            with links, orders, resources, widths or pinned starts.
        objective: What to minimise.
        method: How to solve; only `auto` honours every field of an instance.
        builder: How a distribution is made into a schedule.
        distribution: `{job: {machine: time}}`, to schedule as given.
        time_limit: Seconds for the whole solve. Unless it is given, a stall ends a search sooner.
        gap: Stop at this relative gap.
        max_preemptions: With `no-split`, the most preemptions allowed.
        max_excess: Search for the fewest preemptions within this share of the best value found.
            With `previous`, moved jobs count too.
        seed: For the searches that draw random numbers.
        previous: An earlier result, or its JSON form, to start from and to stay close to.
        then: A second objective, made as small as the first one's value allows, or `none`. By
            default a brief pass shortens a plan for due dates, and heeds due dates in a short one.
        freeze_until: Jobs that `previous` starts before this time or date keep their machines and
            their order, and go first. `"+8"` is 8 units of time after the instance's `now`.
        threads: The cores that the solve may use; by default those that the process has, up to 8.
        stall: Stop after this many seconds without a better schedule.
        effort: A limit in units of work, of about a second each, in place of the clock. The same
            instance, options and version then give the same schedule.
    """

    preemption: Preemption = _FULL_UNLESS_ROUTED
    objective: ObjectiveName = "makespan"
    method: Method = "auto"
    builder: Builder | None = None
    distribution: Distribution | None = None
    time_limit: float = _A_MINUTE_AT_MOST
    gap: float = OPTIMAL_GAP
    max_preemptions: int | None = None
    max_excess: float | None = None
    seed: int = 0
    previous: Result | Mapping[str, Any] | None = None
    then: ObjectiveName | Literal["none"] | None = None
    freeze_until: float | datetime | str | None = None
    threads: int | None = None
    stall: float | None = None
    effort: float | None = None

    def __post_init__(self) -> None:
        fields.choice(self.preemption, "preemption", PREEMPTIONS)
        fields.choice(self.objective, "objective", OBJECTIVES)
        fields.choice(self.method, "method", METHODS)
        if self.builder is not None:
            fields.choice(self.builder, "builder", BUILDERS)
        checked: dict[str, object] = {"gap": fields.number(self.gap, "gap", 0, 1)}
        if self.has_time_limit:
            checked["time_limit"] = _seconds(self.time_limit, "time_limit")
        if self.stall is not None:
            checked["stall"] = _seconds(self.stall, "stall")
        if self.effort is not None:
            checked["effort"] = _seconds(self.effort, "effort")
        if self.threads is not None:
            checked["threads"] = fields.whole_number(self.threads, "threads", 1, MAX_THREADS)
        if self.distribution is not None:
            checked["distribution"] = parse_distribution(self.distribution)
        if (cap := self.max_preemptions) is not None:
            checked["max_preemptions"] = fields.whole_number(cap, "max_preemptions", 0, MAX_CELLS)
        if self.max_excess is not None:
            checked["max_excess"] = fields.number(self.max_excess, "max_excess", 0, 1)
        checked["seed"] = fields.whole_number(self.seed, "seed", 0, 2**32 - 1)
        if self.previous is not None:
            checked["previous"] = as_previous(self.previous)
        if self.then is not None:
            fields.choice(self.then, "then", (*OBJECTIVES, "none"))
        if self.freeze_until is not None:
            until = parse_moment(self.freeze_until, "freeze_until")
            checked["freeze_until"] = until.isoformat() if isinstance(until, datetime) else until
            if isinstance(self.freeze_until, str) and self.freeze_until.strip().startswith("+"):
                checked["freeze_until"] = self.freeze_until.strip()
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        refuse_first(meaningless(self))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any] | None) -> "Options":
        """Read the JSON form, in which null stands for the default."""
        names = [field.name for field in dataclasses.fields(cls)]
        given = fields.mapping({} if data is None else data, "", names)
        return cls(**{key: value for key, value in given.items() if value is not None})

    def to_dict(self) -> dict[str, Any]:
        """The JSON form of what differs from the defaults, and of a given rule or time limit."""
        given = {
            field.name: getattr(self, field.name)
            for field in dataclasses.fields(self)
            if getattr(self, field.name) != field.default
        }
        if not isinstance(self.preemption, _Unstated):
            given = {"preemption": self.preemption} | given
        if self.has_time_limit:
            given["time_limit"] = self.time_limit
        if isinstance(self.previous, Result):
            given["previous"] = dataclasses.replace(self.previous, certificate=None).to_dict()
        return given

    def stated(self) -> dict[str, Any]:
        """The JSON form of every option but `previous`, as a result records them."""
        names = [name for name in self.__dataclass_fields__ if name != "previous"]
        limit = self.most_seconds if self.most_seconds < math.inf else None
        return {name: getattr(self, name) for name in names} | {"time_limit": limit}

    @property
    def has_time_limit(self) -> bool:
        """Whether `time_limit` was given."""
        return not isinstance(self.time_limit, _UnstatedSeconds)

    @property
    def most_seconds(self) -> float:
        """The limit on the clock: infinite with an `effort` and no `time_limit`."""
        return float(self.time_limit) if self.has_time_limit or self.effort is None else math.inf

    @property
    def goal(self) -> Objective:
        """The objective as a value that scores schedules."""
        return OBJECTIVES[self.objective]

    def second_goal(self, instance: Instance) -> Objective | None:
        """The second objective for a `remaining` instance: the one given, or the default."""
        if self.then is not None:
            return OBJECTIVES.get(self.then)
        yields = self.previous is not None or self.max_excess is not None
        if yields or self.method != "auto" or self.distribution is not None or not instance.jobs:
            return None
        if method_for(self, instance) is support.EXACT:
            return None
        if self.goal.uses_dues:
            return MAKESPAN
        has_dues = instance.counted.dues.min() < math.inf
        return TARDINESS if self.goal is MAKESPAN and has_dues else None

    def frozen_until(self, instance: Instance) -> float | None:
        """`freeze_until` in the instance's numbers."""
        if self.freeze_until is None:
            return None
        time = time_on(instance.clock, self.freeze_until, "freeze_until")
        return time + (instance.now or 0) if str(self.freeze_until).startswith("+") else time

    @property
    def rules(self) -> Rules:
        """What the searches have to keep to, before any previous plan is looked at."""
        is_whole = self.preemption in WHOLE_JOB_RULES
        return Rules(self.preemption, self.max_preemptions, is_whole, seed=self.seed)

    def for_instance(self, instance: Instance) -> "Options":
        """The same, with the rule of preemption that this instance has unless one is given."""
        if not isinstance(self.preemption, _Unstated):
            return self
        # The other methods and builders then refuse the instance's fields by name.
        pauses = instance.has_routing and self.method == "auto" and self.builder in (None, "exact")
        return dataclasses.replace(self, preemption="pause" if pauses else "full")

    def check(self, instance: Instance) -> None:
        """Refuse, without solving, options that cannot be applied to this instance."""
        if instance.has_routing and self.preemption not in WHOLE_JOB_RULES:
            refuse_first(_split_steps(self))
        refuse_first(inapplicable(self.for_instance(instance), instance))
        if isinstance(self.previous, Result):
            check_comparable(instance, self.previous)
        self.frozen_until(instance)
        if instance.has_downtime or instance.resources:
            check_schedule_size(remaining(instance, self.preemption), self.preemption)
        if self.distribution is not None and (left := remaining(instance, self.preemption)).jobs:
            refuse_first(unschedulable(self, apply_distribution(left, self.distribution)))


def method_for(options: Options, instance: Instance, rules: Rules | None = None) -> support.Row:
    """The row of the table that solves an instance, with options that have passed their check."""
    if options.method != "auto":
        return NAMED_METHODS[options.method]
    present = features_present(options, instance) | features.of_rules(rules or options.rules)
    return next(row for row in support.AUTO if row.takes(present, instance))


def _seconds(value: object, place: str) -> float:
    seconds = fields.number(value, place, 0, MAX_TIME_LIMIT)
    if seconds == 0:
        raise InputError("must be above 0", place)
    return seconds


def _split_steps(options: Options) -> Iterator[Problem]:
    if not isinstance(options.preemption, _Unstated):
        yield Problem(
            "preemption",
            f"'{options.preemption}' cannot honour links, orders, resources, widths or pinned"
            " starts; 'pause' and 'none' can",
        )
