"""What ends a solve, how it uses threads, and that it repeats under `effort`."""

import json
import math
import subprocess
import sys
import threading
from contextlib import contextmanager

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import makespan
from benchmarks import shops
from makespan import InputError, Options, Result, solve
from makespan.methods.searching.threads import deal
from makespan.model import cores, stopping, support
from makespan.model.monitor import Monitor
from makespan.output.wording import remarks
from tests.limited.support import fault

PLAIN, SHIFTS = (shops.draw(kind, 30, 1, 0.5)[0] for kind in ("plain", "shifts"))
FAMILIES = shops.with_families(PLAIN, 1)  # its gap stays open for long
NONE = {"preemption": "none"}


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"gap": 0.9}, "gap"),
        ({"time_limit": 0.05}, "time"),
        ({"stall": 0.05}, "stall"),
        ({"stall": 0.05, "time_limit": 600}, "stall"),
        ({"stall": 600, "time_limit": 0.05}, "time"),
        ({"stall": 0.05, "effort": 600}, "stall"),
        ({"effort": 0.05}, "effort"),
        ({"effort": 600, "time_limit": 0.05}, "time"),
        ({"stop": lambda: True}, "request"),
    ],
)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_result_says_what_stopped_it(options, reason, threads):
    result = solve(FAMILIES, threads=threads, **NONE, **options)
    assert (result.status, result.stopped_by) == ("feasible", reason)
    assert Result.from_dict(json.loads(json.dumps(result.to_dict()))).stopped_by == reason


def test_a_proof_stops_a_solve_whether_or_not_there_is_a_schedule():
    late = {"machines": ["A"], "jobs": [{"times": [2], "deadline": 1}]}
    assert [solve(each).stopped_by for each in (PLAIN, late)] == ["proof", "proof"]


def test_only_a_search_without_a_given_limit_stalls_by_default(monkeypatch):
    def stall(**options):
        return solve(PLAIN, gap=1, **options).options["stall"]

    monkeypatch.setattr(stopping, "LEAST_STALL", 3)
    assert stall(**NONE) == 6  # 3 s, and a tenth for each of 30 jobs
    assert [stall(time_limit=60, **NONE), stall(effort=60, **NONE), stall()] == [None] * 3
    monkeypatch.setattr(stopping, "LEAST_STALL", 0.1)
    monkeypatch.setattr(stopping, "_STALL_PER_JOB", 0)
    result = solve(FAMILIES, **NONE)
    assert result.stopped_by == "stall"
    assert "stopped improving" in remarks(result.instance, result, [])["stall"]


def test_a_given_limit_of_a_minute_is_told_from_the_default():
    assert Options().time_limit == 60
    assert [Options().to_dict(), Options(time_limit=60).to_dict()] == [{}, {"time_limit": 60}]
    assert [Options(effort=90).most_seconds, Options().most_seconds] == [math.inf, 60]


def test_a_stall_counts_from_the_last_better_value():
    monitor = Monitor(math.inf, effort=100).until_stalled(5)
    left = []
    for value in (math.inf, 9, 9, 8):
        monitor.report(1, value)
        monitor.part(1).report(value=0)  # of another problem
        monitor.spend(2)
        left.append(monitor.remaining)
    assert left == pytest.approx([98, 3, 1, 3], abs=0.01)


@pytest.mark.parametrize(
    "options", [{"threads": 0}, {"threads": 1.5}, {"threads": 65}, {"stall": 0}, {"effort": -1}]
)
def test_a_meaningless_limit_is_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Options(**options)


@pytest.mark.parametrize(
    ("files", "count"),
    [
        ({"cpu.max": "250000 100000\n"}, 2),
        ({"cpu.max": "50000 100000\n"}, 1),
        ({"cpu.max": "max 100000\n"}, math.inf),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, math.inf),
        ({}, math.inf),
    ],
)
def test_a_containers_quota_limits_the_cores(tmp_path, files, count):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert cores.quota(tmp_path) == count


def test_threads_get_equal_shares_and_only_what_repeats_is_divided():
    shares = {support.BEAM: 6, support.CP_SAT: 1, support.ANNEALING: 1}
    assert deal(shares, 2) == [
        {support.BEAM: 3, support.ANNEALING: 1},
        {support.BEAM: 3, support.CP_SAT: 1},
    ]
    for count in (2, 3, 8, 64):
        dealt = deal(shares, count)
        assert [sum(support.CP_SAT in own for own in dealt), *map(bool, dealt[:2])] == [1, 1, 1]
        assert {row for own in dealt for row in own} == set(shares)


@pytest.mark.parametrize("threads", [2, 5])
def test_one_threads_bound_proves_anothers_schedule(threads):
    result = solve(fault("none-13-jobs"), threads=threads, time_limit=600, **NONE)
    assert (result.status, result.makespan) == ("optimal", 286)


def test_callbacks_stay_on_the_callers_thread_and_no_thread_outlives_a_solve():
    callers, heard, most = set(), [], set()

    def stop():
        callers.add(threading.current_thread())
        most.update(each for each in threading.enumerate() if "makespan-search" in each.name)
        return len(most) == 2

    def progress(point):
        callers.add(threading.current_thread())
        heard.append(point.seconds)

    result = solve(FAMILIES, threads=3, time_limit=600, stop=stop, progress=progress, **NONE)
    assert (result.stopped_by, callers) == ("request", {threading.current_thread()})
    assert heard == [point.seconds for point in result.search]
    assert not any(thread.is_alive() for thread in most)


def test_blas_has_one_thread_during_a_solve_and_its_own_number_afterwards():
    def counts():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    during = []
    with threadpool_limits(2, "blas"):
        solve(makespan.generate("uniform", 50, 5), progress=lambda _: during.append(counts()))
        assert (during[0], counts()) == ({1}, {2})


@contextmanager
def busy_core():
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as process:
        try:
            yield
        finally:
            process.kill()


def job_shop():
    random = np.random.default_rng(1)
    routings = {
        f"order {order}": [{f"M{at}": int(random.integers(1, 99))} for at in random.permutation(10)]
        for order in range(15)
    }
    return makespan.Instance.from_routings(routings)


REPEATED = {
    "none": (FAMILIES, NONE),
    "pause": (SHIFTS, {"preemption": "pause", "objective": "flow-time"}),
    "loads": (makespan.generate("job-correlated", 90, 9, 0), NONE),
    "no-split": (shops.draw("shifts", 10, 3, 0.8)[0], {"preemption": "no-split"}),
    "full": (shops.draw("shifts", 300, 3, 0.8)[0], {}),
    "steps": (job_shop(), {}),
    "full with setups": (shops.with_setups(PLAIN), {}),
}


@pytest.mark.parametrize("name", REPEATED)
def test_effort_gives_one_schedule_on_any_number_of_threads_however_busy_the_machine(name):
    shop, options = REPEATED[name]
    first = solve(shop, effort=0.15, threads=1, **options)
    with busy_core():
        second = solve(shop, effort=0.15, threads=2, checkpoint=lambda _: None, **options)
    assert first.stopped_by == "effort"
    assert (first.schedule, first.lower_bound) == (second.schedule, second.lower_bound)
