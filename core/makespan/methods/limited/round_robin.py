"""Searches take turns of growing length, so that none starves the one that suits the instance."""

from collections.abc import Callable, Sequence

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.monitor import Monitor

Search = Callable[[Monitor, int], bool]
"""One turn, within the monitor and with an effort that says how long it may stall. It improves an
incumbent that it holds, and returns True if it has searched everything."""

_FIRST_SECONDS = 1.0
_GROWTH = 3  # a MILP starts afresh each turn, and so wastes at most a third of its time


def round_robin(best: ScheduleIncumbent, searches: Sequence[Search]) -> None:
    """Run the searches until the incumbent is settled or time runs out."""
    seconds = min(_FIRST_SECONDS, best.monitor.remaining / (2 * len(searches) + 1))
    effort = 1
    while searches:
        for search in searches:
            if best.done or search(best.monitor.part(seconds), effort):
                return
        seconds, effort = seconds * _GROWTH, effort * _GROWTH


def on_behalf(
    inner: ScheduleIncumbent, searches: Sequence[Search], take: Callable[[], None]
) -> list[Search]:
    """The searches of a related problem, as searches of this one: `take` uses what they found."""

    def wrap(search: Search) -> Search:
        def turn(monitor: Monitor, effort: int) -> bool:
            before = inner.value, inner.bound
            if not inner.done:
                search(monitor, effort)
            if (inner.value, inner.bound) != before:
                take()
            return False

        return turn

    take()
    return [] if inner.done else [wrap(search) for search in searches]
