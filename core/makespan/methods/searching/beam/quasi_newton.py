"""The BFGS method. SciPy's takes longer to import than a beam search takes to run."""

from collections.abc import Callable

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor

_MOST_EVALUATIONS = 80
_LONGEST_STEP = 10.0  # in any one coordinate


def minimise(
    function: Callable[[Floats], tuple[float, Floats]],
    point: Floats,
    floor: float,
    tolerance: float,
    monitor: Monitor,
) -> Floats | None:
    """A point at which a convex function, which also gives its gradient, is about least.

    None if it falls below `floor`. Where it is not a number, a step is shortened, and the start
    gives way to the origin.
    """
    value, gradient = function(point)
    if np.isnan(value):
        point = np.zeros(len(point))
        value, gradient = function(point)
    inverse, share = np.eye(len(point)), 1.0
    for _ in range(_MOST_EVALUATIONS):
        if not value >= floor or np.abs(gradient).max() <= tolerance or monitor.expired:
            break
        step = -inverse @ gradient
        step *= share * min(1, _LONGEST_STEP / np.abs(step).max())
        new_value, new_gradient = function(point + step)
        if not new_value <= value + 1e-4 * gradient @ step:
            share /= 3
            continue
        change = new_gradient - gradient
        if (curvature := change @ step) > 1e-12:
            image = inverse @ change / curvature
            inverse += np.outer(step, (1 + change @ image) / curvature * step - image)
            inverse -= np.outer(image, step)
        point, value, gradient, share = point + step, new_value, new_gradient, 1.0
    return point if value >= floor else None
