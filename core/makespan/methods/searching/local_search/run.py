"""One run of the annealing, from hot to cold."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from makespan.compiling import compiled
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.reshaping import least_value
from makespan.methods.searching.local_search.kernels import arrays
from makespan.methods.searching.local_search.kernels.annealing import anneal
from makespan.methods.searching.local_search.kernels.records import Shop
from makespan.methods.searching.local_search.parts import listed, parts_from, sketched
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable

_LEVELS = 100  # of temperature
_SECONDS_AT_ONCE = 0.02  # between looks at the clock
_STEP, _STEP_PER_PART = 3e-7, 2e-8  # seconds of work, and for each part that a member has


class Cooling(NamedTuple):
    """A run's first and last temperature, its least penalty, and the most at each temperature."""

    hot: float
    cold: float
    least_penalty: float
    first_cap: float
    last_cap: float


def load(monitor: Monitor) -> Callable[..., None] | None:
    """The compiled loop, or None if there is no time to load it."""
    example = Instance.from_matrix([[1]])
    parts = parts_from(example, Timetable.from_rows([(0, 0, 0, 1)]), 0)
    solution = arrays.solution_of(arrays.members_of(example, pinned=False), parts, 1)
    return compiled(
        anneal, monitor, arrays.shop_of(example, np.ones(1)), solution, arrays.move_of(1), 0
    )


class Run:
    """The arrays of a run that starts from a schedule. Its caller fills in the `settings`."""

    def __init__(
        self,
        best: ScheduleIncumbent,
        shop: Shop,
        start: Timetable,
        spare: int,
        *,
        may_wait: bool,
    ) -> None:
        instance, rules, self._best, self._shop = best.instance, best.rules, best, shop
        parts = parts_from(instance, start, spare)
        if rules.max_preemptions is not None:
            parts = parts[: len(instance.jobs) + rules.max_preemptions].copy()
        parts["waits"] = rules.preemption == "no-split" or parts["waits"] & may_wait
        usual = 4 * math.ceil(len(parts) / len(instance.members))
        room = min(len(parts), 2 * int(parts["position"].max()) + usual + 16)
        members = arrays.members_of(instance, pinned=rules.pins_running)
        for job, (member, *_) in rules.frozen:
            members["pinned"][member] = max(members["pinned"][member], parts["position"][job] + 1)
        self._solution, self._move = arrays.solution_of(members, parts, room), arrays.move_of(room)
        self.settings: Any = self._solution.settings[0]  # Python reads its fields by name
        self.steps = 0
        self._step_seconds = _STEP + _STEP_PER_PART * len(parts) / len(instance.members)

    def set(self, **settings: float) -> None:
        for name, value in settings.items():
            self.settings[name] = value

    def levels(
        self, kernel: Callable[..., None], cooling: Cooling, steps: float, monitor: Monitor
    ) -> Iterator[float]:
        """Anneal for these steps, or faster if time is short. Yields the progress at each level."""
        data, settings = (self._shop, self._solution, self._move), self.settings
        self._solution.members["penalty"] = settings["least_penalty"] = cooling.least_penalty
        kernel(*data, 0)
        seconds, at_once = monitor.remaining, 1000
        for level in range(1, _LEVELS + 1):
            progress = level / _LEVELS
            settings["temperature"] = cooling.hot * (cooling.cold / cooling.hot) ** progress
            cap = cooling.first_cap * (cooling.last_cap / cooling.first_cap) ** progress
            settings["most_penalty"] = cap
            goal = self.steps + steps / _LEVELS
            while self.steps < goal and (left := monitor.remaining) > (1 - progress) * seconds:
                count = math.ceil(min(at_once, goal - self.steps))
                kernel(*data, count)
                self.steps += count
                monitor.spend(count * self._step_seconds)
                if settings["is_done"]:
                    return
                slice_ = min(_SECONDS_AT_ONCE, seconds / _LEVELS / 4)
                at_once = max(
                    100, min(4 * at_once, int(count * slice_ / max(left - monitor.remaining, 1e-6)))
                )
            if monitor.expired:
                return
            yield progress

    def aim(self, kernel: Callable[..., None], step: float) -> None:
        """Put the target this share of the gap below the best value."""
        self.settings["step"] = step
        kernel(self._shop, self._solution, self._move, 0)

    def improvement(self) -> Timetable | None:
        """The best schedule of the run, unless it has been taken before."""
        if not self.settings["improved"]:
            return None
        self.settings["improved"] = False
        return self._best.schedule(listed(self._best.instance, self._solution.best))

    def current(self) -> Timetable:
        """The schedule that the run is at. It may miss deadlines."""
        return self._best.schedule(listed(self._best.instance, self._solution.parts))

    def retimed(self) -> Timetable | None:
        """The best schedule with the pieces and orders that the run is at, by LP."""
        best, parts = self._best, self._solution.parts
        if not best.rules.splits or best.objective.is_summed:
            return None
        return least_value(
            best, sketched(best.instance, parts, self._shop.jobs["latest"]), best.monitor
        )
