"""The variables of each job's stay on a machine, and the resources that it takes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from makespan.methods.routing.cp_sat.data import Data, Option, Passage, Range
from makespan.model.resources import Units

_Kind = Literal["changeover", "setup", "work"]


class Times(NamedTuple):
    """A job's changeover runs from `entry` to `changed`, its setup from `start` to `ready`, and its
    work from `begin` to `end`. Those that are always equal are one variable."""

    entry: Any
    changed: Any
    start: Any
    ready: Any
    begin: Any
    end: Any


class Choice(NamedTuple):
    """The literals of an option: its own, by length of changeover, and of its passages by kind."""

    option: Option
    chosen: Any
    changeovers: dict[float, Any]
    passages: list[tuple[_Kind, Passage, Any]]


class Stays:
    def __init__(self, model: Any, data: Data, options: Sequence[Option]) -> None:
        self._model, self._data = model, data
        self.times: list[Times] = []
        self.choices: list[Choice] = []
        self._taken: dict[str, list[tuple[Any, int]]] = defaultdict(list)
        of_job = defaultdict(list)
        for option in options:
            of_job[option.job].append(option)
        for job in range(len(data.best.instance.jobs)):
            self._add_job(job, of_job[job])
        for name, taken in self._taken.items():
            self._keep_to_units(name, taken)

    def _add_job(self, job: int, options: Sequence[Option]) -> None:
        model, data, instance = self._model, self._data, self._data.best.instance

        def moment(same: Any = None, *, unless: object = True) -> Any:
            return model.new_int_var(0, data.last, "") if unless else same

        is_running = instance.jobs[job] in instance.running_on
        changes = any(option.changeovers for option in options)
        sets_up = any(option.setup for option in options)
        stops = data.pauses and any(each.opening for it in options for each in it.work)
        begin = moment()
        ready = moment(begin, unless=sets_up and stops)
        start = moment(ready, unless=sets_up)
        entry = model.new_constant(data.now) if is_running else moment(start, unless=changes)
        times = Times(entry, moment(start, unless=changes), start, ready, begin, moment())
        self.times.append(times)
        choices = [self._choice(option, times, is_running) for option in options]
        self.choices += choices
        model.add_exactly_one(choice.chosen for choice in choices)
        model.add(times.changed <= start)
        lengths = [self.least_length(choice.option) * choice.chosen for choice in choices]
        model.add(times.end >= start + sum(lengths))
        if ready is not begin:  # the work begins as soon after the setup as it can
            works = [
                each[1:] for choice in choices for each in choice.passages if each[0] == "work"
            ]
            opening = sum(passage.opening * taken for passage, taken in works)
            model.add(ready >= sum(max(passage.since, 0) * taken for passage, taken in works))
            opens = moment()
            model.add(opens == opening)
            model.add_max_equality(begin, [ready, opens])

    def _choice(self, option: Option, times: Times, is_running: bool) -> Choice:
        model, uses = self._model, option.uses
        changeovers = {length: model.new_bool_var("") for length in (0.0, *option.changeovers)}
        chosen = model.new_bool_var("") if option.changeovers else changeovers[0]
        if option.changeovers:
            model.add(sum(changeovers.values()) == chosen)
        if times.entry is not times.start and not is_running:
            model.add(times.entry == times.start).only_enforce_if(changeovers[0])
        if not option.setup and times.start is not times.ready:
            model.add(times.start == times.ready).only_enforce_if(chosen)
        phases: list[tuple[_Kind, list[Passage], Any, Any, Any, Units]]
        phases = [("work", option.work, chosen, times.begin, times.end, uses.needs)]
        if option.setup:
            phases += [("setup", option.setup, chosen, times.start, times.ready, uses.setup_needs)]
        for length, passages in option.changeovers.items():
            during = times.entry, times.changed
            phases += [("changeover", passages, changeovers[length], *during, uses.setup_needs)]
        choice = Choice(option, chosen, changeovers, [])
        for kind, passages, happens, start, end, units in phases:
            literals = (
                [happens] if len(passages) == 1 else [model.new_bool_var("") for _ in passages]
            )
            if len(passages) != 1:
                model.add(sum(literals) == happens)
            for passage, taken in zip(passages, literals, strict=True):
                self._add_passage(passage, taken, start, end, units)
                choice.passages.append((kind, passage, taken))
        if uses.holds:
            self._take(self.stay(option, chosen), uses.holds)
        return choice

    def _add_passage(
        self, passage: Passage, taken: Any, start: Any, end: Any, units: Units
    ) -> None:
        limits = (start, passage.starts), (end, passage.ends), (end - start, passage.span)
        for time, (least, most) in limits:
            self._model.add_linear_constraint(time, least, most).only_enforce_if(taken)
        if units:
            edges = [start, *(edge for stop in passage.stops for edge in stop), end]
            sizes = (0, passage.span[1]) if passage.stops else passage.span
            for piece in list(pairwise(edges))[::2]:
                self._take(self._interval(*piece, sizes, taken), units)

    def stay(self, option: Option, present: Any) -> Any:
        """An interval from the job's changeover to its finish."""
        times, least = self.times[option.job], self.least_length(option)
        spans = [each.span for each in (*(option.setup or ()), *option.work)]
        is_fixed = times.ready is times.begin and all(low == high for low, high in spans)
        is_fixed &= not any(each.stops for each in (*(option.setup or ()), *option.work))
        is_fixed &= times.entry is times.start
        sizes = least, least if is_fixed else max(least, self._data.last)
        return self._interval(times.entry, times.end, sizes, present)

    def least_length(self, option: Option) -> int:
        """Of its setup and work, in the stretches in which they do not stop."""
        return sum(
            min(each.span[0] - sum(up - down for down, up in each.stops) for each in phase)
            for phase in (option.setup, option.work)
            if phase
        )

    def _interval(self, start: Any, end: Any, sizes: Range, present: Any) -> Any:
        model = self._model
        if isinstance(start, int) and isinstance(end, int):
            sizes = end - start, end - start
        size = (
            sizes[0] if sizes[0] == sizes[1] else model.new_int_var(max(sizes[0], 0), sizes[1], "")
        )
        return model.new_optional_interval_var(start, size, end, present, "")

    def _take(self, interval: Any, units: Mapping[str, int]) -> None:
        for name, count in units.items():
            self._taken[name].append((interval, count))

    def _keep_to_units(self, name: str, taken: list[tuple[Any, int]]) -> None:
        model, data = self._model, self._data
        presence = data.stops.presences[name]
        count = int(presence.units.max())
        edges = [min(max(data.at(time), 0), data.last) for time in presence.times.tolist()]
        for (start, end), units in zip(pairwise(edges), presence.units.tolist(), strict=False):
            if start < end and units < count:
                taken.append(
                    (model.new_fixed_size_interval_var(start, end - start, ""), count - units)
                )
        model.add_cumulative(*zip(*taken, strict=True), count)
