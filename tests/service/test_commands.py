"""The commands that use a service, run as a user would."""

import csv
import json
import re
import signal
import subprocess
import sys
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.service import samples
from tests.service.stack import (
    COMMAND,
    PATIENCE,
    Stack,
    environment,
    is_running,
    run_command,
    until,
)


def save(path, *instances):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(map(json.dumps, instances)))
    return path


def test_two_local_submissions_at_once_each_print_their_results(tmp_path):
    save(tmp_path / "in" / "many.jsonl", *samples.tinies(3))
    (tmp_path / "in" / "table.csv").write_text("job,release,lathe,mill\nA,0,2,\nB,1,,5\n")
    (tmp_path / "numpy.py").write_text("raise SystemExit('a file in the folder was imported')")
    deep = tmp_path / ("long" * 30)
    deep.mkdir()

    def submit(*flags):
        command = [sys.executable, "-P", *COMMAND[1:], "submit", "in", "--local", "--wait", *flags]
        env = environment(data_dir=tmp_path / "unused") | {"PATH": "", "TMPDIR": str(deep)}
        return subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True)

    with ThreadPoolExecutor() as threads:
        table = threads.submit(submit)
        lines = threads.submit(submit, "--json", "--out", "out", "--workers", "1")
    table, lines = table.result(), lines.result()

    assert (table.returncode, lines.returncode) == (0, 0), table.stderr + lines.stderr
    rows = [line.split()[:5] for line in table.stdout.splitlines()]
    assert rows[0] == ["Name", "Jobs", "Machines", "Outcome", "Makespan"]
    assert rows[3:] == [["tiny-2", "2", "2", "optimal", "10"], ["table", "2", "2", "optimal", "6"]]
    assert "table.csv: " in table.stderr
    assert [json.loads(x)["result"]["makespan"] for x in lines.stdout.splitlines()] == [4, 7, 10, 6]
    assert json.loads((tmp_path / "out" / "table.json").read_text())["makespan"] == 6
    assert list(deep.iterdir()) == []
    assert not (tmp_path / "unused").exists()


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_local_submission_leaves_no_process(tmp_path, ending):
    file = save(tmp_path / "slow.json", samples.slow()["instance"])
    with closing(Stack(tmp_path)) as stack:
        submit = stack.start("submit", file, "--local", "--preemption", "none", "--gap", 0)
        until(submit.solvers, "the solvers")
        family = submit.family()
        submit.process.send_signal(ending)
        assert submit.process.wait(PATIENCE) == 128 + ending
        until(lambda: not any(map(is_running, family)), "every process to end")
        assert "Traceback" not in submit.log


def test_a_batch_is_submitted_followed_and_saved(embedded_service, tmp_path):
    command = embedded_service.command
    batch = command("submit", save(tmp_path / "two.jsonl", *samples.tinies(2))).stdout.strip()
    assert json.loads(command("status", batch, "--wait", "--json").stdout)["done"] is True
    assert re.search(rf"{batch} +two.jsonl .* 2 succeeded", command("status").stdout)

    printed = command("results", batch, "-o", tmp_path / "summary.csv")
    assert re.search(rf"tiny-1 .* optimal +7 .*{batch}-1", printed.stdout)
    with (tmp_path / "summary.csv").open(encoding="utf-8-sig") as summary:
        assert [row["makespan"] for row in csv.DictReader(summary)] == ["4", "7"]
    one = command("results", f"{batch}-0", "--json", "--trace", "-o", tmp_path / "plan.svg")
    assert len(json.loads(one.stdout)["trace"]["steps"]) == 3
    assert "<svg" in (tmp_path / "plan.svg").read_text()


def test_a_name_chooses_no_path_and_steers_no_terminal(embedded_service, tmp_path):
    names = ["../../escape", "same", "SAME", "same", "", "\x1b[2J[red]", "input"]
    file = save(tmp_path / "out" / "input.json", *map(samples.tiny, names))
    before = file.read_text()
    done = embedded_service.command("submit", file, "--out", file.parent, "--format", "json")
    assert done.returncode == 0, done.stderr
    assert len(list(file.parent.iterdir())) == len(names) + 1 == len(list(tmp_path.rglob("*.json")))
    assert file.read_text() == before
    assert "\\x1b[2J[red]" in done.stdout


