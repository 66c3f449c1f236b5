"""Builders, which turn amounts of time into timed pieces."""
