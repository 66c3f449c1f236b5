"""Runs of the annealing, for a better value or for a simpler schedule of the same value."""

import math
import os
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from makespan.methods.balancing import balancing_prices
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.limited.local_search.kernels import arrays
from makespan.methods.limited.local_search.run import Cooling, Run, load
from makespan.methods.reshaping import fewer_pieces, least_value
from makespan.model.arrays import Bools, Floats
from makespan.model.changeovers import ChangeoverMatrix
from makespan.model.monitor import Monitor
from makespan.model.objective import FLOW_TIME, grace
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, OPTIMAL_GAP, resolution
from makespan.model.transitions import least_times


def T(name, default):
    return float(os.environ.get(name, default))


_FIRST_STEPS_PER_JOB = 1500
_GROWTH = 8  # of a run's length, up to where several runs do better than one
_MOST_STEPS_PER_PAIR = T("PAIR", 2000)  # of jobs
_TARGET_STEP = 0.02  # the share of the gap by which the target lies below the best value
_STALLED_AFTER = 5  # runs that find no simpler schedule


class Charges(NamedTuple):
    """What counts against a schedule beside its value: a preemption, a moved job, a changed order."""

    piece: float
    move: float
    order: float


class LocalSearch:
    """Improves an incumbent, or finds its first schedule from one that may miss deadlines."""

    def __init__(self, best: ScheduleIncumbent, fallback: Timetable) -> None:
        self._best, self._fallback = best, fallback
        self._random = np.random.default_rng(best.rules.seed)
        self._steps = float(_FIRST_STEPS_PER_JOB * len(best.instance.jobs))
        self._steps_per_second, self._runs = math.inf, 0

    def __call__(self, monitor: Monitor, effort: int) -> bool:
        best = self._best
        if (kernel := load(best.monitor)) is None:
            return False
        most = (
            _MOST_STEPS_PER_PAIR
            * max(len(best.instance.jobs), 10) ** 2
            * (T("ADDL", 10) if self._is_additive else 1)
        )
        while not monitor.expired and not best.settled:
            fitting = self._steps_per_second * monitor.remaining
            # A run that is cut short is wasted, so the last one of a turn takes all that is left.
            steps = self._steps if fitting > 2.5 * self._steps or self._steps >= most else math.inf
            self._improve(
                kernel, steps, monitor.part(monitor.remaining * (0.2 if not self._runs else 1))
            )
            self._steps, self._runs = min(most, self._steps * _GROWTH), self._runs + 1
            if not effort:
                break
        return False

    def _improve(self, kernel: Callable[..., None], steps: float, monitor: Monitor) -> None:
        best, typical = self._best, self._typical
        vary = lambda spread: (
            math.exp(self._random.uniform(-1, 1) * math.log(spread)) if self._runs > 2 else 1.0
        )
        if self._is_additive:
            weight, penalty = 1.0, T("APEN", 0.5)
            cooling = Cooling(
                T("AHOT", 0.4) * typical, T("ACOLD", 0.05) * typical, T("ACAP0", 2), T("ACAP1", 8)
            )
        elif best.objective.is_summed:
            weight, penalty = T("SW", 0.1) * best.objective.uses_dues, 2.0
            cooling = Cooling(
                T("SHOT", 0.5) * typical * vary(3), T("SCOLD", 0.01) * typical, 20, 1e4
            )
        else:
            weight, penalty = T("W", 0.4) * vary(2), T("PEN", 0.5)
            cooling = Cooling(
                T("HOT", 0.1) * typical * vary(2),
                T("COLD", 0.005) * typical,
                T("CAP0", 1),
                T("CAP1", 10),
            )
        run = self._run(best.solution or self._fallback, weight, may_wait=False)
        gentle = 0.01 * typical if best.rules.planned is not None else 0.0
        run.set(least_penalty=penalty, best_value=best.value, enough=best.bound + best.tolerance)
        run.set(piece_charge=0, move_charge=gentle, step=_TARGET_STEP, limit=math.inf)
        start = best.solution or self._fallback
        run.set(
            bound=max(best.bound, start.value(best.instance, best.objective) - start.ends.max())
        )
        run.set(
            chain_share=self._is_additive * T("CH", 1.0),
            k1=T("K1", 2),
            k2=T("K2", 0),
            k3=T("K3", 0.15),
            greed=T("GREED", 0.5),
        )
        if best.solution is None:
            cooling = cooling._replace(first_cap=10, last_cap=1e4)
        handed_in = 0.0
        for progress in run.levels(kernel, cooling, steps, monitor):
            if monitor.used > handed_in + max(0.5, len(best.instance.jobs) / 2000):
                handed_in = monitor.used
                self._offer(run.improvement())
            if (
                best.rules.splits
                and progress > 0.6
                and round(100 * progress) % 8 == 0
                and run.steps > 20_000 * len(best.instance.jobs) ** 0.5
            ):
                self._offer(run.current())
            if best.settled:
                break
            run.set(best_value=min(run.settings["best_value"], best.value))
        self._steps_per_second = run.steps / monitor.used
        self._offer(run.improvement())
        self._offer(self._fallback_from(run))
        if os.environ.get("DBG"):
            print(
                "run",
                run.steps,
                round(monitor.used, 2),
                round(self._steps_per_second),
                best.value,
                run.settings["best_value"],
                run.current().value(best.instance, best.objective),
            )

    def _fallback_from(self, run: Run) -> Timetable:
        self._fallback = run.current()
        return self._fallback

    def _offer(self, timetable: Timetable | None) -> None:
        if timetable is not None:
            best = self._best
            best.offer(timetable)
            if best.rules.splits:
                best.offer(least_value(best, timetable, best.monitor))

    def simplify(
        self, start: Timetable, most: float, charges: Charges, critical: Bools, monitor: Monitor
    ) -> Timetable:
        """The schedule with the least charges that is found up to the value `most`.

        Every other run keeps the `critical` jobs' work on the machines that `start` has it on.
        """
        best, typical = self._best, self._typical
        instance, carried = best.instance, best.rules.carried
        simplest, least = start, self._charged(start, charges)
        limit = most + NOISE / 10 * best.scale + resolution(most) / 4
        if least == 0 or (kernel := load(monitor)) is None:
            return start

        def offer(timetable: Timetable | None) -> None:
            nonlocal simplest, least
            if timetable is None or (charged := self._charged(timetable, charges)) >= least:
                return
            if best.rules.splits:
                timetable = least_value(best, timetable, monitor)
                charged = self._charged(timetable, charges)
            if (
                charged < least
                and best.is_in_time(timetable)
                and timetable.value(instance, best.objective) <= limit
            ):
                simplest, least = timetable, charged

        steps, stalled, number = T("CSTEPS", 4000) * max(len(instance.jobs), 20), 0, 0
        while least > 0 and stalled < _STALLED_AFTER and not monitor.expired:
            before, keeps = least, critical & (number % 2 == 0)
            origin = carried if carried and number % 3 == 1 else simplest
            unit = (
                typical * T("CUNIT", 0.2) * math.exp(self._random.uniform(-1, 1) * T("CVAR", 0.7))
            )
            run = self._run(
                origin,
                (not best.objective.is_summed) * T("CW", 0.3) * (not keeps.all()),
                may_wait=True,
            )
            self._shop.jobs["keeps_machines"] = keeps & (origin is simplest)
            run.set(
                minimises_charges=True,
                limit=limit,
                least_penalty=T("CPEN", 0.3),
                best_charges=least * unit,
            )
            run.set(
                piece_charge=unit * charges.piece,
                move_charge=unit * charges.move,
                order_charge=unit * charges.order,
            )
            run.set(tolerance=NOISE * best.span, greed=0.5)
            cooling = Cooling(
                T("CHOT", 0.3) * unit, T("CCOLD", 0.05) * unit, T("CCAP0", 3), T("CCAP1", 1000)
            )
            for progress in run.levels(
                kernel, cooling, steps, monitor.part(monitor.remaining * 0.6 + 0.02)
            ):
                if (
                    progress > 0.4
                    and round(100 * progress) % 5 == 0
                    and run.settings["total_charges"] < least * unit * (1 - NOISE)
                ):
                    offer(run.improvement())
                    offer(run.current())
            offer(run.improvement())
            self._shop.jobs["keeps_machines"] = False
            if best.rules.splits and charges.piece:
                offer(fewer_pieces(best, simplest, most, monitor) if least < before else None)
            if os.environ.get("DBG"):
                print(
                    "simp",
                    number,
                    run.steps,
                    round(monitor.used, 2),
                    before,
                    least,
                    run.settings["total_charges"] / unit,
                    run.settings["overrunning"],
                )
            stalled, number = 0 if least < before else stalled + 1, number + 1
            steps *= T("CGROW", 1.4)
        return simplest

    def _charged(self, timetable: Timetable, charges: Charges) -> float:
        jobs, pieces = self._shop.jobs, timetable.merged()
        total = charges.piece * (len(pieces.jobs) - len(jobs))
        if self._best.rules.planned is not None:
            pieces_by_member = np.argsort(pieces.members, kind="stable")
            is_first = np.zeros(len(pieces.jobs), dtype=bool)
            is_first[np.unique(pieces.jobs, return_index=True)[1]] = True
            firsts = pieces_by_member[is_first[pieces_by_member]]
            members, own = pieces.members[firsts], jobs[pieces.jobs[firsts]]
            stay = own["planned"] == members
            total += charges.move * ((own["planned"] != arrays.NONE) & ~stay).sum()
            swapped = (np.diff(members) == 0) & (np.diff(own["rank"]) < 0) & stay[1:] & stay[:-1]
            total += charges.order * swapped.sum()
        return float(total)

    def _run(self, start: Timetable, weight: float, *, may_wait: bool) -> Run:
        """A run in which priced machine time counts `weight` times as much as time overrun."""
        best, shop = self._best, self._shop
        instance, objective, rules = best.instance, best.objective, best.rules
        shop.machines["price"] = weight * self._prices
        shop.jobs["cheapest"] = weight * self._cheapest
        spare = len(instance.jobs) // 4 + 2 * min(len(instance.members), len(instance.jobs)) + 4
        run = Run(best, shop, start, spare if rules.splits else 0, may_wait=may_wait)
        cost_weight = (1 if objective.is_time else self._typical) / (instance.weights.mean() or 1)
        run.set(
            random=int(self._random.integers(2**63)),
            aggregate=objective.aggregate,
            granularity=best.granularity,
            least_gain=max(NOISE * best.scale, min(best.tolerance, OPTIMAL_GAP * best.scale) / 8),
            opening=instance.now or 0,
            cost_weight=cost_weight,
            least_cost_weight=cost_weight / 10,
            split_share=T("SPLIT", 0.5) * rules.splits,
            is_unbroken=rules.preemption == "none",
            is_no_split=rules.preemption == "no-split",
            by_ratio=objective is FLOW_TIME and np.ptp(instance.releases) == 0,
        )
        return run

    @cached_property
    def _shop(self) -> arrays.Shop:
        best = self._best
        instance, rules = best.instance, best.rules
        shop = arrays.shop_of(instance, self._prices)
        shop.jobs["deadline"] = np.minimum(instance.deadlines, rules.horizon)
        shop.jobs["offset"] = best.offsets
        shop.jobs["grace"] = grace(instance) * best.objective.uses_dues
        shop.jobs["planned"] = arrays.NONE if rules.planned is None else rules.planned
        if rules.carried is not None:
            shop.jobs["rank"] = np.unique(rules.carried.merged().jobs, return_index=True)[1]
        return shop

    @cached_property
    def _prices(self) -> Floats:
        instance = self._best.instance
        times = least_times(instance) + self._usual_changeover
        prices = balancing_prices(times, instance.counts, self._best.monitor)
        return np.asarray(np.maximum(prices / prices.mean(), 0.05) ** T("PRICEPOW", 1))

    @cached_property
    def _cheapest(self) -> Floats:
        return np.asarray((least_times(self._best.instance) * self._prices).min(axis=1))

    @cached_property
    def _usual_changeover(self) -> float:
        """About what a good sequence pays for each job."""
        instance = self._best.instance
        share = min(
            0.5, T("UC", 1.2) * len(instance.members) / (len(instance.jobs) + len(instance.members))
        )
        owns = (instance.changeovers_of(machine) for machine in instance.machines[:20])
        return float(
            np.mean(
                [
                    np.quantile(own.times, share)
                    if isinstance(own, ChangeoverMatrix)
                    else share * (own or 0)
                    for own in owns
                ]
            )
        )

    @cached_property
    def _typical(self) -> float:
        """The time of a typical job, which sets the scale of temperatures."""
        shortest = least_times(self._best.instance).min(axis=1)
        usual = np.minimum(shortest, 10 * np.median(shortest) or math.inf).mean()
        return float(usual + self._usual_changeover) or 1.0

    @cached_property
    def _is_additive(self) -> bool:
        """Whether a member ends at the sum of its times and changeovers, and that is all that counts."""
        best = self._best
        instance = best.instance
        is_timed = (
            instance.has_downtime
            or instance.has_deadlines
            or instance.running_on
            or instance.changeover_left
        )
        return bool(
            not (is_timed or best.rules.splits or best.objective.is_summed)
            and instance.has_changeovers
            and instance.releases.max() == (instance.now or 0)
            and np.ptp(best.offsets) == 0
        )
