"""Brings a routine's instance up to the time of its firing."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from makespan.model.choices import WHOLE_JOB_RULES
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.limits import MAX_WARNINGS
from makespan.model.options import Options
from makespan.replanning.advancing import as_of


def continued(
    instance: Instance, options: Options, continuation: Mapping[str, Any]
) -> tuple[Instance, Options]:
    """The instance as the last plan leaves it, and the options with that plan as `previous`.

    A plan that cannot be followed until then, such as one with later dates, is passed over with a
    warning. Failing the run would leave that plan the last one for ever.
    """
    now = _time_of_firing(instance, datetime.fromisoformat(continuation["now"]))
    if "result" in continuation:
        following = replace(options, previous=continuation["result"])
        try:
            return as_of(instance, following.previous, now), following
        except InputError as error:
            warning = f"The routine's last plan cannot be continued ({error}), so this one is new."
            instance = replace(instance, warnings=(*instance.warnings, warning)[-MAX_WARNINGS:])
    if options.previous is None and options.for_instance(instance).preemption in WHOLE_JOB_RULES:
        options = replace(options, max_excess=None)  # it buys fewer moves, from the next firing
    if options.previous is None:
        options = replace(options, freeze_until=None)
    return as_of(instance, options.previous, now), options


def _time_of_firing(instance: Instance, fired_at: datetime) -> float:
    """Never before the instance's own `now` or its time 0, as when tomorrow is planned tonight."""
    if instance.clock is not None:
        return max(instance.clock.time(fired_at), instance.now or 0.0)
    if instance.now is None:
        cause = "the routine re-plans at the time that it fires, so the instance needs a clock"
        raise InputError(f"is missing; {cause}, or a `now` of its own", "clock")
    return instance.now
