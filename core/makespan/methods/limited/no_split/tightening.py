"""Rows that every schedule obeys anyway. Without them the MILP's relaxation proves nothing."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from makespan.methods.limited.no_split.data import PossiblePiece
from makespan.model.machine import Window
from makespan.programs.modelling import Expression, Model, total

_MOST_LEVELS = 10  # of releases, and of ends, for each machine's loads
MOST_CUTS = 15  # each adds two binaries a piece


def bound_loads(
    model: Model, pieces: Sequence[PossiblePiece], downtime: Sequence[Window], *, fully: bool
) -> None:
    """A machine's work released from some time on, and needed by another, fits in between.

    If the order of the jobs is known, these rows, written `fully`, are all that the machine needs.
    """
    most = len(pieces) if fully else _MOST_LEVELS
    for release in _spread((piece.release for piece in pieces), most):
        later = [piece for piece in pieces if piece.release >= release]
        for due in _spread((piece.due for piece in later), most):
            load = total(piece.length for piece in later if piece.due <= due)
            model.require(release + load - due <= model.goal)
        for latest in _spread((piece.latest for piece in later), most):
            load = total(piece.length for piece in later if piece.latest <= latest)
            down = sum(max(0, min(end, latest) - max(start, release)) for start, end in downtime)
            model.require(release + load + down <= latest)


def cut_at_releases(model: Model, pieces: Sequence[PossiblePiece]) -> None:
    """The interval program of full preemption, with each piece in consecutive intervals.

    Time is cut at the releases. Each machine and each job has at most an interval's length in it,
    and at most one piece across a cut. A piece across both ends of an interval fills it.
    """
    cuts = _spread((piece.release for piece in pieces), MOST_CUTS)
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


def _spread(values: Iterable[float], most: int) -> list[float]:
    """Up to `most` of these values, evenly spread, with the least and the greatest."""
    distinct = sorted(set(values))
    places = np.linspace(0, len(distinct) - 1, min(most, len(distinct))).round().astype(int)
    return [distinct[place] for place in places]
