"""The exact method for full preemption. docs/algorithm.md explains it."""

from makespan.methods.exact.solving import solve_exact, solve_given

__all__ = ["solve_exact", "solve_given"]
