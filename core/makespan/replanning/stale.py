"""Values that an instance still gives from the time of an earlier plan."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from makespan.model.instance import Instance
from makespan.model.replanning.state import ShopState


def without_stale(instance: Instance, start: ShopState) -> Instance:
    """The instance less the values that it gave, for the same `now`, when a plan was made.

    That plan started at `start`. It was made for this instance itself, or for an advanced one.
    """
    for old in (start, start.given):
        if old and math.isclose(instance.now or 0, old.now or 0, rel_tol=1e-12):
            instance = _without(instance, old)
    return instance


def _without(instance: Instance, old: ShopState) -> Instance:
    def fresh(given: Mapping[str, Any], before: Mapping[str, Any]) -> dict[str, Any]:
        return {job: value for job, value in given.items() if before.get(job) != value}

    running_on = fresh(instance.running_on, old.running_on)
    return replace(
        instance,
        done=fresh(instance.done, old.done),
        running_on=running_on,
        also_running_on={
            job: own for job, own in instance.also_running_on.items() if job in running_on
        },
        setup_left={job: time for job, time in instance.setup_left.items() if job in running_on},
        changeover_left=fresh(instance.changeover_left, old.changeover_left),
        machines=tuple(
            replace(machine, family=None)
            if machine.families == tuple(map(old.machine_families.get, machine.members))
            else machine
            for machine in instance.machines
        ),
    )
