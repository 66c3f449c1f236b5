"""Reads a certificate as a planner would: which jobs compete for which machines, and when."""

import math
from collections.abc import Sequence

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.outcome import Outcome
from makespan.model.result import Bottleneck, Certificate, Explanation

_MOST_NAMES = 6


def explain_limit(
    instance: Instance, proof: Certificate, objective: str, bound: float
) -> Explanation:
    ends = np.minimum(
        instance.dues + bound if objective == "lateness" else bound, instance.deadlines
    )
    contest = _Contest(instance, proof, ends)
    goal = (
        f"No schedule has a lateness below {show(bound)}"
        if objective == "lateness"
        else f"No schedule ends before {_moment(instance, bound)}"
    )
    start, end = (_moment(instance, time) for time in contest.window)
    if len(contest.jobs) == 1:
        cause = f"{contest.subject} is released at {start} and cannot be done before {end}"
    else:
        busy = _listing([bottleneck.machine for bottleneck in contest.bottlenecks], "machine")
        need = f"leave no time to spare on {busy}" if busy else "have no time to spare"
        cause = f"{contest.subject} {need} between {start} and {end}"
    return contest.explained(f"{goal}: {cause}.")


def explain_conflict(instance: Instance, outcome: Outcome) -> Explanation:
    if outcome.certificate is None:
        return Explanation("No schedule of the kind asked for meets every deadline.")
    contest = _Contest(instance, outcome.certificate, instance.deadlines)
    start, end = (_moment(instance, time) for time in contest.window)
    machines = _listing(contest.machines, "machine")
    if len(contest.jobs) == 1:
        cause = f"is released at {start} and cannot be done on {machines} by its deadline, {end}"
    else:
        cause = f"need more of {machines} than there is between {start} and {end}"
    message = f"No schedule meets every deadline: {contest.subject} {cause}."
    shift = outcome.deadline_shift
    if shift is not None:
        amount = show(shift.least) + (f" {instance.clock.unit}s" if instance.clock else "")
        whose = "Its deadline" if len(contest.jobs) == 1 else "Their deadlines"
        message += f" {whose} would have to move by at least {amount}"
        message += "; moving every deadline by that much is enough." if shift.enough else "."
    return contest.explained(message, shift.least if shift else None)


class _Contest:
    """The valued jobs of a certificate, and the machines and time that they compete for."""

    def __init__(self, instance: Instance, proof: Certificate, ends: Floats) -> None:
        rows = [row for row, job in enumerate(instance.jobs) if proof.job_values.get(job, 0) > 0]
        self.jobs = tuple(instance.jobs[row] for row in rows)
        self.subject = _listing(self.jobs, "job")
        self.window = (float(instance.releases[rows].min()), float(ends[rows].max()))
        usable = (instance.times[rows].min(axis=0) < math.inf).tolist()
        self.machines = tuple(
            machine.name for machine, used in zip(instance.machines, usable, strict=True) if used
        )
        self.bottlenecks = tuple(
            bottleneck
            for machine, prices in proof.machine_prices.items()
            for bottleneck in _priced_stretches(machine, proof.times, prices, self.window)
        )

    def explained(self, message: str, shift: float | None = None) -> Explanation:
        return Explanation(message, self.jobs, self.machines, self.window, self.bottlenecks, shift)


def _priced_stretches(
    machine: str, times: list[float], prices: list[float], window: tuple[float, float]
) -> list[Bottleneck]:
    stretches: list[Bottleneck] = []
    for start, end, price in zip(times, [*times[1:], math.inf], prices, strict=True):
        if price > 0 and (start := max(start, window[0])) < (end := min(end, window[1])):
            if stretches and stretches[-1].end == start:
                start = stretches.pop().start
            stretches.append(Bottleneck(machine, start, end))
    return stretches


def _listing(names: Sequence[str], kind: str) -> str:
    distinct = list(dict.fromkeys(names))
    if len(distinct) <= 1:
        return f"{kind} {distinct[0]}" if distinct else ""
    if len(distinct) > _MOST_NAMES:
        return f"{len(distinct):,} {kind}s ({', '.join(distinct[: _MOST_NAMES // 2])}, ...)"
    return f"{kind}s {', '.join(distinct[:-1])} and {distinct[-1]}"


def _moment(instance: Instance, time: float) -> str:
    date = instance.clock.date(time) if instance.clock else None
    return date.strftime("%Y-%m-%d %H:%M:%S").removesuffix(":00") if date else show(time)
