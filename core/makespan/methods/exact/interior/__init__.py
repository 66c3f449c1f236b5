"""The interval LP on a coarse grid, by an interior point method made for its structure.

It takes over where the simplex method closes slowly. A `Selection` holds the points, pairs and
bands in use, and a `GridProgram` is their LP at one value. That LP only restricts, so any solution
is a schedule. `Barrier` solves it with the help of `NormalEquations`, and `StepPrices` turns its
duals into a bound and into the columns that it lacks.
"""
