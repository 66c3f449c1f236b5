"""Every tolerance that the solvers, the verifier and the results share."""

import math

OPTIMAL_GAP = 1e-6
"""A result is `optimal` at this relative gap or less. It is also the share of the span by which
a certificate may fall short of `lower_bound`: proofs are strict, and an optimum is attained."""

WORK = 1e-6
"""The share of a job that may be missing or extra, and the share of a job's running time by which
it may cross a release, a deadline, downtime or another piece. Being relative to the job, it is as
strict on a job of microseconds as on one of years."""

NOISE = 1e-9
"""What HiGHS is asked to resolve, as a share of a job, an interval or the span. Anything smaller is
taken for rounding: a share of a job, an overrun of a deadline or of up time, or a gap."""

SHORTFALL = 1e-7
"""Deadlines count as met if they are with this share of each job left out. That is a tenth of what
the verifier allows, and it keeps a deadline that was computed from an earlier result feasible."""

PROOF_MARGIN = 1e-12
"""A certificate must break its inequality by this share, which exceeds the rounding of its sums."""


def resolution(time: float) -> float:
    """How far apart two computed times near `time` can be from floating-point rounding alone."""
    return 4 * math.ulp(time)
