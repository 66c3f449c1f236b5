"""Loops that Numba compiles, and that load only when a solve asks for them.

A `kernel` is a plain function, which Python can run too. Importing its module costs nothing.
"""

from makespan.compiling.compiler import compiled
from makespan.compiling.marks import by_reference, inlined_kernel, inner_kernel, kernel
from makespan.compiling.record_arrays import Records, records

__all__ = [
    "Records",
    "by_reference",
    "compiled",
    "inlined_kernel",
    "inner_kernel",
    "kernel",
    "records",
]
