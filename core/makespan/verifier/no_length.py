"""Where a piece may lie on a machine on which its job takes no time."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence

from makespan.model.errors import VerificationError
from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.schedule import Piece, Setup
from makespan.model.transitions import Transitions
from makespan.verifier.allowances import Allowances, Stretch, describe


def check_jobs_of_no_length(
    instance: Instance, on_machine: Mapping[str, Sequence[Stretch]], allowances: Allowances
) -> None:
    """Each needs a moment of up time, or its setup's end. One that takes room takes its turn."""
    transitions = Transitions(instance)
    for name, stretches in on_machine.items():
        member, column = instance.member_numbers[name], instance.machine_numbers[name]
        latest: Stretch | None = None
        for each in stretches:
            row = instance.rows[each.job]
            if isinstance(each, Piece) and instance.times.item(row, column) == 0:
                if not _ends_own_setup(each, latest, allowances):
                    _check_up(each, instance.member_timelines[member].edges, allowances)
                if latest and not transitions.is_instant(row, member):
                    _check_after(each, latest, allowances)
            elif latest is None or each.end > latest.end:
                latest = each


def _ends_own_setup(piece: Piece, latest: Stretch | None, allowances: Allowances) -> bool:
    if not isinstance(latest, Setup) or (latest.job, latest.kind) != (piece.job, "setup"):
        return False
    return piece.start - latest.end <= allowances.rounding(piece.start)


def _check_up(piece: Piece, edges: list[float], allowances: Allowances) -> None:
    position = bisect_right(edges, piece.start)
    if position % 2 and not allowances.covers(piece, edges[position] - piece.start):
        window = f"from {show(edges[position - 1])} to {show(edges[position])}"
        raise VerificationError(f"{describe(piece)}, but that machine is down {window}")


def _check_after(piece: Piece, latest: Stretch, allowances: Allowances) -> None:
    if not allowances.covers(piece, latest.end - piece.start):
        raise VerificationError(f"pieces overlap: {describe(latest)}, and {describe(piece)}")
