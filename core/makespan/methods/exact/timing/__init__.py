"""From the amounts of the interval LP to a schedule that a person would run.

Until `tidy` deals them to the members of pools, pieces are `Run`s on whole machines.
"""

Run = tuple[int, int, float, float]
"""Job, machine, start and end, in the times of an `IntervalProblem`."""
