"""Tells a file's format from its content, and hands it to that format's reader."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from makespan.files.benchmark_text import commented_table, read_benchmark
from makespan.files.decoding import decode, unwrap
from makespan.files.json_instances import (
    TWO_JSON_LINES,
    is_json_lines,
    read_json_document,
    read_json_lines,
)
from makespan.files.options import Attachment, ReadOptions
from makespan.files.reading import Reading
from makespan.files.routing_text import SUFFIXES, read_routings
from makespan.files.sheets.frames import is_frame, read_frame, read_rows
from makespan.files.sheets.sheet import Sheet
from makespan.files.sheets.workbooks import is_workbook, read_workbook
from makespan.files.streams import peek, read_whole, unpacked
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.parsing import check_size

_JSON_START = re.compile(r"\s*(?://.*\s*|/\*(?s:.*?)\*/\s*)?(\{|\[\s*[{\[\]])")


def read_by_content(stream: BinaryIO, suffix: str, options: ReadOptions) -> Iterator[Reading]:
    """The suffix only tells a job shop's text, and how broken JSON is reported."""
    head, stream = peek(stream)
    if is_workbook(head):
        return iter([read_table(read_workbook(read_whole(stream)), options)])
    if is_json_lines(head, suffix):
        return _without_table_options(read_json_lines(stream, head, options.encoding), options)
    data = read_whole(stream)
    text, notes = _text(data, options.encoding)
    if TWO_JSON_LINES.match(text):  # the first line was longer than the head
        readings = read_json_lines(io.BytesIO(data), head, options.encoding)
    elif _JSON_START.match(text) or suffix == ".json":
        readings = read_json_document(text, notes)
    elif suffix in SUFFIXES:
        readings = iter([read_routings(text, suffix)])
    elif not (table := commented_table(text)) and (benchmark := read_benchmark(text, options)):
        readings = iter([benchmark])
    else:
        return iter([read_table(table or text, options).assuming(*notes)])
    return _without_table_options(readings, options)


def _text(data: bytes, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    text, notes = decode(data, encoding)
    if not (text := unwrap(text)).strip():
        raise InputError("the file is empty")
    return text, notes


def read_table(source: str | list[Sheet], options: ReadOptions) -> Reading:
    # Loaded on first use, so that commands which read no table start sooner.
    from makespan.files.sheets.delimited import read_delimited
    from makespan.files.tables.reader import read_sheets

    sheets = [read_delimited(source, options.separator)] if isinstance(source, str) else source
    machines = options.machines
    return read_sheets(
        sheets,
        options,
        sheets_of(machines, options.encoding) if isinstance(machines, Attachment) else [],
    )


def sheets_of(
    file: Attachment, encoding: str | None = None, separator: str | None = None
) -> list[Sheet]:
    """The sheets of one file among others."""
    from makespan.files.sheets.delimited import read_delimited

    filename = file.filename or "machines"
    try:
        data = read_whole(unpacked(io.BytesIO(file.data)))
        if is_workbook(data):
            sheets = read_workbook(data)
        elif _JSON_START.match(text := _text(data, encoding)[0]):
            raise InputError("is JSON, and only tables are read together")
        else:
            sheets = [read_delimited(text, separator)]
    except InputError as error:
        raise error.within(filename, ", ") from None
    return [replace(sheet, filename=filename) for sheet in sheets]


def _without_table_options(readings: Iterator[Reading], options: ReadOptions) -> Iterator[Reading]:
    notes = [
        *["the machines given are left out, as this file has its own"] * bool(options.machines),
        *["the mapping is left out: it is for tables"] * bool(options.mapping),
    ]
    return (reading.assuming(*notes) for reading in readings) if notes else readings


def read_values(source: Any, options: ReadOptions) -> Reading:
    """A matrix of numbers is all times; anything else in Python is read as a table."""
    if is_frame(source):
        return read_table([read_frame(source)], options)
    if isinstance(source, np.ndarray) and source.dtype.kind in "iuf" and source.ndim == 2:
        times = source.T if options.layout == "machines-as-rows" else source
        check_size(*times.shape)
        times = np.ma.filled(times.astype(float), np.inf)
        gaps = np.isnan(times)
        times[gaps | ((times == 0) & (options.zero == "ineligible"))] = np.inf
        reading = Reading(Instance.from_matrix(times))
        return reading.assuming("NaN is read as 'cannot run here'") if gaps.any() else reading
    return read_table([read_rows(source)], options)
