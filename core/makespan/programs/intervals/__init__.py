"""The interval LP, in whole or in part. docs/algorithm.md explains how the parts fit.

`Problem` is the instance in the solver's terms. A `Layout` chooses how much of the LP to build, a
`Frame` lays that choice out on the time axis for one target value, `solve_frame` solves it, and
`Prices` turns its duals into a bound.
"""
