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

import numpy as np

from makespan.files.benchmark_text import read_benchmark
from makespan.files.decoding import decode, unwrap
from makespan.files.folders import machines_beside
from makespan.files.json_instances import (
    TWO_JSON_LINES,
    is_json_lines,
    read_json_document,
    read_json_lines,
)
from makespan.files.options import Attachment, ReadOptions, is_count
from makespan.files.reading import Reading, ReadWarning
from makespan.files.sheets.delimited import read_delimited
from makespan.files.sheets.frames import is_frame, read_frame, read_rows
from makespan.files.sheets.sheet import Sheet
from makespan.files.sheets.workbooks import is_workbook, read_workbook
from makespan.files.streams import open_source, peek, read_whole, unpacked
from makespan.files.tables.reader import read_sheets
from makespan.files.tables.sections import machine_sheets
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.limits import MAX_NAME_LENGTH
from makespan.model.parsing import check_size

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
        for reading in _read_stream(stream, filename, options):
            is_table = bool(reading.notes)
            if (
                is_table
                and not (options and options.machines)
                and (unread := machines_beside(source))
            ):
                reading = reading.assuming(f"{unread} is not read unless given with --machines")
            yield reading


def read_bytes(data: bytes, filename: str, options: ReadOptions | None = None) -> Iterator[Reading]:
    """Every instance in an upload. `filename` is only a label: no file is ever opened."""
    return _read_stream(io.BytesIO(data), filename, options)


def _readings(source: Any, options: ReadOptions) -> Iterator[Reading]:
    if isinstance(source, str | os.PathLike):
        return read_all(source, options)
    if isinstance(source, bytes | bytearray):
        return read_bytes(bytes(source), "", options)
    if hasattr(source, "read") and not is_frame(source):
        name, data = getattr(source, "name", ""), source.read()
        data = data.encode(errors="surrogateescape") if isinstance(data, str) else data
        return read_bytes(data, name if isinstance(name, str) else "", options)
    return iter([_read_values(source, options)])


def _read_stream(stream: BinaryIO, filename: str, options: ReadOptions | None) -> Iterator[Reading]:
    stem, suffix = _split_name(filename)
    try:
        for reading in _by_format(unpacked(stream), suffix, options or ReadOptions()):
            yield _labelled(reading, filename, stem)
    except InputError as error:
        raise (error.within(filename, ", ") if filename else error) from None


def _by_format(stream: BinaryIO, suffix: str, options: ReadOptions) -> Iterator[Reading]:
    head, stream = peek(stream)
    if is_workbook(head):
        return iter([_read_table(read_workbook(read_whole(stream)), options)])
    if is_json_lines(head, suffix):
        return _without_table_options(read_json_lines(stream, head, options.encoding), options)
    data = read_whole(stream)
    text, notes = _text(data, options)
    if TWO_JSON_LINES.match(text):  # the first line was longer than the head
        return _without_table_options(
            read_json_lines(io.BytesIO(data), head, options.encoding), options
        )
    if _JSON_START.match(text) or suffix == ".json":
        return _without_table_options(read_json_document(text, notes), options)
    if reading := read_benchmark(text, options):
        return _without_table_options(iter([reading]), options)
    return iter([_read_table([read_delimited(text, options.separator)], options).assuming(*notes)])


def _text(data: bytes, options: ReadOptions) -> tuple[str, tuple[str, ...]]:
    text, notes = decode(data, options.encoding)
    if not (text := unwrap(text)).strip():
        raise InputError("the file is empty")
    return text, notes


def _read_table(sheets: list[Sheet], options: ReadOptions) -> Reading:
    if not isinstance(options.machines, Attachment):
        return read_sheets(sheets, options)
    filename = options.machines.filename or "machines"
    try:
        data = read_whole(unpacked(io.BytesIO(options.machines.data)))
        if is_workbook(data):
            machines = machine_sheets(read_workbook(data))
        else:
            machines = [read_delimited(_text(data, options)[0], None)]
    except InputError as error:
        raise error.within(filename, ", ") from None
    return read_sheets(sheets, options, (filename, machines))


def _without_table_options(readings: Iterator[Reading], options: ReadOptions) -> Iterator[Reading]:
    if options.machines is None:
        return readings
    note = "--machines is left out: it is for tables, and this file has its own machines"
    return (reading.assuming(note) for reading in readings)


def _read_values(source: Any, options: ReadOptions) -> Reading:
    """A matrix of numbers is all times; anything else in Python is read as a table."""
    if is_frame(source):
        return _read_table([read_frame(source)], options)
    if isinstance(source, np.ndarray) and source.dtype.kind in "iuf" and source.ndim == 2:
        times = source.T if options.layout == "machines-as-rows" else source
        check_size(*times.shape)
        times = np.ma.filled(times.astype(float), np.inf)
        gaps = np.isnan(times)
        times[gaps | ((times == 0) & (options.zero == "ineligible"))] = np.inf
        reading = Reading(Instance.from_matrix(times))
        return reading.assuming("NaN is read as 'cannot run here'") if gaps.any() else reading
    return _read_table([read_rows(source)], options)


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
