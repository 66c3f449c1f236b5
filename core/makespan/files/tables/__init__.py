"""Works out what the rows and columns of a sheet mean, and builds the instance.

sections   which sheet, or part of one, holds the jobs, the machines and the settings
table      where the header is, and which way round the table lies
rows       which rows are not jobs: totals, units, notes
roles      which column is the job, the release, a machine
layouts    the jobs and their times, from a wide, a long or a one-duration table
timeline   units and dates, as numbers on one clock
building   the instance, with each of its faults placed in a cell
"""
