"""The shop that most of these tests read, and short ways to read it."""

import csv
import io
import math
import re
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from makespan import InputError
from makespan.files import ReadOptions, read_bytes, read_together

TABLES = Path(__file__).parent / "tables"
NO = math.inf

JOBS = ("Shaft", "Flange", "Housing", "Cover", "Bracket")
MACHINES = ("Lathe", "Mill", "Fräse")
TIMES = [[12, 9.5, NO], [8, NO, 10], [14, 11, 16], [NO, 6, 4.5], [7, 7, 9]]
RELEASES = [0, 1, 2, 4, 3]


def reading(content, **options):
    data = content.encode() if isinstance(content, str) else content
    (only,) = read_bytes(data, "shop", ReadOptions.from_dict(options))
    return only


def instance(content, **options):
    return reading(content, **options).instance


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        reading(content, **options)
    return str(caught.value)


def table(text):
    """`a,b / 1,2` as two lines; `/ /` leaves an empty one."""
    return re.sub(" /( |$)(?!/ )| /(?= / )", "\n", text)


def times_of(shop):
    """{job: {machine: time}}, without the machines that a job cannot use."""
    return {
        job: {
            machine.name: time
            for machine, time in zip(shop.machines, row, strict=True)
            if time < NO
        }
        for job, row in zip(shop.jobs, shop.times.tolist(), strict=True)
    }


def assert_is_the_shop(shop, jobs=JOBS, machines=MACHINES):
    assert shop.jobs == jobs
    assert shop.members == machines
    assert shop.times.tolist() == TIMES
    assert shop.releases.tolist() == RELEASES


def typed_rows(text, separator=","):
    """CSV as a spreadsheet holds it: with numbers, dates and durations."""

    def typed(cell):
        if clock := re.fullmatch(r"(\d+):(\d\d)", cell):
            return timedelta(hours=int(clock[1]), minutes=int(clock[2]))
        if re.fullmatch(r"-?\d+([.,]\d+)?", cell):
            return float(cell.replace(",", "."))
        with suppress(ValueError):
            return datetime.fromisoformat(cell)
        return cell

    return [list(map(typed, row)) for row in csv.reader(io.StringIO(text), delimiter=separator)]


def sample_shop(name):
    return (Path(__file__).parent / "shops" / name).read_bytes()


def together(tables, **options):
    """Each of `tables`, by its name, as a CSV file."""
    files = [(table(text).encode(), f"{name}.csv") for name, text in tables.items()]
    return read_together(files, ReadOptions.from_dict(options))


def links_of(shop):
    """{job: {predecessor: lag}}"""
    return {job: dict(links) for job, links in shop.after.items()}
