"""Scheduling without preemption as a choice of one machine for each job.

A machine does best to run its jobs in release order. It then ends at the largest, over the release
times, of that time plus its work released from then on. So the program is

    minimise C
    sum over i of x[j,i] = 1                                             each job j
    start[i,k] + sum over j of level k of p[j,i] x[j,i] <= start[i,k+1]  each machine i and level k
    start[i,k] >= head[k], and the start after the last level is C

where the levels are the distinct release times, here called heads. With time reversed, due dates
are heads too, so the same program minimises the lateness of jobs that are released together.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array

from makespan.methods.balancing import balancing_prices
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.monitor import Monitor
from makespan.programs.mixed_integer import MatrixProgram


@dataclass(frozen=True, slots=True)
class Loads:
    """Job j takes `times[j, i]` on machine i, and starts no sooner than `heads[levels[j]]`.

    Times are shifted and scaled: a value v here is `origin + unit * v` for the user.
    """

    times: Floats
    levels: Ints
    heads: Floats
    origin: float
    unit: float

    @classmethod
    def of(cls, times: Floats, heads: Floats) -> "Loads":
        shortest = times.min(axis=1)
        unit = float(max(shortest.max(), shortest.sum() / times.shape[1])) or 1.0
        # A head so far back that all the work fits before the last head cannot decide the value.
        longest = np.where(np.isfinite(times), times, 0).max(axis=1)
        distinct, levels = np.unique(
            np.maximum(heads, heads.max() - longest.sum()), return_inverse=True
        )
        origin = float(distinct[-1])
        return cls(times / unit, levels, (distinct - origin) / unit, origin, unit)

    def outside(self, value: float) -> float:
        return self.origin + self.unit * value

    def inside(self, value: float) -> float:
        return (value - self.origin) / self.unit

    def balancing_prices(self, monitor: Monitor) -> Floats:
        """Machine prices, summing to 1, at which the jobs' cheapest machines get equal work."""
        prices = balancing_prices(self.times, np.ones(self.times.shape[1], dtype=np.intp), monitor)
        return np.asarray(prices / prices.sum())

    def finishes(self) -> Floats:
        """When each job would end on each machine if it were alone."""
        return self.heads[self.levels, None] + self.times

    def slack_ranks(self) -> Floats:
        """For each job, how many jobs have its head or a later one. The last ones matter most."""
        return np.bincount(self.levels)[::-1].cumsum()[::-1][self.levels].astype(float)

    def limited_to(self, columns: Bools) -> "Loads":
        return replace(self, times=np.where(columns, self.times, np.inf))

    def ends(self, jobs: Ints, machines: Ints, shares: Floats | float = 1.0) -> Floats:
        """For each machine and level, the head plus the machine's work from that level on."""
        work = np.zeros((self.times.shape[1], len(self.heads)))
        np.add.at(work, (machines, self.levels[jobs]), shares * self.times[jobs, machines])
        return np.asarray(self.heads + work[:, ::-1].cumsum(axis=1)[:, ::-1])

    def value(self, assignment: Ints) -> float:
        return float(self.ends(np.arange(len(assignment)), assignment).max())

    def program(self, columns: Bools, cuts: Bools, *, whole: bool) -> MatrixProgram:
        """The program over these (job, machine) columns, with rows for these (machine, level) cuts.

        A job counts at the last cut at or before its level, so fewer cuts give a relaxation. The
        variables are the columns, then the cuts' starts, then C; the rows are jobs, then cuts.
        """
        jobs, machines = np.nonzero(columns)
        cut_machines, cut_levels = np.nonzero(cuts)
        job_count, share_count, cut_count = len(self.levels), len(jobs), len(cut_levels)
        cut_rows, starts = job_count + np.arange(cut_count), share_count + np.arange(cut_count)
        is_last = np.append(cut_machines[1:] != cut_machines[:-1], True)
        next_starts = np.where(is_last, share_count + cut_count, starts + 1)
        row_of_share = job_count + cut_numbers(cuts)[machines, self.levels[jobs]]
        shares = np.arange(share_count)
        entries = [
            (np.ones(share_count), jobs, shares),
            (self.times[jobs, machines], row_of_share, shares),
            (np.ones(cut_count), cut_rows, starts),
            (-np.ones(cut_count), cut_rows, next_starts),
        ]
        data, rows, variables = map(np.concatenate, zip(*entries, strict=True))
        return MatrixProgram(
            matrix=coo_array((data, (rows, variables))).tocsr(),
            row_lower=np.append(np.ones(job_count), np.full(cut_count, -np.inf)),
            row_upper=np.append(np.ones(job_count), np.zeros(cut_count)),
            lower=np.concatenate([np.zeros(share_count), self.heads[cut_levels], [0]]),
            upper=np.repeat([1 if whole else np.inf, np.inf], [share_count, cut_count + 1]),
            integer=np.append(np.full(share_count, whole), np.zeros(cut_count + 1, dtype=bool)),
        )

    def best_assignment(
        self, columns: Bools, least: float, most: float, monitor: Monitor, tolerance: float = 0.0
    ) -> tuple[Ints | None, float]:
        """The best assignment found over these columns with C in this range, and a bound on C."""
        if not columns.any(axis=1).all():
            return None, np.inf
        program = self.program(columns, self._exact_cuts(columns), whole=True)
        program.lower[-1], program.upper[-1] = min(least, most), most
        solution = program.solve(monitor, mip_abs_gap=tolerance)
        if solution.values is None:
            return None, solution.bound
        shares = np.zeros(columns.shape)
        shares[columns] = solution.values[: columns.sum()]
        return shares.argmax(axis=1), solution.bound

    def _exact_cuts(self, columns: Bools) -> Bools:
        """The cuts that leave nothing relaxed: each machine's first level and those it can run."""
        cuts = np.zeros((self.times.shape[1], len(self.heads)), dtype=bool)
        jobs, machines = np.nonzero(columns)
        cuts[machines, self.levels[jobs]] = cuts[:, 0] = True
        return cuts


def cut_numbers(cuts: Bools) -> Ints:
    """For each machine and level, the position of the last cut at or before it."""
    numbers: Ints = cuts.cumsum().reshape(cuts.shape) - 1
    return numbers
