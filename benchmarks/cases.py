"""The instances of the exact solver's benchmark."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import makespan
from makespan import Instance, Machine
from makespan.families import FAMILIES

SPREADS = (0.5, 1, 1.5)


def families(jobs: int, machines: int, seed: int) -> Iterator[Instance]:
    """The 15 cases of one size. Each has a seed of its own."""
    for number, (family, spread) in enumerate((f, s) for f in FAMILIES for s in SPREADS):
        yield makespan.generate(family, jobs, machines, spread, 100 * seed + number)


def wide(seed: int) -> Iterator[Instance]:
    for family in ("uniform", "heavy-tailed"):
        yield makespan.generate(family, 4096, 128, 0, seed)


def gavel(data: Path, *gpu_counts: int) -> Iterator[Instance]:
    for count in gpu_counts:
        yield makespan.read(data / "gavel" / f"ed69ec-{count}-gpus.json")


def with_downtime(instance: Instance, seed: int) -> Instance:
    """50 windows on random machines, each 0.5% to 4% as long as the time that releases span."""
    random, horizon = np.random.default_rng(seed), instance.releases.max()
    machines = random.integers(len(instance.machines), size=50)
    starts = random.uniform(0, horizon, 50)
    windows = np.column_stack((starts, starts + horizon * random.uniform(0.005, 0.04, 50))).round(2)
    return replace(
        instance,
        machines=tuple(
            Machine(machine.name, 1, tuple(map(tuple, windows[machines == number].tolist())))
            for number, machine in enumerate(instance.machines)
        ),
    )


def with_loose_dues(instance: Instance, seed: int) -> Instance:
    """Due after the job's shortest time, plus up to 30% of the time that releases span."""
    slacks = np.random.default_rng(seed).uniform(
        0, 0.3 * instance.releases.max(), len(instance.jobs)
    )
    return replace(
        instance, dues=(instance.releases + instance.times.min(axis=1) + slacks).round(2)
    )


def with_tight_dues(instance: Instance, seed: int) -> Instance:
    """Due after 1 to 3 times the job's shortest time."""
    factors = np.random.default_rng(seed).uniform(1, 3, len(instance.jobs))
    return replace(
        instance, dues=(instance.releases + factors * instance.times.min(axis=1)).round(2)
    )
