"""Settings that the searches draw by lot, since no one setting suits all instances."""

import numpy as np


def log_uniform(random: np.random.Generator, least: float, most: float) -> float:
    return float(least * (most / least) ** random.random())