def test_results_saved_beside_their_instances_replace_only_earlier_results(
    embedded_service, tmp_path
):
    file = save(tmp_path / "monday.json", samples.tiny("monday"))
    (tmp_path / "monday.csv").write_text("job,lathe,mill\nA,0,2\n")  # it reads only with --zero
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    batch = embedded_service.command("submit", file).stdout.strip()
    formats = ("--format", "json", "--format", "csv", "--format", "xlsx")
    for _ in range(2):
        done = embedded_service.command("results", batch, "--wait", "-o", tmp_path, *formats)
        assert done.returncode == 0, done.stderr
    assert {path: path.read_bytes() for path in before} == before
    written = {path.name for path in tmp_path.iterdir() if path not in before}
    assert written == {"monday-1.json", "monday-1.csv", "monday.xlsx"}


def test_a_format_without_a_folder_is_refused_and_not_ignored(embedded_service):
    batch = embedded_service.client.submit([samples.tiny()]).id
    refusal = embedded_service.command("results", batch, "--format", "html")
    assert (refusal.returncode, "--format" in refusal.stderr) == (2, True)


def test_an_infeasible_instance_gives_exit_status_1(embedded_service, tmp_path):
    file = save(tmp_path / "late.jsonl", samples.tiny(), samples.infeasible())
    done = embedded_service.command("submit", file, "--wait")
    assert done.returncode == 1
    assert "2 runs: 1 optimal, 1 infeasible" in done.stderr


def test_bad_files_give_exit_status_2_and_submit_nothing(embedded_service, tmp_path):
    lines = save(tmp_path / "some.jsonl", samples.tiny("unsent"), {"machines": ["M"], "jobs": []})
    refusal = embedded_service.command("submit", lines, tmp_path / "missing.json")
    assert (refusal.returncode, refusal.stdout) == (2, "")
    assert "some.jsonl, line 2" in refusal.stderr
    assert "missing.json" in refusal.stderr
    assert list(embedded_service.client.runs(name="unsent")) == []


def test_an_unknown_id_gives_exit_status_2(embedded_service):
    refusal = embedded_service.command("status", "nonsense")
    assert (refusal.returncode, refusal.stderr) == (2, "error: there is no batch 'nonsense'\n")


def test_a_run_is_cancelled_and_retried(embedded_service):
    run = embedded_service.client.submit_one(**samples.slow())
    assert "cancelled" in embedded_service.command("cancel", run.id).stdout
    assert embedded_service.command("results", run.id).returncode == 1
    retried = json.loads(embedded_service.command("retry", run.id, "--json").stdout)
    run.cancel()
    assert retried["status"] in ("queued", "running")


def test_a_routine_is_managed_from_the_command_line(embedded_service, tmp_path):
    command, name = embedded_service.command, uuid.uuid4().hex
    assert name in command("instance", "put", save(tmp_path / "a.json", samples.tiny(name))).stdout
    timetable = ("--cron", "30 2 1 1 *", "--timezone", "Asia/Tokyo", "--time-limit", 5)
    added = json.loads(command("routine", "add", name, f"{name}*", *timetable, "--json").stdout)
    assert added["next_at"].endswith("12-31T17:30:00Z")  # Tokyo is nine hours ahead
    assert "paused" in command("routine", "pause", name).stdout
    firing = json.loads(command("routine", "run", name, "--json").stdout)
    embedded_service.client.batch(firing["batch"]["id"]).wait()
    assert re.search(r"submitted .* 1 succeeded", command("routine", "history", name).stdout)
    assert "paused" not in command("routine", "resume", name).stdout
    assert command("routine", "remove", name).returncode == 0
    assert name not in command("routine", "list").stdout


def test_a_role_without_a_broker_says_what_to_set(tmp_path):
    assert run_command("migrate", data_dir=tmp_path).returncode == 0
    refusal = run_command("worker", data_dir=tmp_path)
    assert refusal.returncode == 2
    assert "MAKESPAN_BROKER_URL" in refusal.stderr
