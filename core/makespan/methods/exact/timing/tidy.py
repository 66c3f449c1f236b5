"""Makes runs into a schedule that a person would run, without making it any worse."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from operator import attrgetter, itemgetter

import numpy as np

from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.methods.exact.timing import Run

_SLIVER = 1e-7  # of a job; such a piece comes from rounding or from near-equal releases
_MOST_DROPPED = 3e-7  # of a job; with the other roundings, well within what the verifier allows
_BY_TIME = attrgetter("start", "end")


@dataclass(slots=True, eq=False)
class Block:
    """A piece. Its `length` is exact, where a late `start` and `end` have lost digits."""

    job: int
    machine: int
    member: int
    start: float
    end: float
    length: float = 0.0


def tidy(problem: IntervalProblem, runs: Sequence[Run]) -> list[Run]:
    """Rows of job, member, start and end, in the instance's own time."""
    blocks = _without_slivers(problem, runs)
    _measure(problem, blocks)
    _deal(problem, blocks)
    return _in_round_numbers(problem, _shifted_left(problem, blocks))


def _without_slivers(problem: IntervalProblem, runs: Sequence[Run]) -> list[Block]:
    """The runs in order of their starts, with touching ones merged and slivers dropped."""
    deadlines = problem.deadlines.tolist()
    blocks: list[Block] = []
    latest: dict[int, Block] = {}
    totals = [0.0] * len(deadlines)
    for job, machine, start, end in sorted(runs, key=itemgetter(2, 3)):
        start, end = min(start, deadlines[job]), min(end, deadlines[job])
        totals[job] += end - start
        before = latest.get(job)
        if before is not None and before.machine == machine and before.end == start:
            before.end = end
        else:
            blocks.append(Block(job, machine, machine, start, end))
            latest[job] = blocks[-1]
    if len(blocks) == len(totals):
        return blocks

    kept, dropped, seen = [], [0.0] * len(totals), set()
    for block in blocks:
        job, length = block.job, block.end - block.start
        share = length / problem.times.item(job, block.machine)
        if totals[job] == 0 and job not in seen:
            seen.add(job)
        elif share < _SLIVER and dropped[job] + share < _MOST_DROPPED:
            dropped[job] += share
            continue
        kept.append(block)
    return kept


def _measure(problem: IntervalProblem, blocks: list[Block]) -> None:
    """Set the lengths. A job's last block takes exactly what is left of it."""
    done: dict[object, float] = defaultdict(float)
    last = {}
    for block in blocks:
        demand = (block.job, block.machine) if problem.given else block.job
        time = problem.times.item(block.job, block.machine)
        block.length = block.end - block.start
        done[demand] += block.length / time
        last[demand] = block, time
    for demand, (block, time) in last.items():
        block.length = max(0, block.length + (1 - done[demand]) * time)


def _deal(problem: IntervalProblem, blocks: list[Block]) -> None:
    """Give each block a member of its pool, where possible the one that its job had before."""
    firsts = (np.cumsum(problem.counts) - problem.counts).tolist()
    by_machine: dict[int, list[Block]] = defaultdict(list)
    for block in blocks:
        block.member = firsts[block.machine]
        by_machine[block.machine].append(block)
    for machine, own in by_machine.items():
        if (count := int(problem.counts[machine])) > 1:
            _deal_pool(own, range(firsts[machine], firsts[machine] + count))


def _deal_pool(blocks: list[Block], members: range) -> None:
    last_blocks = {block.job: block for block in blocks}
    first_blocks = {block.job: block for block in reversed(blocks)}
    homes: dict[int, int] = {}
    vacant = dict.fromkeys(reversed(members[: len(blocks)]))
    held: dict[int, None] = {}  # free, but an interrupted job would like to come back to it
    busy: list[tuple[float, int, bool]] = []
    for block in sorted(blocks, key=lambda each: (each.start, first_blocks[each.job] is each)):
        while busy and busy[0][0] <= block.start:
            _, member, returns = heappop(busy)
            (held if returns else vacant)[member] = None
        member = homes.get(block.job, -1)
        if member in held or member in vacant:
            (held if member in held else vacant).pop(member)
        elif vacant or held:
            member, _ = (vacant or held).popitem()
        else:  # only a block of no length can find every member busy
            block.member = busy[0][1]
            continue
        block.member = homes[block.job] = member
        heappush(busy, (block.end, member, last_blocks[block.job] is not block))


def _shifted_left(problem: IntervalProblem, blocks: list[Block]) -> list[Block]:
    """Start each piece as soon as its job and member allow, and merge any that touch."""
    ready, timelines, kept = problem.releases.tolist(), problem.calendar.timelines, []
    last_on: dict[int, Block] = {}
    for block in sorted(blocks, key=_BY_TIME):
        before, line = last_on.get(block.member), timelines[block.machine]
        start = max(ready[block.job], before.end) if before else ready[block.job]
        if line.edges:
            start = line.fit(start, block.length, overrun=0)
        if start < block.start:
            block.start, block.end = start, min(block.end, start + block.length)
        ready[block.job] = block.end
        if before and before.job == block.job and before.end >= block.start:
            before.end = block.end
        else:
            kept.append(block)
            last_on[block.member] = block
    return sorted(kept, key=_BY_TIME)


def _in_round_numbers(problem: IntervalProblem, blocks: list[Block]) -> list[Run]:
    """Shift back to the instance's time, and write 18.75 for 18.749999999998."""
    jobs = [block.job for block in blocks]
    times = np.array([(block.start, block.end) for block in blocks]) + problem.origin
    span = float(times.max()) - problem.origin - problem.first_release
    if span > 0:
        rounded = np.round(times, min(15, 8 - math.floor(math.log10(span))))
        reach = min(1e-10 * span, 1e-8 * float(problem.least_part.min()))
        times = np.where(np.abs(rounded - times) <= reach, rounded, times)
    times = np.minimum(times, (problem.deadlines[jobs] + problem.origin)[:, None])
    times = np.maximum(times, (problem.releases[jobs] + problem.origin)[:, None])
    return [
        (block.job, block.member, start, end)
        for block, (start, end) in zip(blocks, times.tolist(), strict=True)
    ]
