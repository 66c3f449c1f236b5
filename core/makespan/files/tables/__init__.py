"""Works out what the rows and columns of a sheet mean, and builds the instance.

`reader` runs these steps in order:

sections     which sheet, or part of one, holds the jobs, the machines and the settings
table        where the header is
orientation  which way round the table lies
titles       what the options say about the columns
rows         which rows are not jobs: units, notes and, through `totals`, sums
roles        which column is the job, the release, a machine
layouts      which cell holds each time, in a wide, a long or a one-duration table
timeline     units and dates, as numbers on one clock
building     the instance, with each of its faults placed in a cell
"""
