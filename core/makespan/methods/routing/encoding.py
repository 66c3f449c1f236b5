"""A problem as the arrays that the compiled search works on."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from makespan.compiling import Records, records
from makespan.methods.balancing import balancing_prices
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.routing.kernels import records as kinds
from makespan.methods.routing.kernels.records import ALWAYS_UP, NONE, Shop
from makespan.model.arrays import Floats, Ints
from makespan.model.calendar import Timeline
from makespan.model.changeovers import ChangeoverMatrix
from makespan.model.instance import Instance
from makespan.model.objective import Objective
from makespan.model.resources import USES
from makespan.model.stops import Stops
from makespan.model.tolerances import NOISE, SHORTFALL, resolution
from makespan.model.transitions import Transitions, least_times

_Record = TypeVar("_Record")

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

    `lines` has its calendars, and `fixed` the jobs at the head of every list.
    """

    def __init__(self, best: ScheduleIncumbent, goals: Sequence[Goal]) -> None:
        self._best, self._instance = best, best.instance
        instance, self._transitions = best.instance, Transitions(best.instance)
        opening = instance.now or 0.0
        self._stops = Stops(instance, opening, min(best.rules.horizon, 1e300))
        self._families: dict[str, int] = {}
        self._calendars = {Timeline(()): ALWAYS_UP}
        running = [instance.rows[job] for job in instance.running_on]
        self.fixed = np.array([*running, *dict(best.rules.frozen)], dtype=np.intp)
        jobs, befores, afters = self._jobs_and_links()
        seats = self._seats(jobs)
        machines, changeovers = self._machines(jobs, seats)
        options = self._options(jobs, machines, seats)
        uses = self._uses(options)
        has_calendar = (options["setup_calendar"] + options["work_calendar"]) != ALWAYS_UP
        has_uses = options["first_use"] < options["last_use"]
        options["is_plain"] = ~(has_calendar | has_uses | (jobs["pin"] > -math.inf)[options["job"]])
        self.lines = list(self._calendars)
        shortest = least_times(instance).min(axis=1)
        typical = np.minimum(shortest, 10 * np.median(shortest) or math.inf).mean()
        members, begun = self._members()
        self.shop = Shop(
            *(jobs, befores, afters, options, uses, seats, machines, members, changeovers, begun),
            *self._resources(options, uses),
            *_stretches(self.lines),
            *self._groups(),
            _table(
                kinds.Goal,
                aggregate=[each.aggregate for each in goals],
                cap=[each.cap for each in goals],
            ),
            np.array([each.offsets for each in goals], dtype=float),
            opening=float(opening),
            typical=float(typical) or 1.0,
            fixed=len(self.fixed),
            is_unbroken=best.rules.preemption == "none",
        )

    def _jobs_and_links(self) -> tuple[Records[kinds.Job], Any, Any]:
        instance, rules = self._instance, self._best.rules
        count, links = len(instance.jobs), instance.links
        grace = SHORTFALL / 2 * instance.times.min(axis=1)
        jobs = _table(
            kinds.Job,
            release=instance.releases,
            deadline=np.minimum(instance.deadlines + grace, rules.horizon),
            pin=-math.inf,
            group=instance.counted.groups,
            planned=NONE if rules.planned is None else rules.planned,
        )
        for name, pin in instance.pins.items():
            if pin.start is not None and pin.start >= (instance.now or 0):
                jobs["pin"][instance.rows[name]] = pin.start
        jobs["rank"] = NONE
        if rules.carried is not None:
            planned = rules.carried.merged().jobs
            jobs["rank"][planned[::-1]] = np.arange(len(planned))[::-1]
        jobs["is_running"][[instance.rows[job] for job in instance.running_on]] = True
        _set_ranges(jobs, "before", np.bincount(links.afters, minlength=count))
        _set_ranges(jobs, "after", np.bincount(links.befores, minlength=count))
        _set_ranges(jobs, "seat", instance.job_widths)
        order = np.argsort(links.befores, kind="stable")
        befores = _table(kinds.Link, job=links.befores, lag=links.lags)
        return jobs, befores, _table(kinds.Link, job=links.afters[order], lag=links.lags[order])

    def _seats(self, jobs: Records[kinds.Job]) -> Records[kinds.Seat]:
        """A job prefers its planned members. One that is pinned, frozen or running is forced."""
        instance, carried = self._instance, self._best.rules.carried
        seats = _table(kinds.Seat, member=np.full(instance.job_widths.sum(), NONE))

        def give(job: int, members: Sequence[int], is_forced: bool) -> None:
            own = seats[jobs["first_seat"][job] : jobs["last_seat"][job]]
            own["member"], own["is_forced"] = NONE, False
            own["member"][: len(members)], own["is_forced"][: len(members)] = members, is_forced

        seats["member"][jobs["first_seat"]] = jobs["planned"]
        for name in instance.widths if carried is not None else ():
            assert carried is not None
            job = instance.rows[name]
            give(job, list(dict.fromkeys(carried.members[carried.jobs == job].tolist())), False)
        for name, pin in instance.pins.items():
            if pin.machine in instance.member_numbers:
                give(instance.rows[name], [instance.member_numbers[pin.machine]], True)
        for job, frozen in self._best.rules.frozen:
            give(job, frozen, True)
        for name in instance.running_on:
            members = [instance.member_numbers[each] for each in instance.running_members(name)]
            give(instance.rows[name], members, True)
        return seats

    def _machines(self, jobs: Any, seats: Any) -> tuple[Records[kinds.Machine], Floats]:
        instance = self._instance
        machines = _table(kinds.Machine, table=np.full(len(instance.machines), NONE))
        _set_ranges(machines, "member", instance.counts)
        tables: dict[Any, int] = {}
        cells = [np.zeros(0)]
        for column, own in enumerate(self._transitions.changeovers):
            if own is None:
                continue
            is_matrix = isinstance(own, ChangeoverMatrix)
            if own not in tables:
                tables[own] = sum(map(len, cells))
                cells.append(np.ravel(own.times if isinstance(own, ChangeoverMatrix) else own))
            machines["table"][column] = tables[own]
            machines["families"][column] = len(own.families) if is_matrix else 0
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
        members = _table(kinds.Member, machine=instance.machine_of_member, family=families)
        places = np.array([member for (member, _), _ in left], dtype=np.intp)
        _set_ranges(members, "begun", np.bincount(places, minlength=len(members)))
        begun = _table(
            kinds.Link, job=[job for (_, job), _ in left], lag=[time for _, time in left]
        )
        return members, begun

    def _options(self, jobs: Any, machines: Any, seats: Any) -> Records[kinds.Option]:
        instance, monitor = self._instance, self._best.monitor
        rows, columns = np.nonzero(instance.times < math.inf)
        _set_ranges(jobs, "option", np.bincount(rows, minlength=len(jobs)))
        loads = least_times(instance) * instance.job_widths[:, None]
        prices = balancing_prices(
            loads, instance.counts, monitor.part(_PRICING_SHARE * monitor.remaining)
        )
        options = _table(
            kinds.Option,
            job=rows,
            machine=columns,
            time=instance.times[rows, columns],
            setup=instance.setup_times[rows, columns],
            price=np.maximum(prices, _LEAST_PRICE)[columns] * instance.job_widths[rows],
            **{key: machines[key][columns] for key in ("first_member", "last_member", "is_pooled")},
        )
        for name in instance.running_on:
            options["setup"][jobs["first_option"][instance.rows[name]]] = instance.setup_left.get(
                name, 0
            )
        for column in np.flatnonzero(machines["table"] != NONE).tolist():
            here = np.flatnonzero(columns == column)
            families = [self._transitions.families[row] for row in rows[here].tolist()]
            options["family"][here] = self._family_rows(column, families)
        own = seats[jobs["first_seat"][rows]]
        is_bound = own["is_forced"] & ~options["is_pooled"]
        options["first_member"][is_bound] = own["member"][is_bound]
        options["last_member"][is_bound] = own["member"][is_bound] + 1
        is_instant = (options["time"] + options["setup"] == 0) & (
            machines["table"][columns] == NONE
        )
        is_instant &= ~jobs["is_running"][rows]
        options["last_member"][is_instant] = options["first_member"][is_instant]
        options["is_pooled"][is_instant] = False
        return options

    def _uses(self, options: Any) -> Records[kinds.Use]:
        """Also sets the options' calendars. Those that take the same on a machine share uses."""
        instance = self._instance
        kinds_of_jobs: dict[object, int] = {((), (), ()): 0}
        numbers = np.zeros(len(instance.jobs), dtype=np.intp)
        for name in {name: None for kind in USES for name in getattr(instance, kind)}:
            key = tuple(tuple(getattr(instance, kind).get(name, {}).items()) for kind in USES)
            numbers[instance.rows[name]] = kinds_of_jobs.setdefault(key, len(kinds_of_jobs))
        pairs = numbers[options["job"]] * len(instance.machines) + options["machine"]
        _, examples, inverse = np.unique(pairs, return_index=True, return_inverse=True)
        uses: list[tuple[int, int, int, int]] = []
        shared = []
        for job, machine in options[["job", "machine"]][examples].tolist():
            own, first = instance.uses(job, machine), len(uses)
            for kind, taken in enumerate(own):
                for name, units in taken.items():
                    held = own.holds.get(name, 0) * (kind != kinds.HOLDS)
                    uses.append((instance.resource_numbers[name], kind, units, units + held))
            lines = self._stops.line(machine, own.setup_needs), self._stops.line(machine, own.needs)
            shared.append((first, len(uses), *map(self._calendar, lines)))
        keys = ("first_use", "last_use", "setup_calendar", "work_calendar")
        for key, column in zip(keys, np.array(shared).T, strict=True):
            options[key] = column[inverse]
        for option in np.flatnonzero(options["time"] == 0).tolist():  # it waits for no units
            line = instance.calendar.timelines[options["machine"][option]]
            options["work_calendar"][option] = self._calendar(line)
        columns = np.array(uses, dtype=np.intp).reshape(-1, 4).T
        return _table(
            kinds.Use, **dict(zip(("resource", "kind", "units", "with_held"), columns, strict=True))
        )

    def _calendar(self, line: Timeline) -> int:
        return self._calendars.setdefault(line, len(self._calendars)) if line.edges else ALWAYS_UP

    def _resources(self, options: Any, uses: Any) -> tuple[Any, Floats, Ints]:
        """A profile has room for the ends of each use, and for every edge of a calendar."""
        presences = list(self._stops.presences.values())
        starts = np.bincount(options["first_use"], minlength=len(uses) + 1)
        takers = (starts - np.bincount(options["last_use"], minlength=len(uses) + 1)).cumsum()[:-1]
        edges = len({edge for line in self.lines for edge in line.edges})
        points = np.bincount(uses["resource"], 4 * takers, len(presences)).astype(np.intp)
        points[np.unique(uses["resource"][uses["kind"] != kinds.HOLDS])] += edges
        changes = np.array([len(each.times) + 1 for each in presences], dtype=np.intp)
        self.point_count = int((points + changes).sum())
        resources = _table(
            kinds.Resource,
            first_change=changes.cumsum() - changes,
            first_point=(points + changes).cumsum() - points - changes,
        )
        times = np.concatenate([[], *(np.append(each.times, math.inf) for each in presences)])
        units = np.concatenate([[], *(np.append(each.units, 0) for each in presences)])
        return resources, times, units.astype(np.intp)

    def _groups(self) -> tuple[Ints, Ints, Floats, Floats]:
        counted, links = self._instance.counted, self._instance.links
        is_last = np.ones(len(counted.groups), dtype=bool)
        is_last[links.befores[counted.groups[links.befores] == counted.groups[links.afters]]] = (
            False
        )
        lasts = np.flatnonzero(is_last)
        lasts = lasts[np.argsort(counted.groups[lasts], kind="stable")]
        firsts = np.searchsorted(counted.groups[lasts], np.arange(len(counted.names) + 1))
        graces = counted.graces
        return firsts, lasts, np.array(counted.weights, dtype=float), np.array(graces)


def _table(kind: type[_Record], /, **columns: Any) -> Records[_Record]:
    """As long as its first column."""
    table = records(kind, len(next(iter(columns.values()))))
    for key, column in columns.items():
        table[key] = column
    return table


def _set_ranges(table: Records[Any], noun: str, counts: Ints) -> None:
    table[f"last_{noun}"] = counts.cumsum()
    table[f"first_{noun}"] = counts.cumsum() - counts


def _stretches(lines: Sequence[Timeline]) -> tuple[Ints, Floats, Floats, Floats]:
    edges = [np.array([-math.inf, *line.edges, math.inf]) for line in lines]
    stopped = [np.append(0, (each[2::2] - each[1:-1:2]).cumsum()) for each in edges]
    firsts = np.cumsum([0, *map(len, stopped)])
    joined = np.concatenate(edges)
    return firsts, joined[::2].copy(), joined[1::2].copy(), np.concatenate(stopped)
