"""The text formats of job shop benchmarks: `orders machines`, then a line for each order.

.jss  a `machine time` pair for each step; `-1 -1` may end the line
.fjs  the number of steps, and for each a count and that many `machine time` pairs
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from makespan.files.reading import Reading
from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.parsing import check_size
from makespan.model.wording import counted

SUFFIXES = (".jss", ".fjs")

_Step = list[tuple[int, float]]  # each machine's number and time


def read_routings(text: str, suffix: str) -> Reading:
    """Machines count from 1, or from 0 if there is a 0, and are named by their numbers."""
    lines = [(at, line.partition("#")[0].split()) for at, line in enumerate(text.splitlines(), 1)]
    (_, size), *rows = [(at, words) for at, words in lines if words] or [(1, [])]
    if len(size) < 2 or not re.fullmatch(r"\d{1,9} \d{1,9}", " ".join(size[:2])):
        raise InputError("the first line must give the numbers of orders and of machines")
    orders, machines = int(size[0]), int(size[1])
    check_size(orders, machines)
    if len(rows) != orders:
        raise InputError(f"the first line announces {orders:,} orders, but {len(rows):,} follow")
    routings = []
    for at, words in rows:
        try:
            routings.append(_flexible_steps(words) if suffix == ".fjs" else _fixed_steps(words))
        except InputError as error:
            raise error.within(f"line {at}") from None
    check_size(sum(map(len, routings)), machines)
    first = min([1, *(machine for steps in routings for step in steps for machine, _ in step)])
    document = {
        "machines": [f"M{number}" for number in range(first, first + machines)],
        "orders": [f"J{number}" for number in range(1, orders + 1)],
        "jobs": [job for at, steps in enumerate(routings, 1) for job in _jobs(f"J{at}", steps)],
    }
    instance = Instance.from_dict(document)
    work = f"{counted(orders, 'order')} of {counted(len(instance.jobs), 'step')}"
    return Reading(instance, (f"read {work} on {counted(machines, 'machine')}, as {suffix} text",))


def _fixed_steps(words: list[str]) -> list[_Step]:
    words = words[:-2] if words[-2:] == ["-1", "-1"] else words
    rest = iter(words)
    return [_choices(rest, 1) for _ in range(0, len(words), 2)]


def _flexible_steps(words: list[str]) -> list[_Step]:
    rest = iter(words)
    steps = [_choices(rest, _whole(rest)) for _ in range(_whole(rest))]
    if spare := list(islice(rest, 1)):
        raise InputError(f"{quote(spare[0])} follows the last of its {len(steps)} steps")
    return steps


def _choices(words: Iterator[str], count: int) -> _Step:
    return [(_whole(words), float(_next(words, r"\d{1,15}(\.\d*)?"))) for _ in range(count)]


def _whole(words: Iterator[str]) -> int:
    return int(_next(words, r"\d{1,9}"))


def _next(words: Iterator[str], pattern: str) -> str:
    word = next(words, None)
    if word is None:
        raise InputError("ends in the middle of a step")
    if not re.fullmatch(pattern, word):
        raise InputError(f"{quote(word)} is not a count, a machine's number or a time")
    return word


def _jobs(order: str, steps: list[_Step]) -> Iterator[dict[str, Any]]:
    for number, step in enumerate(steps, 1):
        times = {f"M{machine}": time for machine, time in sorted(step, reverse=True)}
        after = [f"{order}/{number - 1}"] if number > 1 else []
        yield {"name": f"{order}/{number}", "order": order, "times": times, "after": after}
