"""The weights in the annealing's energy, and the temperatures between which it cools."""

from typing import NamedTuple

import numpy as np

from makespan.compiling import Records
from makespan.methods.carrying import MOVE_CHARGE
from makespan.methods.routing.kernels import records as kinds
from makespan.methods.routing.kernels.records import NONE, Settings, Shop

_PENALTY = 50  # for a unit of time past a deadline, where one past a due date costs 1
_LOAD_CHARGE = 0.3  # for a unit of priced machine time, which delays whatever comes next
# The more members a job can choose from, the sooner heat scatters the jobs that are not critical.
_CHOICES_OF_UNITS, _MOST_CHOICES = 3, 8  # a pool or a resource counts as the first


class Cooling(NamedTuple):
    hot: float
    cold: float

    def times(self, factor: float) -> "Cooling":
        return Cooling(factor * self.hot, factor * self.cold)

    def at(self, progress: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** progress)


# In typical jobs; for setups in typical changeovers, and for moves in moves.
_FOR_LARGEST, _FOR_SUMS, _FOR_CHARGES = Cooling(0.3, 0.08), Cooling(1.2, 0.04), Cooling(0.4, 0.05)


def weigh(shop: Shop, settings: Records[Settings], has_previous: bool) -> Cooling:
    """Set the charges and the penalty for the shop's first goal, and give its cooling."""
    aggregate, options = shop.goals["aggregate"][0], shop.options
    weight, unit, cooling = 1.0, shop.typical, _FOR_CHARGES
    if aggregate == kinds.LARGEST:
        shares = options["is_pooled"] | (options["first_use"] < options["last_use"])
        members = options["last_member"] - options["first_member"]
        choices = np.where(shares, _CHOICES_OF_UNITS, members).sum() / len(shop.jobs)
        cooling = _FOR_LARGEST.times(1 / np.clip(choices, 1, _MOST_CHOICES))
        settings["load_charge"] = _LOAD_CHARGE / len(shop.members) ** 0.5
    elif aggregate in (kinds.SUM, kinds.COUNT):
        weight, cooling = float(shop.weights.mean()) or 1.0, _FOR_SUMS
        settings["load_charge"] = _LOAD_CHARGE * weight
    elif aggregate == kinds.SETUP_TIME:
        has_changeovers = (shop.machines["table"] != NONE).any()
        times = shop.changeovers if has_changeovers else options["setup"]
        unit = float(np.median(times[times > 0])) if times.any() else unit
        settings["setup_charge"] = 1
    settings["penalty"] = _PENALTY * weight
    if has_previous:
        settings["move_charge"] = weight * unit * (1 if aggregate == kinds.MOVES else MOVE_CHARGE)
    return cooling.times(weight * unit)
