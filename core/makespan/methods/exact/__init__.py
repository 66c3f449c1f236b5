"""The exact method for full preemption. docs/algorithm.md explains it."""

from makespan.methods.exact.method import deadlines_as_dues, precompile, solve_exact, solve_given

__all__ = ["deadlines_as_dues", "precompile", "solve_exact", "solve_given"]
