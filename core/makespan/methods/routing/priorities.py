"""Dispatching rules: one family, with a few parameters and a bias for each order."""

import math
from typing import NamedTuple

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.routing.kernels.dispatching import Rule
from makespan.methods.routing.kernels.records import Shop
from makespan.model.arrays import Floats
from makespan.model.paths import ends_with_tails, fading_tails
from makespan.model.tolerances import NOISE
from makespan.model.transitions import least_times

_FADINGS = (0.6, 0.85)  # from step to step
_BIAS = 0.5  # the usual change to an order's priority
_BIASED_SHARE = 0.05  # of the orders, at most, in one change


class Parameters(NamedTuple):
    """Times are in typical jobs. The first four are those of `Rule`."""

    patience: float = 4.0
    haste: float = 2.0
    thrift: float = 2.0
    surcharge: float = 1.0
    queueing: float = 0.5  # the waiting that an order expects, as a share of its work to come
    margin: float = 1.0  # before a deadline
    # How much the job's own time, and that of the next few or several steps, puts it back.
    own: float = 0.5
    next_few: float = 0.3
    next_several: float = 0.3


class Priorities(NamedTuple):
    parameters: Parameters
    biases: Floats

    def with_other_parameters(self, random: np.random.Generator) -> "Priorities":
        count = len(self.parameters)
        factors = np.exp(random.normal(0, 1, count) * (random.random(count) < 0.5))
        changed = np.clip(factors * self.parameters, 1e-3, 1e3)
        return self._replace(parameters=Parameters(*changed.tolist()))

    def with_other_biases(self, random: np.random.Generator) -> "Priorities":
        biases = self.biases.copy()
        count = 1 + random.integers(math.ceil(_BIASED_SHARE * len(biases)))
        biases[random.integers(len(biases), size=count)] += random.normal(0, _BIAS, count)
        return self._replace(biases=biases)


class DispatchingRules:
    """For a sum the apparent tardiness cost decides, and otherwise the latest start.

    With little work in its next steps a job goes sooner, as it then feeds idle machines soonest.
    """

    def __init__(self, best: ScheduleIncumbent, shop: Shop) -> None:
        instance, options = best.instance, shop.options
        self._typical, self._is_summed = shop.typical, best.objective.is_summed
        self._lengths = least_times(instance).min(axis=1)
        self._groups = instance.counted.groups
        self._weights = np.maximum(instance.counted.weights[self._groups], NOISE)
        prices = options["price"] * (options["time"] + options["setup"])
        self._cheapest = np.minimum.reduceat(prices, shop.jobs["first_option"])
        self._totals = np.bincount(self._groups, self._cheapest)[self._groups]

        def latest_starts(ends: Floats) -> Floats:
            return np.asarray(ends_with_tails(instance, ends) - self._lengths)

        self._tails = -latest_starts(np.zeros(len(self._lengths)))
        # A job without a due date is treated as due after all others.
        never = np.abs(best.offsets[best.offsets < math.inf]).max(initial=0) + self._lengths.sum()
        dues = np.minimum(best.offsets, never) * (not best.objective.counts_setups)
        self._wishes = latest_starts(dues)
        pins = np.where(shop.jobs["pin"] > -math.inf, shop.jobs["pin"], math.inf)
        self._musts = latest_starts(np.minimum(instance.deadlines, pins + self._lengths))
        self._soon = [fading_tails(instance, fading) for fading in _FADINGS]
        self.usual = Priorities(Parameters(), np.zeros(len(shop.weights)))

    def rule(self, priorities: Priorities | None = None) -> Rule:
        priorities = priorities or self.usual
        given, typical = priorities.parameters, self._typical
        patience = given.patience * typical
        if self._is_summed:
            work = self._totals + given.own * self._tails
            ranks = np.log((work + NOISE * typical) / self._weights)
            wishes = self._wishes - given.queueing * self._tails
        else:
            soon = given.next_few * self._soon[0] + given.next_several * self._soon[1]
            ranks = (self._wishes + (2 * given.own - 1) * self._lengths + soon) / patience
            wishes = np.full(len(ranks), -math.inf)
        return Rule(
            ranks=ranks + priorities.biases[self._groups],
            wishes=wishes,
            musts=self._musts - given.margin * typical - given.queueing * self._tails,
            cheapest=self._cheapest,
            patience=patience,
            haste=given.haste / typical,
            thrift=given.thrift / typical,
            surcharge=given.surcharge,
            lead=given.margin * typical,
        )
