"""The constraint model: the jobs' stays, kept apart on their machines and in the order of links."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from makespan.methods.routing.cp_sat.data import Data, Option
from makespan.methods.routing.cp_sat.stays import Choice, Stays
from makespan.methods.searching.cp_sat.goals import Goal, largest, weighted_sum
from makespan.model.objective import Objective
from makespan.model.steps import Pin
from makespan.model.tolerances import NOISE, resolution
from makespan.model.transitions import NO_JOB


class Model:
    """`places` has the literals that put a job on a member, and `arcs` those for its next job."""

    def __init__(self, cp_model: Any, data: Data, options: Sequence[Option]) -> None:
        self.model, self._data, self._instance = cp_model.CpModel(), data, data.best.instance
        self.stays = Stays(self.model, data, options)
        self.places: dict[tuple[int, int], Any] = {}
        self.arcs: dict[tuple[int, int, int], Any] = {}
        self._times, self._frozen = self.stays.times, dict(data.best.rules.frozen)
        for before, after, lag in zip(
            *(each.tolist() for each in self._instance.links), strict=True
        ):
            self.model.add(self._times[after].start >= self._times[before].end + data.down(lag))
        self._on: dict[int, list[Choice]] = defaultdict(list)
        for choice in self.stays.choices:
            self._on[choice.option.machine].append(choice)
        for machine, choices in self._on.items():
            if machine in data.members:
                self._add_members(data.members[machine], choices)
            else:
                self._add_pool(machine, choices)
        for objective, most in data.best.rules.caps:
            goal = self._goal(objective, -math.inf)
            goal.keep_to(self.model, most + NOISE * abs(most) + resolution(most) + goal.unit / 1000)
        self.goal = self._goal(data.best.objective, data.best.bound)

    def _takes_room(self, choice: Choice) -> bool:
        instance, (job, machine) = self._instance, choice.option[:2]
        is_instant = self._data.transitions.is_instant(job, instance.first_members[machine])
        return not is_instant or instance.jobs[job] in instance.running_on

    def _add_pool(self, machine: int, choices: Sequence[Choice]) -> None:
        choices = list(filter(self._takes_room, choices))
        stays = [self.stays.stay(choice.option, choice.chosen) for choice in choices]
        widths = [int(self._instance.job_widths[choice.option.job]) for choice in choices]
        count = int(self._instance.counts[machine])
        if count == 1:
            self.model.add_no_overlap(stays)
        else:
            self.model.add_cumulative(stays, widths, count)

    def _add_members(self, members: range, choices: Sequence[Choice]) -> None:
        model, instance = self.model, self._instance
        for choice in choices:
            job, name = choice.option.job, instance.jobs[choice.option.job]
            own = (
                [choice.chosen] if len(members) == 1 else [model.new_bool_var("") for _ in members]
            )
            model.add(sum(own) == int(instance.job_widths[job]) * choice.chosen)
            named = [instance.pins.get(name, Pin()).machine]
            named += instance.running_members(name) if name in instance.running_on else ()
            for member, is_there in zip(members, own, strict=True):
                self.places[job, member] = is_there
                if instance.members[member] in named or member in self._frozen.get(job, ()):
                    model.add(is_there == 1)
        choices = list(filter(self._takes_room, choices))
        for member in members:
            there = {
                choice.option.job: self.places[choice.option.job, member] for choice in choices
            }
            model.add_no_overlap(self.stays.stay(it.option, there[it.option.job]) for it in choices)
            self._keep_frozen_first(member, there)
            if self._data.transitions.changeovers[instance.machine_of_member[member]] is not None:
                self._add_circuit(member, choices)

    def _keep_frozen_first(self, member: int, there: dict[int, Any]) -> None:
        waiting = [job for job in there if job != self._data.transitions.running[member]]
        for frozen, members in self._frozen.items():
            if member in members and frozen in waiting:
                waiting.remove(frozen)
                for job in waiting:
                    comes_after = self._times[job].entry >= self._times[frozen].end
                    self.model.add(comes_after).only_enforce_if(there[job])

    def _add_circuit(self, member: int, choices: Sequence[Choice]) -> None:
        """A tour through the member's jobs, from and to node 0, whose arcs are the changeovers."""
        model, transitions = self.model, self._data.transitions
        is_unused = model.new_bool_var("")
        arcs, jobs = [(0, 0, is_unused)], [choice.option.job for choice in choices]
        for job, choice in zip(jobs, choices, strict=True):
            is_absent = ~self.places[job, member]
            arcs += [(job + 1, job + 1, is_absent), (job + 1, 0, model.new_bool_var(""))]
            model.add_implication(is_unused, is_absent)
            befores = [] if transitions.running[member] == job else jobs
            for before in (each for each in (NO_JOB, *befores) if each != job):
                follows = self.arcs[member, before, job] = model.new_bool_var("")
                arcs.append((before + 1, job + 1, follows))
                length = transitions.entry(member, before, job).changeover
                model.add_implication(follows, choice.changeovers[length])
                if before != NO_JOB:
                    comes_after = self._times[job].entry >= self._times[before].end
                    model.add(comes_after).only_enforce_if(follows)
        model.add_circuit(arcs)

    def _goal(self, objective: Objective, bound: float) -> Goal:
        model, data, instance = self.model, self._data, self._instance
        if objective.counts_setups:
            ticks = [self._preparation(choice) for choice in self.stays.choices]
            return Goal(sum(ticks, model.new_constant(0)), data.step, 0.0)
        steps = defaultdict(list)
        for group, times in zip(instance.counted.groups.tolist(), self._times, strict=True):
            steps[group].append(times.end)
        ends = {group: model.new_int_var(0, data.last, "") for group in steps}
        for group, end in ends.items():
            model.add_max_equality(end, steps[group])
        if objective.is_summed:
            return weighted_sum(model, data, objective, ends, data.last)
        goal, offsets = largest(model, data, objective, ends, data.last, bound)
        for machine, choices in self._on.items():
            load = sum(
                self._width(it) * self.stays.least_length(it.option) * it.chosen for it in choices
            )
            model.add(load <= int(instance.counts[machine]) * (goal.expression + max(offsets)))
        return goal

    def _preparation(self, choice: Choice) -> Any:
        data, (job, machine) = self._data, choice.option[:2]
        setups = self._width(choice) * data.down(data.setup_time(job, machine)) * choice.chosen
        return setups + sum(data.down(length) * it for length, it in choice.changeovers.items())

    def _width(self, choice: Choice) -> int:
        return int(self._instance.job_widths[choice.option.job])
