"""Doubt comes from evidence, and advice leads to the right reading."""

import random
import re
import shlex
from pathlib import Path

import pytest

from makespan import InputError
from makespan.files import ReadOptions, TableError, read_bytes
from tests.files.support import TABLES, instance, table, times_of

DOUBTFUL = Path(__file__).parent / "doubtful"
SAW_AND_ROUTER = {"Door": {"Saw": 6, "Router": 4}, "Shelf": {"Saw": 8, "Router": 3}}


def sample(code):
    (path,) = DOUBTFUL.glob(f"{code}-*")
    return path.read_bytes()


def doubts(content, **options):
    """The warnings, or else the question."""
    try:
        return " ".join(instance(content, **options).warnings)
    except InputError as error:
        return str(error)


def answered(content, *flags):
    """Each of `flags` must be among the answers to the question that the table then draws."""
    options = ReadOptions()
    for wanted in flags:
        with pytest.raises(TableError) as caught:
            next(read_bytes(content, "", options))
        (answer,) = (
            each.filled_in(wanted.split()[-1]) if each.placeholder else each
            for each in caught.value.questions[0].answers
            if each.flags == wanted or (each.placeholder and each.flags.split()[0] in wanted)
        )
        options = options.updated(answer.options)
    return next(read_bytes(content, "", options)).instance


@pytest.mark.parametrize(
    ("code", "options", "job", "times"),
    [
        ("A3", {}, "P-1", {"Torno": 3.5, "Fresadora": 4}),
        ("A5", {}, "1001", {"Tour": 3.5, "Fraiseuse": 4}),
        ("A7", {}, "A1", {"車床": 3.5, "銑床": 4}),
        ("A8", {}, "3", {"Piła": 4, "Frezarka": 6}),
        ("A9", {}, "Door", {"Saw": 3, "Router": 4}),
        ("B1", {}, "Lid", {"Press A": 12, "Press B": 3}),
        ("B1", {}, "Cap", {"Press A": 2, "Press B": 12}),
        ("B2", {}, "Lid", {"Press A": 600, "Press B": 480}),
        ("B4", {}, "Door", {"Saw": 1.5, "Router": 40 / 60}),
        ("E2", {"machines": 2}, "Panel", {"M1": 70, "M2": 70}),
        ("F1", {"layout": "machines-as-rows"}, "3", {"Fast": 4, "Slow": 9}),
        ("F2", {"columns": "job=Zlecenie,time=Obróbka", "machines": 2}, "3", {"M1": 11, "M2": 11}),
        ("F3", {"machines": 2}, "2", {"M1": 9, "M2": 9}),
        ("F4", {}, "Door", {"Saw": 6, "Router": 4}),
        ("F5", {}, "Shelf", {"Saw": 2, "Router": 6}),
        ("F6", {}, "Door", {"Saw": 4, "Router": 9}),
        ("G1", {"layout": "machines-as-rows"}, "J4", {"M1": 4, "M2": 6}),
    ],
)
def test_a_table_that_says_enough_is_read_right(code, options, job, times):
    assert times_of(instance(sample(code), **options))[job] == pytest.approx(times)


def test_what_stands_beside_the_times_is_read_too():
    assert [instance(sample(code)).dues.tolist() for code in ("A3", "A5", "A7")] == [[30, 20]] * 3
    assert instance(sample("F6")).setups.tolist() == [[1, 2], [1, 2]]
    assert instance(sample("D1"), sheet="Plan").changeovers.times.tolist() == [[0, 9], [7, 0]]
    shop = instance(sample("D4"))
    assert times_of(shop) == SAW_AND_ROUTER
    assert [machine.unavailable for machine in shop.machines] == [((0, 2),), ((0, 5),)]
    assert len(instance(sample("D5")).machines) == 5


@pytest.mark.parametrize(
    ("code", "flags", "job", "times"),
    [
        ("A1", ["--columns 'time=Run (mn)'"], "Cap", {"Press B": 90, "Press C": 90}),
        ("A2", ["--machine-columns Saw,Router"], "Door", {"Saw": 3, "Router": 4}),
        ("A11", ["--machines 2"], "2", {"M1": 6, "M2": 6}),
        ("E1", ["--columns 'job=mould id,machine=press id'"], "2", {"1": 15, "2": 45}),
        ("E3", ["--header 1 --layout machines-as-rows"], "6", {"M1": 2}),
        ("E4", ["--columns time=length", "--machines 1"], "3", {"M1": 15}),
        ("F7", ["--ignore Efficiency"], "Door", {"Saw": 6, "Router": 4}),
    ],
)
def test_a_question_has_an_answer_that_gives_the_right_reading(code, flags, job, times):
    assert times_of(answered(sample(code), *flags))[job] == times


def test_an_answer_that_settles_only_some_columns_leaves_the_others_in_doubt():
    told = doubts(sample("A2"), ignore="Ordered,Pallets,Drawing,Kg,Scrap %")
    assert "'Cavities'" in told
    assert "which of 'Shots', 'Run (mn)' is the duration" in doubts(sample("A1"), zero="ineligible")


