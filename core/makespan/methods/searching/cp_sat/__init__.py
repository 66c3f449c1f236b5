"""The exact search for whole jobs, with OR-Tools' CP-SAT.

It asks for a schedule that beats the incumbent, so "there is none" is the proof. CP-SAT needs whole
numbers. Data on a grid are taken as they are. Other data are rounded on a fine grid, each number in
the direction that helps a schedule, so that the bound still holds.
"""
