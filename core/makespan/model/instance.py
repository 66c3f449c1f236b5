"""The scheduling problem."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from makespan.model.arrays import Floats, Ints
from makespan.model.calendar import Calendar, Timeline
from makespan.model.changeovers import ChangeoverMatrix, Changeovers
from makespan.model.clock import Clock
from makespan.model.counted import Counted, counted_in
from makespan.model.eligibility import ineligible_jobs
from makespan.model.errors import InputError
from makespan.model.instance_json import instance_json
from makespan.model.machine import Machine, Window
from makespan.model.parsing import matrix_document, parse_instance
from makespan.model.parsing.entries import refuse
from makespan.model.parsing.routings import routings_document
from makespan.model.replanning.state import ShopState
from makespan.model.resources import USES, Resource, Units, Uses
from makespan.model.steps import Link, Links, Order, Pin

_ARRAYS = ("times", "releases", "dues", "deadlines", "weights", "setups", "arrivals")
_BY_JOB = (
    *("families", "done", "running_on", "also_running_on", "setup_left", "changeover_left"),
    *("order_of", "widths", "pins", "labels", *USES),
)


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Jobs and the machines they can run on.

    Build one with `from_dict`, `from_matrix`, `from_routings` or `makespan.read`, which check it.
    docs/instances.md has the meaning of each field.

    Attributes:
        name: Names the result and its files.
        machines: The machines and pools.
        jobs: The jobs' names, in the order of the arrays' rows.
        times: `times[j, i]` is how long job j takes on machine i; infinite where it cannot run.
        releases: Each job's earliest start.
        dues: Each job's wanted finish; infinite if it has none.
        deadlines: Each job's latest finish; infinite if it has none.
        clock: Ties time 0 to the calendar.
        weights: Each job's factor in the summed objectives.
        setups: The jobs' own setup times, shaped as `times`; NaN where the machine's holds.
        changeovers: The changeover times of machines that have none of their own.
        families: The family of each job that gives one, by its name.
        now: Nothing new starts before this.
        done: The share already done, by job.
        running_on: The machine that a job is on at `now`, by job.
        setup_left: What a running job has left of its setup, by job.
        changeover_left: What is left of changeovers that have begun, by job and machine.
        warnings: Doubts about how the instance was read, which its results repeat.
        advanced_from: What the instance itself said of the shop's state, before `advance`.
        after: The jobs that a job waits for, by job.
        orders: The orders.
        order_of: The order that a job is a step of, by job.
        widths: The members that a job takes at once, by job, where that is more than one.
        pins: Where and when a job must run, by job.
        labels: Texts by name, by job.
        resources: What jobs share.
        holds: The units that a job takes from its changeover to its finish, by job and resource.
        needs: Those that it takes while it works.
        setup_needs: Those that it takes during its changeover and setup.
        also_running_on: The members that a wide job is on beside its `running_on`, by job.
        holidays: Windows in which every machine is down, but for its overtime.
    """

    name: str
    machines: tuple[Machine, ...]
    jobs: tuple[str, ...]
    times: Floats
    releases: Floats
    dues: Floats
    deadlines: Floats
    clock: Clock | None = None
    weights: Floats = field(default_factory=lambda: np.ones(0))
    setups: Floats | None = None
    changeovers: Changeovers | None = None
    families: Mapping[str, str] = field(default_factory=dict)
    now: float | None = None
    done: Mapping[str, float] = field(default_factory=dict)
    running_on: Mapping[str, str] = field(default_factory=dict)
    setup_left: Mapping[str, float] = field(default_factory=dict)
    changeover_left: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    # Inside the engine: the releases as given, from which flow time counts, once they have moved.
    arrivals: Floats | None = None
    advanced_from: ShopState | None = field(default=None, compare=False)
    after: Mapping[str, tuple[Link, ...]] = field(default_factory=dict)
    orders: tuple[Order, ...] = ()
    order_of: Mapping[str, str] = field(default_factory=dict)
    widths: Mapping[str, int] = field(default_factory=dict)
    pins: Mapping[str, Pin] = field(default_factory=dict)
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    resources: tuple[Resource, ...] = ()
    holds: Mapping[str, Units] = field(default_factory=dict)
    needs: Mapping[str, Units] = field(default_factory=dict)
    setup_needs: Mapping[str, Units] = field(default_factory=dict)
    also_running_on: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    holidays: tuple[Window, ...] = ()
    # The jobs that state a release at the clock's origin. Others may have run before it.
    released_at_zero: frozenset[str] = field(default=frozenset(), compare=False)

    def __post_init__(self) -> None:
        if len(self.weights) != len(self.jobs) and (self.weights == 1).all():
            object.__setattr__(self, "weights", np.ones(len(self.jobs)))
        for name in _ARRAYS:
            if (array := getattr(self, name)) is not None:
                array.flags.writeable = False

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Read the JSON form. Raises `InputError`, naming each job or field at fault."""
        instance = cls(**parse_instance(data))
        refuse(ineligible_jobs(instance))
        return instance

    @classmethod
    def from_matrix(
        cls,
        times: ArrayLike,
        releases: ArrayLike | None = None,
        *,
        dues: ArrayLike | None = None,
        deadlines: ArrayLike | None = None,
        jobs: Sequence[str] | None = None,
        machines: Sequence[str | Machine | Mapping[str, Any]] | None = None,
        name: str = "",
        weights: ArrayLike | None = None,
        setups: ArrayLike | None = None,
        families: Sequence[str] | None = None,
        changeovers: float | Mapping[str, Any] | None = None,
    ) -> "Instance":
        """Read a row per job and a column per machine.

        Args:
            times: The whole job's time on each machine; None or infinity means "cannot run".
            releases: Each job's earliest start.
            dues: Each job's wanted finish.
            deadlines: Each job's latest finish.
            jobs: The jobs' names.
            machines: Names, `Machine` objects, or machines as in JSON.
            name: The instance's name.
            weights: Each job's factor in the summed objectives.
            setups: Each job's setup time, or a row of them by machine.
            families: Each job's row and column in the changeovers.
            changeovers: One time for any change of family, or `{"families": ..., "times": ...}`.

        >>> Instance.from_matrix([[4, 2], [None, 3]], releases=[0, 1]).jobs
        ('J1', 'J2')
        """
        columns = {"name": jobs, "release": releases, "due": dues, "deadline": deadlines}
        columns |= {"weight": weights, "setup": setups, "family": families}
        document = matrix_document(times, columns, machines)
        return cls.from_dict(document | {"name": name, "changeovers": changeovers})

    @classmethod
    def from_routings(
        cls,
        routings: Mapping[str, Sequence[Mapping[str, Any]]],
        *,
        orders: Mapping[str, Mapping[str, Any]] | None = None,
        **more: Any,
    ) -> "Instance":
        """Read each order's steps, of which each comes after the one before.

        Args:
            routings: By order, its steps. A step is its times by machine, or a job as in JSON,
                with `times` by machine and perhaps a `lag` after the step before.
            orders: By order, its `release`, `due`, `deadline`, `weight` and `labels`.
            **more: Other fields as in JSON, such as `resources`. Without `machines`, there is one
                of each that a step names.

        >>> Instance.from_routings({"A": [{"saw": 2}, {"press": 3}]}, orders={"A": {"due": 9}}).jobs
        ('A/1', 'A/2')
        """
        if "jobs" in more:
            raise InputError("come from the routings; give a lone job as one step", "jobs")
        return cls.from_dict(routings_document(routings, orders) | more)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. Jobs given as `work` come out with their times."""
        return instance_json(self)

    def only(self, jobs: Ints) -> "Instance":
        """The instance with just the jobs at the positions in an array.

        It keeps the links among them, and the orders of which they are steps.
        """
        names = tuple(self.jobs[job] for job in jobs.tolist())
        changes: dict[str, Any] = {
            name: array[jobs] for name in _ARRAYS if (array := getattr(self, name)) is not None
        }
        for attribute in _BY_JOB:
            if given := getattr(self, attribute):
                changes[attribute] = {name: given[name] for name in names if name in given}
        if self.after:
            kept = set(names)
            among = {
                name: tuple(link for link in self.after.get(name, ()) if link.job in kept)
                for name in names
            }
            changes["after"] = {name: links for name, links in among.items() if links}
        if self.orders:
            numbers = np.unique(self.order_numbers[jobs])
            changes["orders"] = tuple(self.orders[at] for at in numbers[numbers >= 0].tolist())
        return replace(self, jobs=names, **changes)

    @cached_property
    def rows(self) -> dict[str, int]:
        """Each job's position, by its name."""
        return {job: row for row, job in enumerate(self.jobs)}

    @cached_property
    def member_numbers(self) -> dict[str, int]:
        """Each member's position in `members`, by its name."""
        return {member: number for number, member in enumerate(self.members)}

    @cached_property
    def machine_numbers(self) -> dict[str, int]:
        """Each machine's position, by its name and by those of its members."""
        return {
            name: number
            for number, machine in enumerate(self.machines)
            for name in (machine.name, *machine.members)
        }

    @cached_property
    def resource_numbers(self) -> dict[str, int]:
        """Each resource's position, by its name."""
        return {resource.name: number for number, resource in enumerate(self.resources)}

    @cached_property
    def order_numbers(self) -> Ints:
        """For each job, the position of its order in `orders`, or -1."""
        numbers = {order.name: number for number, order in enumerate(self.orders)}
        return self._by_row({job: numbers[order] for job, order in self.order_of.items()}, -1)

    @cached_property
    def counted(self) -> Counted:
        return counted_in(self)

    @cached_property
    def has_routing(self) -> bool:
        """Whether it has links, orders, resources, widths or pinned starts, and so whole jobs."""
        has_starts = any(pin.start is not None for pin in self.pins.values())
        return bool(self.after or self.order_of or self.resources or self.widths or has_starts)

    @cached_property
    def job_widths(self) -> Ints:
        return self._by_row(self.widths, 1)

    def _by_row(self, by_job: Mapping[str, int], default: int) -> Ints:
        column = np.full(len(self.jobs), default, dtype=np.intp)
        column[[self.rows[job] for job in by_job]] = list(by_job.values())
        return column

    @cached_property
    def links(self) -> Links:
        return Links.of(self.after, self.rows)

    @cached_property
    def topological_order(self) -> Ints:
        """The jobs' positions, each after all that it waits for."""
        return self.links.topological_order(len(self.jobs))

    def uses(self, job: int, machine: int) -> Uses:
        """What a job takes on a machine, both given by position: its own uses and the machine's."""
        name = self.jobs[job]
        own = Uses(
            self.holds.get(name, {}), self.needs.get(name, {}), self.setup_needs.get(name, {})
        )
        return own.plus(self.machines[machine].uses)

    def running_members(self, job: str) -> tuple[str, ...]:
        """All that a running job is on at `now`."""
        return (self.running_on[job], *self.also_running_on.get(job, ()))

    @cached_property
    def setup_times(self) -> Floats:
        """The setup of each job on each machine, its own or else the machine's."""
        usual = np.array([machine.setup for machine in self.machines], dtype=float)
        if self.setups is None:
            return np.broadcast_to(usual, self.times.shape)
        return np.where(np.isnan(self.setups), usual, self.setups)

    def changeovers_of(self, machine: Machine) -> Changeovers | None:
        """The changeover times that hold on a machine; None if they are all 0."""
        own = self.changeovers if machine.changeovers is None else machine.changeovers
        takes_time = own.times.any() if isinstance(own, ChangeoverMatrix) else own
        return own if takes_time else None

    @cached_property
    def job_families(self) -> list[str]:
        """Each job's family, by position."""
        return [self.family_of(job) for job in self.jobs]

    def family_of(self, job: str) -> str:
        """A job's family, which is its name unless it gives one."""
        return self.families.get(job, job)

    @cached_property
    def has_setups(self) -> bool:
        if self.setups is None and not any(machine.setup for machine in self.machines):
            return any(self.setup_left.values())
        return any(self.setup_left.values()) or bool(self.setup_times[self.times < math.inf].any())

    @cached_property
    def has_changeovers(self) -> bool:
        return any(self.changeovers_of(machine) is not None for machine in self.machines)

    @cached_property
    def has_repeats(self) -> bool:
        return any(machine.repeat is not None for machine in self.machines)

    @cached_property
    def counts(self) -> Ints:
        return np.array([machine.count for machine in self.machines], dtype=np.intp)

    @cached_property
    def members(self) -> tuple[str, ...]:
        """The name of every single machine, with pools spelled out."""
        return tuple(member for machine in self.machines for member in machine.members)

    @cached_property
    def machine_of_member(self) -> Ints:
        """For each of `members`, its position in `machines`."""
        return np.repeat(np.arange(len(self.machines)), self.counts)

    @cached_property
    def first_members(self) -> Ints:
        """For each machine, the position of its first member in `members`."""
        return np.asarray(self.counts.cumsum() - self.counts)

    @cached_property
    def earliest_release(self) -> float:
        return float(self.releases.min())

    @cached_property
    def latest_release(self) -> float:
        return float(self.releases.max())

    @cached_property
    def calendar(self) -> Calendar:
        """When machines are up. Ask it of what `shifts.unrolled` returns."""
        assert not self.holidays, "unroll the instance first"
        return Calendar(self.machines)

    @cached_property
    def member_timelines(self) -> list[Timeline]:
        return [self.calendar.timelines[machine] for machine in self.machine_of_member.tolist()]

    @cached_property
    def has_downtime(self) -> bool:
        is_down = any(machine.unavailable or machine.outages for machine in self.machines)
        return is_down or bool(self.holidays)

    @cached_property
    def has_deadlines(self) -> bool:
        return bool(self.deadlines.min() < math.inf)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return all(
            _same(getattr(self, part.name), getattr(other, part.name))
            for part in fields(self)
            if part.compare
        )

    def __hash__(self) -> int:
        return hash((self.name, self.machines, self.jobs))

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.jobs)} jobs, {len(self.members)} machines>"


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
        return np.array_equal(one, other, equal_nan=True)
    return not isinstance(one, np.ndarray) and not isinstance(other, np.ndarray) and one == other
