"""Searches take turns of growing length, so that none starves the one that suits the instance."""

from collections.abc import Callable, Sequence

from makespan.methods.incumbent import Incumbent
from makespan.model.watch import Watch

Search = Callable[[Watch, int], bool]
"""One turn, within the watch and with an effort that bounds its patience. It improves an incumbent
that it holds, and returns True if it has searched everything, so that no more turns are needed."""

_FIRST_SECONDS = 1.0
_GROWTH = 3  # a MILP starts afresh each turn, and so wastes at most a third of its time


def take_turns(best: Incumbent, searches: Sequence[Search]) -> None:
    """Run the searches until the incumbent is settled or time runs out."""
    seconds = min(_FIRST_SECONDS, best.watch.remaining / (2 * len(searches) + 1))
    effort = 1
    while searches:
        for search in searches:
            if best.done or search(best.watch.part(seconds), effort):
                return
        seconds, effort = seconds * _GROWTH, effort * _GROWTH


def on_behalf(
    inner: Incumbent, searches: Sequence[Search], take: Callable[[], None]
) -> list[Search]:
    """The searches of a related problem, as searches of this one: `take` uses what they found."""

    def wrap(search: Search) -> Search:
        def turn(watch: Watch, effort: int) -> bool:
            before = inner.value, inner.bound
            if not inner.done:
                search(watch, effort)
            if (inner.value, inner.bound) != before:
                take()
            return False

        return turn

    take()
    return [] if inner.done else [wrap(search) for search in searches]
