"""A first-order method for the makespan, whose work grows only in step with the instance.

A machine that takes its work in release order ends at the largest, over all times t, of t plus its
work released from t on. Summing exp(end / smoothing) over all times and machines gives a smooth,
convex stand-in for the makespan. Coordinate descent minimises it, one job at a time, while the
smoothing shrinks.
"""
