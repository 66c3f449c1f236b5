"""Batches that solve each instance under several sets of options."""

import io
import json
import re
from importlib.metadata import version

import pandas as pd
import pytest
import sqlalchemy as sql

from makespan import InputError
from makespan_store import pruning, queue, reports, studies, submissions, tables, views
from makespan_store.documents import encode
from makespan_store.leases import Failed, Report, Solved
from tests.service import samples
from tests.service.stack import PATIENCE
from tests.service.test_queue import LONG, finish, submit

# McNaughton's example: 3 with preemption, and 4 without.
THREE_ON_TWO = {"name": "three", "machines": ["A", "B"], "jobs": [{"work": 2}] * 3}


def stored_inputs(database):
    with database.reading() as connection:
        return connection.scalars(sql.select(tables.inputs.c.document)).all()


def test_an_instance_is_stored_once_and_goes_with_its_last_run(database):
    variants = [{"seed": 1}, {"seed": None}]
    batch = submit(database, "shop", 2, options={"gap": 0.1}, variants=variants)
    assert stored_inputs(database) == [b"shop0", b"shop1"]
    lease = queue.claim(database, 9, LONG)
    assert [(task.instance, json.loads(task.options)) for task in lease.tasks] == [
        (instance, {"gap": 0.1} | variant)
        for instance in (b"shop0", b"shop1")
        for variant in variants
    ]
    finish(database, lease)
    pruning.delete_run(database, f"{batch}-0")
    assert views.get_input(database, f"{batch}-1") == b"shop0"
    pruning.delete_run(database, f"{batch}-1")
    pruning.delete_run(database, f"{batch}-2")
    assert stored_inputs(database) == [b"shop1"]
    assert views.get_batch(database, batch)["outcomes"]["optimal"] == 1
    pruning.delete_batch(database, batch)
    assert stored_inputs(database) == []


def test_runs_count_against_the_limit_of_a_batch(database, monkeypatch):
    monkeypatch.setattr(submissions, "MAX_BATCH", 10)
    with pytest.raises(InputError, match="in 3 variants, they make more runs than the limit of 10"):
        submit(database, "shop", 4, variants=[{}] * 3)


def test_variants_are_compared_over_the_instances_on_which_all_have_ended(database):
    batch = submit(database, "shop", 5, variants=[{"seed": 0}, {"seed": 1}])
    lease = queue.claim(database, 9, LONG)
    values = [10, 12, 20, 20, 0, 5, None, 8, 1]
    news = Report()
    for task, value in zip(lease.tasks, values, strict=True):
        status = "optimal" if value == 20 else "feasible"
        summary = {"status": status, "objective": "tardiness", "value": value, "seconds": value}
        if value is None:
            news.failed.append(Failed(task, "bad", final=True))
        else:
            news.solved.append(Solved(task, status, value, 1, encode(summary), b"{}", b"{}"))
    reports.report(database, lease, news)
    compared = studies.compare(database, batch)
    assert compared["instances"] == 4
    assert [list(each.values()) for each in compared["variants"]] == [
        [{"seed": 0}, 3, 3, 1, 0, 10],
        [{"seed": 1}, 4, 2, 1, pytest.approx((0.2 + 0 + 1 + 0) / 4), 45 / 4],
    ]


def test_a_studys_summary_loads_into_pandas_with_a_column_for_each_option(service):
    variants = [{}, {"preemption": "none", "gap": 0.001}, {"seed": 0}]
    batch = service.client.submit([THREE_ON_TWO, samples.tiny()], seed=5, variants=variants)
    runs = list(batch.wait(PATIENCE).results())
    assert [run.result.makespan for run in runs] == pytest.approx([3, 4, 3, 4, 4, 4])
    assert service.client.run(runs[0].id).options == {"seed": 5}, "no rule is stored unasked"
    assert runs[1].variant == {"preemption": "none", "gap": 0.001, "seed": 5}

    table = pd.read_csv(io.BytesIO(service.http.get(f"/v1/batches/{batch.id}/summary.csv").content))
    assert table["seed"].tolist() == [5, 5, 0] * 2
    assert table["preemption"].tolist() == ["full", "none", "full"] * 2
    assert table["gap_option"].tolist() == [1e-6, 0.001, 1e-6] * 2
    assert table["jobs"].tolist() == [3, 3, 3, 2, 2, 2]
    assert set(table["version"]) == {version("makespan")}
    assert [each["wins"] for each in batch.comparison()["variants"]] == [2, 1, 2]


@pytest.mark.parametrize(
    ("variants", "complaint"),
    [
        ([], "variants: must list from 1 to 100"),
        ([{}] * 101, "variants: must list from 1 to 100"),
        ([{}, {"sead": 1}], r"variants\[1\]: unknown key 'sead'"),
        ([{}, {"seed": -1}], r"variants\[1\].seed: must not be negative"),
        ([{"previous": "x"}], "cannot vary `previous`"),
        ([{}, {"objective": "lateness"}], r"instances\[0\].jobs\[0\].due: .*\(variants\[1\]\)"),
    ],
)
def test_a_bad_variant_refuses_the_batch_and_is_named(embedded_service, variants, complaint):
    with pytest.raises(InputError, match=complaint):
        embedded_service.client.submit([samples.tiny()], variants=variants)


def test_a_study_from_the_command_line_compares_and_names_its_files(embedded_service, tmp_path):
    (tmp_path / "three.json").write_text(json.dumps(THREE_ON_TWO))
    varied = ("--vary", "preemption=full,none", "--vary", "time-limit=5,.5")
    done = embedded_service.command(
        "submit", tmp_path / "three.json", *varied, "-o", tmp_path / "o"
    )
    assert done.returncode == 0, done.stderr
    assert re.search(r"preemption=none time_limit=5 +1 +0 +33.33% +1 ", done.stdout)
    written = json.loads((tmp_path / "o/three_preemption-none_time_limit-0.5.json").read_text())
    assert (written["makespan"], len(list((tmp_path / "o").iterdir()))) == (4, 4)
    refused = embedded_service.command("submit", tmp_path / "three.json", "--vary", "seed=0,x")
    assert (refused.returncode, "--vary, with seed=x: seed: must be" in refused.stderr) == (2, True)
