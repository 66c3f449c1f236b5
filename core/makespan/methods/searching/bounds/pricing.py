"""The compiled step of the Lagrangian bound: each job's cheapest place at given prices."""

import math
from typing import Any, NamedTuple

import numpy as np

from makespan.compiling import inner_kernel
from makespan.model.arrays import Floats, Ints
from makespan.model.tolerances import NOISE

JOB = np.dtype(
    [(name, float) for name in ("release", "deadline", "offset", "grace", "weight", "shortest")]
)
# A stretch of one machine's up time, from `start` to `end`. `uptime` and `paid` are the up time and
# its price before it, and `stretch` numbers the up time between two stops that it lies in.
BUCKET = np.dtype(
    [(name, float) for name in ("start", "end", "uptime", "stretch", "price", "paid", "used")]
)

SPLIT, PAUSED, UNBROKEN = range(3)


class Pricing(NamedTuple):
    """Machine i has the buckets from `firsts[i]` on. The last of them has no end and no price."""

    jobs: Any
    times: Floats
    buckets: Any
    firsts: Ints
    rule: int
    is_time: bool


def cheapest_places(pricing: Pricing) -> float:
    """The sum of the jobs' least costs plus what they pay. Each bucket notes the time used."""
    total = 0.0
    for number in range(len(pricing.jobs)):
        job = pricing.jobs[number]
        least, place, offset, length = math.inf, -1, 0.0, 0.0
        for machine in range(pricing.times.shape[1]):
            time = pricing.times[number, machine]
            if time == math.inf:
                continue
            first, last = pricing.firsts[machine], pricing.firsts[machine + 1] - 1
            while pricing.buckets[first].end <= job.release and first < last:
                first += 1
            if pricing.rule == SPLIT:
                cost, bucket = _as_point(pricing, job, time, first, last)
                start = -1.0
            else:
                cost, bucket, start = _as_interval(pricing, job, time, first, last, least)
            if cost < least:
                least, place, offset, length = cost, bucket, start, time
        total += least
        while length > 0:
            chosen = pricing.buckets[place]
            used = length if offset < 0 else min(length, chosen.end - chosen.start - offset)
            chosen.used += used
            length, place, offset = length - used, place + 1, 0.0
    return total


@inner_kernel
def _cost(job: Any, end: float, is_time: bool) -> float:
    past = end - job.offset
    return float(job.weight * (past if is_time else 1.0)) if past > job.grace else 0.0


@inner_kernel
def _as_point(pricing: Pricing, job: Any, time: float, first: int, last: int) -> tuple[float, int]:
    """A job that may be split ends no sooner than any of its work, nor than it could alone.

    It also ends half its shortest time after the mean time of its work, which is of use where its
    cost is linear from its release on.
    """
    least, place = math.inf, first
    for number in range(first, last + 1):
        bucket = pricing.buckets[number]
        if bucket.start > job.deadline:
            break
        moment = max(bucket.start, job.release)
        if pricing.is_time and job.offset <= job.release:
            cost = job.weight * (moment + job.shortest / 2 - job.offset) - job.weight * job.grace
        else:
            cost = _cost(job, max(moment, job.release + job.shortest), pricing.is_time)
        if cost + time * bucket.price < least:
            least, place = cost + time * bucket.price, number
    return least, place


@inner_kernel
def _as_interval(
    pricing: Pricing, job: Any, time: float, first: int, last: int, known: float
) -> tuple[float, int, float]:
    """The least cost of a whole job, its first bucket, and how far into that it starts.

    The cost is piecewise linear in the start, so it is least where the job's start or end meets the
    edge of a bucket, its release, its due date or its deadline.
    """
    buckets, least, place, offset = pricing.buckets, known, first, 0.0
    soonest = buckets[first].uptime + max(job.release - buckets[first].start, 0.0)
    rounding = NOISE * time + 1e-15 * buckets[last].start
    closing = first
    for number in range(first, last + 1):  # starts at an edge, or at the release
        start = max(buckets[number].uptime, soonest)
        closing = max(closing, number)
        while closing < last and start + time - rounding > buckets[closing + 1].uptime:
            closing += 1
        ending = buckets[closing]
        end = ending.start + start + time - rounding - ending.uptime
        cost = _cost(job, end, pricing.is_time)
        if cost >= least or end > job.deadline:
            break
        cost += _payment(pricing, number, closing, start, time)
        if cost < least:
            least, place, offset = cost, number, start - buckets[number].uptime
    opening = first
    for number in range(first, last + 1):  # ends at an edge, at the due date or at the deadline
        ending = buckets[number]
        if ending.start > job.deadline or _cost(job, ending.start, pricing.is_time) >= least:
            break
        for end in (min(job.offset, job.deadline), min(ending.end, job.deadline)):
            start = ending.uptime + (end - ending.start) - time
            if ending.start < end <= ending.end and soonest < start < math.inf:
                while opening < number and start + rounding >= buckets[opening + 1].uptime:
                    opening += 1
                cost = _cost(job, end, pricing.is_time) + _payment(
                    pricing, opening, number, start, time
                )
                if cost < least:
                    least, place, offset = cost, opening, max(start - buckets[opening].uptime, 0.0)
    return least, place, offset


@inner_kernel
def _payment(pricing: Pricing, first: int, last: int, start: float, time: float) -> float:
    """The price of a stretch of up time that starts in one bucket and ends in another."""
    opening, ending = pricing.buckets[first], pricing.buckets[last]
    if pricing.rule == UNBROKEN and opening.stretch != ending.stretch:
        return math.inf
    until_end = ending.paid + ending.price * (start + time - ending.uptime)
    return float(until_end - opening.paid - opening.price * (start - opening.uptime))
