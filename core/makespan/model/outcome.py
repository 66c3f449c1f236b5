"""What a method hands to the engine."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from makespan.model.arrays import Ints
from makespan.model.result import Certificate, Explanation
from makespan.model.schedule import Step, Timetable


class Shift(NamedTuple):
    """Deadlines must move by `least`, and moving all of them that far is known to be `enough`."""

    least: float
    enough: bool


class Limit(NamedTuple):
    """Why there is a `bound`: `jobs` cannot begin before `start` and be done before `end`.

    They compete for `machines` or `resources`, or else wait each for the one before. An infinite
    bound says that they would pass a deadline by `overrun`.
    """

    bound: float
    jobs: Ints
    start: float
    end: float
    machines: tuple[str, ...] = ()
    resources: tuple[str, ...] = ()
    overrun: float | None = None


@dataclass(frozen=True, slots=True)
class Outcome:
    """A method's best schedule and proven bound. The engine derives the rest, and verifies it.

    Without a `timetable` the instance is `infeasible` if that is set, and otherwise unknown.
    `certificate` must prove `lower_bound` (or infeasibility), so leave it out when a MILP has
    raised the bound further. `explanation` is read off the certificate unless it is given.
    With `max_excess`, `best_before_trading` is the schedule of least value that was found.
    `conflict` has jobs that are infeasible on their own, if a search knows of some.
    `stopped_by` is what ended the search, unless it closed the gap.
    """

    timetable: Timetable | None
    lower_bound: float = -math.inf
    certificate: Certificate | None = None
    infeasible: bool = False
    explanation: Explanation | None = None
    steps: tuple[Step, ...] | None = None
    deadline_shift: Shift | None = None
    best_before_trading: Timetable | None = None
    conflict: Ints | None = None
    limit: Limit | None = None
    stopped_by: str | None = None
