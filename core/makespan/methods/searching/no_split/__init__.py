"""The exact MILP for schedules in which a job has at most one piece on each machine.

Each possible piece has a start, a length and a binary that says whether it is used. Two pieces of
one machine, or of one job, have a binary that says which is first.
"""
