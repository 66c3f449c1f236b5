"""Instances for the charts, and a plain way to schedule them that needs no solver."""

import random

from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.model.schedule import Piece

MARKUP = "<img src=x onerror=alert(1)>&amp;\"'</text></svg>"

INFEASIBLE = {
    "name": "rush",
    "machines": [{"name": "press", "unavailable": [[4, 5]]}, "saw"],
    "jobs": [
        {"name": "A", "times": {"press": 5}, "deadline": 8},
        {"name": "B", "times": {"press": 4}, "release": 1, "deadline": 9},
        {"name": "easy", "times": {"saw": 1}, "deadline": 20},
    ],
}


def random_shop(jobs, machines, seed=1):
    chance = random.Random(seed)
    times = [[chance.randint(1, 100) for _ in range(machines)] for _ in range(jobs)]
    horizon = 50 * jobs / machines**2
    releases = [round(chance.uniform(0, horizon), 2) for _ in range(jobs)]
    return Instance.from_matrix(times, releases, name=f"{jobs} jobs")


def result_of(instance, pieces):
    schedule = tuple(Piece(*piece) for piece in pieces)
    makespan = max(piece.end for piece in schedule)
    return Result(name=instance.name, value=makespan, makespan=makespan, schedule=schedule)


def in_turn(instance):
    """Each job in release order goes, whole, to the machine that would finish it first."""
    free, pieces = dict.fromkeys(instance.members, 0.0), []
    for job in instance.releases.argsort(kind="stable").tolist():
        release = float(instance.releases[job])
        times = instance.times[job, instance.machine_of_member].tolist()
        end, start, member = min(
            (max(release, since) + time, max(release, since), member)
            for (member, since), time in zip(free.items(), times, strict=True)
        )
        free[member] = end
        pieces.append((instance.jobs[job], member, start, end))
    return result_of(instance, pieces)
