"""Works out what the rows and columns of a sheet mean, and builds the instance.

`reader` first finds the mapping:

sections     which sheet holds what, and through `blocks`, which part of a sheet
machines     machines, tools and crews and, through `windows`, their hours
header       where the titles are
orientation  which way round the table with the times lies
given        what the options and a saved mapping say about the columns
rows         which rows are not jobs: units, notes and, through `totals`, sums
side_tables  the other tables, which `joins` adds to that one by their `keys`
inference    each column's role, from its title and cells, and through `hints`, `shapes`,
             `durations` and `setups` from its neighbours; `doubts` weighs the `evidence`
left_out     which of the columns without a role may matter

and then applies it:

steps        which rows are one job, and which jobs one order; `stages`, if steps are columns
layouts      which cell holds each time, in a wide, a long or a one-duration table
changeovers  the matrices between families
timeline     units and dates, as numbers on one clock
attributes   each job's dates, weight, setups, progress and labels; also its `links` and `uses`
building     the instance, with each of its faults placed in a cell
"""
