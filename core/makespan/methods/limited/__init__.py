"""The methods for limited preemption."""
