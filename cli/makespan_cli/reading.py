"""Reads a file for a command, and says on standard error how it was read."""

import os
from collections.abc import Iterator

from makespan.files import Reading, ReadOptions, read_all
from makespan_cli.console import say


def read_and_report(file: str | os.PathLike[str], options: ReadOptions) -> Iterator[Reading]:
    """Every instance in a file, after its notes were printed."""
    for reading in read_all(file, options):
        for note in reading.notes:
            say(f"{reading.place}: {note}")
        yield reading
