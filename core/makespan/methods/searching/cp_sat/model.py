"""The constraint model: an end for each job, and an optional interval for each of its options."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from makespan.methods.searching.cp_sat.data import Data, Option, Resource
from makespan.methods.searching.cp_sat.goals import Goal, largest, weighted_sum
from makespan.model.arrays import evenly_spread
from makespan.model.transitions import NO_JOB

_LEVELS = 12  # of releases, for the rows that bound each resource's load


class Model:
    """`cp_model` is OR-Tools' module."""

    def __init__(self, cp_model: Any, data: Data, options: Sequence[Option]) -> None:
        self.model, self._domain, self._data = (
            cp_model.CpModel(),
            cp_model.Domain.from_intervals,
            data,
        )
        self.chosen = [(option, self.model.new_bool_var("")) for option in options]
        self.ends: dict[int, Any] = {}
        self.arcs: list[tuple[int, int, int, Any]] = []
        self._on: list[list[tuple[Option, Any]]] = [[] for _ in data.resources]
        self._changeover_loads: list[Any] = [0] * len(data.resources)
        self._add_jobs()
        for number, resource in enumerate(data.resources):
            self._keep_apart(resource, self._on[number])
            if data.transitions.changeovers[resource.machine] is not None:
                self._add_circuit(number, resource, self._on[number])
        self._last = max((option.ends[-1][1] for option in options), default=0)
        self.goal = self._sum() if data.best.objective.is_summed else self._largest()

    def _add_jobs(self) -> None:
        data, model, of_job = self._data, self.model, defaultdict(list)
        for option, chosen in self.chosen:
            of_job[option.job].append((option, chosen))
            if option.length is not None:
                self._on[option.resource].append((option, chosen))
        for job in data.jobs:
            ranges = [list(ends) for option, _ in of_job[job] for ends in option.ends]
            end = self.ends[job] = model.new_int_var_from_domain(
                self._domain(ranges or [[0, 0]]), ""
            )
            model.add_exactly_one(chosen for _, chosen in of_job[job])
            for option, chosen in of_job[job]:
                within = self._domain([list(ends) for ends in option.ends])
                model.add_linear_expression_in_domain(end, within).only_enforce_if(chosen)
            model.add(end >= sum(option.ends[0][0] * chosen for option, chosen in of_job[job]))

    def _keep_apart(self, resource: Resource, options: list[tuple[Option, Any]]) -> None:
        data, model = self._data, self.model
        intervals = [
            model.new_optional_fixed_size_interval_var(
                self.ends[option.job] - option.downtime - option.length, option.length, chosen, ""
            )
            for option, chosen in options
        ]
        for member in resource.members:
            if data.schedule.last_jobs[member] != NO_JOB:
                intervals.append(
                    model.new_fixed_size_interval_var(0, self._free(resource, member), "")
                )
        if len(resource.members) == 1:
            model.add_no_overlap(intervals)
        else:
            model.add_cumulative(intervals, [1] * len(intervals), len(resource.members))
        if data.best.rules.preemption == "none" and data.counts_uptime(resource):
            by_stretch = defaultdict(list)
            for option, chosen in options:
                by_stretch[option.downtime].append((option, chosen))
            for inside in by_stretch.values():
                first = min(option.ends[0][0] - (option.length or 0) for option, _ in inside)
                room = max(option.ends[-1][1] for option, _ in inside) - first
                model.add(_load(inside) <= len(resource.members) * room)

    def _free(self, resource: Resource, member: int) -> int:
        data, free = self._data, self._data.schedule.member_free[member]
        return (
            data.uptime(resource, free) if data.counts_uptime(resource) else max(0, data.at(free))
        )

    def _add_circuit(
        self, number: int, resource: Resource, options: list[tuple[Option, Any]]
    ) -> None:
        """A tour through the member's jobs, from and to node 0, whose arcs are the changeovers."""
        data, model, member = self._data, self.model, resource.members[0]
        of_job = defaultdict(list)
        for option, chosen in options:
            of_job[option.job].append((option, chosen))
        arcs, times = [(0, 0, model.new_bool_var(""))], {}
        for job, own in of_job.items():
            absent = model.new_bool_var("")
            model.add_exactly_one([absent, *(chosen for _, chosen in own)])
            arcs += [(job + 1, job + 1, absent), (job + 1, 0, model.new_bool_var(""))]
            model.add_implication(arcs[0][2], absent)
            end = self.ends[job] - sum(option.downtime * chosen for option, chosen in own)
            first, last = own[0][0], own[-1][0]
            soonest, latest = first.ends[0][0] - first.downtime, last.ends[-1][1] - last.downtime
            times[job] = (end, soonest, latest, first.length or 0)
        free = self._free(resource, member)
        for before, (end, soonest, _, _) in ((NO_JOB, (free, free, 0, 0)), *times.items()):
            last_job = data.schedule.last_jobs[member] if before == NO_JOB else before
            for job, (next_end, _, latest, length) in times.items():
                time = data.down(data.transitions.entry(member, last_job, job).changeover)
                if job != before and soonest + time + length <= latest:
                    arcs.append((before + 1, job + 1, follows := model.new_bool_var("")))
                    model.add(next_end >= end + time + length).only_enforce_if(follows)
                    self.arcs.append((member, before, job, follows))
                    self._changeover_loads[number] += time * follows
        model.add_circuit(arcs)

    def _largest(self) -> Goal:
        data, model, best, last = self._data, self.model, self._data.best, self._last
        bound = max([best.bound, *data.pinned_costs()])
        whole, offsets = largest(model, data, best.objective, self.ends, last, bound)
        goal, least = whole.expression, data.down(bound - whole.base)

        # Each resource's work that is released from some time on and due by another fits between.
        releases = [data.at(release) for release in best.instance.releases.tolist()]
        for release in evenly_spread([releases[job] for job in data.jobs], _LEVELS):
            later = [offsets[job] for job in data.jobs if releases[job] >= release]
            for offset in evenly_spread(
                [each for each in later if least + each < last], _LEVELS // 3
            ):
                for resource, options in zip(data.resources, self._on, strict=True):
                    inside = [
                        each
                        for each in options
                        if releases[each[0].job] >= release and offsets[each[0].job] <= offset
                    ]
                    model.add(_load(inside) <= len(resource.members) * (goal + offset - release))
        for resource, options, changeovers in zip(
            data.resources, self._on, self._changeover_loads, strict=True
        ):
            if data.transitions.changeovers[resource.machine] is not None:
                free = self._free(resource, resource.members[0])
                model.add(free + _load(options) + changeovers <= goal + max(offsets))
        return whole

    def _sum(self) -> Goal:
        data = self._data
        goal = weighted_sum(self.model, data, data.best.objective, self.ends, self._last)
        return goal._replace(base=goal.base + sum(data.pinned_costs()))


def _load(options: Sequence[tuple[Option, Any]]) -> Any:
    return sum(option.length * chosen for option, chosen in options)
