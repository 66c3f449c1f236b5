"""Searches for what the exact method does not solve: limited preemption, setups and sums."""
