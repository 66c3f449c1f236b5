"""Compiled code: when it loads, what it says, and that threads and forks may use it."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import makespan
from makespan.programs.mixed_integer import MatrixProgram
from tests.limited.support import fault

KERNEL = """
from makespan.model.monitor import Monitor
from makespan.compiling import compiled

def double(number):
    return 2 * number

function = compiled(double, Monitor({seconds}), 1.0)
print(function and function(21.0))
"""


def run(*arguments, **variables):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, env=os.environ | variables, capture_output=True, text=True, check=True
    )


@pytest.mark.slow
def test_the_first_compilation_is_announced_and_off_the_clock_and_then_cached(tmp_path):
    (tmp_path / "first.py").write_text(KERNEL.format(seconds="float(__import__('sys').argv[1])"))
    first, second = (run(tmp_path / "first.py", seconds) for seconds in (0.5, 600))
    assert (first.stdout, second.stdout) == ("42.0\n", "42.0\n")
    assert first.stderr.startswith("Compiling")
    assert second.stderr == ""


@pytest.mark.slow
def test_the_cache_goes_elsewhere_if_the_folder_cannot_hold_it(tmp_path):
    (tmp_path / "first.py").write_text(KERNEL.format(seconds=600))
    (tmp_path / "__pycache__").write_text("a file is in the way, even of root")
    runs = [run(tmp_path / "first.py", XDG_CACHE_HOME=str(tmp_path / "cache")) for _ in range(2)]
    assert [bool(each.stderr) for each in runs] == [True, False]


def test_small_solves_load_no_compiler():
    script = (
        "import sys, makespan\n"
        "instance = makespan.generate('uniform', 10, 3)\n"
        "makespan.solve(instance)\n"
        "makespan.solve(makespan.generate('uniform', 6, 2), preemption='none')\n"
        "print(sorted({'numba', 'ortools', 'pulp', 'scipy'} & sys.modules.keys()))"
    )
    assert run("-c", script).stdout == "[]\n"


def thirteen_jobs(seed):
    """Its proof needs the local search and CP-SAT."""
    return makespan.solve(fault("none-13-jobs"), preemption="none", seed=seed).makespan


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_threads_and_forked_children_can_search_after_their_parent_has():
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(thirteen_jobs, (1, 2))) == [286, 286]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(thirteen_jobs, (3,)).get(300) == 286


def test_the_no_split_milp_starts_from_the_best_schedule(monkeypatch):
    starts, solve = [], MatrixProgram.solve

    def spy(self, monitor, start=None, **options):
        if self.integer.any():
            starts.append(start)
        return solve(self, monitor, start, **options)

    monkeypatch.setattr(MatrixProgram, "solve", spy)
    instance = makespan.Instance.from_matrix([[3]] * 4, machines=[{"name": "M", "count": 3}])
    assert makespan.solve(
        instance, preemption="no-split", max_preemptions=1
    ).makespan == pytest.approx(4.5)
    assert np.nansum(starts[0]) >= 4
