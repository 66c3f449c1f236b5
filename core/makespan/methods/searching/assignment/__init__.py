"""Whole jobs, where each machine's best order is known and only the assignment matters."""
