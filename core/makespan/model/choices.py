"""The values that options and results choose from."""

from typing import Literal, get_args

Preemption = Literal["full", "no-split", "pause", "none"]
Method = Literal["auto", "interval-lp", "lp1", "lp2", "lp3", "milp", "rounding"]
Builder = Literal["exact", "decrementing", "little-preemptive"]
ObjectiveName = Literal["makespan", "lateness", "tardiness", "late-jobs", "flow-time", "setup-time"]

PREEMPTIONS: tuple[str, ...] = get_args(Preemption)
METHODS: tuple[str, ...] = get_args(Method)
BUILDERS: tuple[str, ...] = get_args(Builder)
PROGRAMS = ("lp1", "lp2", "lp3", "milp")
WHOLE_JOB_RULES = ("pause", "none")
"""The kinds of preemption under which a job enters one machine once."""
