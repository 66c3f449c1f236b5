"""How much of each job a plan has done."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from makespan.model.instance import Instance
from makespan.model.replanning.finished_steps import begun_jobs, earlier_steps
from makespan.model.replanning.state import ShopState, Worked
from makespan.model.result import Result
from makespan.model.schedule import Piece
from makespan.model.tolerances import NOISE, WORK, resolution
from makespan.model.wording import named
from makespan.replanning.past import Past


def earlier_pieces(start: ShopState) -> list[Piece]:
    """The work that was counted when a plan began."""
    worked = start.given.worked if start.given else {}
    return [Piece(job, *each) for job, own in worked.items() for each in own]


class WorkDone:
    """The shares that are `done` by now, under a lined-up plan that began at `start`.

    Where no share is given, the time run counts as its share of today's time for the job.
    `worked` and `reported` say when that was, as in `ShopState`.
    """

    def __init__(self, instance: Instance, plan: Result, start: ShopState, past: Past) -> None:
        self._instance, self._start, self._past = instance, start, past
        self._planned, self._earlier = _by_job(plan.schedule), _by_job(earlier_pieces(start))
        self._began = start.now or min((piece.start for piece in plan.schedule), default=0.0)
        self.done: dict[str, float] = {}
        self.worked: dict[str, Worked] = {}
        self.reported: dict[str, float] = {}
        self._in_downtime: list[Piece] = []
        self._unreleased: list[str] = []
        self._held_up: list[str] = []
        self._longer: list[str] = []

    def count(self, given: Instance) -> None:
        """Find each job's share, unless it is `given`, after those of the steps before it.

        A step that is said to have begun implies that those are done. But the plan's word that it
        has begun holds only if they are.
        """
        instance = self._instance
        reported = (job for job in instance.after if self._reported_at(job) is not None)
        said = begun_jobs(given).union(
            job for job in reported if job not in given.done and not self._is_report_void(job)
        )
        implied = dict.fromkeys(earlier_steps(instance, said), 1.0)
        for row in instance.topological_order.tolist():
            job = instance.jobs[row]
            waits = any(self.done.get(link.job) != 1 for link in instance.after.get(job, ()))
            if waits and job not in said and job not in implied:
                self._past.held_up.add(job)
            self._count(job, given.done.get(job, implied.get(job)))
        self.done = {job: self.done[job] for job in instance.jobs if job in self.done}

    def _count(self, job: str, given: float | None) -> None:
        pieces = [*self._earlier.get(job, ()), *self._planned.get(job, ())]
        before, reported = self._done_before(job)
        share, has_ended = self._with_planned(job, before)
        happened = self._past.happened(pieces)
        if given is None:
            self._note_doubts(job, pieces, is_short=has_ended and share < 1)
        elif abs(given - share) > WORK:
            happened, reported = [], self._past.now
        if given is not None or share > 0:
            self.done[job] = share if given is None else given
        if self.done.get(job):
            if happened:
                self.worked[job] = _joined(happened)
            if reported is not None:
                self.reported[job] = reported

    def warn_of_doubts(self, warn: Callable[[str], None]) -> None:
        if lost := self._in_downtime:
            warn(
                f"ran {named('job', (piece.job for piece in lost))} on"
                f" {named('machine', (piece.machine for piece in lost))} at times that are now"
                " downtime. That work is planned again; give `done` if it was done."
            )
        if self._unreleased:
            warn(
                f"ran {named('job', self._unreleased)} before today's release. That work is"
                " planned again, as for a new job of the same name; give `done` if it counts."
            )
        if self._held_up:
            warn(
                f"had begun {named('job', self._held_up)}, but an earlier step is not finished."
                " That work is planned again; give `done` if it was done."
            )
        if self._longer:
            warn(
                f"has {named('job', self._longer)} finished by now, but today's times are longer,"
                " so the rest is planned again."
            )

    def _note_doubts(self, job: str, pieces: list[Piece], *, is_short: bool) -> None:
        past = self._past
        lost, release = list(filter(past.is_lost, pieces)), past.release(job)
        is_early = any(piece.start < release for piece in lost) or self._is_report_void(job)
        is_held_up = job in past.held_up
        self._in_downtime += [piece for piece in lost if piece.start >= release and not is_held_up]
        if is_held_up and lost and not is_early:
            self._held_up.append(job)
        elif is_early:
            self._unreleased.append(job)
        elif is_short and not lost:
            self._longer.append(job)

    def _with_planned(self, job: str, share: float) -> tuple[float, bool]:
        """The share with the plan's own pieces added, and whether all of those are over."""
        past, pieces, rounding = self._past, self._planned.get(job, []), WORK
        left = 1 - self._start.done.get(job, 0.0)
        for piece, whole in zip(pieces, self._shares(job, pieces, left), strict=True):
            if (length := piece.end - piece.start) > 0:
                share += whole * (past.time_run(piece) / length)
                rounding += whole * resolution(piece.end) / length
            elif past.parts(piece):
                share = 1.0
        has_ended = bool(pieces) and all(map(past.is_over, pieces))
        return (1.0 if has_ended and share >= 1 - rounding else min(share, 1.0)), has_ended

    def _done_before(self, job: str) -> tuple[float, float | None]:
        """The share when the plan began, less what is now lost, and when any of it was reported."""
        past, earlier = self._past, self._earlier.get(job, [])
        share, reported = self._carried(job), self._reported_at(job)
        is_void = self._is_report_void(job)
        if not (is_void or any(map(past.is_lost, earlier))):
            return share, reported
        shares = self._shares(job, earlier, share)
        kept = sum(
            whole * past.time_run(piece) / (piece.end - piece.start)
            for piece, whole in zip(earlier, shares, strict=True)
            if piece.start < piece.end
        )
        if reported is None or is_void:
            return max(min(kept, share), self._instance.done.get(job, 0.0)), None
        return max(share - sum(shares) + kept, self._instance.done.get(job, 0.0)), reported

    def _reported_at(self, job: str) -> float | None:
        start = self._start
        if start.given and job in start.given.reported:
            return start.given.reported[job]
        return self._began if start.done.get(job) and job not in self._earlier else None

    def _is_report_void(self, job: str) -> bool:
        """Whether a share was given before today's release, and is given no longer."""
        reported = self._reported_at(job)
        is_early = reported is not None and reported <= self._past.release(job)
        return is_early and not self._instance.done.get(job)

    def _carried(self, job: str) -> float:
        """If a running job's time has changed since the plan began, so has its share then."""
        instance, start = self._instance, self._start
        share, then = start.done.get(job, 0.0), start.running_times.get(job)
        column = self._past.column((start.running_members or {}).get(job, ""))
        if not then or column is None:
            return share
        time = instance.times.item(instance.rows[job], column)
        is_changed = 0 < time < math.inf and not math.isclose(time, then, rel_tol=NOISE)
        return min(share * then / time, 1.0) if is_changed else share

    def _shares(self, job: str, pieces: list[Piece], planned: float) -> list[float]:
        """Each piece's share of its job. Those on machines that are gone divide up the rest."""
        instance, known = self._instance, {}
        for piece in pieces:
            if (column := self._past.column(piece.machine)) is not None:
                time = instance.times.item(instance.rows[job], column)
                if time < math.inf:
                    known[piece] = (piece.end - piece.start) / time if time else 1.0
        others = sum(piece.end - piece.start for piece in pieces if piece not in known)
        rate = max(0.0, planned - sum(known.values())) / others if others else 0.0
        return [known.get(piece, rate * (piece.end - piece.start)) for piece in pieces]


def _by_job(pieces: Iterable[Piece]) -> Mapping[str, list[Piece]]:
    """A wide job's work counts once, on one of its members."""
    by_job: dict[str, dict[tuple[float, float], Piece]] = defaultdict(dict)
    for piece in pieces:
        by_job[piece.job].setdefault((piece.start, piece.end), piece)
    return {job: list(own.values()) for job, own in by_job.items()}


def _joined(pieces: list[Piece]) -> Worked:
    """Pieces that touch become one, so that frequent re-plans do not add to them."""
    joined: list[tuple[str, float, float]] = []
    for _, member, start, end in sorted(pieces, key=lambda piece: piece.start):
        if joined and joined[-1][0] == member and start - joined[-1][2] <= resolution(start):
            joined[-1] = (member, joined[-1][1], end)
        else:
            joined.append((member, start, end))
    return tuple(joined)
