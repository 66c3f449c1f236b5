"""Keeps machine code on disk, in place of Numba's own cache.

That one fails on a damaged file or a full disk, and does not read a folder that it cannot write.
"""

import hashlib
import logging
import os
import pickle
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from makespan.compiling.fingerprint import fingerprint
from makespan.compiling.loading import off_the_clock

_CHECKSUM_BYTES = 32


class KernelCache:
    """What a Numba dispatcher asks of its cache.

    A file is named after the kernel, its fingerprint and what it was compiled for. It starts with
    the checksum of the rest, since damaged machine code could do anything.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        source = Path(function.__code__.co_filename)
        self._name = f"{source.stem}.{function.__name__}.{sys.implementation.cache_tag}"
        self._stem = f"{self._name}-{fingerprint(function)}"
        self._folders = _folders_for(source.parent)
        self.cache_path = str(self._folders[0])

    def may_hold_it(self) -> bool:
        """A guess that needs no Numba."""
        return any(self._files(folder, self._stem) for folder in self._folders)

    def load_overload(self, signature: object, context: Any) -> object | None:
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in self._folders:
            if (contents := _read(folder / name)) is not None:
                compiler: Any = import_module("numba.core.compiler")
                result: object = compiler.CompileResult._rebuild(context, *pickle.loads(contents))
                return result
        off_the_clock.set()
        _say_once(
            "Compiling the search for this machine. That happens once after an install, takes up"
            " to a minute, and does not count against the time limit."
        )
        return None

    def save_overload(self, signature: object, result: Any) -> None:
        if result.library.has_dynamic_globals:  # addresses, which hold only in this process
            return
        contents = import_module("numba.core.serialize").dumps(result._reduce())
        name = self._file_name(signature, result.codegen)
        for folder in self._folders:
            if _write(folder / name, contents):
                self._remove_outdated(folder)
                return
        _say_once(
            "The compiled search could not be saved, so each process will compile it again."
            " Set NUMBA_CACHE_DIR to a folder that can be written and has room."
        )

    def _file_name(self, signature: object, codegen: Any) -> str:
        versions = (import_module("numba").__version__, np.__version__)
        target = repr((str(signature), codegen.magic_tuple(), versions))
        return f"{self._stem}-{_short_hash(target)}.kernel"

    def _remove_outdated(self, folder: Path) -> None:
        for path in self._files(folder, self._name) - self._files(folder, self._stem):
            with suppress(OSError):
                path.unlink()

    @staticmethod
    def _files(folder: Path, stem: str) -> set[Path]:
        try:
            return set(folder.glob(f"{stem}-*.kernel"))
        except OSError:
            return set()


def _folders_for(package: Path) -> list[Path]:
    """All are read, and the first that takes a file is written."""
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 - Path.home raises where there is none
    users = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or home / ".cache"
    own = f"{package.name}-{_short_hash(str(package))}"
    folders = [package / "__pycache__"]
    if Path(users).is_absolute():
        folders.append(Path(users, "makespan", own))
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folders.insert(0, Path(chosen, own))
    return folders


def _short_hash(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:12]


def _read(path: Path) -> bytes | None:
    """None if the file is missing or damaged."""
    try:
        held = path.read_bytes()
    except OSError:
        return None
    checksum, contents = held[:_CHECKSUM_BYTES], held[_CHECKSUM_BYTES:]
    return contents if checksum == hashlib.sha256(contents).digest() else None


def _write(path: Path, contents: bytes) -> bool:
    """Whole or not at all, as other processes may be reading or writing it too."""
    partial = path.with_name(f"{uuid.uuid4().hex[:12]}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(hashlib.sha256(contents).digest() + contents)
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()
        return False
    return True


@cache
def _say_once(message: str) -> None:
    logging.getLogger("makespan").warning(message)
