"""LP1's optimum, straight from HiGHS."""

import numpy as np

from makespan.model.arrays import Floats
from makespan.programs import highs


def balanced_load(times: Floats) -> float:
    """The least load that no machine need exceed when jobs may be divided freely."""
    job_count, machine_count = times.shape
    jobs, machines = np.nonzero(np.isfinite(times))
    solver = highs.new_solver(solver="ipm" if len(jobs) > 2000 else "simplex")
    nothing = np.zeros(0, dtype=np.int32)
    lower = np.append(np.ones(job_count), np.full(machine_count, -np.inf))
    upper = np.append(np.ones(job_count), np.zeros(machine_count))
    solver.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0))
    rows = np.column_stack((jobs, job_count + machines)).astype(np.int32).ravel()
    entries = np.column_stack((np.ones(len(jobs)), times[jobs, machines])).ravel()
    zeros, starts = np.zeros(len(jobs)), np.arange(0, len(rows), 2, dtype=np.int32)
    solver.addCols(len(jobs), zeros, zeros, zeros + np.inf, len(rows), starts, rows, entries)
    load_rows = np.arange(job_count, len(lower), dtype=np.int32)
    solver.addCol(1, 0, np.inf, machine_count, load_rows, -np.ones(machine_count))
    solver.run()
    return solver.getObjectiveValue()
