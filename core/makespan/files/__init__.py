"""Reads instances from files of any supported kind. docs/files.md shows the accepted layouts."""

from makespan.files.folders import find_files
from makespan.files.json_text import parse_json, read_json
from makespan.files.mapping import ColumnMapping, TableMapping
from makespan.files.options import ReadOptions
from makespan.files.questions import TableError
from makespan.files.reading import Reading, ReadWarning
from makespan.files.sources import read, read_all, read_bytes, read_together

__all__ = [
    "ColumnMapping",
    "ReadOptions",
    "ReadWarning",
    "Reading",
    "TableError",
    "TableMapping",
    "find_files",
    "parse_json",
    "read",
    "read_all",
    "read_bytes",
    "read_json",
    "read_together",
]
