"""Pools whose members are alike, so that a job takes whichever are free."""

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.routing.kernels.records import NONE, Job, Machine, Plan, Shop


@inlined_kernel
def last_member_needed(shop: Shop, plan: Plan, job: Job, pool: Machine) -> int:
    """Of the members that a job has to wait for, the one that is free last."""
    member: int = plan.ranks[pool.first_member + job.last_seat - job.first_seat - 1]
    for index in range(job.first_seat, job.last_seat):
        seat = shop.seats[index]
        if seat.is_forced and plan.members[seat.member].free > plan.members[member].free:
            member = seat.member
    return member


@inner_kernel
def take_members(shop: Shop, plan: Plan, index: int, pool: Machine) -> None:
    """A job's own members if they are free at its start, and else those that were idle least."""
    job, step = shop.jobs[index], plan.steps[index]
    # Rounding to a pin may put its start a hair before the end of the job that it waited for.
    needed = plan.members[last_member_needed(shop, plan, job, pool)].free
    free_end = _first_busy(plan, pool, max(step.start, needed))
    taken = free_end
    for seat in range(job.first_seat, job.last_seat):
        own = shop.seats[seat].member
        if own != NONE:
            rank = pool.first_member
            while rank < taken and plan.ranks[rank] != own:
                rank += 1
            if rank < taken:
                taken -= 1
                _move_up(plan, rank, taken)
    width, busy_end = job.last_seat - job.first_seat, _first_busy(plan, pool, max(step.end, needed))
    for seat in range(width):
        member = plan.ranks[free_end - 1 - seat]
        plan.seats[job.first_seat + seat] = member
        plan.members[member].free, plan.members[member].last = max(step.end, needed), index
    for rank in range(free_end, busy_end):
        plan.ranks[rank - width] = plan.ranks[rank]
    for seat in range(width):
        plan.ranks[busy_end - width + seat] = plan.seats[job.first_seat + seat]
    step.member = plan.seats[job.first_seat]


@inlined_kernel
def _first_busy(plan: Plan, pool: Machine, time: float) -> int:
    rank = pool.last_member
    while rank > pool.first_member and plan.members[plan.ranks[rank - 1]].free > time:
        rank -= 1
    return rank


@inlined_kernel
def _move_up(plan: Plan, rank: int, to: int) -> None:
    member = plan.ranks[rank]
    for at in range(rank, to):
        plan.ranks[at] = plan.ranks[at + 1]
    plan.ranks[to] = member
