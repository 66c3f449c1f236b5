"""The largest value that a set of prices refutes."""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from makespan.methods.exact.lp.prices import Proof
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.model.tolerances import NOISE, PROOF_MARGIN, SHORTFALL

_MARGIN = 10 * PROOF_MARGIN
_MOST_TRIES = 60


class Duals(Protocol):
    """Prices that can be tried at any value."""

    problem: IntervalProblem
    span: float

    def proof(self, value: float) -> Proof: ...


@dataclass(frozen=True, slots=True)
class Bound:
    """No schedule has a value below `proof.value`, and `target` is the next value worth trying.

    The target is infinite if the deadlines cannot be met.
    """

    proof: Proof
    target: float


def single_job_bound(problem: IntervalProblem) -> Bound:
    """A job takes its time even with every machine to itself."""
    finishes = problem.releases + problem.shortest
    misses = (finishes - problem.deadlines) / problem.shortest
    if len(problem.calendar.edges):
        # This much keeps every job within reach of the LP, which works out the rest.
        soonest = problem.soonest
        begun = (
            soonest.max(axis=1, where=problem.eligible, initial=0)
            if problem.given
            else soonest.min(axis=1)
        )
        finishes, misses = (
            np.maximum(finishes, begun),
            np.where(begun > problem.deadlines, 1, misses),
        )
    hopeless = bool(misses.max() > SHORTFALL)
    job = int(misses.argmax() if hopeless else (finishes - problem.offsets).argmax())
    value = float(finishes[job] - problem.offsets[job])
    job_values = np.zeros(len(finishes))
    job_values[job] = problem.shortest[job]
    prices = np.zeros((1, len(problem.counts)))
    proof = Proof(value, 0, job_values[job], np.array([problem.first_release]), prices, job_values)
    return Bound(proof, math.inf if hopeless else value)


def best_bound(prices: Duals, known: float, guess: float, precision: float = 0) -> Bound | None:
    """The bound that these prices give, or None if they do not even refute the value `known`.

    It may fall short of their best by about `precision`.
    """
    bound, problem = _root(prices, known, guess, _MARGIN, precision), prices.problem
    if bound is None or bound.target == math.inf or problem.origin <= prices.span:
        return bound
    # Adding the origin back would round the times at which prices change, and the excess is too
    # thin for that. So they are taken at the value just below at which those sums are exact.
    step = math.ulp(problem.origin + problem.first_release + prices.span)
    proof = prices.proof((math.floor(bound.proof.value / step) - 1) * step)
    if proof.excess <= _MARGIN:
        return bound
    return Bound(replace(proof, value=bound.proof.value), bound.target)


def _root(
    prices: Duals, known: float, guess: float, margin: float, precision: float
) -> Bound | None:
    """Follow the excess from the value `known` to where it ends, or None if there is none.

    The excess is piecewise linear, so secants find its root in a few steps; halving takes over
    where they stall at a jump.
    """
    if prices.problem.open_ended:
        # The guess is the LP's optimum, which is the root unless the LP lacks pairs.
        low = prices.proof(max(known, guess - 3 * margin * (prices.span + guess - known)))
        if margin < low.excess < 10 * margin:
            return Bound(low, guess)
    low = prices.proof(known)
    if low.excess <= margin:
        return None
    ample = max(prices.problem.ample_value, known)
    high: Proof | None = None
    previous, value = low, min(max(guess, known + 4 * math.ulp(known)), ample)
    for tries in range(_MOST_TRIES):
        trial = prices.proof(value)
        if trial.excess > margin:
            low = trial
            if value == ample and low.excess > SHORTFALL:
                return Bound(low, math.inf)
            if value == ample:  # the deadlines are missed by a hair, which is let pass
                return _root(prices, known, guess, 2 * low.excess, precision)
        else:
            high = trial
        slope = (_room(previous) - _room(trial)) / (trial.value - previous.value)
        if low is trial and low.excess <= 3 * margin and slope > 0:
            reach = NOISE * (prices.span + low.value - known)
            return Bound(low, low.value + min(_room(low) / slope, reach))
        if 0 < _room(low) < precision * slope:
            return Bound(low, low.value)
        aim = _room(trial) - 2 * margin * trial.worth
        previous = trial
        value = trial.value + aim / slope - precision / 4 if slope > 0 else math.inf
        if high is None:
            value = min(max(value, low.value + 4 * math.ulp(low.value)), ample)
        elif not low.value < value < high.value or tries % 4 == 3:
            value = (low.value + high.value) / 2
            if high.value - low.value <= max(1e-12 * prices.span, 2 * math.ulp(value)):
                return Bound(low, high.value)
    return Bound(low, low.value)


def _room(proof: Proof) -> float:
    return proof.excess * proof.worth
