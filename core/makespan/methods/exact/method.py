"""From an instance to the search and back: jobs that take no time, and unmeetable deadlines."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from makespan.methods.exact import start
from makespan.methods.exact.descent import search as descent
from makespan.methods.exact.incumbent import CertifiedIncumbent
from makespan.methods.exact.interior.normal_equations import load_kernels
from makespan.methods.exact.list_schedules import (
    WholeJobs,
    hurry,
    meet_deadlines,
    offer_found,
    offer_timetable,
)
from makespan.methods.exact.lp.prices import Proof
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.methods.exact.timing import Run
from makespan.methods.exact.timing.tidy import tidy
from makespan.methods.exact.zero_time import Instant, find_instants
from makespan.model.arrays import Floats, Ints
from makespan.model.instance import Instance
from makespan.model.limits import MAX_TIME
from makespan.model.monitor import Monitor
from makespan.model.objective import LATENESS, Objective
from makespan.model.outcome import Outcome, Shift
from makespan.model.result import Certificate
from makespan.model.schedule import Timetable
from makespan.model.tolerances import OPTIMAL_GAP, SHORTFALL, resolution

# Seconds kept back for each job: to end a candidate, then tidy, summarise and verify.
_WRAP_UP = 9e-5
_GRACE = 0.2  # seconds that this may pass the limit, before a list schedule has to do


def solve_exact(
    instance: Instance,
    objective: Objective,
    monitor: Monitor,
    gap: float,
    whole: bool = False,
    whole_jobs: WholeJobs | None = None,
    resumed: Timetable | None = None,
) -> Outcome:
    """The best schedule with free preemption, and its certificate. `whole` builds the entire LP.

    A solve that is slow to close asks `whole_jobs` once for a schedule to fall back on.
    """
    task = _Task(
        instance,
        objective,
        instance.times,
        monitor,
        gap,
        whole=whole,
        whole_jobs=whole_jobs,
        resumed=resumed,
    )
    outcome = task.solve()
    return _with_shift(task, outcome) if outcome.infeasible else outcome


def solve_given(
    instance: Instance, amounts: Floats, objective: Objective, monitor: Monitor
) -> Outcome:
    """The best schedule that runs each job for `amounts[job, machine]`. It has no certificate."""
    idle = (instance.times == 0) & ~amounts.any(axis=1, keepdims=True)
    times = np.where(amounts > 0, amounts, np.where(idle, 0, math.inf))
    outcome = _Task(instance, objective, times, monitor, OPTIMAL_GAP, given=True).solve()
    return dataclasses.replace(outcome, certificate=None)


def precompile(monitor: Monitor) -> bool:
    """Compile or load the loops that slow solves use. False if the monitor expires first."""
    return load_kernels(monitor) is not None and descent.load(monitor) is not None


def deadlines_as_dues(instance: Instance, jobs: Ints) -> Instance:
    """These jobs alone, such that their least lateness is how far their deadlines must move."""
    part = instance.only(jobs)
    dues = np.where(part.deadlines < math.inf, part.deadlines, MAX_TIME)
    none = np.full(len(jobs), math.inf)
    return dataclasses.replace(part, dues=dues, deadlines=none, orders=(), order_of={})


@dataclass(frozen=True)
class _Task:
    instance: Instance
    objective: Objective
    times: Floats
    monitor: Monitor
    gap: float
    whole: bool = False
    given: bool = False
    whole_jobs: WholeJobs | None = None
    resumed: Timetable | None = None

    def solve(self) -> Outcome:
        """Bisect over how many of the optional instants to wait for; there are hardly ever any."""
        sure, optional = find_instants(self.instance, self.times, self.objective)
        for instant in sure:
            if instant.time > self.instance.deadlines[instant.job]:
                return Outcome(None, certificate=self._lone_proof(instant), infeasible=True)
        low, high = 0, len(optional)
        taken, outcomes = high, []
        while low <= high:
            ceiling = optional[taken].value if taken < len(optional) else math.inf
            outcome = self._solve_with(sure, optional[:taken], ceiling)
            if outcome.infeasible:
                return outcome
            outcomes.append(outcome)
            if outcome.lower_bound >= ceiling:
                low = taken + 1
            elif taken and outcome.lower_bound < optional[taken - 1].value:
                high = taken - 1
            else:
                break
            taken = (low + high) // 2
        if len(outcomes) == 1:
            return outcomes[0]
        tables = [outcome.timetable for outcome in outcomes if outcome.timetable]
        return dataclasses.replace(
            max(outcomes, key=lambda outcome: outcome.lower_bound),
            timetable=min(
                tables, key=lambda t: t.value(self.instance, self.objective), default=None
            ),
        )

    def _solve_with(self, sure: list[Instant], chosen: list[Instant], ceiling: float) -> Outcome:
        """Schedule the other jobs. A bound holds up to `ceiling`, where the next instant is."""
        instance, instants = self.instance, sure + chosen
        rows: list[Run] = [(each.job, each.member, each.time, each.time) for each in instants]
        last = max(sure, key=lambda instant: instant.value, default=None)
        floor = last.value if last else -math.inf
        reached = max((instant.value for instant in instants), default=-math.inf)
        certificate = self._lone_proof(last) if last else None
        jobs = np.arange(len(instance.jobs))
        if instants:
            jobs = np.delete(jobs, [instant.job for instant in instants])
        if not len(jobs):
            self.monitor.report(floor, reached)
            return Outcome(Timetable.from_rows(rows), floor, certificate)

        times = np.where(self.times > 0, self.times, math.inf)
        problem = IntervalProblem.of(instance, self.objective, jobs, times, given=self.given)

        def report(lower_bound: float, value: float) -> None:
            lower_bound = max(floor, min(lower_bound + problem.shift, ceiling))
            self.monitor.report(lower_bound, max(value + problem.shift, reached))
            if value < math.inf:
                self.monitor.offer(max(value + problem.shift, reached), outcome)

        def outcome(listed: Sequence[Run] = ()) -> Outcome:
            """Of the incumbent as it is now, or of a list schedule with the incumbent's bound."""
            proven = min(incumbent.proof.value + problem.shift, ceiling)
            if incumbent.infeasible:
                proven = ceiling
            proof = certificate
            if proven > floor:
                proof = self._certificate(problem, jobs, incumbent.proof)
            if not listed and incumbent.solution is not None:
                numbers = jobs.tolist()
                tidied = tidy(problem, incumbent.solution.runs)
                listed = [(numbers[job], member, start, end) for job, member, start, end in tidied]
            timetable = Timetable.from_rows([*rows, *listed]) if listed else None
            return Outcome(
                timetable, max(proven, floor), proof, infeasible=not listed and proven == math.inf
            )

        monitor = self.monitor.part(self.monitor.remaining - _WRAP_UP * len(jobs))
        incumbent = CertifiedIncumbent(problem, floor - problem.shift, report)
        hurried = _WRAP_UP * len(jobs) > self.monitor.remaining + _GRACE
        if self.whole:
            start.check_whole_size(incumbent)
        if self.resumed is not None:
            offer_timetable(incumbent, instance, jobs, self.resumed)
        if hurried:
            return outcome(hurry(incumbent, instance, jobs, self.monitor))
        rescue = partial(meet_deadlines, incumbent, instance, jobs)
        extra = self.whole_jobs and partial(offer_found, incumbent, instance, jobs, self.whole_jobs)
        start.run(incumbent, self.gap, monitor, whole=self.whole, rescue=rescue, whole_jobs=extra)
        return outcome()

    def _certificate(self, problem: IntervalProblem, jobs: Ints, proof: Proof) -> Certificate:
        """The proof in the instance's terms, scaled so that the highest price is 1."""
        instance = self.instance
        scale = float(proof.prices.max()) or 1.0
        times = [instance.earliest_release]
        steps = [[0.0] * len(instance.machines)]
        moments = (proof.times + problem.origin).tolist()
        for time, prices in zip(moments, (proof.prices / scale).tolist(), strict=True):
            if time == times[-1]:
                steps[-1] = prices
            elif prices != steps[-1]:
                times.append(time)
                steps.append(prices)
        values = proof.job_values / scale
        if proof.value >= problem.ample_value:
            values = np.where(problem.deadlines < math.inf, values, 0)
        by_machine = zip(instance.machines, zip(*steps, strict=True), strict=True)
        by_job = zip(jobs.tolist(), values.tolist(), strict=True)
        return Certificate(
            times,
            {machine.name: list(prices) for machine, prices in by_machine},
            {instance.jobs[job]: value for job, value in by_job if value > 0},
        )

    def _lone_proof(self, instant: Instant) -> Certificate:
        instance = self.instance
        prices = {machine.name: [0.0] for machine in instance.machines}
        return Certificate([instance.earliest_release], prices, {instance.jobs[instant.job]: 1.0})


