"""Small parsers that combine into one for a JSON document. Each takes a value and its place."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from makespan.model import fields
from makespan.model.errors import InputError

_T = TypeVar("_T")
Parser = Callable[[Any, str], _T]


def number(value: object, place: str) -> float:
    return fields.number(value, place, -1e300, 1e300)


def count(value: object, place: str) -> int:
    return fields.whole_number(value, place, 0, 2**53)


def text(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise InputError("must be text", place)
    return value


def name(value: object, place: str) -> str:
    return value if isinstance(value, str) else fields.name(value, place)


def optional(parse: Parser[_T]) -> Parser[_T | None]:
    return lambda value, place: None if value is None else parse(value, place)


def list_of(parse: Parser[_T]) -> Parser[list[_T]]:
    return lambda value, place: [
        parse(item, f"{place}[{at}]") for at, item in enumerate(fields.sequence(value, place))
    ]


def tuple_of(parse: Parser[_T]) -> Parser[tuple[_T, ...]]:
    return lambda value, place: tuple(list_of(parse)(() if value is None else value, place))


def by_name(parse: Parser[_T]) -> Parser[dict[str, _T]]:
    return lambda value, place: {
        name(key, place): parse(item, f"{place}.{key}")
        for key, item in fields.mapping({} if value is None else value, place).items()
    }


def record(build: Callable[..., _T], **parts: Parser[Any]) -> Parser[_T]:
    def parse(value: object, place: str) -> _T:
        entry: Mapping[str, Any] = fields.mapping(value, place)
        return build(*(part(entry.get(key), f"{place}.{key}") for key, part in parts.items()))

    return parse
