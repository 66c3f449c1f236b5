import gc
import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=10)
settings.load_profile("seeded")

gc.set_threshold(10_000)
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy loads; the test processes share the cores
os.environ["MAKESPAN_RAISE_FAILURES"] = "1"  # a search that fails must fail its test

_SHARED = ("browser", "embedded_service", "postgres_service")


def pytest_addoption(parser):
    parser.addoption(
        "--quick",
        action="store_true",
        help="leave out servers, browsers, packaging and tests marked slow; draw fewer examples",
    )


def pytest_configure(config):
    from makespan.model import cores, stopping

    cores.MOST_BY_DEFAULT = 1  # the tests of threads ask for them
    stopping.LEAST_STALL = 60  # a proof must not depend on how busy the machine is
    if config.getoption("quick"):
        settings.load_profile("quick")


def pytest_ignore_collect(collection_path, config):
    is_slow = collection_path.name in ("service", "packaging")
    return True if is_slow and config.getoption("quick") else None


def pytest_collection_modifyitems(items, config):
    """Groups the tests for pytest-xdist, which gives each group to one process, longest first.

    The tests of a shared service go together, so that it starts once. Those that start their own go
    one by one, and the rest by file.
    """
    if config.getoption("quick"):
        items[:] = [item for item in items if not _is_slow(item)]
    places = {}
    for item in items:
        chosen = item.callspec.params.get("service") if hasattr(item, "callspec") else None
        if shared := next((name for name in _SHARED if name in (*item.fixturenames, chosen)), None):
            item.add_marker(pytest.mark.xdist_group(shared))
            places[item] = _SHARED.index(shared)
        elif item.path.parent.name == "service":
            places[item] = len(_SHARED)
        elif item.path.name == "test_manual.py":
            places[item] = len(_SHARED) + 1
        else:
            item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}/{item.path.stem}"))
            places[item] = len(_SHARED) + 2
    items.sort(key=places.get)


def _is_slow(item):
    return item.get_closest_marker("slow") or not set(_SHARED).isdisjoint(item.fixturenames)


def pytest_collection_finish():
    """Spares the collector from looking through all that is imported, again and again."""
    gc.freeze()
