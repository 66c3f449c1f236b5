import json
import sys
from typing import NamedTuple

import pytest

from makespan_cli.main import main
from tests.paper_examples import example_1


class Ended(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in this process, in a folder that holds Example 1a as `shop.json`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.json").write_text(json.dumps(example_1(0)))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["makespan", *arguments])
        monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # Typer replaces it
        with pytest.raises(SystemExit) as caught:
            main()
        return Ended(caught.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def save(tmp_path):
    """Write documents to a file, one to a line, and return its name."""

    def save(name, *documents):
        (tmp_path / name).write_text("\n".join(map(json.dumps, documents)))
        return name

    return save
