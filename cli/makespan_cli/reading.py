"""Reads a file for a command: asks where a table is in doubt, and says how it was read."""

import json
import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from rich.table import Table

from makespan.files import (
    Reading,
    ReadOptions,
    TableError,
    TableMapping,
    read_all,
    read_json,
    read_together,
)
from makespan.files.questions import Answer, Question
from makespan.model.errors import InputError, Problem
from makespan_cli.console import err, printable, say
from makespan_cli.read_flags import CommandReadOptions

_MOST_SHOWN_COLUMNS = 60
_SHOWN_CELLS = 3

_File = str | os.PathLike[str]
_Files = _File | Sequence[_File]


def read_and_report(file: _Files, options: ReadOptions) -> Iterator[Reading]:
    """Every instance in a file or a set of tables, after its notes and warnings were printed."""
    files = [file] if isinstance(file, str | os.PathLike) else file
    own = options if isinstance(options, CommandReadOptions) else CommandReadOptions()
    if own.save_mapping:
        _check_target(own.save_mapping, files)
    for reading in _settled(files, options):
        for note in reading.notes:
            say(f"{reading.place}: {note}")
        if reading.mapping and own.show_mapping:
            _show(reading.mapping)
        for doubt in reading.instance.warnings:
            say(f"warning: {reading.place}: {doubt}".replace("\n", " "))
        if own.save_mapping:
            _save(reading, own.save_mapping)
        yield reading


def _settled(files: Sequence[_File], options: ReadOptions) -> Iterator[Reading]:
    """In a terminal each question is asked, and the file is read again with the answer."""
    is_terminal = all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
    can_ask = is_terminal and all(Path(file).is_file() for file in files)
    answers: list[Answer] = []
    while True:
        try:
            together = [read_together(files, options)] if files[1:] else None
            for reading in together or read_all(files[0], options):
                if answers:
                    flags = " ".join(answer.flags for answer in answers)
                    say(f"To read it so again, give {flags}; --save-mapping FILE keeps them.")
                yield reading
        except TableError as error:
            is_asked = can_ask and bool(error.questions)
            is_wanted = isinstance(options, CommandReadOptions) and options.show_mapping
            if error.mapping and (is_wanted or (is_asked and not answers)):
                _show(error.mapping)
            if not is_asked or not (answer := _ask(error, error.questions[0], options)):
                raise
            answers.append(answer)
            options = options.updated(answer.options)
        else:
            return


def _ask(error: TableError, question: Question, options: ReadOptions) -> Answer | None:
    """The user's answer, or None if they give none."""
    places = (each.place for each in error.problems if each.message == question.message)
    say(str(Problem(next(places, ""), question.text)))
    choices = {str(number): answer for number, answer in enumerate(question.answers, 1)}
    for number, answer in choices.items():
        say(f"  {number}) {answer.meaning}  [{answer.flags}]")
    lone = question.answers[0] if len(choices) == 1 and question.answers[0].placeholder else None
    while number := ("1" if lone else _prompt(f"Choose 1-{len(choices)}, or Enter to stop: ")):
        if not (chosen := choices.get(number)):
            continue
        if chosen.placeholder:
            if not (text := _prompt(f"{chosen.placeholder} (Enter to stop): ")):
                break
            chosen = chosen.filled_in(text)
        try:
            options.updated(chosen.options)
        except InputError as fault:
            say(str(fault))
        else:
            return chosen
    return None


def _prompt(text: str) -> str:
    """On standard error, since standard output may be a file."""
    err.print(text, end="")
    return sys.stdin.readline().strip()


def _show(mapping: TableMapping) -> None:
    for each in mapping.tables:
        key = f", joined by {' and '.join(each.key)}" if each.key else ""
        say(f"table {each.name!r}: {each.role or 'not read'}{key} ({each.reason})")
    table = Table("Column", "First cells", "Role", "Unit", "Because", box=None, pad_edge=False)
    for column in mapping.columns[:_MOST_SHOWN_COLUMNS]:
        role = column.role.replace("_", " ")
        role += f" ({column.machine})" if column.machine not in ("", column.name) else ""
        reason = f"{column.reason}; but {column.doubt}" if column.doubt else column.reason
        cells = (column.name, ", ".join(column.cells[:_SHOWN_CELLS]), role, column.unit, reason)
        table.add_row(*map(printable, cells))
    err.print(table)
    if (more := len(mapping.columns) - _MOST_SHOWN_COLUMNS) > 0:
        say(f"and {more:,} more columns")


def _check_target(path: Path, files: Sequence[_File]) -> None:
    """A mapping replaces only an earlier mapping."""
    from makespan.output.saving import check_apart, check_suffix

    check_suffix(path, ("json",))
    check_apart(path, files)
    try:
        if path.is_file() and path.stat().st_size:
            TableMapping.from_dict(read_json(path))
    except InputError:
        raise InputError("exists, and is not a mapping; choose another name", str(path)) from None


def _save(reading: Reading, path: Path) -> None:
    from makespan.output.saving import write_atomically

    if not reading.mapping:
        raise InputError("is not a table, so it has no mapping to save", reading.place)
    text = json.dumps(reading.mapping.to_dict(), indent=2, ensure_ascii=False) + "\n"
    write_atomically(path, text.encode(errors="replace"))
    say(f"wrote {path}")
