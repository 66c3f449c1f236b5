"""The best lengths for pieces whose machines and orders are fixed.

    minimise the value
    each job's shares sum to 1
    a piece ends before the next one of its machine, and of its job, starts
    a piece stays in its job's window and between its machine's downtime windows

A piece of length 0 is an option: it grows if that helps.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, eye_array, vstack

from makespan.model.arrays import Floats, Ints
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.programs.mixed_integer import MatrixProgram


@dataclass(frozen=True, slots=True)
class Retiming:
    """For each piece: its share of its job, and the price of its machine's time when it ends.

    `job_values` are what the jobs are worth at those prices.
    """

    shares: Floats
    prices: Floats
    job_values: Floats


def retime(
    instance: Instance, dues: Floats, pieces: Timetable, monitor: Monitor
) -> Retiming | None:
    """Solve for pieces that are listed in time order, and that take time on their machines."""
    jobs, count = pieces.jobs, len(pieces.jobs)
    origin = instance.earliest_release
    unit = float(pieces.ends.max()) - origin
    value = float((pieces.ends - dues[jobs]).max())
    times = instance.times[jobs, instance.machine_of_member[pieces.members]] / unit
    earliest, latest = _windows(instance, pieces)

    # The variables are the starts, the shares and the change in the value.
    starts = eye_array(count, 2 * count + 1, format="csr")
    shares = eye_array(count, 2 * count + 1, k=count, format="csr")
    change = coo_array((np.ones(count), (np.arange(count), np.full(count, 2 * count))))
    ends = csr_array(starts + diags_array(times) @ shares)
    of_job = coo_array((np.ones(count), (jobs, np.arange(count))), (len(dues), count))
    on_machine, in_job = _successions(pieces.members), _successions(jobs)
    first, second = np.append(on_machine, in_job, axis=1)
    completes = np.bincount(jobs, minlength=len(dues)).clip(max=1)
    rows = [of_job @ shares, ends - change, ends[first] - starts[second], ends]
    row_upper = [
        completes,
        (value + dues[jobs] - origin) / unit,
        np.zeros(len(first)),
        (latest - origin) / unit,
    ]
    solution = MatrixProgram(
        matrix=csr_array(vstack(rows)),
        row_lower=np.append(completes, np.full(2 * count + len(first), -np.inf)),
        row_upper=np.concatenate(row_upper),
        lower=np.concatenate([(earliest - origin) / unit, np.zeros(count), [-np.inf]]),
        upper=np.full(2 * count + 1, np.inf),
        integer=np.zeros(2 * count + 1, dtype=bool),
    ).solve(monitor)
    if solution.values is None or solution.duals is None:
        return None
    job_values, ending, following = np.split(solution.duals, [len(dues), len(dues) + count])
    prices = -ending
    prices[on_machine[0]] -= following[: on_machine.shape[1]]
    return Retiming(solution.values[count:-1], prices, job_values * unit)


def _successions(groups: Ints) -> Ints:
    """Two rows of positions: each piece that has a successor in its group, and that successor."""
    order = np.argsort(groups, kind="stable")
    pairs = np.array([order[:-1], order[1:]])
    return pairs[:, groups[order[:-1]] == groups[order[1:]]]


def _windows(instance: Instance, pieces: Timetable) -> tuple[Floats, Floats]:
    earliest, latest = instance.releases[pieces.jobs], instance.deadlines[pieces.jobs]
    machines, middles = (
        instance.machine_of_member[pieces.members],
        (pieces.starts + pieces.ends) / 2,
    )
    for at, line in enumerate(instance.calendar.timelines):
        ups, downs = line.gaps_at(middles[here := machines == at])
        earliest[here] = np.maximum(earliest[here], ups)
        latest[here] = np.minimum(latest[here], downs)
    return earliest, latest
