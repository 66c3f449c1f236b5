"""The interval LP, in whole or in part. docs/algorithm.md explains how the parts fit.

`IntervalProblem` is the instance in the solver's terms. A `RestrictedMaster` holds the columns and
rows in use, a `TimeGrid` lays them out on the time axis for one target value, `Solver` finds a
`MasterSolution`, and `Prices` turns its duals into a Farkas certificate.
"""
