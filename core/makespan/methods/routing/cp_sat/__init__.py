"""The exact search for steps, with OR-Tools' CP-SAT.

A job's stay is a changeover, a setup and its work. Each of the three has a start, an end, and a
choice of `Passage`: the stretches of up time in which it starts and ends. Data that lie on no grid
have every time rounded down, which keeps the order of any schedule's events, and each length may
then be off by a tick for each of its pieces. So the model admits every schedule.
"""
