"""The inequality behind every proof.

Take prices a_i(t) >= 0 and job values y_j >= 0. While job j runs on machine i it earns y_j / p_ij
per unit of time, which is at most the machine's price plus the job's surplus,
max(0, max_i (y_j / p_ij - a_i(t))). Neither a machine nor a job is in two places at once, so

    sum of y_j <= integral of (the prices of the machines up + the surpluses of the open jobs)

holds if every job can be done in its window. A certificate breaks it. With setups, p_ij includes
the setup, as a job with the share x on a machine pays at least x of its setup there.
"""

import math
from itertools import repeat

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.errors import VerificationError, quote
from makespan.model.instance import Instance
from makespan.model.result import Certificate
from makespan.model.tolerances import PROOF_MARGIN

_CELLS_AT_ONCE = 2_000_000


def check_certificate(instance: Instance, proof: Certificate, ends: Floats, claim: str) -> None:
    """Raise unless the certificate shows that the jobs cannot all finish by their `ends`."""
    try:
        jobs, values = _job_values(instance, proof)
        with np.errstate(over="ignore", invalid="ignore"):
            worth = float(values.sum())
            supply = _supply(instance, proof, jobs, values, ends[jobs])
        if not supply < worth * (1 - PROOF_MARGIN) < math.inf:
            raise VerificationError(
                f"the jobs are worth {worth:.10g}, and their windows supply {supply:.10g}"
            )
    except VerificationError as error:
        raise VerificationError(f"the certificate does not prove {claim}: {error}") from None


def _job_values(instance: Instance, proof: Certificate) -> tuple[Ints, Floats]:
    names = list(proof.job_values)
    rows = np.fromiter(map(instance.rows.get, names, repeat(-1)), np.intp)
    values = np.fromiter(proof.job_values.values(), float)
    if not (is_fine := (rows >= 0) & (values >= 0) & (values < math.inf)).all():
        job = names[at := int(is_fine.argmin())]
        if rows[at] < 0:
            raise VerificationError(f"it values job {quote(job)}, which the instance does not have")
        raise VerificationError(f"job {quote(job)} has the value {proof.job_values[job]}")
    if not values.any():
        raise VerificationError("no job has a value")
    return rows[values > 0], values[values > 0]


def _prices(instance: Instance, proof: Certificate) -> tuple[Floats, Floats]:
    times = np.array(proof.times, dtype=float)
    if not (times.size and times[0] <= instance.earliest_release):
        raise VerificationError("its times must start at or before the earliest release")
    if not (times[1:] >= times[:-1]).all():
        raise VerificationError("its times are not in order")
    names = [machine.name for machine in instance.machines]
    if unknown := proof.machine_prices.keys() - names:
        raise VerificationError(f"it prices {quote(min(unknown))}, which is not a machine")
    prices = np.zeros((len(names), times.size))
    for name, row in zip(names, prices, strict=True):
        given = proof.machine_prices.get(name, row)
        if len(given) != times.size:
            raise VerificationError(f"{quote(name)} has {len(given)} prices for {times.size} times")
        row[:] = given
    if not 0 <= prices.min() <= prices.max() < math.inf:
        raise VerificationError("a price is negative or not finite")
    return times, prices


def _supply(
    instance: Instance, proof: Certificate, jobs: Ints, values: Floats, ends: Floats
) -> float:
    """The right side of the inequality."""
    times, prices = _prices(instance, proof)
    first, last = instance.earliest_release, float(ends.max())
    if last == math.inf:
        job = instance.jobs[jobs[ends.argmax()]]
        raise VerificationError(f"it values job {quote(job)}, which has no deadline")
    rates = _rates(instance, jobs, values, ends)
    if last <= first:
        return 0.0

    edges = [time for machine in instance.machines for down in machine.unavailable for time in down]
    cuts = np.array([first, *sorted({t for t in (*proof.times, *edges) if first < t < last}), last])
    prices = prices[:, np.searchsorted(times, cuts[:-1], "right") - 1]
    asked = prices.copy()
    for row, machine in enumerate(instance.machines):
        if machine.unavailable:
            down = np.searchsorted(np.ravel(machine.unavailable), cuts[:-1], "right") % 2 == 1
            prices[row, down], asked[row, down] = 0, math.inf
    machine_part = float(instance.counts @ prices @ (cuts[1:] - cuts[:-1]))
    return machine_part + _surplus(rates, instance.releases[jobs], ends, cuts, asked)


def _rates(instance: Instance, jobs: Ints, values: Floats, ends: Floats) -> Floats:
    """What each job earns per unit of time on each machine."""
    times = instance.times[jobs]
    if times.min() == 0:
        for row, column in np.argwhere(times == 0):
            if instance.machines[column].next_up(instance.releases[jobs[row]]) <= ends[row]:
                job = instance.jobs[jobs[row]]
                raise VerificationError(f"it values job {quote(job)}, which takes no time")
        times[times == 0] = math.inf
    return values[:, None] / times


def _surplus(rates: Floats, releases: Floats, ends: Floats, cuts: Floats, prices: Floats) -> float:
    """The integral of every job's surplus over its window."""
    cheapest_from = np.minimum.accumulate(prices[:, ::-1], axis=1)[:, ::-1]
    opening = np.searchsorted(cuts[:-1], releases, "right") - 1
    gaining = np.flatnonzero((rates > cheapest_from.T[opening]).any(axis=1))
    total, at_once = 0.0, max(1, _CELLS_AT_ONCE // prices.size)
    for skip in range(0, gaining.size, at_once):
        rows = gaining[skip : skip + at_once]
        surplus = (rates[rows, :, None] - prices).max(axis=1, initial=0.0)
        lengths = np.minimum(ends[rows, None], cuts[1:])
        lengths -= np.maximum(releases[rows, None], cuts[:-1])
        total += float((surplus * np.maximum(lengths, 0)).sum())
    return total
