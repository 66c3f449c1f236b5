"""The rules of links, widths and pins."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from makespan.model.errors import VerificationError, quote
from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.schedule import Piece, Setup
from makespan.model.tolerances import resolution
from makespan.model.wording import counted
from makespan.verifier.allowances import Allowances, Stretch, describe


def check_pinned_machines(instance: Instance, pieces_of: Mapping[str, list[Piece]]) -> None:
    for job, pin in instance.pins.items():
        if pin.machine is None or job not in pieces_of:
            continue
        pieces, column = pieces_of[job], instance.machine_numbers[pin.machine]
        elsewhere = [each for each in pieces if instance.machine_numbers[each.machine] != column]
        if pin.machine in instance.member_numbers:
            others = [each for each in pieces if each.machine != pin.machine]
            if job not in instance.widths or len(others) == len(pieces):
                elsewhere = others
        if elsewhere:
            cause = f"but it is pinned to {quote(pin.machine)}"
            raise VerificationError(f"{describe(elsewhere[0])}, {cause}")


def check_pinned_starts(
    instance: Instance, pieces_of: Mapping[str, list[Piece]], allowances: Allowances
) -> None:
    """A start that has passed binds nothing."""
    for job, pin in instance.pins.items():
        if pin.start is not None and pin.start >= (instance.now or 0):
            first = pieces_of[job][0]
            if not allowances.covers(first, abs(first.start - pin.start)):
                cause = f"but it is pinned to start at {show(pin.start)}"
                raise VerificationError(f"{describe(first)}, {cause}")


def fold_wide_jobs(
    instance: Instance, pieces_of: dict[str, list[Piece]], setups_of: dict[str, list[Setup]]
) -> None:
    """Check that each wide job is alike on all its members, and keep one member's stretches."""
    for job, width in instance.widths.items():
        if job not in pieces_of:
            continue
        first = pieces_of[job][0]
        by_member: dict[str, list[Stretch]] = defaultdict(list)
        for stretch in (*pieces_of[job], *setups_of.get(job, ())):
            by_member[stretch.machine].append(stretch)
        if len(by_member) != width:
            found = counted(len(by_member), "member")
            raise VerificationError(f"job {quote(job)} is on {found}, but its width is {width:,}")
        for member, stretches in by_member.items():
            both = f"job {quote(job)} is on {quote(first.machine)} and {quote(member)}"
            if instance.machine_numbers[member] != instance.machine_numbers[first.machine]:
                raise VerificationError(f"{both}, which are not of one pool")
            if not _are_alike(stretches, by_member[first.machine]):
                raise VerificationError(f"{both}, but its pieces and setups there differ")
        pieces_of[job] = [each for each in pieces_of[job] if each.machine == first.machine]
        if job in setups_of:
            setups_of[job] = [each for each in setups_of[job] if each.machine == first.machine]


def _are_alike(some: Sequence[Stretch], others: Sequence[Stretch]) -> bool:
    return len(some) == len(others) and all(
        one[4:] == other[4:]
        and max(abs(one.start - other.start), abs(one.end - other.end)) <= resolution(one.end)
        for one, other in zip(some, others, strict=True)
    )


def check_links(
    instance: Instance,
    pieces_of: Mapping[str, list[Piece]],
    setups_of: Mapping[str, list[Setup]],
    allowances: Allowances,
) -> None:
    """A job's changeover may come before what it waits for, but not its setup."""
    if not instance.after:
        return
    firsts: list[Stretch] = []
    for job in instance.jobs:
        setup = next((each for each in setups_of.get(job, ()) if each.kind == "setup"), None)
        piece = pieces_of[job][0]
        firsts.append(setup if setup and setup.start < piece.start else piece)
    starts = np.array([first.start for first in firsts])
    finishes = np.array([pieces_of[job][-1].end for job in instance.jobs])
    befores, afters, lags = instance.links
    early = finishes[befores] + lags - starts[afters]
    worst = np.zeros(len(firsts))
    np.maximum.at(worst, afters, early)
    for link in np.flatnonzero((early > 0) & (early == worst[afters])).tolist():
        first, before = firsts[afters[link]], befores[link]
        if not allowances.covers(first, early.item(link)):
            wait = f"{show(lags[link])} after" if lags[link] else "for"
            raise VerificationError(
                f"{describe(first)}, but it must wait {wait} job {quote(instance.jobs[before])},"
                f" which finishes at {show(finishes[before])}"
            )
