"""Sections 7 and 7.1 of the paper: Lawler and Labetoulle's decrementing sets, with release times.

The matrix of remaining times has a row per machine and a column per job. A row or column is tight
if its sum is the largest. Each step chooses at most one entry per row and column, the decrementing
set, and runs those jobs on those machines until an entry is used up, a job is released, or another
row or column becomes tight.

While jobs are still to come, the paper's tie rules choose the set. From then on the set covers
every tight row and column, so the rest takes exactly the largest sum. The exact method has its own
procedure, on integers and without these tie rules, which the paper's traces depend on.
"""

import heapq
from collections import defaultdict, deque
from collections.abc import Collection, Iterator

import numpy as np

from makespan.methods.matching import Matching, match
from makespan.model.arrays import Floats
from makespan.model.distribution import DistributionMatrix
from makespan.model.schedule import Step

# Sums within this share of the first largest sum count as equal: it exceeds the rounding that a
# solver and many thousands of subtractions leave behind.
_TIE = 1e-11
_USED_UP = 1e-10  # the share of an entry that may be left over, for the same reason


class Decrementing:
    """The procedure, for a distribution over an instance without pools."""

    def __init__(self, given: DistributionMatrix) -> None:
        self._instance, self._amounts = given.instance, given.amounts
        self.remaining = given.amounts.copy()
        self._origin, self._elapsed = self._instance.earliest_release, 0.0
        self._loads, self._lengths = self.remaining.sum(axis=0), self.remaining.sum(axis=1)
        self._tie = _TIE * max(self._loads.max(), self._lengths.max())
        waits = (self._instance.releases - self._origin).tolist()
        self._coming = deque(sorted((waits[j], j) for j in np.flatnonzero(self._lengths).tolist()))
        # The valid entries, by row and by column; and each row's as a heap, longest job first.
        self._rows: dict[int, dict[int, None]] = defaultdict(dict)
        self._columns: dict[int, dict[int, None]] = defaultdict(dict)
        self._queues: list[list[tuple[float, int]]] = [[] for _ in self._loads]
        self._entries_left = int(np.count_nonzero(self.remaining))
        self._chosen: Matching = {}

    @property
    def time(self) -> float:
        return self._origin + self._elapsed

    def steps(self) -> Iterator[tuple[Step, Matching]]:
        """Run the procedure. Each step comes with its decrementing set, as {machine: job}."""
        machines, jobs = self._instance.members, self._instance.jobs
        while self._entries_left:
            self._release()
            largest = max(self._loads.max(), self._lengths.max())
            rows, columns = self._tight(self._loads, largest), self._tight(self._lengths, largest)
            self._chosen = self._by_tie_rules({}) if self._coming else self._covering(rows, columns)
            start, delta = self.time, self._delta(largest)
            self._decrement(delta)
            running = {machines[i]: jobs[j] for i, j in sorted(self._chosen.items())}
            tight = tuple(machines[i] for i in rows), tuple(jobs[j] for j in columns)
            yield Step(start, delta, running, *tight), self._chosen

    def _tight(self, sums: Floats, largest: float) -> list[int]:
        return np.flatnonzero(sums > max(largest - self._tie, largest / 2)).tolist()

    def _release(self) -> None:
        while self._coming and self._coming[0][0] <= self._elapsed:
            job = self._coming.popleft()[1]
            for machine in np.flatnonzero(self.remaining[job]).tolist():
                self._rows[machine][job] = self._columns[job][machine] = None
                heapq.heappush(self._queues[machine], (-self._lengths[job], job))

    def _by_tie_rules(self, chosen: Matching) -> Matching:
        """Give each idle row, most loaded first, its free job with the most time left.

        Among equals, the job that the row ran in the previous step goes on.
        """
        chosen, busy = dict(chosen), set(chosen.values())
        for machine in np.argsort(-self._loads, kind="stable").tolist():
            if machine in chosen or (job := self._longest(machine, busy)) is None:
                continue
            previous = self._chosen.get(machine, job)
            can_go_on = previous in self._rows[machine] and previous not in busy
            if can_go_on and self._lengths[previous] >= self._lengths[job] - self._tie:
                job = previous
            chosen[machine] = job
            busy.add(job)
        return chosen

    def _longest(self, machine: int, busy: Collection[int]) -> int | None:
        queue, passed_over, longest = self._queues[machine], [], None
        while queue and longest is None:
            length, job = queue[0]
            if job not in self._rows[machine]:
                heapq.heappop(queue)
            elif -length != self._lengths[job]:
                heapq.heapreplace(queue, (-self._lengths[job], job))
            elif job in busy:
                passed_over.append(heapq.heappop(queue))
            else:
                longest = job
        for entry in passed_over:
            heapq.heappush(queue, entry)
        return longest

    def _covering(self, tight_rows: list[int], tight_columns: list[int]) -> Matching:
        """Keep what is running, to spare preemptions, and mend it to cover all that is tight."""
        running = {i: j for i, j in self._chosen.items() if j in self._rows[i]}
        job_of = self._by_tie_rules(running)
        machine_of = {job: machine for machine, job in job_of.items()}
        rows, columns = (
            defaultdict(lambda: 1, dict.fromkeys(tight, 0)) for tight in (tight_rows, tight_columns)
        )
        for machine in tight_rows:
            if machine not in job_of:
                match(machine, self._rows, (job_of, machine_of), (rows, columns))
        for job in tight_columns:
            if job not in machine_of:
                match(job, self._columns, (machine_of, job_of), (columns, rows))
        return self._by_tie_rules(job_of)

    def _delta(self, largest: float) -> float:
        limits = [self.remaining[job, machine] for machine, job in self._chosen.items()]
        if self._coming:
            limits.append(self._coming[0][0] - self._elapsed)
        waiting_rows, waiting_columns = self._loads.copy(), self._lengths.copy()
        waiting_rows[list(self._chosen)] = waiting_columns[list(self._chosen.values())] = 0
        # If a tight row or column waits, the largest sum stays, and nothing else becomes tight.
        slack = largest - max(waiting_rows.max(), waiting_columns.max())
        if self._chosen and self._tie < slack < min(limits) - self._tie:
            return float(slack)
        return float(min(limits))

    def _decrement(self, delta: float) -> None:
        reaches_release = self._coming and delta >= self._coming[0][0] - self._elapsed
        self._elapsed = self._coming[0][0] if reaches_release else self._elapsed + delta
        for machine, job in self._chosen.items():
            before = self.remaining[job, machine]
            used = before if before - delta <= _USED_UP * self._amounts[job, machine] else delta
            self.remaining[job, machine] -= used
            self._loads[machine] -= used
            self._lengths[job] -= used
            if used == before:
                del self._rows[machine][job], self._columns[job][machine]
                self._entries_left -= 1
                if not self._columns[job]:
                    self._lengths[job] = 0
