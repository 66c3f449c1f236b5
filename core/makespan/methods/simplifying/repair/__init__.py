"""Repairs the previous plan by column generation, where preemption is free.

The plan's pieces keep their members and their order. An LP sets their lengths so as to do the most
work within the value, and its duals price new pieces, until no work is left undone.
"""
