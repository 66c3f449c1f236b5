"""A search that fails costs its own work, and nothing else."""

import json

import pytest

from benchmarks import shops
from makespan import solve
from makespan.methods.exact import search as exact_search
from makespan.methods.searching.local_search.search import LocalSearch
from makespan.methods.simplifying import method as simplifying
from makespan.model.caller import RAISE_FAILURES
from tests.limited.support import fault
from tests.limited.test_compiled import run

PLAIN = shops.draw("plain", 30, 1, 0.5)[0]


def fail(*_, **__):
    raise MemoryError("no room\nfor this")


@pytest.fixture
def as_for_users(monkeypatch):
    monkeypatch.delenv(RAISE_FAILURES)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_other_searches_still_find_the_optimum(monkeypatch, as_for_users, threads):
    monkeypatch.setattr(LocalSearch, "__call__", fail)
    options = {"preemption": "none", "then": "none", "time_limit": 600, "threads": threads}
    result = solve(fault("none-13-jobs"), **options)
    assert (result.status, result.makespan) == ("optimal", 286)
    assert result.warnings[1:] == (  # the first is about its shifts
        "The solve went on without the annealing, which failed (MemoryError: no room).",
    )


@pytest.mark.parametrize(
    ("module", "name", "options"),
    [(exact_search, "run_round", {}), (simplifying, "fewer_pieces", {"max_excess": 0.1})],
)
def test_free_preemption_keeps_its_schedule(monkeypatch, as_for_users, module, name, options):
    monkeypatch.setattr(module, name, fail)
    result = solve(PLAIN, **options)
    assert result.schedule
    assert ["MemoryError" in warning for warning in result.warnings] == [True]


def test_a_solve_needs_neither_numba_nor_or_tools():
    script = (
        "import json, sys\n"
        "sys.modules.update(numba=None, ortools=None)\n"
        "import makespan\n"
        f"shop = json.loads({json.dumps(shops.with_families(PLAIN, 1))!r})\n"
        "result = makespan.solve(shop, preemption='none', time_limit=600)\n"
        "print(result.status, *sorted(result.warnings), sep='\\n')"
    )
    status, *warnings = run("-c", script, **{RAISE_FAILURES: ""}).stdout.splitlines()
    assert status == "feasible"
    assert [warning.partition(",")[0].split()[-1] for warning in warnings] == [
        "CP-SAT",
        "annealing",
    ]


def test_the_tests_themselves_take_a_failure_for_one(monkeypatch):
    monkeypatch.setattr(LocalSearch, "__call__", fail)
    with pytest.raises(MemoryError):
        solve(fault("none-13-jobs"), preemption="none")


def test_an_error_in_a_callback_is_the_callers(monkeypatch, as_for_users):
    searching = []

    def search(_self, monitor, _patience):
        searching.append(True)
        return monitor.expired

    monkeypatch.setattr(LocalSearch, "__call__", search)
    with pytest.raises(MemoryError):
        solve(
            fault("none-13-jobs"),
            preemption="none",
            stop=lambda: searching and searching.pop() and fail(),
        )
