"""The rules that every schedule obeys."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import attrgetter

from makespan.model.errors import VerificationError, quote
from makespan.model.instance import Instance
from makespan.model.machine import Machine
from makespan.model.numbers import show
from makespan.model.schedule import Piece
from makespan.model.tolerances import WORK, resolution


def check_schedule(instance: Instance, schedule: Sequence[Piece], preemption: str) -> None:
    columns = dict(zip(instance.members, instance.machine_of_member.tolist(), strict=True))
    by_job: dict[str, list[Piece]] = {job: [] for job in instance.jobs}
    by_machine: dict[str, list[Piece]] = defaultdict(list)
    for piece in sorted(schedule, key=attrgetter("start", "end")):
        if piece.job not in by_job:
            raise VerificationError(f"{_describe(piece)}, but the instance has no such job")
        if piece.machine not in columns:
            raise VerificationError(f"{_describe(piece)}, but the instance has no such machine")
        if not -math.inf < piece.start <= piece.end < math.inf:
            raise VerificationError(f"{_describe(piece)}, which is not a stretch of time")
        by_job[piece.job].append(piece)
        by_machine[piece.machine].append(piece)

    slacks = {}
    windows = zip(instance.releases.tolist(), instance.deadlines.tolist(), strict=True)
    for row, ((job, pieces), window) in enumerate(zip(by_job.items(), windows, strict=True)):
        if not pieces:
            raise VerificationError(f"job {quote(job)} is missing from the schedule")
        times = [instance.times.item(row, columns[piece.machine]) for piece in pieces]
        slack = slacks[job] = _check_work(pieces, times)
        _check_window(pieces, *window, slack)
        if len(pieces) > 1:
            _check_preemption(pieces, preemption)
            _check_apart(pieces, slacks)
    for member, pieces in by_machine.items():
        _check_apart(pieces, slacks)
        if (machine := instance.machines[columns[member]]).unavailable:
            _check_downtime(pieces, machine, slacks)


def _describe(piece: Piece) -> str:
    return (
        f"job {quote(piece.job)} runs on {quote(piece.machine)}"
        f" from {show(piece.start)} to {show(piece.end)}"
    )


def _check_work(pieces: list[Piece], times: list[float]) -> float:
    """Check that the pieces add up to the job, and return how far off their ends may be."""
    done = running = rounding = 0.0
    for piece, time in zip(pieces, times, strict=True):
        length = piece.end - piece.start
        if time == math.inf:
            raise VerificationError(f"{_describe(piece)}, where it cannot run")
        if time == 0 and length > 0:
            raise VerificationError(f"{_describe(piece)}, where it takes no time")
        done += length / time if time else 1.0
        rounding += resolution(piece.end) / time if time else 0.0
        running += length
    if abs(done - 1) > WORK + rounding:
        raise VerificationError(
            f"the pieces of job {quote(pieces[0].job)} add up to {show(100 * done)}% of its work"
        )
    return WORK * running + resolution(pieces[-1].end)


def _check_window(pieces: list[Piece], release: float, deadline: float, slack: float) -> None:
    if pieces[0].start < release - slack:
        raise VerificationError(f"{_describe(pieces[0])}, before its release at {show(release)}")
    for piece in pieces:
        if piece.end > deadline + slack:
            raise VerificationError(f"{_describe(piece)}, past its deadline at {show(deadline)}")


def _check_preemption(pieces: list[Piece], preemption: str) -> None:
    job = quote(pieces[0].job)
    if preemption == "none":
        raise VerificationError(f"job {job} has {len(pieces)} pieces, but preemption is 'none'")
    if preemption == "no-split" and len({piece.machine for piece in pieces}) < len(pieces):
        raise VerificationError(
            f"job {job} has two pieces on one machine, but preemption is 'no-split'"
        )


def _check_apart(pieces: list[Piece], slacks: dict[str, float]) -> None:
    for earlier, later in _overlaps(pieces):
        overlap = min(earlier.end, later.end) - later.start
        if overlap > min(slacks[earlier.job], slacks[later.job]):
            raise VerificationError(f"pieces overlap: {_describe(earlier)}, and {_describe(later)}")


def _overlaps(pieces: list[Piece]) -> Iterator[tuple[Piece, Piece]]:
    """Each piece that starts before an earlier one has ended, after the one that ends last."""
    latest = pieces[0]
    for piece in pieces[1:]:
        if piece.start < latest.end:
            yield latest, piece
        if piece.end > latest.end:
            latest = piece


def _check_downtime(pieces: list[Piece], machine: Machine, slacks: dict[str, float]) -> None:
    windows = machine.unavailable
    ends = [end for _, end in windows]
    for piece in pieces:
        slack = slacks[piece.job]
        for position in range(bisect_right(ends, piece.start), len(windows)):
            start, end = windows[position]
            if start > piece.end:
                break
            instant = piece.start == piece.end and start + slack < piece.start < end - slack
            if instant or min(end, piece.end) - max(start, piece.start) > slack:
                raise VerificationError(
                    f"{_describe(piece)}, but that machine is down"
                    f" from {show(start)} to {show(end)}"
                )
