"""`makespan.advance`: the shop as it stands after following a plan for a while."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.limits import MAX_WARNINGS
from makespan.model.moments import time_on
from makespan.model.replanning.previous import as_previous, lined_up, state_of
from makespan.model.replanning.state import ShopState
from makespan.model.result import Result
from makespan.model.tolerances import WORK, resolution
from makespan.model.wording import moment, named
from makespan.replanning.past import Past
from makespan.replanning.progress import WARNING_OPENING, PlanProgress
from makespan.replanning.stale import without_stale
from makespan.replanning.work import WorkDone, earlier_pieces


def advance(
    instance: Instance | Mapping[str, Any],
    previous: Result | Mapping[str, Any],
    now: float | datetime | str | None = None,
    *,
    current_progress: bool = False,
) -> Instance:
    """The instance as it stands at `now`, if `previous` was followed until then.

    It fills `now`, `done`, `running_on` and each machine's `family`, and what is left of setups and
    changeovers that have begun. Jobs and machines are matched by name. No work counts that was
    planned in today's downtime, or before its job's release. Values that the instance gives win,
    unless it gave just the same when `previous` was made.

    Args:
        instance: Today's jobs and machines, with their whole times.
        previous: The result that was followed, or its JSON form. Its clock may be another.
        now: A time, or a date if the instance has a clock. By default the instance's own `now`.
        current_progress: What the instance says of progress is true at `now`, so it wins even
            where it has not changed.

    Returns:
        An instance to solve, best with the option `previous`.

    >>> from makespan import solve
    >>> shop = Instance.from_matrix([[4], [2]], releases=[0, 4])
    >>> later = advance(shop, solve(shop), now=1)
    >>> later.done, later.running_on
    ({'J1': 0.25}, {'J1': 'M1'})
    """
    if not isinstance(instance, Instance):
        instance = Instance.from_dict(instance)
    previous = as_previous(previous)
    plan = lined_up(instance, previous)
    time = time_of(instance, now)
    start = plan.state or ShopState()
    if start.now is not None and time < start.now - resolution(start.now):
        cause = f"is before the previous plan begins, at {moment(start.now, instance.clock)}"
        raise InputError(cause, "now")
    past = Past(instance, [*earlier_pieces(start), *plan.schedule, *plan.setups], time)
    given = instance if current_progress else without_stale(instance, start)
    work = WorkDone(instance, plan, start, past)
    work.count(given)
    progress = PlanProgress(instance, plan, start, past)
    if instance.clock and not previous.clock:
        progress.warn(
            "has no dates, so its times are taken to count from this instance's time 0, in its"
            " unit."
        )

    work.warn_of_doubts(progress.warn)
    done = work.done
    stale = [job for job, share in instance.done.items() if done.get(job, 0) > share + WORK]
    if stale and instance.now is None:
        progress.warn(
            f"was made with the same `done` for {named('job', stale)}, so that plan's progress"
            " counts instead. If the file's progress is today's, say so with --current-progress."
        )
    unfinished = {job for job in instance.jobs if done.get(job) != 1}
    taken = {member for job in given.running_on for member in given.running_members(job)}
    inferred = {
        job: member
        for job, member in progress.running().items()
        if job in unfinished and given.done.get(job) != 0
        if job not in given.running_on and job not in past.held_up and member not in taken
    }
    if overdue := [job for job in given.running_on if job not in unfinished | given.done.keys()]:
        progress.warn(
            f"has {named('job', overdue)} finished by now, so `running_on` is passed over. Give"
            " `done`, or a longer time, to plan the rest."
        )
    untold = {member for each in given.machines if each.family is None for member in each.members}
    machines = progress.with_families(given.machines)
    older = [each for each in instance.warnings if not each.startswith(WARNING_OPENING)]
    return replace(
        instance,
        now=time,
        advanced_from=replace(
            _as_given(instance) or ShopState(), worked=work.worked, reported=work.reported
        ),
        done=done,
        running_on=inferred | dict(given.running_on),
        also_running_on=progress.other_members(inferred) | dict(given.also_running_on),
        setup_left=progress.setups_left(inferred) | dict(given.setup_left),
        changeover_left=progress.changeovers_left(unfinished, untold - taken)
        | dict(given.changeover_left),
        machines=machines,
        warnings=(*older, *progress.warnings)[-MAX_WARNINGS:],
    )


def as_of(
    instance: Instance,
    previous: Result | Mapping[str, Any] | None,
    now: float | datetime | str,
    *,
    current_progress: bool = False,
) -> Instance:
    """`advance` if there is a previous plan; without one, only `now` changes."""
    if previous is None:
        return replace(instance, now=time_of(instance, now), advanced_from=_as_given(instance))
    return advance(instance, previous, now, current_progress=current_progress)


def _as_given(instance: Instance) -> ShopState | None:
    """What the instance itself said of the shop's state."""
    return instance.advanced_from or state_of(instance)


def time_of(instance: Instance, now: float | datetime | str | None) -> float:
    """A time in the instance's numbers, from a number, a date, or either as text."""
    if now is None:
        if instance.now is None:
            raise InputError("is missing, and the instance has none either", "now")
        return instance.now
    return time_on(instance.clock, now, "now")
