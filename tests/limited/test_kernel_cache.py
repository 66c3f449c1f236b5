"""The cache of compiled code: damaged, full, read-only and out of date."""

import math
import runpy
import sys
from types import SimpleNamespace

import pytest

from makespan.compiling import compiled
from makespan.compiling.loading import load
from makespan.model.monitor import Monitor
from tests.limited.test_compiled import KERNEL, run

FULL = "import resource\nresource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))\n"
# Root may write to any folder, so the refusal comes from a hook in place of the file system.
READ_ONLY = """
import errno, os, sys

def refuse(event, details):
    if event == "os.mkdir" or (event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)):
        raise OSError(errno.EROFS, "Read-only file system")

sys.addaudithook(refuse)
"""
SCALED = """
from makespan.compiling import inner_kernel
from elsewhere import FACTOR

@inner_kernel
def times_factor(number):
    return FACTOR * number

def scaled(number):
    return times_factor(number)
"""


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)


@pytest.fixture
def scale(tmp_path, monkeypatch):
    """Loads a kernel afresh. Returns its value at 21, and whether it came from the cache."""
    (tmp_path / "scaling.py").write_text(SCALED)

    def scale(factor):
        monkeypatch.setitem(sys.modules, "elsewhere", SimpleNamespace(FACTOR=factor))
        function = runpy.run_path(tmp_path / "scaling.py", run_name="scaling")["scaled"]
        kernel = compiled(function, Monitor(math.inf), 1.0)
        return kernel(21.0), bool(kernel.stats.cache_hits)

    return scale


@pytest.mark.parametrize(
    "damage",
    [
        lambda held: b"",
        lambda held: held[: len(held) // 2],
        lambda held: held[:1000] + bytes(1000) + held[2000:],
    ],
    ids=["emptied", "cut short", "zeroed within"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(tmp_path, scale, damage):
    assert scale(2) == (42, False)
    [saved] = tmp_path.rglob("*.kernel")
    saved.write_bytes(damage(saved.read_bytes()))
    assert [scale(2), scale(2)] == [(42, False), (42, True)]


def test_a_constant_from_another_module_outdates_the_cache(tmp_path, scale):
    assert [scale(2), scale(2), scale(3)] == [(42, False), (42, True), (63, False)]
    assert len(list(tmp_path.rglob("*.kernel"))) == 1


def test_the_chosen_folder_is_written_first(tmp_path, scale, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    assert [scale(2), scale(2)] == [(42, False), (42, True)]
    assert [path.parents[1].name for path in tmp_path.rglob("*.kernel")] == ["chosen"]


@pytest.mark.skipif(sys.platform == "win32", reason="it has no limit on the size of files")
def test_a_full_disk_costs_only_the_cache(tmp_path):
    (tmp_path / "first.py").write_text(FULL + KERNEL.format(seconds=600))
    ended = run(tmp_path / "first.py")
    assert ended.stdout == "42.0\n"
    assert "could not be saved" in ended.stderr
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["first.py"]


@pytest.mark.slow
def test_a_read_only_cache_is_read(tmp_path):
    (tmp_path / "first.py").write_text(KERNEL.format(seconds=600))
    script = f"import runpy\nrunpy.run_path({str(tmp_path / 'first.py')!r})"
    assert run("-c", script).stderr.startswith("Compiling")
    ended = run("-c", READ_ONLY + script)
    assert (ended.stdout, ended.stderr) == ("42.0\n", "")


def test_a_load_that_failed_is_tried_again():
    key, monitor = object(), Monitor(math.inf)
    with pytest.raises(ZeroDivisionError):
        load(key, lambda: 1 / 0, monitor)
    assert load(key, lambda: 42, monitor) == 42


def test_a_process_ends_without_finishing_the_compilation_that_it_stopped_waiting_for(tmp_path):
    script = (
        "from makespan.compiling.loading import off_the_clock\n"
        "from makespan.methods.searching.local_search.run import load\n"
        "from makespan.compiling import cache\n"
        "from makespan.model.monitor import Monitor\n"
        "from pathlib import Path\n"
        f"cache._folders_for = lambda _package: [Path({str(tmp_path)!r})]\n"
        "print(load(Monitor(600, stop=off_the_clock.is_set)))"
    )
    assert run("-c", script).stdout == "None\n"
    assert list(tmp_path.rglob("*.kernel")) == []
