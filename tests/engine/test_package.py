"""The library's public names and the examples in its docstrings."""

import doctest
from importlib import import_module
from pathlib import Path

import pytest

import makespan

_ROOT = Path(makespan.__file__).parent
_WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(_ROOT.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in _ROOT.rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


@pytest.mark.parametrize("module", _WITH_EXAMPLES)
def test_docstring_examples_give_what_they_show(module):
    outcome = doctest.testmod(import_module(module))
    assert outcome.attempted > outcome.failed == 0


def test_every_public_name_loads_and_no_other():
    assert [getattr(makespan, name).__name__ for name in makespan.__all__] == makespan.__all__
    assert not hasattr(makespan, "solver")
