"""Turns an upload, in any of its forms, into checked instances and the settings of their batch."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import IO, Any

from makespan.files import Reading, ReadOptions, parse_json, read_bytes, read_together
from makespan.files.limits import MAX_FILE_BYTES, MAX_PROBLEMS, check_bytes
from makespan.files.options import Attachment
from makespan.model import fields
from makespan.model.errors import InputError, Problem
from makespan.model.instance import Instance
from makespan.model.options import Options
from makespan.model.replanning.previous import as_previous
from makespan.model.result import Result
from makespan_api.context import Context
from makespan_api.solve_settings import SolveSettings, parse_notify, parse_priority
from makespan_api.uploads import Part, Upload, mappings_of
from makespan_store.documents import encode
from makespan_store.submissions import NewBatch, NewRun, check_count

READ_FIELDS = tuple(field.name for field in dataclasses.fields(ReadOptions))
SOLVE_FIELDS = tuple(field.name for field in dataclasses.fields(Options))
BATCH_FIELDS = ("options", "priority", "name", "notify", "now", "current_progress", "variants")

# Checks one instance against the options, or raises the faults of a part of the upload.
_Entry = Callable[[SolveSettings], NewRun]


def submission(
    service: Context, upload: Upload, *, single: bool
) -> tuple[NewBatch, Iterator[NewRun]]:
    """The batch, and its runs as they are read. The faults of all are raised after the last."""
    fields.mapping(upload.fields, "", (*BATCH_FIELDS, *SOLVE_FIELDS, *READ_FIELDS))
    heading, entries = _contents(upload, "instance" if single else "instances")
    given = {**_from_text(upload.fields), **{k: v for k, v in heading.items() if v is not None}}
    loose = {key: given[key] for key in SOLVE_FIELDS if key in given}
    options = {**loose, **fields.mapping(given.get("options", {}), "options")}
    if single and "variants" in given:
        raise InputError("make several runs; POST /v1/batches takes them", "variants")
    settings = SolveSettings.parse(
        service, options, given.get("now"), given.get("current_progress"), given.get("variants")
    )
    if upload.form == "files":
        entries = _file_entries(upload, settings.alternatives[0].previous, single=single)
    name = fields.name(given.get("name", ""), "name", may_be_empty=True)
    priority = parse_priority(given.get("priority"))
    notify = parse_notify(service, given.get("notify"))
    batch = NewBatch(
        name, settings.shared, priority, single, notify=notify, variants=settings.variants
    )
    new_runs = _checked(entries, settings)
    return batch, iter([_only_one(new_runs, name)]) if single else new_runs


def named_instance(upload: Upload, name: str) -> NewRun:
    fields.mapping(upload.fields, "", READ_FIELDS)
    fields.name(name, "name")
    if upload.form == "json":
        entries: Iterable[_Entry] = [partial(_from_document, "", json_body(upload))]
    else:
        entries = _file_entries(upload, None, single=True)
    return _only_one(_checked(entries, SolveSettings([Options()])), name)


def readings(
    upload: Upload, previous: Result | Mapping[str, Any] | None = None, *, single: bool = False
) -> Iterator[Reading | InputError]:
    """What the uploaded files hold. Other parts are their table of `machines` and `mapping`.

    The files of a `single` instance are one set of tables.
    """
    files, read_fields = [], {key: upload.fields.get(key) for key in READ_FIELDS}
    attached = {}
    for part in upload.parts:
        if (
            fields.choice(part.field, "form", ("file", "files", "machines", "mapping"))
            == "machines"
        ):
            attached["machines"] = Attachment(_whole(part), part.filename)
        elif part.field != "mapping":
            files.append(part)
    if not files:
        raise InputError("is missing; upload one or more files under this name", "file")
    options = ReadOptions.from_dict(read_fields | attached)
    options = options.planned_from(None, as_previous(previous).clock if previous else None)
    if files[1:] and (single or options.together):
        try:
            mapping = next(filter(None, mappings_of(upload, files)), None)
            tables = [(_whole(part), part.filename) for part in files]
            yield read_together(tables, options.updated({"mapping": mapping}))
        except InputError as error:
            yield error
        return
    for part, mapping in zip(files, mappings_of(upload, files), strict=True):
        try:
            own = options.updated({"mapping": mapping})
            yield from read_bytes(_whole(part), part.filename, own)
        except InputError as error:
            yield error


def json_body(upload: Upload) -> Any:
    if upload.form != "json":
        raise InputError("must be JSON, sent as application/json", "body")
    try:
        return parse_json(_whole(upload.parts[0]))
    except InputError as error:
        raise error.within("body", ", ") from None


def _contents(upload: Upload, key: str) -> tuple[Mapping[str, Any], Iterable[_Entry]]:
    """The batch fields that the body itself gives, and its instances."""
    if upload.form == "files":
        return {}, ()
    if upload.form == "lines":
        return _json_lines(upload.parts[0].stream)
    body = fields.mapping(json_body(upload), "body")
    if key not in body:
        raise InputError(f'is missing; the body must be {{"{key}": ...}}', key)
    fields.mapping(body, "body", (key, *BATCH_FIELDS))
    if key == "instance":
        return body, [partial(_from_document, key, body[key])]
    documents = fields.sequence(body[key], key)
    check_count(len(documents))
    return body, (partial(_from_document, f"{key}[{at}]", d) for at, d in enumerate(documents))


def _json_lines(stream: IO[bytes]) -> tuple[Mapping[str, Any], Iterable[_Entry]]:
    check_count(sum(1 for _ in _lines(stream)) - 1)  # before the slow work of checking each
    lines, heading = _lines(stream), {}
    first = list(islice(lines, 1))
    with suppress(InputError):  # a broken first line is reported with the other bad instances
        document = parse_json(first[0][1]) if first else None
        if isinstance(document, dict) and "options" in document and "jobs" not in document:
            heading, first = document, []
    entries = (partial(_from_line, at, *line) for at, line in enumerate(chain(first, lines)))
    return fields.mapping(heading, "line 1", BATCH_FIELDS), entries


def _lines(stream: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    stream.seek(0)
    for number, line in enumerate(iter(partial(stream.readline, MAX_FILE_BYTES + 1), b""), 1):
        if len(line) > MAX_FILE_BYTES:
            check_bytes(len(line), f"line {number} is")
        if not line.isspace():
            yield number, line


def _file_entries(
    upload: Upload, previous: Result | Mapping[str, Any] | None, *, single: bool
) -> Iterator[_Entry]:
    return (partial(_from_reading, each) for each in readings(upload, previous, single=single))


def _from_line(position: int, number: int, line: bytes, settings: SolveSettings) -> NewRun:
    try:
        return _from_document("", parse_json(line), settings)
    except InputError as error:
        faults = error.within(f"instances[{position}]", ".").problems
        raise InputError(Problem(f.place, f"{f.message} (line {number})") for f in faults) from None


def _from_document(place: str, document: Any, settings: SolveSettings) -> NewRun:
    try:
        instance = settings.applied_to(Instance.from_dict(document))
    except InputError as error:
        if not place:
            raise
        inner = (
            Problem("" if f.place == "instance" else f.place, f.message) for f in error.problems
        )
        raise InputError(inner).within(place, ".") from None
    document.pop("$schema", None)
    return _new_run(instance, document if settings.now is None else instance.to_dict(), settings)


def _from_reading(reading: Reading | InputError, settings: SolveSettings) -> NewRun:
    if isinstance(reading, InputError):
        raise reading
    try:
        instance = settings.applied_to(reading.instance)
    except InputError as error:
        raise error.within(reading.place or "file", ", ") from None
    return _new_run(instance, instance.to_dict(), settings)


def _new_run(instance: Instance, document: Mapping[str, Any], settings: SolveSettings) -> NewRun:
    size = len(instance.jobs), int(instance.counts.sum())
    return NewRun(instance.name, *size, encode(document), settings.previous_run)


def _checked(entries: Iterable[_Entry], settings: SolveSettings) -> Iterator[NewRun]:
    problems: list[Problem] = []
    for entry in entries:
        try:
            yield entry(settings)
        except InputError as error:
            problems += error.problems
            if len(problems) >= MAX_PROBLEMS:
                break
    if problems:
        raise InputError(problems)


def _only_one(new_runs: Iterator[NewRun], name: str) -> NewRun:
    """The upload's one instance, under `name` if that is not empty."""
    found = list(islice(new_runs, 2))
    if len(found) != 1:
        cause = "there are several; POST /v1/batches takes many" if found else "is missing"
        raise InputError(cause, "instance")
    if not name or found[0].name == name:
        return found[0]
    document = parse_json(found[0].document) | {"name": name}
    return found[0]._replace(name=name, document=encode(document))


def _from_text(texts: Mapping[str, str]) -> dict[str, Any]:
    """Fields arrive as text; those that are not words are JSON: a number or an object."""
    values: dict[str, Any] = dict(texts)
    for key in texts.keys() & {
        "options",
        "priority",
        "current_progress",
        "variants",
        *SOLVE_FIELDS,
    }:
        with suppress(InputError):
            values[key] = parse_json(texts[key])
    return values


def _whole(part: Part) -> bytes:
    part.stream.seek(0)
    return part.stream.read(MAX_FILE_BYTES + 1)
