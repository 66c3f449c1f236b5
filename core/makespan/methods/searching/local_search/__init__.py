"""Simulated annealing over machines, orders and splits, compiled with Numba.

Each member of a pool has a sequence of *parts*, and runs each as early as it can. A whole job is
one part. Two parts of a split job in a row share a *cut*: a deadline for the one and a release for
the other. So a member's times depend on its own sequence alone, and a move is priced by timing only
the stretch that it changes. docs/algorithm.md describes the search.
"""
