"""A beam search that gives whole jobs their members, so that all end by a target.

The jobs come in a fixed order, which each member keeps. A state is then just the time at which
each member is free, and states are ranked by about how many ways there are to complete them.
"""
