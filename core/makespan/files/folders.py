"""Finds the instance files in folders."""

import glob
import os
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path

from makespan.model.errors import InputError

_MACHINE_TABLES = [f"machines.{suffix}" for suffix in ("csv", "tsv", "xlsx", "xls", "ods")]
_INSTANCE_NAME = re.compile(
    r"(?![.~]|(readme|licen[cs]e|notice|copying)\.|(.*[._-])?mapping\.json$)"
    r".*\.(json|jsonl|ndjson|csv|tsv|txt|dat|fjs|jss|xlsx|xlsm|xls|ods|\d+)(\.gz)?",
    re.IGNORECASE,
)


def find_files(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """Find the instance files among files and folders.

    In a folder, hidden files, lock files, READMEs, tables of machines and mappings are passed over.

    Args:
        paths: Files and folders, or patterns such as `week-*.csv`, which Windows' shells leave.

    Returns:
        The paths in their order, each folder replaced by the instance files in and under it.

    Raises:
        InputError: If a folder holds none.
    """
    found = []
    for path in chain.from_iterable(map(_matches, paths)):
        if not path.is_dir():
            found.append(path)
        elif inside := sorted(_walk(path), key=_natural_order):
            found += inside
        else:
            raise InputError("the folder holds no instance files", str(path))
    return found


def machines_beside(path: str | os.PathLike[str]) -> Path | None:
    """A table of machines in the same folder as a file."""
    tables = (Path(path).parent / name for name in _MACHINE_TABLES)
    return next((table for table in tables if table.is_file() and os.fspath(path) != "-"), None)


def _matches(given: str | os.PathLike[str]) -> list[Path]:
    """What matches nothing stays, so that its reader says that it is missing."""
    found = [] if os.path.lexists(given) else glob.glob(os.fspath(given))  # noqa: PTH207
    return sorted(map(Path, found), key=_natural_order) or [Path(given)]


def _walk(top: Path) -> Iterator[Path]:
    for folder, subfolders, names in os.walk(top):
        subfolders[:] = [name for name in subfolders if not name.startswith((".", "__"))]
        for name in filter(_INSTANCE_NAME.fullmatch, names):
            if name not in _MACHINE_TABLES:
                yield Path(folder, name)


def _natural_order(path: Path) -> str:
    """Sorts day2 before day10."""
    return re.sub(r"\d+", lambda digits: digits.group().zfill(20), str(path))
