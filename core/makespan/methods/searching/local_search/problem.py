"""What all runs of the annealing on one problem share: its arrays, prices and scale."""

import math
from functools import cached_property

import numpy as np

from makespan.methods.balancing import balancing_prices
from makespan.methods.carrying import staying_shares
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.local_search.kernels import arrays
from makespan.methods.searching.local_search.kernels.records import NONE, Shop
from makespan.methods.searching.local_search.run import Run
from makespan.methods.searching.sampling import log_uniform
from makespan.model import support
from makespan.model.arrays import Floats
from makespan.model.changeovers import ChangeoverMatrix
from makespan.model.objective import FLOW_TIME, grace
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, OPTIMAL_GAP
from makespan.model.transitions import least_times, typical_time


class AnnealingProblem:
    """Sets up runs for an incumbent's problem."""

    def __init__(self, best: ScheduleIncumbent) -> None:
        self._best, self.random = best, np.random.default_rng(best.rules.seed)

    def vary(self, spread: float) -> float:
        """A random factor from 1 / `spread` to `spread`."""
        return log_uniform(self.random, 1 / spread, spread)

    def start(self, start: Timetable, weight: float, *, may_wait: bool) -> Run:
        """A run in which priced machine time counts `weight` times as much as time overrun."""
        best, shop = self._best, self.shop
        instance, objective, rules = best.instance, best.objective, best.rules
        shop.machines["price"] = weight * self._prices
        shop.jobs["cheapest"] = weight * self._cheapest
        spare = len(instance.jobs) // 4 + 2 * min(len(instance.members), len(instance.jobs)) + 4
        run = Run(best, shop, start, spare if rules.splits else 0, may_wait=may_wait)
        usual_weight = 1 if objective.counts_setups else instance.weights.mean() or 1
        cost_weight = (1 if objective.is_time else self.typical) / usual_weight
        run.set(
            setup_cost=objective.counts_setups,
            random=int(self.random.integers(2**63)),
            moves_from=-math.inf,
            moves_until=math.inf,
            aggregate=objective.aggregate,
            granularity=best.granularity,
            least_gain=max(NOISE * best.scale, min(best.tolerance, OPTIMAL_GAP * best.scale) / 8),
            opening=instance.now or 0,
            cost_weight=cost_weight,
            least_cost_weight=cost_weight / 10,
            split_share=0.5 * rules.splits,
            is_unbroken=rules.preemption == "none",
            is_no_split=rules.preemption == "no-split",
            by_ratio=objective is FLOW_TIME and np.ptp(instance.releases) == 0,
        )
        return run

    @cached_property
    def shop(self) -> Shop:
        best = self._best
        instance, rules = best.instance, best.rules
        shop = arrays.shop_of(instance, self._prices)
        shop.jobs["deadline"] = np.minimum(instance.deadlines, rules.horizon)
        shop.jobs["offset"] = best.offsets
        shop.jobs["grace"] = grace(instance) * best.objective.uses_dues
        shop.jobs["planned"] = NONE if rules.planned is None else rules.planned
        if rules.carried is not None:
            shop.jobs["rank"] = np.unique(rules.carried.merged().jobs, return_index=True)[1]
            shop.jobs["least_share"] = staying_shares(instance, rules)
        return shop

    @cached_property
    def _prices(self) -> Floats:
        instance = self._best.instance
        times = least_times(instance) + self._usual_changeover
        prices = balancing_prices(times, instance.counts, self._best.monitor)
        return np.asarray(np.maximum(prices / prices.mean(), 0.05))

    @cached_property
    def _cheapest(self) -> Floats:
        return np.asarray((least_times(self._best.instance) * self._prices).min(axis=1))

    @cached_property
    def _usual_changeover(self) -> float:
        """About what a good sequence pays for each job."""
        instance = self._best.instance
        share = min(0.5, 1.2 * len(instance.members) / (len(instance.jobs) + len(instance.members)))
        owns = (instance.changeovers_of(machine) for machine in instance.machines[:20])
        usual = [
            np.quantile(own.times, share)
            if isinstance(own, ChangeoverMatrix)
            else share * (own or 0)
            for own in owns
        ]
        return float(np.mean(usual))

    @cached_property
    def typical(self) -> float:
        """The time of a typical job, which sets the scale of temperatures."""
        return float(typical_time(self._best.instance) + self._usual_changeover) or 1.0

    @cached_property
    def typical_setup(self) -> float:
        """The same for the objective `setup-time`: a usual changeover, or else a usual setup."""
        instance = self._best.instance
        owns = {instance.changeovers_of(machine) for machine in instance.machines[:20]} - {None}
        times = [
            np.ravel(own.times if isinstance(own, ChangeoverMatrix) else own or 0) for own in owns
        ]
        lengths = np.concatenate(times or [instance.setup_times.ravel()])
        return float(np.median(lengths[lengths > 0])) if lengths.any() else self.typical

    @cached_property
    def is_additive(self) -> bool:
        """Whether all that counts is the sum of each member's times and changeovers."""
        instance = self._best.instance
        starts_at_once = instance.latest_release == (instance.now or 0)
        return starts_at_once and self._best.suits(support.ADDITIVE_MOVES)
