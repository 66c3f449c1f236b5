"""Instances survive each format, and the JSON Schema agrees with the parser."""

import json
from dataclasses import replace
from importlib.resources import files

import jsonschema_rs
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from makespan import InputError, Instance
from makespan.model import limits
from makespan.output.saving import INSTANCE_KINDS, render_instance
from tests.files.support import TABLES, instance
from tests.files.workbooks import ods, xls

SCHEMA = json.loads(files("makespan.files").joinpath("instance.schema.json").read_text())
AWKWARD = [
    "Total",
    "Max",
    "priority",
    "release",
    "job",
    "count",
    "=1+1",
    "-",
    "'=x",
    "007",
    "1.250",
    "a,b",
    'say "hi"',
    "<r>x</r>",
    "Mill (h)",
    "two\nlines",
    "# 1",
]
NAMES = st.sampled_from(AWKWARD) | st.text("abcXYZé機19_", min_size=1, max_size=6)
MOMENTS = st.integers(0, 50_000) | st.floats(0, 1e9)
TIMES = st.integers(0, 2000) | st.floats(1e-9, 1e12) | st.sampled_from([1.125, 0.1 + 0.2])
CLOCKS = st.none() | st.fixed_dictionaries(
    {
        "origin": st.sampled_from(["2026-03-28T22:00", "2026-10-24T08:00:30+05:30"]),
        "unit": st.sampled_from(["second", "minute", "hour"]),
    },
    optional={"timezone": st.just("Europe/Berlin")},
)


@st.composite
def documents(draw):
    windows = st.lists(st.lists(MOMENTS, min_size=2, max_size=2).map(sorted), max_size=2)
    extras = st.fixed_dictionaries(
        {}, optional={"count": st.integers(1, 3), "unavailable": windows}
    )
    moments = {"release": MOMENTS, "due": MOMENTS | st.integers(-9, 0), "deadline": MOMENTS}
    machines, jobs = (draw(st.lists(NAMES, min_size=1, max_size=4, unique=True)) for _ in "mj")
    rows = st.lists(st.none() | TIMES, min_size=len(machines), max_size=len(machines))
    rows = rows.filter(lambda row: set(row) != {None})
    return {
        "name": "shop",
        "machines": [{"name": name, **draw(extras)} for name in machines],
        "jobs": [
            {"name": name, "times": draw(rows), **draw(st.fixed_dictionaries({}, optional=moments))}
            for name in jobs
        ],
        "clock": draw(CLOCKS),
    }


@pytest.mark.parametrize("kind", INSTANCE_KINDS)
@given(document=documents())
def test_an_instance_survives_each_format(kind, document):
    original = Instance.from_dict(document)
    assert instance(render_instance(original, kind)) == original


@st.composite
def documents_with_setups(draw):
    """With every field of setups, families, shifts and work in progress."""
    document = draw(documents())
    machines, jobs = document["machines"], document["jobs"]
    families = draw(st.lists(NAMES, min_size=1, max_size=3, unique=True))
    family, size = st.sampled_from(families), len(families)
    rows = st.lists(st.lists(TIMES, min_size=size, max_size=size), min_size=size, max_size=size)
    changeovers = TIMES | st.fixed_dictionaries({"families": st.just(families), "times": rows})

    def some(**choices):
        return draw(st.fixed_dictionaries({}, optional=choices))

    for machine in machines:
        count = machine.get("count", 1)
        own = family | st.lists(family | st.none(), min_size=count, max_size=count)
        machine |= some(setup=TIMES, changeovers=changeovers, family=own)
        if draw(st.booleans()):
            machine |= {"outages": machine.get("unavailable"), "unavailable": [[8, 12]]}
            machine["repeat"] = draw(st.sampled_from([24, 7.5]))
    names = st.sampled_from([machine["name"] for machine in machines])
    for job in jobs:
        job["family"] = draw(family)
        job |= some(
            weight=TIMES,
            setup=TIMES | st.dictionaries(names, TIMES),
            done=st.floats(0, 1),
            running_on=names,
            setup_left=TIMES,
            changeover_left=st.dictionaries(names, TIMES, min_size=1),
        )
    return document | some(changeovers=changeovers, now=MOMENTS, warnings=st.just(["Check 'A'."]))


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@settings(max_examples=25)
@given(document=documents_with_setups())
def test_setups_families_shifts_and_progress_survive_a_table(kind, document):
    original = Instance.from_dict(document)
    assert jsonschema_rs.is_valid(SCHEMA, document)
    assert jsonschema_rs.is_valid(SCHEMA, original.to_dict())
    read = instance(render_instance(original, kind))
    assert [each.families for each in read.machines] == [m.families for m in original.machines]
    assert without_families(read) == without_families(original)


