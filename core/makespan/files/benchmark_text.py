"""The text formats of published benchmarks: a size, then the times job by job.

Braun         `n m` or `n m flag`, then n*m times
Fanjul-Ruiz   `n`, `m`, then n rows of m times; Taillard's has `n m` on one line
Vallada-Ruiz  `n m 1`, `m`, then n rows of `machine time` pairs, and perhaps `SSD` with a
              label and an n x n matrix of changeovers for each machine
"""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from makespan.files.options import ReadOptions
from makespan.files.reading import Reading
from makespan.files.vocabulary import count_roles
from makespan.model.arrays import Floats
from makespan.model.changeovers import ChangeoverMatrix, check_changeover_count
from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.limits import MAX_TIME
from makespan.model.parsing import check_size
from makespan.model.wording import counted

_SIZE = re.compile(r"\s*(\d{1,12})(?:[ \t]+(\d{1,12})([ \t]+\d)?|[ \t]*\n\s*(\d{1,12}))[ \t]*\n")
_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)
_SETUPS = re.compile(r"^[ \t]*SSD\b", re.MULTILINE | re.IGNORECASE)
_LABEL = re.compile(r"^[ \t]*M(\d{1,6})\b", re.MULTILINE | re.IGNORECASE)
_COMMENTED = re.compile(
    r"(?:[ \t]*(?:#.*)?\n){0,99}[ \t]*\d+\s+(\d{1,6})\s*\n[ \t]*#[ \t]*(.*)\n\s*\d"
)
_NUMERIC_LINE = re.compile(r"\s*[\d.][\d.eE+\- \t]*(\n|$)")


def commented_table(text: str) -> str | None:
    """Text that starts as these formats do, but whose columns a comment names, as a table."""
    parts = _COMMENTED.match(text.replace("\r\n", "\n"))
    if not parts:
        return None
    titles = parts[2].split()
    if len(titles) != int(parts[1]) or count_roles(titles) < 2:
        return None
    return "\n" * parts.string.count("\n", 0, parts.start(2)) + parts.string[parts.start(2) :]


def read_benchmark(text: str, options: ReadOptions) -> Reading | None:
    """The instance, or None if the text does not start as these formats do."""
    if not re.match(r"\s*[\d#]", text) or options.header is not None:
        return None
    text = _COMMENT.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    size = _SIZE.match(text)
    if not size or not _NUMERIC_LINE.match(text, size.end()):
        return None
    jobs, machines = int(size[1]), int(size[2] or size[4])
    check_size(jobs, machines)
    setups = _SETUPS.search(text)
    expected = jobs * machines
    numbers = _numbers(text[: setups and setups.start()], size.end(), 2 * expected + 1)
    if len(numbers) == expected:
        times = numbers.reshape(jobs, machines)
        _check_rows(text, size.end(), jobs, machines)
    elif len(numbers) == 2 * expected + 1 and numbers[0] == machines:
        times = _from_pairs(numbers[1:].reshape(jobs, machines, 2))
    else:
        found = f"{len(numbers):,}" if len(numbers) <= 2 * expected + 1 else "more"
        raise InputError(
            f"the first numbers announce {jobs:,} jobs on {machines:,} machines, which makes"
            f" {expected:,} times, but {found} numbers follow (a table needs a header row, and a"
            " job shop a name that ends in .jss or .fjs)"
        )
    if options.zero == "ineligible":
        times = np.where(times == 0, np.inf, times)
    instance = Instance.from_matrix(times)
    note = f"read {counted(jobs, 'job')} on {counted(machines, 'machine')}, as benchmark text"
    if jobs > 3 and machines > 1 and (np.diff(times[:, 0]) == 1).all() and times[0, 0] <= 1:
        doubt = "the first column, read as the machine 'M1', holds running numbers"
        instance = replace(instance, warnings=(f"{doubt}; if this is a table, give it a header",))
    if not setups:
        return Reading(instance, (f"{note} with the times job by job",))
    if options.ignore_setups:
        return Reading(instance, (note,)).assuming("left out the setup times")
    matrices = _changeovers(text, setups.end(), jobs, machines)
    own = tuple(
        replace(machine, changeovers=ChangeoverMatrix(instance.jobs, matrix))
        for machine, matrix in zip(instance.machines, matrices, strict=True)
    )
    return Reading(replace(instance, machines=own), (f"{note} with changeovers for each machine",))


def _changeovers(text: str, start: int, jobs: int, machines: int) -> list[Floats]:
    """Each machine's matrix, from the row's job to the column's, in the order of the labels."""
    check_changeover_count(jobs * jobs * machines, _line(text, start))
    labels = list(islice(_LABEL.finditer(text, start), machines + 1))
    numbers = [int(label[1]) for label in labels]
    if sorted(numbers) not in ([*range(machines)], [*range(1, machines + 1)]):
        cause = f"the setup times need one label for each machine, M0 to M{machines - 1}"
        raise InputError(cause, _line(text, start))
    matrices = {}
    ends = [*(label.start() for label in labels[1:]), len(text)]
    for number, label, end in zip(numbers, labels, ends, strict=True):
        times = _numbers(text[:end], label.end(), jobs * jobs)
        if len(times) != jobs * jobs or times.max() > MAX_TIME:
            cause = f"needs {jobs:,} x {jobs:,} changeover times, each at most {MAX_TIME:g}"
            raise InputError(f"M{number} {cause}", _line(text, label.start()))
        matrices[number] = times.reshape(jobs, jobs)
    return [matrices[number] for number in sorted(numbers)]


def _line(text: str, offset: int) -> str:
    return f"line {text.count(chr(10), 0, offset) + 1}"


def _numbers(text: str, start: int, most: int) -> Floats:
    """The numbers from `start` on, or one more than `most` of them."""
    words = text[start:].split(maxsplit=most + 1)[: most + 1]
    try:
        numbers = np.array(words, dtype=float)
    except ValueError:
        numbers = np.array([_number(word) for word in words])
    if len(faults := np.flatnonzero(~(numbers >= 0))):
        rest = text[start:].split(maxsplit=int(faults[0]))[-1]
        cause = f"{quote(words[faults[0]])} is not a time: a number that is 0 or more"
        raise InputError(cause, _line(text, len(text) - len(rest)))
    return numbers


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan


def _check_rows(text: str, start: int, jobs: int, machines: int) -> None:
    """Refuse a row per machine, which has the right count of numbers in the wrong order."""
    rows = [row for row in text[start:].split("\n", 2 * machines + 2) if row.strip()]
    if 1 < machines != jobs > 1 and len(rows) == machines and len(rows[0].split()) == jobs:
        raise InputError(
            f"the first numbers announce {jobs} jobs on {machines} machines, but {machines} rows"
            f" of {jobs} times follow; each row must be a job"
        )


def _from_pairs(pairs: Floats) -> Floats:
    order = np.argsort(pairs[:, :, 0], axis=1)
    listed = np.take_along_axis(pairs[:, :, 0], order, axis=1)
    if len(faults := np.flatnonzero((listed != np.arange(pairs.shape[1])).any(axis=1))):
        cause = f"must list each of the machines 0 to {pairs.shape[1] - 1} once"
        raise InputError(cause, f"job {faults[0] + 1}")
    return np.take_along_axis(pairs[:, :, 1], order, axis=1)
