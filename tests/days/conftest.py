from tests.cli.conftest import run, save

__all__ = ["run", "save"]
