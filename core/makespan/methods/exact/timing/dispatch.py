"""Runs the shop forward in time, as a dispatcher would, around pieces that are already booked.

A machine never idles while it has a job to run. It prefers a job with no time to spare, then the
earliest end, then a job that is split over machines, since only those can get in their own way. For
jobs that each keep to one single machine this is earliest-deadline-first, which is exact.
List scheduling cannot serve here: it never interrupts a part, and this must, at any event.
"""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import Final

from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.methods.exact.timing import Run

_DONE = 1e-8  # a job this close to complete is not resumed: the rest is rounding

# Events at one moment happen in this order.
_FINISH, _UNBOOK, _CAPACITY, _BOOK, _RELEASE, _URGENT = range(6)
_WAITING, _AWAY = -1, -2  # where a job is when not on a machine; away is unreleased, booked or done


Stage = tuple[float, dict[int, float]]
"""A time to aim at, and how long a job must run on each machine by then."""

# A job's place in a machine's heap, as a flat tuple for speed. The least waiting job starts next:
#     (can wait, end, on one machine, tie-break, job, version)
# and the least running job is the first to be preempted, so there each priority is reversed:
#     (is urgent, -end, is split, finish, job, version)
_Entry = tuple[bool, float, bool, float, int, int]
_JOB: Final = 4
_VERSION: Final = 5


def dispatch(
    problem: IntervalProblem, stages: list[list[Stage]], booked: Sequence[Run]
) -> list[Run]:
    """Run each job's `stages` one after the other. They are used up."""
    return _Dispatcher(problem, stages, booked).run()


def _preempts(waiting: _Entry, running: _Entry) -> bool:
    is_urgent, minus_end, is_split, _, _, _ = running
    return waiting[:3] < (not is_urgent, -minus_end, not is_split)


