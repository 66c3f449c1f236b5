"""Instances in JSON: one, a list of them, or one on each line."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, BinaryIO, TypeVar

from makespan.files import limits
from makespan.files.decoding import decode, unwrap, wide_encoding
from makespan.files.json_text import parse_json
from makespan.files.reading import HOLDS_RESULT, Reading
from makespan.model.errors import InputError, Problem
from makespan.model.instance import Instance

_T = TypeVar("_T")
TWO_JSON_LINES = re.compile(r"\s*\{[^\r\n]*\}[ \t]*[\r\n][\s\ufeff]*\{")
_ONE_DOCUMENT = re.compile(r'\[\s*\{|\{[ \t]*[\r\n]\s*"')
_LONGEST_LINE = limits.MAX_FILE_BYTES + 1


def is_json_lines(head: bytes, suffix: str) -> bool:
    """Whether an object fills the first line and another follows, or the suffix says so."""
    text = unwrap(head.decode(wide_encoding(head) or "utf-8-sig", "replace")).lstrip()
    if suffix in (".jsonl", ".ndjson"):
        return not _ONE_DOCUMENT.match(text)
    return bool(TWO_JSON_LINES.match(text))


def read_json_lines(stream: BinaryIO, head: bytes, encoding: str | None) -> Iterator[Reading]:
    def read_line(line: str) -> tuple[Any, tuple[str, ...]]:
        if line.isascii() or wide_encoding(head):
            return parse_json(line), ()
        text, notes = decode(line.encode(errors="surrogateescape"), encoding)
        return parse_json(text), notes

    return _each(_lines(stream, wide_encoding(head) or "utf-8-sig"), read_line)


def read_json_document(text: str, notes: tuple[str, ...]) -> Iterator[Reading]:
    document = parse_json(text)
    if isinstance(document, dict) and list(document) == ["instances"]:
        document = document["instances"]
    if isinstance(document, list):
        entries = ((f"instance {at}", entry) for at, entry in enumerate(document, 1))
        return _each(entries, lambda entry: (entry, notes))
    if isinstance(document, dict) and "schedule" in document:
        raise InputError(HOLDS_RESULT)
    return iter([Reading(Instance.from_dict(document), notes, assumptions=notes)])


def _lines(stream: BinaryIO, encoding: str) -> Iterator[tuple[str, str]]:
    text = io.TextIOWrapper(stream, encoding, "surrogateescape")
    try:
        for number, line in enumerate(iter(partial(text.readline, _LONGEST_LINE), ""), 1):
            limits.check_bytes(len(line), f"line {number} is")
            if line.strip(" \t\n\x1a") and not line.startswith("```"):
                yield f"line {number}", line
    except UnicodeError:
        raise InputError(f"the file is damaged, or is not {encoding} text") from None


def _each(
    entries: Iterable[tuple[str, _T]], load: Callable[[_T], tuple[Any, tuple[str, ...]]]
) -> Iterator[Reading]:
    """The good instances as they come, and then one error for all the bad ones."""
    problems: list[Problem] = []
    is_empty = True
    for place, entry in entries:
        is_empty = False
        try:
            document, notes = load(entry)
            instance = Instance.from_dict(document)
        except InputError as error:
            problems += error.within(place, ", ").problems
            if len(problems) >= limits.MAX_PROBLEMS:
                break
        else:
            yield Reading(instance, notes, place, notes)
    if problems or is_empty:
        raise InputError(problems or "the file holds no instances")
