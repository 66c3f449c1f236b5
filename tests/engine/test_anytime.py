"""A solve reports as it goes, and ends early with a valid schedule and a proven bound."""

import json
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import makespan
from tests.engine.cases import job, near, shop, with_each

_INTERRUPTED = """
import json, signal, sys, makespan

def wait_for_the_parent(_point):
    print("solving", flush=True)
    sys.stdin.read()

signal.signal(signal.SIGINT, signal.default_int_handler)
result = makespan.solve(makespan.read(sys.argv[1]), progress=wait_for_the_parent)
assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
print(json.dumps(result.to_dict()))
"""


@pytest.fixture(scope="module")
def instance():
    return makespan.generate("machine-correlated", jobs=120, machines=6, spread=0.5, seed=1)


@pytest.fixture(scope="module")
def optimum(instance):
    result = makespan.solve(instance)
    assert result.status == "optimal"
    return result.value


def assert_cut_short(instance, result, optimum):
    makespan.verify(instance, result)
    assert (result.status, result.certificate is None) == ("feasible", False)
    assert result.lower_bound <= optimum + 1e-6 < result.value


def test_progress_closes_in_on_the_optimum_and_is_kept_as_the_trace(instance, optimum):
    heard = []
    result = makespan.solve(instance, progress=heard.append)
    seconds = [point.seconds for point in heard]
    bounds = [point.lower_bound for point in result.search if point.lower_bound is not None]
    values = [point.value for point in result.search if point.value is not None]
    assert seconds == sorted(seconds) == [point.seconds for point in result.search]
    assert bounds + values[::-1] == sorted(bounds + values)
    assert values[0] > values[-1] == near(optimum)
    assert heard[-1][1:] == (result.lower_bound, result.value)


@pytest.mark.parametrize("method", ["auto", "interval-lp"])
@pytest.mark.parametrize("ending", [{"time_limit": 1e-9}, {"stop": lambda: True}])
def test_a_solve_with_no_time_still_has_a_schedule_and_a_proof(instance, optimum, method, ending):
    assert_cut_short(instance, makespan.solve(instance, method=method, **ending), optimum)


@pytest.mark.parametrize("polls", [1, 3, 6, 10, 20])
def test_a_solve_stopped_at_any_moment_brackets_the_optimum(instance, optimum, polls):
    answers = iter([False] * polls)
    result = makespan.solve(instance, stop=lambda: next(answers, True))
    assert result.lower_bound - 1e-3 <= optimum <= result.value + 1e-3


def test_a_wide_gap_ends_the_solve_early(instance, optimum):
    result = makespan.solve(instance, gap=0.2)
    assert_cut_short(instance, result, optimum)
    span = result.makespan - instance.earliest_release
    assert result.gap == near((result.value - result.lower_bound) / span)
    assert result.gap <= 0.2


def test_no_time_and_tight_deadlines_give_unknown_and_not_infeasible(instance, optimum):
    data = with_each(instance.to_dict(), "deadline", [optimum + 1e-3] * len(instance.jobs))
    result = makespan.solve(data, time_limit=1e-9)
    assert (result.status, result.schedule, result.value) == ("unknown", (), None)
    assert "Time ran out" in result.explanation.message


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_returns_the_best_so_far(instance, optimum, tmp_path):
    makespan.write(instance, path := tmp_path / "instance.json")
    command = [sys.executable, "-c", _INTERRUPTED, path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        assert child.stdout.readline() == b"solving\n"
        child.send_signal(signal.SIGINT)
        output, _ = child.communicate(timeout=120)
    assert child.returncode == 0
    result = makespan.Result.from_dict(json.loads(output.splitlines()[-1]))
    assert_cut_short(instance, result, optimum)


def test_solves_can_run_side_by_side_in_threads():
    shops = [shop(*[job(time, time)] * 3) for time in range(1, 9)]
    with ThreadPoolExecutor(4) as pool:
        values = [result.value for result in pool.map(makespan.solve, shops)]
    assert values == near([1.5 * time for time in range(1, 9)])


def test_the_whole_lp_refuses_a_model_too_large_and_names_auto():
    instance = makespan.Instance.from_matrix([[50] * 10] * 1500, releases=range(1500))
    with pytest.raises(makespan.InputError, match=r"method: .*above the limit.*'auto'"):
        makespan.solve(instance, method="interval-lp")
