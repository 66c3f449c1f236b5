"""The ways in: paths, uploads and Python values, each labelled with where it came from."""

import io
import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from makespan.files.folders import machines_beside
from makespan.files.formats import read_by_content, read_table, read_values, sheets_of
from makespan.files.limits import check_table
from makespan.files.options import Attachment, ReadOptions, is_count
from makespan.files.reading import HOLDS_RESULT, Reading, ReadWarning
from makespan.files.sheets.frames import is_frame
from makespan.files.sheets.sheet import Sheet
from makespan.files.streams import open_source, read_whole, unpacked
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.limits import MAX_NAME_LENGTH

_STANDARD_INPUT = "standard input"


def read(source: Any, **read_options: Any) -> Instance:
    """Read one instance from a path, an open file, a dict, an array or a pandas frame.

    Args:
        source: A path, an open file, bytes, a dict in the JSON form, a NumPy matrix of times, a
            pandas frame, or a list of rows or records. A list of paths is one set of tables.
        **read_options: The fields of `ReadOptions`, such as `sheet`, `zero` or `columns`.
            `machines` and `mapping` may be paths, and `mapping` also a dict or a `TableMapping`.

    Returns:
        The instance. Its `warnings` hold any doubts about how a table was read.

    Raises:
        InputError: If the source is faulty or could mean two things. For a table it is a
            `TableError`, which holds the questions and their possible answers.

    Warns:
        ReadWarning: For each doubt, and once for all that was left out or assumed.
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
    for doubt in reading.instance.warnings:
        warnings.warn(f"{reading.place or 'table'}: {doubt}", ReadWarning, stacklevel=2)
    return reading.instance


def local_options(values: Mapping[str, Any]) -> ReadOptions:
    """Options from this machine's own user, for whom `machines` and `mapping` may be paths."""
    for key in ("machines", "mapping"):
        path = values.get(key)
        if not path or not isinstance(path, str | os.PathLike):
            continue
        if is_count(path) if key == "machines" else str(path).lstrip().startswith("{"):
            continue
        values = {**values, key: attached(path)}
    return ReadOptions.from_dict(values)


def attached(path: str | os.PathLike[str]) -> Attachment:
    try:
        with open_source(path) as stream:
            return Attachment(read_whole(stream), str(path))
    except InputError as error:
        raise error.within(str(path)) from None


def read_all(
    source: str | os.PathLike[str], options: ReadOptions | None = None
) -> Iterator[Reading]:
    """Read every instance in a file. JSON Lines is streamed.

    Args:
        source: The path, or "-" for standard input.
        options: The choices that settle how it is read.

    Yields:
        Each instance, with notes on how it was read.

    Raises:
        InputError: If the file is faulty. Bad lines come together, after the good ones.
    """
    filename = _STANDARD_INPUT if os.fspath(source) == "-" else str(Path(source))
    try:
        opened = open_source(source)
    except InputError as error:
        raise error.within(filename) from None
    is_given = bool(options and options.machines)
    with opened as stream:
        for reading in _read_stream(stream, filename, options):
            if reading.mapping and not is_given and (unread := machines_beside(source)):
                reading = reading.assuming(f"{unread} is not read; give --machines FILE to read it")
            yield reading


def holds_result(path: Path) -> bool:
    """Whether a file is a result that was saved as JSON, CSV or a workbook."""
    try:
        next(read_all(path))
    except InputError as error:
        return error.problems[0].message == HOLDS_RESULT
    return False


def read_bytes(data: bytes, filename: str, options: ReadOptions | None = None) -> Iterator[Reading]:
    """Read every instance in an upload, as `read_all` does.

    Args:
        data: The file's content.
        filename: A label for messages, and a name for the instance. No file is opened.
        options: The choices that settle how it is read.

    Returns:
        Each instance, with notes on how it was read.
    """
    return _read_stream(io.BytesIO(data), filename, options)


def read_together(
    files: Sequence[str | os.PathLike[str] | tuple[bytes, str]], options: ReadOptions | None = None
) -> Reading:
    """Read several files as one set of tables, as if each were a sheet with the file's name.

    Args:
        files: Each is a path, or a file's content and its name.
        options: The choices that settle how they are read.

    Returns:
        The instance, with notes on how it was read.
    """
    options = (options or ReadOptions()).with_mapping()
    given = [Attachment(*each) if isinstance(each, tuple) else attached(each) for each in files]
    sheets: dict[str, Sheet] = {}
    for file in given:
        own, stem = (
            sheets_of(file, options.encoding, options.separator),
            _split_name(file.filename)[0],
        )
        for sheet in own:
            name = sheet.name if len(own) > 1 else stem or "table"
            name = f"{name} {len(sheets) + 1}" if name in sheets else name
            sheets[name] = replace(sheet, name=name)
        check_table(0, sum(sum(map(len, sheet.rows)) for sheet in sheets.values()))
    first = given[0].filename
    place = f"{first} and {len(given) - 1:,} more" if given[1:] else first
    return _labelled(read_table(list(sheets.values()), options), place, _split_name(first)[0])


def _readings(source: Any, options: ReadOptions) -> Iterator[Reading]:
    is_list = isinstance(source, list | tuple) and len(source) > 0
    if is_list and all(isinstance(each, str | os.PathLike) for each in source):
        return iter([read_together(source, options)])
    if isinstance(source, str | os.PathLike):
        return read_all(source, options)
    if isinstance(source, bytes | bytearray):
        return read_bytes(bytes(source), "", options)
    if hasattr(source, "read") and not is_frame(source):
        name, data = getattr(source, "name", ""), source.read()
        data = data.encode(errors="surrogateescape") if isinstance(data, str) else data
        return read_bytes(data, name if isinstance(name, str) else "", options)
    return iter([read_values(source, options.with_mapping())])


def _read_stream(stream: BinaryIO, filename: str, options: ReadOptions | None) -> Iterator[Reading]:
    stem, suffix = _split_name(filename)
    try:
        for reading in read_by_content(
            unpacked(stream), suffix, (options or ReadOptions()).with_mapping()
        ):
            yield _labelled(reading, filename, stem)
    except InputError as error:
        raise (error.within(filename, ", ") if filename else error) from None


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
