"""Schedules without preemption, for when the others are slow to come or miss a deadline.

The problem has the given `jobs` of the instance.
"""

from collections.abc import Callable

import numpy as np

from makespan.builders.greedy import assign_greedily
from makespan.builders.list_scheduling import ListSchedule, parts_from_columns
from makespan.methods.balancing import balancing_prices
from makespan.methods.exact.first_guess import backlog_proof
from makespan.methods.exact.incumbent import CertifiedIncumbent
from makespan.methods.exact.lp.bounds import Bound
from makespan.methods.exact.timing import Run
from makespan.methods.exact.timing.candidates import Candidate
from makespan.model.arrays import Ints
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable

WholeJobs = Callable[[Monitor], Timetable | None]
"""Finds a valid schedule of the instance within the monitor's time, if it can."""


def hurry(
    incumbent: CertifiedIncumbent, instance: Instance, jobs: Ints, monitor: Monitor
) -> list[Run]:
    """Raise the bound, and list the jobs by release on their cheapest machines.

    The rows are in the instance's terms, and there are none if they miss a deadline.
    """
    problem = incumbent.problem
    weights = balancing_prices(problem.times, problem.counts, monitor.part(monitor.remaining / 10))
    proof = backlog_proof(problem, weights)
    incumbent.raise_bound(Bound(proof, proof.value))
    cheapest = (problem.times * weights).argmin(axis=1)[:, None] == np.arange(len(weights))
    rows, machines = (problem.eligible if problem.given else cheapest).nonzero()
    order = np.lexsort((problem.ends(incumbent.target)[rows], problem.releases[rows]))
    rows, machines = rows[order], machines[order]
    turns = np.argsort(np.argsort(machines, kind="stable"))
    members = instance.first_members[machines] + turns % problem.counts[machines]
    schedule = ListSchedule(instance)
    schedule.extend(parts_from_columns(jobs[rows], members, problem.times[rows, machines]))
    return schedule.rows if (schedule.job_free <= instance.deadlines).all() else []


def meet_deadlines(
    incumbent: CertifiedIncumbent, instance: Instance, jobs: Ints, monitor: Monitor
) -> None:
    """Until there is a schedule, give each job in turn to the machine where it ends first."""
    problem = incumbent.problem
    for keys in (problem.releases, problem.deadlines - problem.shortest, problem.deadlines):
        if incumbent.solution is not None or monitor.expired:
            return
        order = jobs[np.argsort(keys, kind="stable")]
        schedule = ListSchedule(instance)
        assign_greedily(schedule, instance, order, np.zeros(len(problem.counts)), monitor)
        offer_timetable(incumbent, instance, jobs, schedule.finish())


def offer_found(
    incumbent: CertifiedIncumbent, instance: Instance, jobs: Ints, find: WholeJobs, monitor: Monitor
) -> None:
    if (timetable := find(monitor)) is not None:
        offer_timetable(incumbent, instance, jobs, timetable)


def offer_timetable(
    incumbent: CertifiedIncumbent, instance: Instance, jobs: Ints, timetable: Timetable
) -> None:
    """Offer a valid schedule of the instance, unless it does one of `jobs` in no time."""
    problem, own = incumbent.problem, np.isin(timetable.jobs, jobs)
    machines = instance.machine_of_member[timetable.members[own]]
    rows = np.searchsorted(jobs, timetable.jobs[own])
    if problem.eligible[rows, machines].all():
        starts, ends = timetable.starts[own] - problem.origin, timetable.ends[own] - problem.origin
        incumbent.offer(Candidate.of(problem, Timetable(rows, machines, starts, ends).rows()))
