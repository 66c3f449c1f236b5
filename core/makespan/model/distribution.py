"""Distributions: how long each job runs on each machine, but not when."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from makespan.model import fields
from makespan.model.arrays import Floats
from makespan.model.errors import InputError, Problem, quote, suggest
from makespan.model.instance import Instance
from makespan.model.limits import MAX_CELLS
from makespan.model.machine import Machine
from makespan.model.tolerances import WORK, resolution

Distribution = Mapping[str, Mapping[str, float]]

_PLACE = "distribution"
_MOST_PROBLEMS = 20  # each unknown name costs a search for the nearest known one
_ROUNDED_PIECES = 16  # a result's time is a sum over pieces, each rounded at the size of its dates


@dataclass(frozen=True, slots=True)
class DistributionMatrix:
    """A distribution by position: job j runs for `amounts[j, i]` on machine i of `instance`.

    `instance` has the jobs and the members of the original, in their order. But a job can run only
    where the distribution puts it, and a pool whose members were named is listed one by one.
    """

    instance: Instance
    amounts: Floats

    @property
    def pooled(self) -> list[str]:
        """The pools that were given work as a whole, to be shared among their members freely."""
        used = (self.instance.counts > 1) & self.amounts.any(axis=0)
        return [self.instance.machines[pool].name for pool in np.flatnonzero(used)]

    @classmethod
    def of(cls, instance: Instance, amounts: Floats) -> "DistributionMatrix":
        """A job without any time is one that takes none.

        Times stay as they are, since the least stretch could push one out of a gap that it fills,
        unless they are so roughly rounded that the verifier might find their job incomplete.
        """
        done = _shares_done(instance, amounts)
        amounts = amounts / np.where((done > 0) & (abs(done - 1) > WORK / 2), done, 1)[:, None]
        used = np.where(done[:, None] > 0, amounts > 0, instance.times == 0)
        return cls(replace(instance, times=np.where(used, instance.times, np.inf)), amounts)


def spell_out(instance: Instance, pools: set[str] | None = None) -> Instance:
    """The same instance with the members of these pools, or of all, as machines of their own."""
    machines: list[Machine] = []
    columns: list[int] = []
    for column, machine in enumerate(instance.machines):
        if pools is None or machine.name in pools:
            machines += [
                replace(machine, name=name, count=1, family=family)
                for name, family in zip(machine.members, machine.families, strict=True)
            ]
        else:
            machines.append(machine)
        columns += [column] * (len(machines) - len(columns))
    if len(machines) == len(instance.machines):
        return instance
    if len(machines) * len(instance.jobs) > MAX_CELLS:
        raise InputError(
            f"with the pools' members listed one by one, jobs times machines is above the limit of"
            f" {MAX_CELLS:,}; method 'auto' treats a pool as one machine"
        )
    setups = None if instance.setups is None else instance.setups[:, columns]
    times = instance.times[:, columns]
    return replace(instance, machines=tuple(machines), times=times, setups=setups)


def parse_distribution(data: object) -> dict[str, dict[str, float]]:
    """A copy of `{job: {machine: time}}`, checked for its shape alone."""
    parsed: dict[str, dict[str, float]] = {}
    for key, row in fields.mapping(data, _PLACE).items():
        job = fields.name(key, _PLACE)
        place = f"{_PLACE}.{job}"
        parsed[job] = {
            fields.name(machine, place): fields.number(time, f"{place}.{machine}", 0)
            for machine, time in fields.mapping(row, place).items()
        }
    return parsed


def apply_distribution(instance: Instance, distribution: Distribution) -> DistributionMatrix:
    """Apply a distribution to an instance. Raises `InputError` unless it completes every job."""
    view = spell_out(instance, _pools_named_by_member(instance, distribution))
    rows = {job: row for row, job in enumerate(view.jobs)}
    columns = {machine.name: column for column, machine in enumerate(view.machines)}
    amounts = np.zeros(view.times.shape)
    named = np.zeros(view.times.shape, dtype=bool)
    for job, times in distribution.items():
        if job not in rows:
            raise InputError(f"unknown job {quote(job)}; {suggest(job, rows)}", _PLACE)
        for machine, time in times.items():
            if machine not in columns:
                cause = f"unknown machine {quote(machine)}; {suggest(machine, columns)}"
                raise InputError(cause, f"{_PLACE}.{job}")
            amounts[rows[job], columns[machine]] = time
            named[rows[job], columns[machine]] = True
    if problems := _misplaced(view, amounts) or _incomplete(view, amounts):
        raise InputError(problems)
    placed = (named & (view.times == 0)).any(axis=1)  # a job of no time stays where it was put
    times_left = np.where(placed[:, None] & ~named, np.inf, view.times)
    return DistributionMatrix.of(replace(view, times=times_left), amounts)


def _pools_named_by_member(instance: Instance, distribution: Distribution) -> set[str]:
    names = {machine for times in distribution.values() for machine in times}
    pools = {
        machine.name
        for machine in instance.machines
        if machine.count > 1 and not names.isdisjoint(machine.members)
    }
    if both := pools & names:
        cause = f"names both the pool {quote(min(both))} and its members; use one or the other"
        raise InputError(cause, _PLACE)
    return pools


def _shares_done(instance: Instance, amounts: Floats) -> Floats:
    shares = np.divide(amounts, instance.times, out=np.zeros(amounts.shape), where=amounts > 0)
    done: Floats = shares.sum(axis=1)
    return done


def _misplaced(instance: Instance, amounts: Floats) -> list[Problem]:
    wrong = (amounts > 0) & ((instance.times == 0) | (instance.times == np.inf))
    problems = []
    for job, machine in islice(np.argwhere(wrong), _MOST_PROBLEMS):
        name, where = instance.jobs[job], instance.machines[machine].name
        cause = "cannot run" if instance.times[job, machine] else "takes no time"
        message = f"job {quote(name)} {cause} on machine {quote(where)}"
        problems.append(Problem(f"{_PLACE}.{name}.{where}", message))
    return problems


def _incomplete(instance: Instance, amounts: Floats) -> list[Problem]:
    done = _shares_done(instance, amounts)
    rounding = _ROUNDED_PIECES * resolution(instance.releases.max() + amounts.sum())
    slack = WORK + _shares_done(instance, np.where(amounts > 0, rounding, 0))
    complete = np.where(done > 0, abs(done - 1) <= slack, (instance.times == 0).any(axis=1))
    return [
        Problem(
            f"{_PLACE}.{instance.jobs[job]}",
            f"does {100 * done[job]:.8g}% of job {quote(instance.jobs[job])}, and must do 100%",
        )
        for job in np.flatnonzero(~complete)[:_MOST_PROBLEMS]
    ]