def _with_shift(task: _Task, outcome: Outcome) -> Outcome:
    """Find how far the deadlines must move: the least lateness, with the deadlines as due dates.

    Its certificate proves infeasibility too, and names the jobs that need that much.
    """
    instance = task.instance
    promised = deadlines_as_dues(instance, np.flatnonzero(instance.deadlines < math.inf))
    monitor = task.monitor.part(task.monitor.remaining)
    late = _Task(promised, LATENESS, promised.times, monitor, 0).solve()
    if late.certificate is None or late.timetable is None:
        return outcome
    table = late.timetable
    span = float(table.ends.max()) - promised.earliest_release
    enough = max(table.value(promised, LATENESS), late.lower_bound)
    # A schedule may leave out more of a job than deadlines forgive, and that takes time too.
    if (missing := table.most_missing(promised)) > SHORTFALL / 2:
        enough += missing * span
    blamed = [job in late.certificate.job_values for job in promised.jobs]
    rounding = resolution(float(promised.dues.max(where=blamed, initial=0))) / 2
    if enough <= rounding:
        eased = np.nextafter(np.nextafter(instance.deadlines, math.inf), math.inf)
        retried = dataclasses.replace(task, instance=dataclasses.replace(instance, deadlines=eased))
        return outcome if (second := retried.solve()).infeasible else second
    if late.lower_bound <= rounding:
        return outcome
    proven = enough - late.lower_bound <= OPTIMAL_GAP * span
    proof = late.certificate
    if proof.times[0] > instance.earliest_release:
        proof = Certificate(
            [instance.earliest_release, *proof.times],
            {name: [0.0, *prices] for name, prices in proof.machine_prices.items()},
            proof.job_values,
        )
    shift = Shift(enough if proven else late.lower_bound, proven)
    return Outcome(None, certificate=proof, infeasible=True, deadline_shift=shift)
