"""What comes to light while a table is read."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from makespan.model.errors import InputError, Problem, quote

_MOST_PROBLEMS = 50
_MOST_LISTED = 12


@dataclass(slots=True)
class Findings:
    """Notes on how the table was read, and the faults so far, so that one error lists many."""

    notes: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def assume(self, note: str) -> None:
        """Record that something was left out or taken for granted."""
        if note not in self.assumptions:
            self.assumptions.append(note)

    def fault(self, place: str, message: str) -> None:
        self.problems.append(Problem(place, message))
        if len(self.problems) >= _MOST_PROBLEMS:
            self.raise_faults()

    def raise_faults(self) -> None:
        if self.problems:
            raise InputError(dict.fromkeys(self.problems))


def listed(items: Iterable[str], *, quoted: bool = True) -> str:
    """A few names, and how many more there are."""
    items = list(items)
    shown = ", ".join(quote(item) if quoted else item for item in items[:_MOST_LISTED])
    more = len(items) - _MOST_LISTED
    return f"{shown} and {more:,} more" if more > 0 else shown
