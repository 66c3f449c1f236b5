"""The instances of the exact solver's benchmark."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import makespan
from benchmarks import shops as made_up
from makespan import Instance, Machine
from makespan.methods.balancing import balancing_prices
from makespan.model.monitor import Monitor
from makespan.random_instances import FAMILIES

SPREADS = (0.5, 1, 1.5)


def _generate(family: str, jobs: int, machines: int, spread: float, seed: int) -> Instance:
    """As `makespan.generate`, whose LP for the balanced load takes minutes at the largest sizes.

    There the load is the bound that balancing prices give.
    """
    if jobs * machines <= 100_000:
        return makespan.generate(family, jobs, machines, spread, seed)
    instance = makespan.generate(family, jobs, machines, 0, seed)
    prices = balancing_prices(instance.times, instance.counts, Monitor(600))
    load = (instance.times * prices).min(axis=1).sum() / prices.sum()
    releases = np.random.default_rng([seed, 1]).uniform(0, spread * load, jobs).round(2)
    name = instance.name.replace("spread0", f"spread{spread:g}")
    return replace(instance, name=name, releases=releases)


def families(jobs: int, machines: int, seed: int) -> Iterator[Instance]:
    """The 15 cases of one size. Each has a seed of its own."""
    for number, (family, spread) in enumerate((f, s) for f in FAMILIES for s in SPREADS):
        yield _generate(family, jobs, machines, spread, 100 * seed + number)


def shops(jobs: int, seed: int) -> Iterator[Instance]:
    """The five kinds of shop, at loads 0.8 and 1. Those with due dates are for the lateness."""
    for kind in made_up.KINDS:
        for load in (0.8, 1):
            data, _ = made_up.draw(kind, jobs, seed, load)
            yield Instance.from_dict(data | {"name": f"{data['name']} at load {load}"})


def huge(seed: int) -> Iterator[Instance]:
    """Each family once, at a critical load."""
    for family in FAMILIES:
        yield _generate(family, 100_000, 20, 1, seed)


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
