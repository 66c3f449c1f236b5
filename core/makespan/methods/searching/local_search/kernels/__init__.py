"""The compiled part of the local search.

`arrays` lays the data out, `timing` prices a sequence, `edits` makes and undoes changes, `moves`,
`splits` and `chains` propose them, and `annealing` is the loop.
"""