def without_families(shop):
    """A pool's family may be one name or a list of them, with the same meaning."""
    return replace(shop, machines=tuple(replace(each, family=None) for each in shop.machines))


def test_a_field_that_a_table_cannot_hold_is_named_rather_than_dropped():
    shop = Instance.from_matrix([[1]], machines=[{"name": "M", "count": 2, "family": "a;b"}])
    with pytest.raises(InputError, match="machines' family; write JSON"):
        render_instance(shop, "xlsx")


def test_thirty_matrices_of_250_families_are_within_the_limits_of_json():
    matrix = {"families": [f"J{at + 1}" for at in range(250)], "times": [[7] * 250] * 250}
    machines = [{"name": f"M{at}", "changeovers": matrix} for at in range(30)]
    shop = instance(json.dumps({"machines": machines, "jobs": [{"work": 1}] * 250}))
    assert shop.machines[29].changeovers.times.shape == (250, 250)


@pytest.mark.parametrize("write", [xls, ods])
@given(st.lists(st.lists(st.floats(1e-6, 1e9), min_size=2, max_size=2), min_size=1, max_size=5))
def test_times_survive_the_formats_that_are_only_read(write, times):
    rows = [["job", "M1", "M2"], *([f"J{at}", *row] for at, row in enumerate(times, 1))]
    assert instance(write({"jobs": rows})) == Instance.from_matrix(times, name="shop")


def test_a_job_that_looks_like_a_second_row_of_titles_survives():
    shop = Instance.from_matrix([[1, 1]], jobs=["job"], machines=["job", "a"], name="shop")
    assert instance(render_instance(shop, "csv")) == shop


def test_a_messy_table_is_written_clean():
    shop = instance((TABLES / "title-and-notes.csv").read_bytes(), ignore="Customer")
    written = render_instance(shop, "csv").decode("utf-8-sig")
    assert written.splitlines() == (TABLES / "clean.csv").read_text("utf-8").splitlines()


def test_a_dated_table_is_written_with_dates_and_units():
    written = render_instance(instance((TABLES / "clock.csv").read_bytes()), "csv")
    assert written.decode("utf-8-sig").splitlines()[:2] == [
        "job,release,Lathe (hours),Mill (hours),Fräse (hours)",
        "Shaft,2026-03-02 08:00:00,12,9.5,",
    ]


def test_names_that_a_table_would_merge_are_refused_rather_than_changed():
    with pytest.raises(InputError, match="write JSON"):
        render_instance(Instance.from_matrix([[1], [2]], jobs=["A", "A "]), "csv")


@given(documents())
def test_the_schema_accepts_what_the_parser_reads_and_writes(document):
    assert jsonschema_rs.is_valid(SCHEMA, document)
    assert jsonschema_rs.is_valid(SCHEMA, Instance.from_dict(document).to_dict())


VALUES = [None, True, -1, 0, 1, 1.5, "", " ", "x", [], [1], [[1, 2]], {}, {"M": 1}]
VALUES += [
    int(limits.MAX_TIME) * 2,
    limits.MIN_TIME / 2,
    limits.MAX_MEMBERS + 1,
    "x" * (limits.MAX_NAME_LENGTH + 1),
]


@pytest.mark.parametrize(
    "path",
    [
        *((key,) for key in ("name", "clock", "now", "changeovers", "other")),
        *(("machines", 0, key) for key in ("setup", "changeovers", "repeat", "outages")),
        *(("jobs", 0, key) for key in ("weight", "family", "done", "running_on", "setup_left")),
        *(("jobs", 0, key) for key in ("changeover_left", "labels")),
        *(("machines", 0, key) for key in ("name", "count", "speed", "unavailable", "other")),
        *(("jobs", 0, key) for key in ("name", "release", "due", "deadline", "work", "other")),
        ("jobs", 0, "times", 0),
    ],
    ids=str,
)
def test_the_schema_and_the_parser_agree_on_each_field(path):
    for value in VALUES:
        document = {"machines": [{"name": "M"}, "N"], "jobs": [{"times": [1, 1]}]}
        owner = document
        for key in path[:-1]:
            owner = owner[key]
        owner[path[-1]] = value
        try:
            is_read = bool(Instance.from_dict(document))
        except InputError:
            is_read = False
        assert jsonschema_rs.is_valid(SCHEMA, document) == is_read, value
