"""Writes results and instances to files, in the format that the suffix names."""

import json
import os
import re
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from makespan.model import fields
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.replanning.differences import Diff
from makespan.model.result import Result
from makespan.output.differences import diff_tables
from makespan.output.dispatch import DISPATCH_KINDS, dispatch_bytes
from makespan.output.result_tables import result_sheets, schedule_rows
from makespan.output.sheets import csv_bytes, workbook_bytes

INSTANCE_KINDS = ("json", "csv", "xlsx")
RESULT_KINDS = (*INSTANCE_KINDS, "svg", "png", "html")
DIFF_KINDS = (*INSTANCE_KINDS, "html")

_LONGEST_FILE_NAME = 120  # bytes; leaves room for a number and a suffix within the usual 255
_UNPRINTABLE = re.compile(r"[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def write(
    subject: Result | Instance | Diff,
    path: str | os.PathLike[str],
    *,
    trace: bool = False,
    dispatch: bool = False,
) -> None:
    """Save a result, an instance or a diff, in the format that the path's suffix names.

    The file then holds all of it, or else whatever it held before.

    Args:
        subject: A result (json, csv, xlsx, svg, png, html), an instance (json, csv, xlsx) or a diff
            (json, csv, xlsx, html). A result's chart or report needs its instance, which a result
            of `solve` has.
        path: The file to write or replace. Its folder must exist.
        trace: Add the search and the steps to a result's JSON.
        dispatch: Write a result as a list for each machine (xlsx, html, csv).

    Returns:
        None.

    Raises:
        InputError: The suffix names no such format, or the format cannot hold the subject.
    """
    if isinstance(subject, Instance):
        data = render_instance(subject, check_suffix(path, INSTANCE_KINDS))
    elif isinstance(subject, Diff):
        data = render_diff(subject, check_suffix(path, DIFF_KINDS))
    else:
        data = render(subject, check_suffix(path), trace=trace, dispatch=dispatch)
    write_atomically(path, data)


def check_suffix(path: str | os.PathLike[str], kinds: tuple[str, ...] = RESULT_KINDS) -> str:
    """The format that a path asks for. Call it before long work, to refuse a bad path early."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in kinds:
        endings = ", ".join(f".{known}" for known in kinds)
        raise InputError(f"the name must end in one of {endings}", str(path))
    if not Path(path).parent.is_dir():
        raise InputError("its folder does not exist", str(path))
    if Path(path).is_dir():
        raise InputError("is a folder, not a file", str(path))
    return kind


def check_apart(path: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]]) -> None:
    """Refuse an output that would replace one of the inputs, under any of its names."""
    if Path(path).is_file() and any(Path(x).is_file() and Path(x).samefile(path) for x in inputs):
        raise InputError("is also the input, which would be lost; choose another name", str(path))


def check_installed(kind: str) -> None:
    """Refuse a format whose optional parts are missing. Call it before long work."""
    if kind == "png":
        from makespan.output.gantt.png import check_png

        check_png()


def render(result: Result, kind: str, *, trace: bool = False, dispatch: bool = False) -> bytes:
    if dispatch:
        if result.instance is None:
            raise InputError(
                "a dispatch list needs the result's instance: Result.from_dict(data, instance)"
            )
        return dispatch_bytes(
            result.instance, result, fields.choice(kind, "format", DISPATCH_KINDS)
        )
    if fields.choice(kind, "format", RESULT_KINDS) == "json":
        return _json_bytes(result.to_dict(trace=trace))
    if kind == "csv":
        return csv_bytes(schedule_rows(result))
    if kind == "xlsx":
        return workbook_bytes(result_sheets(result))
    if result.instance is None:
        raise InputError("a chart needs the result's instance: Result.from_dict(data, instance)")
    if kind == "html":
        from makespan.output.report import report_html

        return report_html(result.instance, result).encode()
    from makespan.output.gantt import gantt_png, gantt_svg

    if kind == "png":
        return gantt_png(result.instance, result)
    return gantt_svg(result.instance, result).encode()


def render_instance(instance: Instance, kind: str) -> bytes:
    if fields.choice(kind, "format", INSTANCE_KINDS) == "json":
        return _json_bytes(instance.to_dict())
    from makespan.output.instance_tables import table_bytes

    return table_bytes(instance, kind)


def render_diff(diff: Diff, kind: str) -> bytes:
    if fields.choice(kind, "format", DIFF_KINDS) == "json":
        return _json_bytes(diff.to_dict())
    if kind == "html":
        from makespan.output.report.comparison import comparison_html

        return comparison_html(diff).encode()
    tables = diff_tables(diff)
    return csv_bytes(tables["jobs"]) if kind == "csv" else workbook_bytes(tables)


def _json_bytes(document: dict[str, object]) -> bytes:
    """JSON with a line for each key, and for each job, machine or piece."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def spread(value: object) -> str:
        if isinstance(value, list) and any(isinstance(entry, dict) for entry in value):
            return "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
        return encode(value)

    lines = [f"  {encode(key)}: {spread(value)}" for key, value in document.items()]
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", text).encode()


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Afterwards the file holds all of `data`, or whatever it held before."""
    if Path(path).exists() and not Path(path).is_file():
        Path(path).write_bytes(data)  # a pipe or a device must not be replaced by a file
        return
    target = Path(path).resolve()
    temporary = target.with_name(f".makespan-{secrets.token_hex(8)}.tmp")
    try:
        with temporary.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, temporary)
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


def safe_file_name(name: str) -> str:
    """A user's name as one harmless part of a path, on any system. It has no suffix."""
    plain = re.sub(r"[^\w.-]+|\.{2,}", "_", name)
    short = plain.encode()[:_LONGEST_FILE_NAME].decode(errors="ignore").strip("._-")
    return f"_{short}" if _WINDOWS_DEVICE.match(short) else short or "unnamed"
