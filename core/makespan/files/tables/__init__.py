"""Works out what the rows and columns of a sheet mean, and builds the instance.

`reader` first finds the mapping:

sections     which sheet holds what, and through `blocks`, which part of a sheet
header       where the titles are
orientation  which way round the table lies
given        what the options and a saved mapping say about the columns
rows         which rows are not jobs: units, notes and, through `totals`, sums
joins        the columns that other sheets add to the jobs; `orders`, if the times are by product
inference    each column's role, from its title and cells, and through `shapes`, `durations` and
             `setups` from its neighbours; `doubts` warns or asks where `evidence` is against it
left_out     which of the columns without a role may matter

and then applies it:

layouts      which cell holds each time, in a wide, a long or a one-duration table
machines     counts, setups and, through `calendars`, downtime and shifts
changeovers  the matrices between families
timeline     units and dates, as numbers on one clock
attributes   each job's dates, weight, family, setups and progress
building     the instance, with each of its faults placed in a cell
"""
