"""A problem as the arrays that the compiled search works on."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from makespan.compiling import Records
from makespan.methods.balancing import balancing_prices
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.routing.kernels import records as kinds
from makespan.methods.routing.kernels.records import ALWAYS_UP, NONE, Shop
from makespan.methods.routing.tables import set_ranges, table_of
from makespan.methods.routing.uses import OptionUses
from makespan.model.arrays import Floats, Ints
from makespan.model.changeovers import ChangeoverMatrix, Changeovers
from makespan.model.instance import Instance
from makespan.model.objective import Objective
from makespan.model.tolerances import NOISE, SHORTFALL, resolution
from makespan.model.transitions import Transitions, least_times, typical_time

_NEVER = 1e30  # later than any schedule ends, but finite, so that one can count back from it
_PRICING_SHARE = 0.05  # of the time left
_LEAST_PRICE = 0.2  # of the highest; a machine with time to spare still delays what follows
_MOST_SEQUENCED = 8  # members of a pool without changeovers whose sequences the search decides


class Goal(NamedTuple):
    """An objective as the kernels know it. All but a search's first stay within `cap`."""

    aggregate: int
    offsets: Floats
    cap: float = math.inf

    @classmethod
    def of(cls, objective: Objective, instance: Instance, cap: float = math.inf) -> "Goal":
        aggregate = kinds.SETUP_TIME if objective.counts_setups else int(objective.aggregate)
        scale = abs(cap) if objective.is_summed else instance.times.min(axis=1).max()
        cap += NOISE / 2 * scale + resolution(cap) / 4 if cap < math.inf else 0
        return cls(aggregate, objective.group_offsets(instance), cap)