class _Dispatcher:
    def __init__(
        self, problem: IntervalProblem, stages: list[list[Stage]], booked: Sequence[Run]
    ) -> None:
        counts = problem.counts.tolist()
        self.stages, self.runs = stages, list(booked)
        self.ends = [own[0][0] if own else 0.0 for own in stages]
        left = self.left = [own.pop(0)[1] if own else {} for own in stages]
        self.releases, self.timelines = problem.releases.tolist(), problem.calendar.timelines
        self.pooled = [count > 1 for count in counts]
        self.free = counts
        self.where = [_AWAY] * len(left)
        self.since = [0.0] * len(left)
        self.urgent = [False] * len(left)
        self.negligible = (_DONE * problem.least_part).tolist()
        self.booked_left = [0.0] * len(left)
        # Heap entries name the job's version, and are dead once the job has moved on.
        self.version = [0] * len(left)
        self.queues: list[list[_Entry]] = [[] for _ in counts]
        self.running: list[list[_Entry]] = [[] for _ in counts]
        self.movable: dict[int, None] = {}
        self.dirty: set[int] = set()
        self.now = 0.0

        events = [(self.releases[job], _RELEASE, job, 0) for job, times in enumerate(left) if times]
        for job, machine, start, end in booked:
            if start < end:
                events += [(start, _BOOK, job, machine), (end, _UNBOOK, job, machine)]
                self.booked_left[job] += end - start
        for machine, line in enumerate(self.timelines):
            events += [
                (edge, _CAPACITY, machine, counts[machine] * (1 if position % 2 else -1))
                for position, edge in enumerate(line.edges)
            ]
        heapify(events)
        self.events = events
        self.is_booked = [False] * len(left)
        self.unfinished = sum(map(bool, left))

    def run(self) -> list[Run]:
        events = self.events
        while self.unfinished:
            self.now = events[0][0]
            while events and events[0][0] == self.now:
                _, kind, subject, detail = heappop(events)
                self._happen(kind, subject, detail)
            if self.dirty:
                self._settle()
        return self.runs

    def _happen(self, kind: int, subject: int, detail: int) -> None:
        if kind == _FINISH:
            if detail == self.version[subject]:
                self._stop(subject, finished=True)
                self._wait(subject)
        elif kind == _RELEASE:
            self._wait(subject)
        elif kind == _URGENT:
            if detail == self.version[subject]:
                self.urgent[subject] = True
                self._wait(subject)
        elif kind == _CAPACITY:
            self.free[subject] += detail
            self.dirty.add(subject)
        else:
            self._change_booking(subject, detail, begins=kind == _BOOK)

    def _change_booking(self, job: int, machine: int, *, begins: bool) -> None:
        if self.where[job] >= 0:
            self._stop(job)
        self.is_booked[job] = begins
        self.free[machine] -= 1 if begins else -1
        self.dirty.add(machine)
        if begins:
            self.since[job] = self.now
        else:
            self.booked_left[job] -= self.now - self.since[job]
        self._wait(job)

    def _wait(self, job: int) -> None:
        """Queue a job at each machine that it still needs, unless it is booked or done."""
        version = self.version[job] = self.version[job] + 1
        times = self.left[job]
        if not times or self.is_booked[job]:
            self.where[job] = _AWAY
            return
        self.where[job] = _WAITING
        end, whole = self.ends[job], len(times) == 1
        work = sum(times.values()) + (0 if self.stages[job] else self.booked_left[job])
        for machine in times:
            # A pool starts long jobs first, which leaves short ones to even out its members.
            order = -work if self.pooled[machine] or not whole else self.releases[job]
            heappush(self.queues[machine], (not self.urgent[job], end, whole, order, job, version))
            self.dirty.add(machine)
        if not self.urgent[job] and (not whole or self.pooled[machine]):
            latest = self.timelines[machine].latest_start(end, work)
            heappush(self.events, (max(latest, self.now), _URGENT, job, version))

    def _start(self, job: int, machine: int) -> None:
        version = self.version[job] = self.version[job] + 1
        times = self.left[job]
        self.where[job], self.since[job] = machine, self.now
        self.free[machine] -= 1
        finish, whole = self.now + times[machine], len(times) == 1
        heappush(self.events, (finish, _FINISH, job, version))
        entry = (self.urgent[job], -self.ends[job], not whole, finish, job, version)
        heappush(self.running[machine], entry)
        if not whole:
            self.movable[job] = None

    def _stop(self, job: int, *, finished: bool = False) -> None:
        machine, since, times = self.where[job], self.since[job], self.left[job]
        times[machine] -= self.now - since
        if finished or times[machine] <= self.negligible[job]:
            del times[machine]
            if not times and self.stages[job]:
                self.ends[job], self.left[job] = self.stages[job].pop(0)
                self.urgent[job] = False
            elif not times:
                self.unfinished -= 1
        if since < self.now or not times:
            self.runs.append((job, machine, since, self.now))
        self.where[job] = _AWAY
        self.free[machine] += 1
        self.movable.pop(job, None)
        self.dirty.add(machine)

    def _top(self, heap: list[_Entry]) -> _Entry | None:
        while heap and heap[0][_VERSION] != self.version[heap[0][_JOB]]:
            heappop(heap)
        return heap[0] if heap else None

    def _settle(self) -> None:
        dirty, free, queues = self.dirty, self.free, self.queues
        while dirty:
            turns = list(dirty)
            if len(turns) > 1:  # a split job goes first to the machine with the least else to do
                turns.sort(key=lambda machine: (free[machine] <= 0, len(queues[machine])))
            dirty.clear()
            for machine in turns:
                self._fill(machine)
            if not dirty and self.movable and max(free) > 0:
                self._make_room()

    def _fill(self, machine: int) -> None:
        free, queue = self.free, self.queues[machine]
        while (waiting := self._top(queue)) or free[machine] < 0:
            if waiting and free[machine] > 0:
                self._start(heappop(queue)[_JOB], machine)
                if not (free[machine] or self.pooled[machine]):
                    return  # the job that has started is the one that this machine prefers
                continue
            running = self._top(self.running[machine])
            overbooked = free[machine] < 0
            if running is None or not (overbooked or (waiting and _preempts(waiting, running))):
                return
            self._stop(running[_JOB])
            self._wait(running[_JOB])

    def _make_room(self) -> None:
        """Move a split job to an idle machine that needs it, if another job can take its place."""
        for job in self.movable:
            if self._top(self.queues[self.where[job]]) is None:
                continue
            for machine in self.left[job]:
                if self.free[machine] > 0:
                    self._stop(job)
                    self._start(job, machine)
                    return
