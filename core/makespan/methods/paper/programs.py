"""The programs of Vakhania's paper, in its notation: x[i,j] is the share of job j on machine i.

    LP1   minimise C; each job's shares sum to 1; each machine's load is at most C
    LP2   LP1, and each job's total time is at most C
    LP3   LP1, and each job's release plus its total time is at most C
    MILP  LP3, with each machine's load counted from the release of each job that it runs

Each member of a pool is a machine of its own here.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from makespan.model import fields
from makespan.model.arrays import Floats
from makespan.model.distribution import spell_out
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.options import PROGRAMS, Options
from makespan.model.tolerances import NOISE
from makespan.programs.modelling import Expression, Model, OutOfTimeError, Scale, Variable, total

FORMATS = ("lp", "mps")

_LONGEST = 1e11  # in units of about the optimum: a slower machine could only take dust
_MOST_VARIABLES = 2_000_000  # PuLP takes a few kilobytes for each
_VARIABLES_A_SECOND = 200_000  # more than PuLP can write, so there is no point in starting
_MOST_FOR_SIMPLEX = 5000  # variables; interior point is faster on larger programs


@dataclass(frozen=True, slots=True)
class Optimum:
    """A program's optimal value, and a distribution `amounts[job, machine]` that attains it."""

    value: float
    amounts: Floats


class PaperProgram:
    """One of `PROGRAMS` for an instance without pools, with its times in the given scale."""

    def __init__(self, name: str, instance: Instance, scale: Scale, monitor: Monitor) -> None:
        self.model = Model(name.upper(), "Cmax", monitor)
        self.x: dict[tuple[int, int], Variable] = {}
        self.z: list[Variable] = []
        self._scale = scale
        self._releases = instance.releases.tolist()
        # t[i,j] = p[i,j] x[i,j], the time of job j on machine i, in both orders.
        self._on_machine: defaultdict[int, dict[int, Expression]] = defaultdict(dict)
        self._of_job: list[list[Expression]] = []
        self._complete_every_job(instance.times / scale.unit)
        if name == "milp":
            self._bound_machines_from_releases()
        else:
            self._bound_machines()
        if name != "lp1":
            self._bound_jobs(from_release=name != "lp2")

    def _complete_every_job(self, times: Floats) -> None:
        for j, row in enumerate(times):
            machines = np.flatnonzero(np.isfinite(row)).tolist()
            for i in machines:
                self.x[i, j] = self.model.variable(f"x_{i + 1}_{j + 1}")
                self._on_machine[i][j] = float(row[i]) * self.x[i, j]
            self._of_job.append([self._on_machine[i][j] for i in machines])
            self.model.require(total(self.x[i, j] for i in machines) == 1, f"complete_{j + 1}")

    def _bound_machines(self) -> None:
        """Inequalities (1)."""
        for i, times in sorted(self._on_machine.items()):
            load = total(times.values())
            self.model.require(self._scale.inside(0) + load <= self.model.goal, f"machine_{i + 1}")

    def _bound_jobs(self, *, from_release: bool) -> None:
        """Inequalities (2), or with the releases (4)."""
        for j, times in enumerate(self._of_job):
            start = self._scale.inside(self._releases[j] if from_release else 0)
            self.model.require(start + total(times) <= self.model.goal, f"job_{j + 1}")

    def _bound_machines_from_releases(self) -> None:
        """Inequalities (5), and x <= z, which the paper needs but does not print.

        The sum over the jobs released at r or later is a variable, built up from the last release
        backwards, which keeps the program's size linear in the number of jobs.
        """
        model = self.model
        for i, times in sorted(self._on_machine.items()):
            released = defaultdict(list)
            for j in times:
                released[self._releases[j]].append(j)
            later: Expression = 0
            for release, jobs in sorted(released.items(), reverse=True):
                load = model.variable(f"load_{i + 1}_from_{jobs[0] + 1}")
                model.require(load == total(times[j] for j in jobs) + later, f"sum_{load.name}")
                for j in jobs:
                    self.z.append(z := model.binary(f"z_{i + 1}_{j + 1}"))
                    model.require(self.x[i, j] <= z, f"uses_{i + 1}_{j + 1}")
                    start = self._scale.inside(release) * z
                    model.require(start + load <= model.goal, f"machine_{i + 1}_{j + 1}")
                later = load


def solve_paper_program(name: str, instance: Instance, monitor: Monitor) -> Optimum | None:
    """Solve one of `PROGRAMS` for an instance without pools, or give up when time runs out.

    The MILP is solved with every z at 1, which loses nothing: the row of a job that the machine
    does not run follows from the row of the next job that it runs, or else from the job's own row.
    """
    origin = instance.earliest_release if name in ("lp3", "milp") else 0.0
    shortest = instance.times.min(axis=1)
    scale = Scale(origin, max(shortest.max(), shortest.sum() / len(instance.machines)) or 1.0)
    times = np.where(instance.times < _LONGEST * scale.unit, instance.times, np.inf)
    if np.isfinite(times).sum() > min(_MOST_VARIABLES, _VARIABLES_A_SECOND * monitor.remaining):
        return None
    try:
        written = PaperProgram(name, replace(instance, times=times), scale, monitor)
        program = written.model.program()
    except OutOfTimeError:
        return None
    program.lower[written.model.columns(written.z)] = 1
    program.integer[:] = False
    solver = "simplex" if len(written.x) <= _MOST_FOR_SIMPLEX else "ipm"
    solution = program.solve(monitor, solver=solver)
    if solution.values is None:
        return None
    machines, jobs = np.array(list(written.x)).T
    shares = solution.values[written.model.columns(written.x.values())]
    amounts = np.zeros(times.shape)
    shares[shares < NOISE] = 0
    amounts[jobs, machines] = shares / np.bincount(jobs, shares)[jobs] * times[jobs, machines]
    amounts[shortest == 0] = 0  # a job that can take no time does
    return Optimum(scale.outside(solution.bound), amounts)


def export_program(instance: Instance, method: str, format: str = "lp") -> str:
    """The text of the program `lp1`, `lp2`, `lp3` or `milp`, as an `lp` or `mps` file.

    Times are the instance's own. `x_i_j` is the share of the j-th job on the i-th machine.
    """
    fields.choice(format, "format", FORMATS)
    Options.from_dict({"method": fields.choice(method, "method", PROGRAMS)}).check(instance)
    problem = PaperProgram(method, spell_out(instance), Scale(), Monitor(math.inf)).model.problem
    with TemporaryDirectory() as folder:
        path = Path(folder, f"program.{format}")
        (problem.writeLP if format == "lp" else problem.writeMPS)(str(path))
        return path.read_text()
