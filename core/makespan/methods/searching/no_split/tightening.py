"""Rows that every schedule obeys anyway. Without them the MILP's relaxation proves nothing."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from makespan.methods.searching.no_split.data import PossiblePiece
from makespan.model.arrays import evenly_spread
from makespan.model.machine import Window
from makespan.programs.modelling import Expression, Model, total

_MOST_LEVELS = 10  # of releases, and of ends, for each machine's loads
MOST_CUTS = 15  # each adds two binaries a piece

InStretch = tuple[PossiblePiece, Expression, Expression]
"""A piece, whether it lies in some stretch, and its length there."""


def bound_loads(model: Model, pieces: Sequence[PossiblePiece], downtime: Sequence[Window]) -> None:
    """A machine's work released from some time on, and needed by another, fits in between."""
    for release in evenly_spread((piece.release for piece in pieces), _MOST_LEVELS):
        later = [piece for piece in pieces if piece.release >= release]
        for due in evenly_spread((piece.due for piece in later), _MOST_LEVELS):
            load = total(piece.length for piece in later if piece.due <= due)
            model.require(release + load - due <= model.goal)
        for latest in evenly_spread((piece.latest for piece in later), _MOST_LEVELS):
            load = total(piece.length for piece in later if piece.latest <= latest)
            down = sum(max(0, min(end, latest) - max(start, release)) for start, end in downtime)
            model.require(release + load + down <= latest)


def bound_last_stretch(model: Model, start: float, pieces: Sequence[InStretch]) -> None:
    """Once any piece lies in a machine's last stretch, all the work there follows its start."""
    load, due = total(length for _, _, length in pieces), max(piece.due for piece, _, _ in pieces)
    for _, is_inside, _ in pieces:
        model.require(load + min(start - due, 0) + max(start - due, 0) * is_inside <= model.goal)


def cut_at_releases(model: Model, pieces: Sequence[PossiblePiece]) -> None:
    """The interval program of full preemption, with each piece in consecutive intervals.

    Time is cut at the releases. Each machine and each job has at most an interval's length in it,
    and at most one piece across a cut. A piece across both ends of an interval fills it.
    """
    cuts = evenly_spread((piece.release for piece in pieces), MOST_CUTS)
    if len(cuts) < 2:
        return
    within: defaultdict[tuple[object, float], list[Expression]] = defaultdict(list)
    across: defaultdict[tuple[object, float], list[Expression]] = defaultdict(list)
    for piece in pieces:
        first = max(cut for cut in cuts if cut <= piece.release)
        inner = [cut for cut in cuts if piece.release < cut < piece.latest]
        times, crossings = _cut_piece(model, piece, inner)
        for owner in (("member", piece.member), ("job", piece.job)):
            for cut, time in zip([first, *inner], times, strict=True):
                within[owner, cut].append(time)
            for cut, crossing in zip(inner, crossings, strict=True):
                across[owner, cut].append(crossing)
    interval_ends = dict(pairwise([*cuts, model.goal + max(piece.due for piece in pieces)]))
    for (_, cut), times in within.items():
        model.require(cut + total(times) <= interval_ends[cut])
    for crossings in across.values():
        model.require(total(crossings) <= 1)


def _cut_piece(
    model: Model, piece: PossiblePiece, cuts: list[float]
) -> tuple[list[Expression], list[Expression]]:
    """The piece's time in each interval of its window, and whether it runs across each cut."""
    name, used = piece.used.name, piece.used
    started: list[Expression] = [0]
    ended: list[Expression] = [0]
    for at, cut in enumerate(cuts):
        before, after = cut - piece.release, piece.latest - cut
        for marks, moment, word in ((started, piece.start, "started"), (ended, piece.end, "ended")):
            marks.append(passed := model.binary(f"{word}{at}_{name}"))
            model.require(moment <= piece.latest - after * passed)
            model.require(moment >= piece.release + before * (used - passed))
        model.require(ended[-1] <= started[-1])
    for marks in (started, ended):
        marks.append(used)
        for earlier, later in pairwise(marks[1:]):
            model.require(earlier <= later)
    times = []
    for at, (start, end) in enumerate(pairwise([piece.release, *cuts, piece.latest])):
        times.append(time := model.variable(f"time{at}_{name}"))
        model.require(time <= (end - start) * (started[at + 1] - ended[at]))
        model.require(time >= (end - start) * (started[at] - ended[at + 1]))
    model.require(total(times) == piece.length)
    return times, [one - other for one, other in zip(started[1:-1], ended[1:-1], strict=True)]
