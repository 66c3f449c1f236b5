"""The ways in: tells a file's format from its content, and hands it to that format's reader."""

import io
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from makespan.files.benchmark_text import read_benchmark
from makespan.files.decoding import decode, unwrap
from makespan.files.json_instances import is_json_lines, read_json_document, read_json_lines
from makespan.files.options import Attachment, ReadOptions, is_count
from makespan.files.reading import Reading, ReadWarning
from makespan.files.streams import open_source, peek, read_whole, unpacked
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.limits import MAX_NAME_LENGTH

_STANDARD_INPUT = "standard input"
_JSON_START = re.compile(r"\s*(?://.*\s*|/\*(?s:.*?)\*/\s*)?(\{|\[\s*[{\[\]])")


def read(source: Any, **read_options: Any) -> Instance:
    """Read one instance from a path, an open file, a dict, an array or a pandas frame.

    The keywords are the fields of `ReadOptions`. Raises `InputError` for a file that is faulty or
    ambiguous, and gives a `ReadWarning` where a part was left out or something was assumed.
    """
    if isinstance(source, Mapping):
        return Instance.from_dict(source)
    readings = list(islice(_readings(source, local_options(read_options)), 2))
    if len(readings) > 1:
        cause = "the file holds several instances; makespan.files.read_all reads them all"
        raise InputError(cause, readings[1].place)
    (reading,) = readings
    if reading.assumptions:
        message = f"{reading.place or 'table'}: {'; '.join(reading.notes)}"
        warnings.warn(message, ReadWarning, stacklevel=2)
    return reading.instance


def local_options(values: Mapping[str, Any]) -> ReadOptions:
    """Options from this machine's own user, for whom `machines` may be the path of a table."""
    path = values.get("machines")
    if path and not is_count(path):
        try:
            with open_source(path) as stream:
                values = {**values, "machines": Attachment(read_whole(stream), str(path))}
        except InputError as error:
            raise error.within(str(path)) from None
    return ReadOptions.from_dict(values)


def read_all(
    source: str | os.PathLike[str], options: ReadOptions | None = None
) -> Iterator[Reading]:
    """Every instance in a file, or on standard input for "-".

    JSON Lines is streamed. Bad lines are raised together, after the good ones were yielded.
    """
    filename = _STANDARD_INPUT if os.fspath(source) == "-" else str(Path(source))
    try:
        opened = open_source(source)
    except InputError as error:
        raise error.within(filename) from None
    with opened as stream:
        yield from _read_stream(stream, filename, options)


def read_bytes(data: bytes, filename: str, options: ReadOptions | None = None) -> Iterator[Reading]:
    """Every instance in an upload. `filename` is only a label: no file is ever opened."""
    return _read_stream(io.BytesIO(data), filename, options)


def _readings(source: Any, options: ReadOptions) -> Iterator[Reading]:
    if isinstance(source, str | os.PathLike):
        return read_all(source, options)
    if isinstance(source, bytes | bytearray):
        return read_bytes(bytes(source), "", options)
    if hasattr(source, "read") and not hasattr(source, "columns"):
        name, data = getattr(source, "name", ""), source.read()
        data = data.encode(errors="surrogateescape") if isinstance(data, str) else data
        return read_bytes(data, name if isinstance(name, str) else "", options)
    return iter([Reading(Instance.from_matrix(source))])


def _read_stream(stream: BinaryIO, filename: str, options: ReadOptions | None) -> Iterator[Reading]:
    stem, suffix = _split_name(filename)
    try:
        for reading in _by_format(unpacked(stream), suffix, options or ReadOptions()):
            yield _labelled(reading, filename, stem)
    except InputError as error:
        raise (error.within(filename, ", ") if filename else error) from None


def _by_format(stream: BinaryIO, suffix: str, options: ReadOptions) -> Iterator[Reading]:
    head, stream = peek(stream)
    if is_json_lines(head):
        return read_json_lines(stream, head, options.encoding)
    text, notes = decode(read_whole(stream), options.encoding)
    text = unwrap(text)
    if not text.strip():
        raise InputError("the file is empty")
    if _JSON_START.match(text) or suffix == ".json":
        return read_json_document(text, notes)
    if reading := read_benchmark(text, options):
        return iter([reading])
    raise InputError("the format is not recognised")


def _split_name(filename: str) -> tuple[str, str]:
    """The name for an instance that has none, and the suffix. Braun's `u_c_hihi.0` stays whole."""
    name = re.split(r"[/\\]", "" if filename == _STANDARD_INPUT else filename)[-1]
    name = "".join(filter(str.isprintable, name[-MAX_NAME_LENGTH // 2 :]))
    parts = re.fullmatch(r"(.*?)(\.[a-z]+)?(\.gz)?", name, re.IGNORECASE)
    return (parts[1], (parts[2] or "").lower()) if parts else (name, "")


def _labelled(reading: Reading, filename: str, stem: str) -> Reading:
    instance = reading.instance
    if stem and not instance.name:
        position = re.fullmatch(r"(?:line|instance) (\d+)", reading.place)
        instance = replace(instance, name=f"{stem}-{position[1]}" if position else stem)
    place = ", ".join(filter(None, (filename, reading.place)))
    return replace(reading, instance=instance, place=place)
