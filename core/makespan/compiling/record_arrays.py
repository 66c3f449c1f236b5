"""Arrays of records, declared as classes so that a type checker knows their fields."""

from typing import Any, Protocol, TypeVar, get_type_hints, overload

import numpy as np

_Record = TypeVar("_Record")

_KINDS = {np.uint64: np.uint64, float: np.float64, int: np.int64, bool: np.bool_}


class Records(Protocol[_Record]):
    """A kernel reads a record's fields as attributes. Python takes a whole column by its name."""

    def __len__(self) -> int: ...

    @overload
    def __getitem__(self, at: int | tuple[int, int]) -> _Record: ...
    @overload
    def __getitem__(self, at: str | list[str] | slice | np.ndarray[Any, Any]) -> Any: ...

    def __setitem__(self, at: int | str | slice, value: Any) -> None: ...

    def copy(self) -> "Records[_Record]": ...


def records(kind: type[_Record], shape: int | tuple[int, int]) -> Records[_Record]:
    """An array of zeros, with a field for each attribute that the class declares."""
    fields = [(name, _KINDS[hint]) for name, hint in get_type_hints(kind).items()]
    array: Any = np.zeros(shape, np.dtype(fields, align=True))
    return array  # type: ignore[no-any-return]
