"""An earlier result, lined up with the instance that is planned now."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from makespan.model.clock import UNIT_SECONDS, Clock
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.replanning.state import ShopState
from makespan.model.result import Changes, Result
from makespan.model.schedule import Piece
from makespan.model.tolerances import NOISE, resolution


def as_result(result: Result | Mapping[str, Any], place: str, joint: str = ".") -> Result:
    """The result, or the one that the JSON form of a result or of a run holds."""
    if isinstance(result, Result):
        return result
    if isinstance(result, Mapping) and isinstance(result.get("result"), Mapping):
        result = result["result"]
    try:
        return Result.from_dict(result)
    except InputError as error:
        raise error.within(place, joint) from None


def as_previous(previous: Result | Mapping[str, Any]) -> Result:
    """The result, or the one that the JSON form holds, if it can be planned on from."""
    previous = as_result(previous, "previous")
    if previous.status in ("infeasible", "unknown"):
        raise InputError(f"has no schedule to go on from; it is {previous.status}", "previous")
    return previous


def check_comparable(instance: Instance, previous: Result) -> None:
    """Refuse a result whose times cannot be told in the instance's."""
    if previous.clock and not instance.clock:
        raise InputError(
            "has dates, but the instance has no clock; give it one, to line the two up",
            "previous",
        )


def lined_up(instance: Instance, previous: Result) -> Result:
    """The schedule, setups and state of `previous`, in the instance's times and members' names."""
    check_comparable(instance, previous)
    state = previous.state or ShopState()
    shift, scale = conversion(previous.clock, instance.clock)
    names = _first_members(instance)

    def stretch(each: Any) -> Any:
        start, end = shift + scale * each.start, shift + scale * each.end
        return each._replace(machine=names.get(each.machine, each.machine), start=start, end=end)

    def by_member(values: Mapping[str, Any]) -> dict[str, Any]:
        return {names.get(member, member): value for member, value in values.items()}

    def converted(each: ShopState) -> ShopState:
        running = each.running_on if each.running_members is None else each.running_members
        return replace(
            each,
            now=None if each.now is None else shift + scale * each.now,
            running_members={job: names.get(member, member) for job, member in running.items()},
            changeover_left={job: by_member(own) for job, own in each.changeover_left.items()},
            machine_families=by_member(each.machine_families),
            running_times={job: scale * time for job, time in each.running_times.items()},
            given=each.given and converted(each.given),
            worked={
                job: tuple(stretch(Piece(job, *part))[1:] for part in own)
                for job, own in each.worked.items()
            },
            reported={job: shift + scale * time for job, time in each.reported.items()},
        )

    schedule, setups = previous.schedule, previous.setups
    if (shift, scale) != (0, 1) or any(piece.machine in names for piece in schedule):
        schedule, setups = tuple(map(stretch, schedule)), tuple(map(stretch, setups))
    return Result(schedule=schedule, setups=setups, state=converted(state))


def conversion(old: Clock | None, new: Clock | None) -> tuple[float, float]:
    """The time on the new clock of the old one's 0, and the length there of the old one's unit."""
    if old is None or new is None or old == new:
        return 0.0, 1.0
    return new.time(old.origin), UNIT_SECONDS[old.unit] / UNIT_SECONDS[new.unit]


def _first_members(instance: Instance) -> dict[str, str]:
    """Today's name for the first member of a pool that was one machine, or has become one."""
    former = {
        machine.name if machine.count > 1 else f"{machine.name}#1": machine.members[0]
        for machine in instance.machines
    }
    return {old: new for old, new in former.items() if old not in instance.member_numbers}


def pieces_left(instance: Instance, previous: Result) -> list[Piece]:
    """What a lined-up result still planned at `now`, in order of starts."""
    now = instance.now or 0.0
    return sorted(
        (
            piece._replace(start=max(piece.start, now))
            for piece in previous.schedule
            if piece.start >= now
            or piece.end - now > NOISE * (piece.end - piece.start) + resolution(now)
        ),
        key=lambda piece: (piece.start, piece.end),
    )


def planned_members(instance: Instance, previous: Result) -> dict[str, str]:
    """Where a lined-up result had each job next; for a job that it had finished, where last."""
    last = sorted(previous.schedule, key=lambda piece: piece.end)
    return {piece.job: piece.machine for piece in (*last, *pieces_left(instance, previous)[::-1])}


def changes_from(instance: Instance, previous: Result, schedule: tuple[Piece, ...]) -> Changes:
    """How a schedule of the instance, in order of starts, differs from a lined-up result."""
    planned = planned_members(instance, previous)
    members = {piece.job: piece.machine for piece in reversed(schedule)}
    if instance.widths:
        planned |= _members_of_wide_jobs(instance, previous.schedule)
        members |= _members_of_wide_jobs(instance, schedule)
    jobs = [job for job in instance.jobs if job in members]
    still_planned = dict.fromkeys(piece.job for piece in pieces_left(instance, previous))
    return Changes(
        moved=tuple(job for job in jobs if planned.get(job, members[job]) != members[job]),
        added=tuple(job for job in jobs if job not in planned),
        removed=tuple(job for job in still_planned if job not in instance.rows),
    )


def _members_of_wide_jobs(instance: Instance, schedule: tuple[Piece, ...]) -> dict[str, str]:
    members = defaultdict(set)
    for piece in schedule:
        if piece.job in instance.widths:
            members[piece.job].add(piece.machine)
    return {job: ", ".join(sorted(own)) for job, own in members.items()}


def state_of(instance: Instance) -> ShopState | None:
    """What an instance says of the shop's state, or None if there is nothing."""
    families: dict[str, Any] = {}
    if instance.has_changeovers:
        families["job_families"] = dict(instance.families)
        families["machine_families"] = {
            member: family
            for machine in instance.machines
            for member, family in zip(machine.members, machine.families, strict=True)
            if family is not None
        }
    begun = {job: dict(times) for job, times in instance.changeover_left.items()}
    state = ShopState(
        instance.now, dict(instance.done), dict(instance.running_on), begun, **families
    )
    return None if state == ShopState() else state


def planned_state(given: Instance, rest: Instance) -> ShopState | None:
    """What a result must remember. `rest` is the work that `given` has left."""
    if (state := state_of(given)) is None:
        return None
    times = {
        job: given.times.item(given.rows[job], given.machine_numbers[member])
        for job, member in rest.running_on.items()
    }
    return replace(
        state,
        running_members=dict(rest.running_on),
        running_times=times,
        given=given.advanced_from,
    )