class Encoding:
    """The `shop` of an incumbent's problem.

    `lines` has its calendars, `fixed` the jobs at the head of every list, and `points` the room
    that its profiles need.
    """

    def __init__(self, best: ScheduleIncumbent, goals: Sequence[Goal]) -> None:
        instance, rules = best.instance, best.rules
        self._best, self._instance, self._transitions = best, instance, Transitions(instance)
        self._families: dict[str, int] = {}
        running = [instance.rows[job] for job in instance.running_on]
        self.fixed = np.array([*running, *dict(rules.frozen)], dtype=np.intp)
        jobs, befores, afters = self._jobs_and_links()
        seats, (members, begun) = self._seats(jobs), self._members()
        machines, changeovers = self._machines()
        options = self._options(jobs, machines, seats)
        uses = OptionUses(instance, options, rules.horizon)
        self.lines, self.points = uses.lines, int(uses.points.sum())
        has_calendar = (options["setup_calendar"] + options["work_calendar"]) != ALWAYS_UP
        has_uses = options["first_use"] < options["last_use"]
        options["is_plain"] = ~(has_calendar | has_uses | (jobs["pin"] > -math.inf)[options["job"]])
        aggregates, offsets, caps = zip(*goals, strict=True)
        self.shop = Shop(
            *(jobs, befores, afters, options, uses.table, seats),
            *(machines, members, changeovers, begun),
            *uses.resources(),
            *uses.calendars(),
            *self._groups(),
            table_of(kinds.Goal, aggregate=aggregates, cap=caps),
            np.array(offsets, dtype=float),
            opening=float(instance.now or 0),
            typical=typical_time(instance) or 1.0,
            fixed=len(self.fixed),
            shares_units=bool(len(uses.table) or machines["is_pooled"].any()),
            is_unbroken=rules.preemption == "none",
        )

    def _jobs_and_links(
        self,
    ) -> tuple[Records[kinds.Job], Records[kinds.Link], Records[kinds.Link]]:
        instance, rules = self._instance, self._best.rules
        count, links = len(instance.jobs), instance.links
        grace = SHORTFALL / 2 * instance.times.min(axis=1)
        jobs = table_of(
            kinds.Job,
            release=instance.releases,
            deadline=np.minimum(instance.deadlines + grace, min(rules.horizon, _NEVER)),
            pin=-math.inf,
            rank=NONE,
            planned=NONE if rules.planned is None else rules.planned,
        )
        for name, pin in instance.pins.items():
            if pin.start is not None and pin.start >= (instance.now or 0):
                jobs["pin"][instance.rows[name]] = pin.start
        if rules.carried is not None:
            planned = rules.carried.merged().jobs
            jobs["rank"][planned[::-1]] = np.arange(len(planned))[::-1]
        jobs["is_running"][[instance.rows[job] for job in instance.running_on]] = True
        set_ranges(jobs, "before", np.bincount(links.afters, minlength=count))
        set_ranges(jobs, "after", np.bincount(links.befores, minlength=count))
        set_ranges(jobs, "seat", instance.job_widths)
        order = np.argsort(links.befores, kind="stable")
        befores = table_of(kinds.Link, job=links.befores, lag=links.lags)
        return jobs, befores, table_of(kinds.Link, job=links.afters[order], lag=links.lags[order])

    def _seats(self, jobs: Records[kinds.Job]) -> Records[kinds.Seat]:
        """A job prefers its planned members. One that is pinned, frozen or running is forced."""
        instance, carried = self._instance, self._best.rules.carried
        seats = table_of(kinds.Seat, member=np.full(instance.job_widths.sum(), NONE))

        def give(job: int, members: Sequence[int], is_forced: bool) -> None:
            own = seats[jobs["first_seat"][job] : jobs["last_seat"][job]]
            own["member"], own["is_forced"] = NONE, False
            own["member"][: len(members)], own["is_forced"][: len(members)] = members, is_forced

        seats["member"][jobs["first_seat"]] = jobs["planned"]
        if carried is not None:
            wide = carried.only(instance.job_widths[carried.jobs] > 1)
            planned: dict[int, dict[int, None]] = defaultdict(dict)
            for job, member, _, _ in wide.rows():
                planned[job][member] = None
            for job, own in planned.items():
                give(job, list(own)[: instance.job_widths[job]], False)
        for name, pin in instance.pins.items():
            if pin.machine in instance.member_numbers:
                give(instance.rows[name], [instance.member_numbers[pin.machine]], True)
        for job, frozen in self._best.rules.frozen:
            give(job, frozen, True)
        for name in instance.running_on:
            members = [instance.member_numbers[each] for each in instance.running_members(name)]
            give(instance.rows[name], members, True)
        return seats

    def _machines(self) -> tuple[Records[kinds.Machine], Floats]:
        instance = self._instance
        machines = table_of(kinds.Machine, table=np.full(len(instance.machines), NONE))
        set_ranges(machines, "member", instance.counts)
        tables: dict[Changeovers, int] = {}
        cells = [np.zeros(0)]
        for column, own in enumerate(self._transitions.changeovers):
            if own is None:
                continue
            if own not in tables:
                tables[own] = sum(map(len, cells))
                cells.append(np.ravel(own.times if isinstance(own, ChangeoverMatrix) else own))
            machines["table"][column] = tables[own]
            if isinstance(own, ChangeoverMatrix):
                machines["families"][column] = len(own.families)
        takes_wide = (instance.times[instance.job_widths > 1] < math.inf).any(axis=0)
        is_large = (instance.counts > _MOST_SEQUENCED) & (machines["table"] == NONE)
        machines["is_pooled"] = takes_wide | is_large
        return machines, np.concatenate(cells).astype(float)

    def _family_rows(self, column: int, families: Sequence[str | None]) -> list[int]:
        """Their rows in a machine's matrix. With one time for any change, any distinct numbers."""
        own = self._transitions.changeovers[column]
        if isinstance(own, ChangeoverMatrix):
            return [NONE if each is None else own.rows.get(each, NONE) for each in families]
        numbers = self._families
        return [
            NONE if each is None else numbers.setdefault(each, len(numbers)) for each in families
        ]

    def _members(self) -> tuple[Records[kinds.Member], Records[kinds.Link]]:
        instance, left = self._instance, sorted(self._transitions.changeovers_left.items())
        families = [
            row
            for column, machine in enumerate(instance.machines)
            for row in self._family_rows(column, machine.families)
        ]
        members = table_of(kinds.Member, family=families)
        places = np.array([member for (member, _), _ in left], dtype=np.intp)
        set_ranges(members, "begun", np.bincount(places, minlength=len(members)))
        begun = table_of(
            kinds.Link, job=[job for (_, job), _ in left], lag=[time for _, time in left]
        )
        return members, begun

    def _options(
        self, jobs: Records[kinds.Job], machines: Records[kinds.Machine], seats: Records[kinds.Seat]
    ) -> Records[kinds.Option]:
        instance, monitor = self._instance, self._best.monitor
        rows, columns = np.nonzero(instance.times < math.inf)
        set_ranges(jobs, "option", np.bincount(rows, minlength=len(jobs)))
        loads = least_times(instance) * instance.job_widths[:, None]
        prices = balancing_prices(
            loads, instance.counts, monitor.part(_PRICING_SHARE * monitor.remaining)
        )
        options = table_of(
            kinds.Option,
            job=rows,
            machine=columns,
            time=instance.times[rows, columns],
            setup=instance.setup_times[rows, columns],
            price=np.maximum(prices, _LEAST_PRICE)[columns] * instance.job_widths[rows],
            **{key: machines[key][columns] for key in ("first_member", "last_member", "is_pooled")},
        )
        for name in instance.running_on:
            only_option = jobs["first_option"][instance.rows[name]]
            options["setup"][only_option] = instance.setup_left.get(name, 0)
        for column in np.flatnonzero(machines["table"] != NONE).tolist():
            here = np.flatnonzero(columns == column)
            families = [self._transitions.families[row] for row in rows[here].tolist()]
            options["family"][here] = self._family_rows(column, families)
        own = seats[jobs["first_seat"][rows]]
        is_bound = own["is_forced"] & ~options["is_pooled"]
        options["first_member"][is_bound] = own["member"][is_bound]
        options["last_member"][is_bound] = own["member"][is_bound] + 1
        is_instant = options["time"] + options["setup"] == 0
        is_instant &= (machines["table"][columns] == NONE) & ~jobs["is_running"][rows]
        options["last_member"][is_instant] = options["first_member"][is_instant]
        options["is_pooled"][is_instant] = False
        return options

    def _groups(self) -> tuple[Ints, Ints, Floats, Floats]:
        counted, links = self._instance.counted, self._instance.links
        is_last = np.ones(len(counted.groups), dtype=bool)
        is_within = counted.groups[links.befores] == counted.groups[links.afters]
        is_last[links.befores[is_within]] = False
        lasts = np.flatnonzero(is_last)
        lasts = lasts[np.argsort(counted.groups[lasts], kind="stable")]
        firsts = np.searchsorted(counted.groups[lasts], np.arange(len(counted.names) + 1))
        return firsts, lasts, np.array(counted.weights, dtype=float), np.array(counted.graces)
