"""What the MILP is given, and its possible pieces."""

from dataclasses import dataclass

from makespan.model.arrays import Floats
from makespan.model.instance import Instance
from makespan.programs.modelling import Expression, Variable


@dataclass(frozen=True, slots=True)
class NoSplitData:
    """Which schedule has the least largest `end - dues[j]`, with each job ended by `latest[j]`?

    `amounts[j, i]`, if given, is the time that job j must have on machine or pool i.
    """

    instance: Instance
    dues: Floats
    latest: Floats
    amounts: Floats | None
    max_preemptions: int | None


@dataclass(frozen=True, slots=True)
class PossiblePiece:
    """A possible piece, in the model's scale. It lasts `longest * extent`."""

    job: int
    member: int
    release: float
    latest: float
    due: float
    longest: float
    share: float
    used: Variable
    extent: Variable
    start: Variable

    @property
    def length(self) -> Expression:
        return self.longest * self.extent

    @property
    def end(self) -> Expression:
        return self.start + self.length
