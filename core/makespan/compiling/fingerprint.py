"""A digest of everything that goes into a kernel's machine code."""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from makespan.compiling.marks import KERNELS


def fingerprint(function: Callable[..., Any]) -> str:
    """Covers the source of the kernels that it reaches, and the values of the constants they read.

    Numba itself would notice a change only in the function's own file.
    """
    sources = {Path(__file__).with_name(name) for name in ("marks.py", "references.py")}
    constants: dict[str, bytes] = {}
    reached = [function]
    for kernel in reached:
        sources.add(Path(kernel.__code__.co_filename))
        for name, value in _globals_of(kernel):
            if isinstance(value, FunctionType):
                if value in KERNELS and value not in reached:
                    reached.append(value)
            elif not isinstance(value, ModuleType):
                constants[f"{kernel.__module__}.{name}"] = _as_bytes(value)
    digest = hashlib.sha256()
    for part in (*sorted(map(Path.read_bytes, sources)), repr(sorted(constants.items())).encode()):
        digest.update(part)
    return digest.hexdigest()[:12]


def _globals_of(kernel: Callable[..., Any]) -> Iterator[tuple[str, object]]:
    """What a kernel names in its module, and in the modules of its own package that it names."""
    names = sorted(_names_in(kernel.__code__))
    package = kernel.__module__.partition(".")[0]
    for name in names:
        if name not in kernel.__globals__:
            continue
        value = kernel.__globals__[name]
        yield name, value
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package:
            members = vars(value)
            yield from ((f"{name}.{each}", members[each]) for each in names if each in members)


def _names_in(code: CodeType) -> set[str]:
    inner = [_names_in(each) for each in code.co_consts if isinstance(each, CodeType)]
    return set(code.co_names).union(*inner)


def _as_bytes(constant: object) -> bytes:
    if isinstance(constant, type):  # a named tuple, which the kernel builds
        return repr((constant, getattr(constant, "_fields", None))).encode()
    return pickle.dumps(constant)
