"""At no moment are more units of a resource taken than are present."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from makespan.model.errors import VerificationError, quote
from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.presence import Presence
from makespan.model.schedule import Piece, Setup
from makespan.model.stops import Stops, Taking, all_takings, shortages
from makespan.model.wording import counted, named
from makespan.verifier.allowances import Allowances


def check_resources(
    instance: Instance,
    stops: Stops,
    pieces_of: Mapping[str, list[Piece]],
    setups_of: Mapping[str, list[Setup]],
    allowances: Allowances,
) -> None:
    """A shortage is a matter of rounding only if each job that begins or ends it can bear it."""
    for name, taken in all_takings(instance, pieces_of, setups_of).items():
        presence = stops.presences[name]
        short = shortages(presence, taken)
        starting, ending = defaultdict(list), defaultdict(list)
        for taking in taken if short else ():
            starting[taking.start].append(taking.job)
            ending[taking.end].append(taking.job)
        for start, end in short:
            jobs = {*starting[start], *ending[end]}
            pieces = [pieces_of[job][-1] for job in jobs]
            if not pieces or not all(allowances.covers(piece, end - start) for piece in pieces):
                raise _shortage(name, presence, taken, start, end)


def _shortage(
    name: str, presence: Presence, taken: Sequence[Taking], start: float, end: float
) -> VerificationError:
    then = [taking for taking in taken if taking.start <= start < taking.end]
    units = counted(sum(taking.units for taking in then), "unit")
    return VerificationError(
        f"from {show(start)} to {show(end)}, {units} of {quote(name)} would be taken by"
        f" {named('job', (quote(taking.job) for taking in then))}, with"
        f" {presence.at(np.array([start]))[0]:,} present"
    )
