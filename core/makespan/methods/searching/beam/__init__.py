"""A beam search that shares out whole jobs so that all end by a target.

It fills *slots*: a slot is a member's up time, or one stretch of it if jobs cannot pause. The jobs
come in a fixed order, which each slot keeps. A state is then just the time at which each slot is
free, and states are ranked by about how many ways there are to complete them.
"""