def shop_with(title, cells):
    """Eight jobs on two machines, whose titles no list of words knows."""
    rows = zip(cells, [7, 12, 9, 15, 6, 11, 8, 14], [10, 8, 13, 9, 12, 7, 15, 11], strict=True)
    return f"Työ,{title},Sorvi,Jyrsin\n" + "".join(
        f"T{at},{a},{b},{c}\n" for at, (a, b, c) in enumerate(rows)
    )


@pytest.mark.parametrize(
    ("title", "cells", "told"),
    [
        ("Kpl", [400, 150, 600, 90, 1200, 300, 250, 500], "times larger"),
        ("Luokka", [1, 3, 2, 1, 2, 3, 1, 2], "small whole numbers"),
        ("Alku", [0.5, 1, 0.25, 1, 0.5, 2, 1, 0.5], "would win every job"),
        ("Rivi", range(5, 13), "running numbers"),
        ("Kuva", [4711, 4702, 4790, 4733, 4720, 4718, 4750, 4701], "like codes"),
        ("Saapuu", [0, 2, 5, 9, 10, 14, 17, 21], "only ever rises"),
        ("Hinta €", [9, 12, 8, 11, 10, 9, 13, 7], "in €"),
        ("Paino (kg)", [9, 12, 8, 11, 10, 9, 13, 7], "in kg"),
        ("Teho (kpl/t)", [9, 12, 8, 11, 10, 9, 13, 7], "not known"),
        ("Jälkeen", ["", "T0", "", "T1", "", "", "T2", ""], "names other jobs"),
        ("Missä", ["Sorvi", "", "", "Jyrsin", "", "", "", ""], "names machines"),
        ("Shift", list("ABABABAB"), "may limit"),
    ],
)
def test_a_column_that_is_no_machine_is_named_whatever_its_title(title, cells, told):
    text = shop_with(title, cells)
    assert repr(title) in doubts(text)
    assert told in doubts(text)
    assert doubts(text, ignore=title) == ""


@pytest.mark.parametrize(
    "text",
    [
        shop_with("Pora", [9, 12, 8, 11, 10, 9, 13, 7]),
        shop_with("Priority", [1, 3, 2, 1, 2, 3, 1, 2]),
        "job,Manual,CNC\nA,20,8\nB,31,12\nC,11,4\nD,45,19\nE,26,10\n",
        "job,GPU 1,GPU 2\nA,1,300\nB,2,900\nC,3,200\nD,4,700\n",
        "job,Lathe A/D,Press (200 t),Mill (S/N)\nA,3,4,5\nB,5,2,3\n",
    ],
)
def test_a_clean_table_draws_no_warning(text):
    assert instance(text).warnings == ()


@pytest.mark.parametrize(
    "name", ["clean", "clock", "long", "machines-as-rows", "title-and-notes", "duration-and-flags"]
)
def test_the_shops_tables_draw_no_warning(name):
    assert instance((TABLES / f"{name}.csv").read_bytes()).warnings == ()


def test_real_machines_are_never_stopped_by_a_question_however_their_speeds_differ():
    draw = random.Random(1)
    for _ in range(60):
        speeds = [10 ** draw.uniform(0, 2.5) for _ in range(draw.randint(2, 4))]
        works = [draw.randint(5, 50) for _ in range(draw.randint(5, 12))]
        rows = [[round(work * s * draw.uniform(0.9, 1.1), 1) for s in speeds] for work in works]
        text = ",".join(["job", "Aura", "Bolt", "Cora", "Dyne"][: len(speeds) + 1])
        text += "".join(f"\nJ{at},{','.join(map(str, row))}" for at, row in enumerate(rows))
        assert instance(text).times.tolist() == rows


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("job,Kesto / A,3 / B,4", "'Kesto' is read as the only machine"),
        ("job,M1,M2 / A,6,4 / B,8,3 / C,1,1 / Yhteensä,15,8", "is the sum of the others"),
        ("job,M1,M2 / J1,6,4 / J2,8,3 / Vapaa alkaen,2,5", "is unlike the others"),
        ("job,qty,M1,M2 / A,1200,0.5,0.4 / B,10,3,5", "if they are for one piece"),
        ("Osa,Aika,,Hinta, / ,Saha,Pora,Saha,Pora / A,3,4,5,4 / B,2,6,3,7", "'Hinta Saha'"),
        ("Kone,Muotti,time / P,F,3 / P,G,4 / Q,F,5 / Q,G,6", "the other way round"),
        ("5 2\n1 9\n2 4\n3 7\n4 2\n5 8", "running numbers"),
    ],
)
def test_a_table_that_may_mean_something_else_says_so(text, told):
    assert told in doubts(table(text))


def test_advice_can_name_a_column_whose_title_has_a_comma():
    text = table('job,"Predecessor, if any",M1 / A,,3 / B,A,4')
    flag, value = shlex.split(re.search("--ignore '.*?'", doubts(text))[0])
    assert (flag, times_of(instance(text, ignore=value))["B"]) == ("--ignore", {"M1": 4})
