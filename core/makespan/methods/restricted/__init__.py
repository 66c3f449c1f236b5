"""Scheduling with less preemption: `no-split` and `none`. Both are NP-hard."""
