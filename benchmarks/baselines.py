"""The plain programs that the solver is timed against. They share no code with it."""

import highspy
import numpy as np
from scipy import sparse

from makespan import Instance
from makespan.model.arrays import Floats


def whole_interval_lp(instance: Instance) -> float:
    """The optimum with release times, from a variable for every job, machine and interval."""
    job_count, machine_count = instance.times.shape
    cuts = np.unique(instance.releases)
    size = len(cuts)
    open_in = instance.releases[:, None] <= cuts
    jobs, machines, intervals = np.nonzero(
        np.isfinite(instance.times)[:, :, None] & open_in[:, None]
    )
    rows = np.concatenate(
        (
            jobs,
            job_count + machines * size + intervals,
            job_count + (machine_count + jobs) * size + intervals,
            job_count + np.arange(machine_count + job_count) * size + size - 1,
        )
    )
    columns = np.append(
        np.tile(np.arange(len(jobs)), 3), np.full(machine_count + job_count, len(jobs))
    )
    entries = np.concatenate(
        (
            1 / instance.times[jobs, machines],
            np.ones(2 * len(jobs)),
            -np.ones(machine_count + job_count),
        )
    )
    lengths = np.append(np.diff(cuts), -cuts[-1])
    upper = np.append(np.ones(job_count), np.tile(lengths, machine_count + job_count))
    matrix = sparse.csr_array((entries, (rows, columns)))
    used = np.diff(matrix.indptr) > 0
    return _minimise_last(matrix[used].tocsc(), upper[used], job_count)


def whole_lp2(instance: Instance) -> float:
    """The optimum when all jobs are released at 0."""
    job_count, machine_count = instance.times.shape
    jobs, machines = np.nonzero(np.isfinite(instance.times))
    times, limits = instance.times[jobs, machines], machine_count + job_count
    rows = np.concatenate(
        (
            jobs,
            job_count + machines,
            job_count + machine_count + jobs,
            job_count + np.arange(limits),
        )
    )
    columns = np.append(np.tile(np.arange(len(jobs)), 3), np.full(limits, len(jobs)))
    entries = np.concatenate((np.ones(len(jobs)), times, times, -np.ones(limits)))
    upper = np.append(np.ones(job_count), np.zeros(limits))
    return _minimise_last(sparse.csc_array((entries, (rows, columns))), upper, job_count)


def _minimise_last(matrix: sparse.csc_array, upper: Floats, equalities: int) -> float:
    row_count, column_count = matrix.shape
    lower = np.append(upper[:equalities], np.full(row_count - equalities, -np.inf))
    zeros = np.zeros(column_count)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", "ipm")
    solver.passModel(
        *(column_count, row_count, matrix.nnz, 1, 1, 0.0),
        *(np.append(zeros[1:], 1), zeros, zeros + np.inf, lower, upper),
        *(matrix.indptr, matrix.indices, matrix.data, zeros.astype(np.int32)),
    )
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"the baseline ended with {solver.getModelStatus()}")
    return float(solver.getObjectiveValue())
