"""JSON, read strictly enough that nothing in it is lost unnoticed."""

import json
import os
from collections import Counter
from pathlib import Path
from typing import Any

from makespan.files import limits
from makespan.files.decoding import decode, unwrap
from makespan.files.streams import open_source, read_whole, unpacked
from makespan.model.errors import InputError, quote

_TOO_DEEP = f"the JSON nests deeper than the limit of {limits.MAX_JSON_DEPTH} levels"


def read_json(path: str | os.PathLike[str]) -> Any:
    """Read one JSON document from a file, which may be gzipped.

    Args:
        path: The file, or "-" for standard input.

    Returns:
        The document, as dicts and lists.

    Raises:
        InputError: Naming the line and the column of a fault.
    """
    try:
        with open_source(path) as stream:
            return parse_json(read_whole(unpacked(stream)))
    except InputError as error:
        raise error.within(str(Path(path))) from None


def parse_json(data: bytes | str) -> Any:
    """Parse one JSON document. NaN is let through, for the check of its field to place it.

    Args:
        data: The text, or bytes in any common encoding.

    Returns:
        The document, as dicts and lists.

    Raises:
        InputError: If it is broken, repeats a key or is past a limit.
    """
    text = unwrap(data.lstrip("\ufeff") if isinstance(data, str) else decode(data)[0])
    containers = text.count("[") + text.count("{")
    if containers > limits.MAX_JSON_CONTAINERS or text.count(",") > limits.MAX_TABLE_CELLS:
        raise InputError("the JSON holds more values than the limit; split it into JSON Lines")
    try:
        document = _DECODER.decode(text)
    except json.JSONDecodeError as error:
        raise _broken(error) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits") from None
    if containers > limits.MAX_JSON_DEPTH:
        _check_depth(document)
    return document


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f" named {quote(entries['name'])}" if "name" in entries else ""
        raise InputError(f"duplicate key {quote(key)} in an object{owner}")
    return entries


_DECODER = json.JSONDecoder(object_pairs_hook=_without_duplicates)


def _broken(error: json.JSONDecodeError) -> InputError:
    if not error.doc.strip():
        return InputError("there is no JSON, only empty text")
    rest = error.doc[error.pos : error.pos + 30]
    cause = f"{error.msg.removesuffix(' at').removesuffix(' starting')} at {quote(rest)}"
    if not rest:
        cause = "it ends too early; is it cut off?"
    elif rest.startswith(("//", "/*", "#")):
        cause = "comments are not allowed"
    elif rest[0] in "]}," and error.doc[: error.pos + 1].rstrip("]} \t\r\n").endswith(","):
        cause = "a comma must be followed by another item"
    elif rest[0] in "'\u201c\u201d\u201e":
        cause = 'text must be in straight double quotes (")'
    line = f"line {error.lineno}, " if "\n" in error.doc.rstrip() else ""
    return InputError(f"broken JSON: {cause[0].lower()}{cause[1:]}", f"{line}column {error.colno}")


def _check_depth(document: Any) -> None:
    level: list[Any] = [[document]]
    for _ in range(limits.MAX_JSON_DEPTH + 1):
        level = [
            child
            for node in level
            for child in (node.values() if isinstance(node, dict) else node)
            if type(child) is list or type(child) is dict
        ]
    if level:
        raise InputError(_TOO_DEEP)
