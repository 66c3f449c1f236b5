"""Mends the matching of Lawler and Labetoulle's decrementing sets, along an alternating path."""

from collections.abc import Iterable, Mapping

Matching = dict[int, int]


def match(
    root: int,
    entries: Mapping[int, Iterable[int]],
    mates: tuple[Matching, Matching],
    slacks: tuple[Mapping[int, int], Mapping[int, int]],
) -> None:
    """Give a vertex a free neighbour; a tight one may displace others, but no tight one.

    The pairs are for the root's side and for the other side, and a vertex with no slack is tight.
    By Hall's theorem a tight root always finds a path. No vertex of the other side loses its mate.
    """
    (mate, back), (slack, other_slack) = mates, slacks
    came_from: Matching = {}
    queue = [root]
    for vertex in queue:
        fresh = [other for other in entries[vertex] if other not in came_from]
        came_from.update(dict.fromkeys(fresh, vertex))
        free = [other for other in fresh if other not in back]
        if not free and slack[root]:
            return
        end: int | None
        if free:
            end = min(free, key=other_slack.__getitem__)
        else:
            end = max(fresh, key=lambda other: slack[back[other]], default=None)
            if end is None or not slack[back[end]]:
                queue += [back[other] for other in fresh]
                continue
            del mate[back[end]]
        while end is not None:
            back[end] = reached_from = came_from[end]
            given_up = mate.get(reached_from)
            mate[reached_from], end = end, given_up
        return
