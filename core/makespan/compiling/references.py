"""Teaches Numba to pass a named tuple of arrays as one pointer.

By value, each array is seven words in every call. That makes calls slow, and compiling them several
times slower. The tuple lives on the stack of the kernel that calls `by_reference`.
"""

from importlib import import_module
from typing import Any

from makespan.compiling.marks import by_reference

_numba: Any = import_module("numba")
_extending: Any = import_module("numba.extending")
_templates: Any = import_module("numba.core.typing.templates")
_cgutils: Any = import_module("numba.core.cgutils")


class Reference(_numba.types.Type):  # type: ignore[misc]
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


class _Model(_extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


class _Fields(_templates.AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return dict(zip(kind.target.fields, kind.target.types, strict=True)).get(name)


def _load_field(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    position = kind.target.fields.index(name)
    value = builder.load(_cgutils.gep_inbounds(builder, pointer, 0, position))
    if context.enable_nrt:
        context.nrt.incref(builder, kind.target.types[position], value)
    return value


def _store(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return _cgutils.alloca_once_value(builder, arguments[0])


_extending.register_model(Reference)(_Model)
_extending.infer_getattr(_Fields)
_extending.lower_getattr_generic(Reference)(_load_field)
_extending.type_callable(by_reference)(lambda _context: lambda target: Reference(target))
_extending.lower_builtin(by_reference, _numba.types.BaseNamedTuple)(_store)
