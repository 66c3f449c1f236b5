"""Numbers as people read them."""

from makespan.model.numbers import show

__all__ = ["show"]
