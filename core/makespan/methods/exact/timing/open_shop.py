"""Schedules given amounts within one interval, by Lawler and Labetoulle's decrementing sets.

A row (a lane of a machine) or a column (a job) is tight when its remaining work fills the remaining
time. A matching that covers everything tight always exists; running it until an entry ends or
something else turns tight keeps that true. The matching is repaired along alternating paths, so
whatever can keep running does. Time counts in whole ticks, so "tight" is exact.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from makespan.methods.exact.timing import Run
from makespan.methods.matching import match

_TICKS = 1 << 62

Amount = tuple[int, int, float]
"""Job, machine and time."""


def schedule_interval(
    amounts: Sequence[Amount],
    counts: Sequence[int],
    start: float,
    end: float,
    before: Iterable[Run],
) -> list[Run]:
    """Amounts that overfill the interval are shortened in proportion.

    Whatever is running at the end of the runs `before` goes on if it can.
    """
    length = end - start
    throughout, amounts, counts = _without_full(amounts, counts, length)
    entries, machines = _entries(_in_ticks(amounts, counts, length))
    running = {(job, machine) for job, machine, _, until in before if until == start}
    carried_on = [
        (job, lane)
        for job, machine in running
        for lane in entries.get(job, ())
        if machines[~lane] == machine
    ]

    def moment(tick: int) -> float:
        return end if tick == _TICKS else min(end, start + length * (tick / _TICKS))

    return [(job, machine, start, end) for job, machine in throughout.items()] + [
        (job, machines[~lane], moment(first), moment(last))
        for job, lane, first, last in _Decrementing(entries, sorted(carried_on)).run()
    ]


def _without_full(
    amounts: Sequence[Amount], counts: Sequence[int], length: float
) -> tuple[dict[int, int], list[Amount], list[int]]:
    """The machine of each job that runs throughout, and the amounts and the lanes that are left."""
    throughout, lanes = {}, list(counts)
    for job, machine, time in amounts:
        if time >= length * (1 - 1e-12) and lanes[machine] and job not in throughout:
            throughout[job] = machine
            lanes[machine] -= 1
    left = [each for each in amounts if each[0] not in throughout and lanes[each[1]]]
    return throughout, left, lanes


def _in_ticks(
    amounts: Sequence[Amount], counts: Sequence[int], length: float
) -> list[tuple[int, int, int]]:
    ticks = [(job, machine, int(time / length * _TICKS)) for job, machine, time in amounts]
    of_job: dict[int, int] = defaultdict(int)
    of_machine: dict[int, int] = defaultdict(int)
    for job, machine, size in ticks:
        of_job[job] += size
        of_machine[machine] += size
    return [
        (
            job,
            machine,
            size * _TICKS // max(_TICKS, of_job[job], -(-of_machine[machine] // counts[machine])),
        )
        for job, machine, size in ticks
    ]


def _entries(
    ticks: Iterable[tuple[int, int, int]],
) -> tuple[dict[int, dict[int, int]], list[int]]:
    """Fill each machine's lanes one after the other. Lane k is vertex ~k, and job j vertex j."""
    entries: dict[int, dict[int, int]] = defaultdict(dict)
    machines: list[int] = []
    room = 0
    for job, machine, size in sorted(ticks, key=lambda entry: (entry[1], -entry[2])):
        while size:
            if not room or machines[-1] != machine:
                machines.append(machine)
                room = _TICKS
            part, lane = min(size, room), -len(machines)
            entries[job][lane] = entries[lane][job] = part
            size, room = size - part, room - part
    return entries, machines


class _Decrementing:
    def __init__(
        self, entries: dict[int, dict[int, int]], first: Iterable[tuple[int, int]]
    ) -> None:
        self._entries = dict(entries)
        self._slack = {vertex: _TICKS - sum(row.values()) for vertex, row in entries.items()}
        self._mate: dict[int, int] = {}
        for job, lane in first:
            if job not in self._mate and lane not in self._mate:
                self._mate[job], self._mate[lane] = lane, job

    def run(self) -> list[tuple[int, int, int, int]]:
        """Rows of job, lane, first tick and last tick."""
        entries, slack, mate = self._entries, self._slack, self._mate
        pieces: list[tuple[int, int, int, int]] = []
        latest: dict[tuple[int, int], int] = {}
        now = 0
        while entries:
            for vertex in sorted(entries.keys() - mate.keys(), key=slack.__getitem__):
                if vertex not in mate:
                    match(vertex, entries, (mate, mate), (slack, slack))
            running = [(job, lane) for job, lane in mate.items() if job >= 0]
            waiting = entries.keys() - mate.keys()
            step = min(entries[job][lane] for job, lane in running)
            step = min([step, *(slack[vertex] for vertex in waiting)])
            for vertex in waiting:
                slack[vertex] -= step
            for job, lane in running:
                before = latest.get((job, lane))
                if before is not None and pieces[before][3] == now:
                    pieces[before] = (job, lane, pieces[before][2], now + step)
                else:
                    latest[job, lane] = len(pieces)
                    pieces.append((job, lane, now, now + step))
                self._decrement(job, lane, step)
            now += step
        return pieces

    def _decrement(self, job: int, lane: int, step: int) -> None:
        left = self._entries[job][lane] - step
        for vertex, other in ((job, lane), (lane, job)):
            self._entries[vertex][other] = left
            if not left:
                del self._entries[vertex][other], self._mate[vertex]
                if not self._entries[vertex]:
                    del self._entries[vertex]
