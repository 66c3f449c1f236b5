"""Marks the functions that compiled code may call. They stay plain functions."""

from collections.abc import Callable
from typing import Any, TypeVar

_Tuple = TypeVar("_Tuple")
_Function = TypeVar("_Function", bound=Callable[..., Any])

KERNELS: dict[Callable[..., Any], dict[str, bool]] = {}
"""Each marked function, with its options for Numba."""


def kernel(function: _Function) -> _Function:
    """Let compiled code call this function."""
    KERNELS[function] = {}
    return function


def inner_kernel(function: _Function) -> _Function:
    """A kernel that makes no arrays, and so need not count references to them."""
    KERNELS[function] = {"_nrt": False}
    return function


def inlined_kernel(function: _Function) -> _Function:
    """An inner kernel that is small enough to be copied into its callers."""
    KERNELS[function] = {"_nrt": False, "forceinline": True}
    return function


def by_reference(arrays: _Tuple) -> _Tuple:
    """A named tuple that kernels then pass on as one pointer. Its arrays must outlive the call."""
    return arrays
