"""Finds the instance files in folders."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from makespan.model.errors import InputError

_INSTANCE_NAME = re.compile(
    r"(?![.~]|(readme|licen[cs]e|notice|copying)\.|machines\.(csv|tsv|xls|ods))"
    r".*\.(json|jsonl|ndjson|csv|tsv|txt|dat|xlsx|xlsm|xls|ods|\d+)(\.gz)?",
    re.IGNORECASE,
)


def find_files(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """The paths in their order, each folder replaced by the instance files in and under it.

    In a folder, hidden files, lock files, READMEs and tables of machines are passed over.
    """
    found = []
    for path in map(Path, paths):
        if not path.is_dir():
            found.append(path)
        elif inside := sorted(_walk(path), key=_natural_order):
            found += inside
        else:
            raise InputError("the folder holds no instance files", str(path))
    return found


def _walk(top: Path) -> Iterator[Path]:
    for folder, subfolders, names in os.walk(top):
        subfolders[:] = [name for name in subfolders if not name.startswith((".", "__"))]
        yield from (Path(folder, name) for name in names if _INSTANCE_NAME.fullmatch(name))


def _natural_order(path: Path) -> str:
    """Sorts day2 before day10."""
    return re.sub(r"\d+", lambda digits: digits.group().zfill(20), str(path))
