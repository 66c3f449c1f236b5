"""A mapping is shown, saved and used again; a terminal is asked, and a pipe is told the flags."""

import json
import os
import subprocess
import sys

import pytest

import makespan
from makespan import InputError
from makespan.files import ReadOptions, ReadWarning
from tests.files.support import TABLES, instance, reading, refusal, table, times_of
from tests.files.test_doubts import DOUBTFUL, sample

TODAY = table("Työ,Kpl,Saha,Pora,Aika / A,100,2,3,500 / B,40,1,4,300")
FLAGS = {"columns": "quantity=Kpl,due=Aika", "units": "Saha=min/pc,Pora=min/pc"}


def saved(content, **options):
    return json.dumps(reading(content, **options).mapping.to_dict())


def test_a_mapping_has_each_columns_role_unit_and_reason():
    mapping = reading(table("Plan / Job,Notes,Saw (min) / A,x,3"), machines=1).mapping
    assert mapping.header_row == 2
    assert [(each.name, each.role, each.unit, each.reason) for each in mapping.columns] == [
        ("Job", "job", "", "its title"),
        ("Notes", "label", "", "its title"),
        ("Saw (min)", "machine_time", "minute", "it holds numbers, and has no other role"),
    ]


@pytest.mark.parametrize(
    "path",
    [*sorted(TABLES.glob("*.[ct]*")), *sorted(DOUBTFUL.glob("[A-G]*"))],
    ids=lambda p: p.stem,
)
def test_a_saved_mapping_reads_its_table_the_same_without_flags(path):
    data, compared = path.read_bytes(), 0
    for options in (
        {},
        {"machines": 2},
        {"zero": "ineligible"},
        {"layout": "machines-as-rows"},
        {"columns": "time=Run (mn)"},
        {"columns": "time=length", "machines": 2},
        {"columns": "job=mould id,machine=press id"},
        {"machine_columns": "Saw,Router", "ignore": "Efficiency,Predecessor ID"},
    ):
        try:
            first = reading(data, **options)
        except InputError:
            continue
        again = instance(data, mapping=json.dumps(first.mapping.to_dict()))
        assert again.to_dict() | {"warnings": 0} == first.instance.to_dict() | {"warnings": 0}
        compared += 1
    assert compared or path.stem == "typo"


def test_tomorrows_export_reads_the_same_and_new_or_gone_columns_are_reported():
    mapping = saved(TODAY, **FLAGS)
    moved = instance(table("Export / Pora,Aika,Työ,Saha,Kpl / 5,90,C,6,10"), mapping=mapping)
    assert (times_of(moved), moved.dues.tolist()) == ({"C": {"Saha": 60, "Pora": 50}}, [90])
    assert moved.warnings == ()
    changed = instance(table("Työ,Kpl,Saha,Lavat,Aika / C,10,6,2,90"), mapping=mapping)
    assert times_of(changed) == {"C": {"Saha": 60}}
    assert ["gone" in each and "'Pora'" in each for each in changed.warnings] == [True, False]
    assert "'Lavat'" in changed.warnings[1]
    assert "'Kpl', the quantity, is gone" in refusal(table("Työ,Saha / C,6"), mapping=mapping)


def test_a_column_that_was_empty_when_the_mapping_was_saved_counts_once_it_is_filled():
    mapping = saved(table("job,setup,M1 / A,,3"))
    assert instance(table("job,setup,M1 / A,2,3"), mapping=mapping).setups.tolist() == [[2]]


def test_a_flag_overrules_the_mapping():
    shop = instance(TODAY, mapping=saved(TODAY, **FLAGS), columns="deadline=Aika", ignore="Pora")
    assert (shop.members, shop.deadlines.tolist()) == (("Saha",), [500, 300])


def test_saving_a_guess_does_not_silence_its_doubt():
    assert "'Zlecenie'" in instance(sample("A8"), mapping=saved(sample("A8"))).warnings[0]


@pytest.mark.parametrize(
    ("mapping", "told"),
    [
        ('{"columns": [{"name": "A", "role": "dew"}]}', r"columns\[0\].role: .*did you mean 'due'"),
        ('{"columns": [{"name": "A", "unit": "kg"}]}', "is not a unit"),
        ({"columns": [{"name": n, "role": "job"} for n in "AB"]}, "only one may"),
        ('{"options": {"mapping": "{}"}}', "unknown key 'mapping'"),
        ('{"options": {"machines": "machines.csv"}}', "must be a number"),
        (str(TABLES / "clean.csv"), "broken JSON"),
    ],
)
def test_a_faulty_mapping_is_refused_and_an_upload_cannot_name_a_file(mapping, told):
    with pytest.raises(InputError, match=told):
        ReadOptions.from_dict({"mapping": mapping})


def test_read_warns_of_each_doubt_and_the_result_carries_it():
    with pytest.warns(ReadWarning) as caught:
        shop = makespan.read(DOUBTFUL / "C1-filtered-row.xlsx")
    assert any("row 3 ('Shelf')" in str(each.message) for each in caught)
    assert "row 3 ('Shelf')" in makespan.solve(shop).warnings[0]


def convert(*arguments, **streams):
    command = [sys.executable, "-m", "makespan_cli", "convert", *map(str, arguments)]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, timeout=120, **streams)


def test_a_terminal_is_asked_and_the_answers_are_saved(tmp_path):
    pty = pytest.importorskip("pty")
    source, mapping = DOUBTFUL / "E4-commented-table.dat", tmp_path / "mapping.json"
    keyboard, terminal = pty.openpty()
    try:
        os.write(keyboard, b"9\n1\nmany\n2\n")
        asked = convert(source, "--save-mapping", mapping, stdin=terminal, stderr=terminal)
    finally:
        os.close(keyboard)
        os.close(terminal)
    assert json.loads(asked.stdout)["jobs"][0] == {"name": "1", "due": 90, "times": [20, 20]}
    assert makespan.read(source, mapping=mapping).to_dict() == json.loads(asked.stdout)
