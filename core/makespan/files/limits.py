"""Limits on files. They leave room for the largest instance, and stop runaway input early."""

from makespan.model.errors import InputError
from makespan.model.limits import MAX_CELLS

MAX_FILE_BYTES = 256 * 2**20  # one file once unpacked, or one line of JSON Lines
MAX_TABLE_CELLS = MAX_CELLS * 3 // 2  # rows times columns, with room for names, dates and notes
MAX_ROWS = 5_000_000  # a long table has a row per job and machine
MAX_COLUMNS = 20_000  # more than a spreadsheet has, or an instance has machines
MAX_JSON_DEPTH = 32  # a batch of instances nests 7 deep
MAX_JSON_CONTAINERS = 10_000_000  # lists and objects take some 100 bytes of memory each
MAX_PROBLEMS = 1000  # reading stops after this many faults


def check_bytes(size: int, what: str = "the file is") -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{what} larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")


def check_table(rows: int, cells: int, columns: int = 0) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(f"the table has more columns than the limit of {MAX_COLUMNS:,}")
    if rows > MAX_ROWS:
        raise InputError(f"the table has more rows than the limit of {MAX_ROWS:,}")
    if cells > MAX_TABLE_CELLS:
        raise InputError(f"the table spans more cells than the limit of {MAX_TABLE_CELLS:,}")
