"""Random instances of the benchmark families."""

from collections.abc import Callable

import numpy as np

from makespan.model import fields, limits
from makespan.model.arrays import Floats
from makespan.model.instance import Instance
from makespan.model.machine import Machine
from makespan.model.parsing import check_size

_Shape = tuple[int, int]
_Random = np.random.Generator


def _whole(random: _Random, low: int, high: int, shape: _Shape) -> Floats:
    return random.integers(low, high, shape, endpoint=True).astype(float)


def _uniform(random: _Random, shape: _Shape) -> Floats:
    return _whole(random, 1, 100, shape)


def _job_correlated(random: _Random, shape: _Shape) -> Floats:
    return _whole(random, 1, 100, (shape[0], 1)) + _whole(random, 1, 20, shape)


def _machine_correlated(random: _Random, shape: _Shape) -> Floats:
    return _whole(random, 1, 100, (1, shape[1])) + _whole(random, 1, 20, shape)


def _heavy_tailed(random: _Random, shape: _Shape) -> Floats:
    sizes = random.lognormal(3, 1.2, (shape[0], 1))
    return np.ceil(sizes * random.uniform(1, 4, shape[1]) * random.uniform(0.7, 1.4, shape))


def _restricted(random: _Random, shape: _Shape) -> Floats:
    places = random.random(shape).argsort(axis=1).argsort(axis=1)
    return np.where(places < 3, _whole(random, 10, 100, shape), np.inf)


FAMILIES: dict[str, Callable[[_Random, _Shape], Floats]] = {
    "uniform": _uniform,
    "job-correlated": _job_correlated,
    "machine-correlated": _machine_correlated,
    "heavy-tailed": _heavy_tailed,
    "restricted": _restricted,
}


def generate(
    family: str, jobs: int = 10, machines: int = 3, spread: float = 1.0, seed: int = 0
) -> Instance:
    """A random instance, the same for the same arguments.

    Releases are uniform from 0 to `spread` times LP1's optimum (the best balance of the machines'
    loads): 0.5 gives a backlog, 1 a critical load, and 1.5 slack.
    """
    draw = FAMILIES[fields.choice(family, "family", FAMILIES)]
    jobs = fields.whole_number(jobs, "jobs", 1, limits.MAX_JOBS)
    machines = fields.whole_number(machines, "machines", 1, limits.MAX_MACHINES)
    spread = fields.number(spread, "spread", 0, 1e6)
    seed = fields.whole_number(seed, "seed", 0, 2**53)
    check_size(jobs, machines)
    random = np.random.default_rng(seed)
    times = draw(random, (jobs, machines))
    horizon = spread * _balanced_load(times) if spread else 0.0
    return Instance(
        name=f"{family}-{jobs}x{machines}-spread{spread:g}-seed{seed}",
        machines=tuple(Machine(f"M{number + 1}") for number in range(machines)),
        jobs=tuple(f"J{number + 1}" for number in range(jobs)),
        times=times,
        releases=random.uniform(0, horizon, jobs).round(2),
        dues=np.full(jobs, np.inf),
        deadlines=np.full(jobs, np.inf),
    )


def _balanced_load(times: Floats) -> float:
    from makespan.programs.balance import balanced_load

    return round(balanced_load(times), 6)
