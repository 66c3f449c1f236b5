"""The sdist, and the wheel that is built from it."""

import ast
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())
PROJECT = SETTINGS["project"]
PACKAGES = [
    ROOT / path for path in SETTINGS["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    command = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(command, check=True, cwd=folder)
    return folder


def names(requirements):
    return {canonicalize_name(Requirement(line).name) for line in requirements}


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield node.module.partition(".")[0]


def test_the_wheel_holds_the_migrations_templates_static_files_and_schema(built):
    with zipfile.ZipFile(next(built.glob("*.whl"))) as wheel:
        held = set(wheel.namelist())
    assert held >= {
        "makespan/files/instance.schema.json",
        "makespan/output/report/report.css",
        "makespan/output/report/report.html",
        "makespan_api/dashboard/static/index.html",
        "makespan_api/templates/docs.html",
        "makespan_migrations/env.py",
        "makespan_migrations/versions/0001_first_tables.py",
        *(f"{package.name}/py.typed" for package in PACKAGES),
    }
    assert {name for name in held if ".dist-info/" not in name} == {
        path.relative_to(package.parent).as_posix()
        for package in PACKAGES
        for path in package.rglob("[!.]*")
        if path.is_file() and "__pycache__" not in path.parts
    }


def test_the_sdist_can_run_the_demo_and_the_tests_and_holds_nothing_generated(built):
    with tarfile.open(next(built.glob("*.tar.gz"))) as sdist:
        held = {name.partition("/")[2] for name in sdist.getnames()}
    assert held >= {"Makefile", "constraints.txt", "examples/first.json", "tests/conftest.py"}
    assert not {part for name in held for part in name.split("/")} & {".venv", "__pycache__", "out"}


def test_everything_that_the_source_imports_is_declared():
    declared = names(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["png"])
    sources = [path for package in PACKAGES for path in package.rglob("*.py")]
    imported = {name for path in sources for name in imported_packages(path)}
    others = imported - sys.stdlib_module_names - {package.name for package in PACKAGES}
    providers = packages_distributions()
    assert {name for name in others if not names(providers.get(name, [name])) & declared} == set()


def test_every_dependency_is_pinned_within_its_bounds():
    lines = (ROOT / "constraints.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    extras = PROJECT["optional-dependencies"]
    for wanted in map(Requirement, PROJECT["dependencies"] + extras["png"] + extras["dev"]):
        versions = [
            each.version for pin in pins if pin.name == wanted.name for each in pin.specifier
        ]
        assert versions or wanted.name == PROJECT["name"], wanted
        assert all(version in wanted.specifier for version in versions), wanted
