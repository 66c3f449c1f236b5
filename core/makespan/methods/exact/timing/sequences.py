"""The pieces of each single machine, in order, and two ways to improve them."""

from collections import defaultdict
from dataclasses import dataclass
from operator import attrgetter

from makespan.methods.exact.lp.problem import IntervalProblem

_REACH = 12  # how many other pieces may lie between two that are to be joined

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


class Sequences:
    """No change takes a job outside its window at `value`, or onto downtime."""

    def __init__(self, problem: IntervalProblem, blocks: list[Block], value: float) -> None:
        self._releases, self._ends = problem.releases.tolist(), problem.ends(value).tolist()
        self._timelines = problem.calendar.timelines
        self._rounding = 1e-10 * float(problem.least_part.min())
        self._sequences: dict[int, list[Block]] = defaultdict(list)
        self._of_job: dict[int, list[Block]] = defaultdict(list)
        for block in blocks:
            self._sequences[block.member].append(block)

    def blocks(self) -> list[Block]:
        return sorted(
            (block for sequence in self._sequences.values() for block in sequence), key=_BY_TIME
        )

    def shift_left(self) -> None:
        """Start each piece as soon as its job and machine allow, and merge any that touch."""
        blocks, ready = self.blocks(), list(self._releases)
        self._sequences.clear()
        self._of_job.clear()
        for block in blocks:
            sequence, line = self._sequences[block.member], self._timelines[block.machine]
            start = max(ready[block.job], sequence[-1].end) if sequence else ready[block.job]
            if line.edges:
                start = line.fit(start, block.length, overrun=0)
            if start < block.start:
                block.start, block.end = start, min(block.end, start + block.length)
            ready[block.job] = block.end
            if sequence and sequence[-1].job == block.job and sequence[-1].end >= block.start:
                sequence[-1].end = block.end
                sequence[-1].length += block.length
            else:
                sequence.append(block)
                self._of_job[block.job].append(block)

    def join_pieces(self) -> bool:
        """Join pieces of one job on one machine by moving the pieces between them to one side."""
        joined = False
        for sequence in self._sequences.values():
            position = 0
            while position < len(sequence):
                if len(self._of_job[sequence[position].job]) > 1 and self._join_next(
                    sequence, position
                ):
                    joined = True
                else:
                    position += 1
        return joined

    def _join_next(self, sequence: list[Block], position: int) -> bool:
        first = sequence[position]
        for last in range(position + 1, min(len(sequence), position + _REACH + 2)):
            if sequence[last].job == first.job:
                break
        else:
            return False
        second, between = sequence[last], sequence[position + 1 : last]
        if not self._timelines[first.machine].is_up_throughout(first.start, second.end):
            return False
        length = first.length + second.length
        old = sequence[position : last + 1]
        for place in range(len(between) + 1):
            order = [*between[:place], first, *between[place:]]
            lengths = [length if block is first else block.length for block in order]
            starts = self._pack(order, lengths, old)
            if starts is not None:
                for block, start, end in zip(order, starts[::2], starts[1::2], strict=True):
                    block.start, block.end = start, end
                sequence[position : last + 1], first.length = order, length
                self._of_job[first.job].remove(second)
                return True
        return False

    def _pack(
        self, order: list[Block], lengths: list[float], old: list[Block]
    ) -> list[float] | None:
        """Starts and ends for blocks in this order, if they fit in the time that `old` takes."""
        now, limit = old[0].start, old[-1].end
        times = []
        for block, length in zip(order, lengths, strict=True):
            start = max(now, self._releases[block.job])
            for other in sorted(self._of_job[block.job], key=_BY_TIME):
                overlaps = other.start < start + length - self._rounding and other.end > start
                if overlaps and other.member != block.member:
                    start = other.end
            latest = min(limit, self._ends[block.job])
            if start + length > latest + self._rounding:
                return None
            now = max(start, min(start + length, latest))
            times += [start, now]
        return times
