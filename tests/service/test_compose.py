"""docker-compose.yml, by starting its own commands as processes. The image is not built here."""

import re
import subprocess
import sys
import tomllib
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
import yaml

from makespan_client import Client
from tests.service import samples
from tests.service.servers import Redis, free_port
from tests.service.stack import COMMAND, PATIENCE, Role, Stack, environment

ROOT = Path(__file__).parents[2]
SECRETS = {"POSTGRES_PASSWORD": "first-secret", "REDIS_PASSWORD": "second-secret"}


def services(variables, addresses=()):
    """The services, with variables filled in as Compose does, and addresses replaced."""

    def fill(match):
        name, kind, default = match.groups()
        return variables[name] if kind == "?" else variables.get(name, default)

    text = re.sub(r"\$\{(\w+):([?-])([^}]*)\}", fill, (ROOT / "docker-compose.yml").read_text())
    for old, new in addresses:
        text = text.replace(old, new)
    return yaml.safe_load(text)["services"]


@pytest.mark.parametrize("secret", SECRETS)
def test_no_secret_has_a_default(secret):
    with pytest.raises(KeyError, match=secret):
        services({name: value for name, value in SECRETS.items() if name != secret})


def test_only_the_api_is_published_and_the_image_is_not_root():
    published = {name: each["ports"] for name, each in services(SECRETS).items() if "ports" in each}
    assert published == {"api": ["127.0.0.1:8000:8000"]}
    assert re.findall(r"^USER (.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["10001"]


def test_the_image_gets_every_folder_of_the_wheel():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    needed = {project["project"]["readme"], *(path.partition("/")[0] for path in packages)}
    assert {f"!{name}" for name in needed} <= set((ROOT / ".dockerignore").read_text().split())


def test_the_compose_files_own_commands_make_a_working_service(postgres, tmp_path):
    with psycopg.connect(postgres.url(), autocommit=True) as connection:
        account = services(SECRETS)["postgres"]["environment"]
        user, password = account["POSTGRES_USER"], account["POSTGRES_PASSWORD"]
        connection.execute(f"CREATE ROLE {user} LOGIN PASSWORD '{password}'")
        connection.execute(f"CREATE DATABASE {account['POSTGRES_DB']} OWNER {user}")
    flags = services(SECRETS)["redis"]["command"][1:]
    with closing(Redis(*flags)) as broker, closing(Stack(tmp_path)) as stack:
        port = free_port()
        addresses = [
            ("8000", str(port)),
            ("postgres:5432", f"127.0.0.1:{postgres.port}"),
            ("redis:6379", f"127.0.0.1:{broker.port}"),
        ]
        defined = services(SECRETS, addresses)

        def invocation(name, command):
            program = {"makespan": COMMAND, "python": [sys.executable]}[command[0]]
            settings = {key: value or "" for key, value in defined[name]["environment"].items()}
            return [*program, *command[1:]], environment() | settings | {"no_proxy": "*"}

        def execute(name, command):
            arguments, env = invocation(name, command)
            return subprocess.run(arguments, env=env, capture_output=True, text=True)

        def is_healthy(name):
            return execute(name, defined[name]["healthcheck"]["test"][1:]).returncode == 0

        assert not is_healthy("worker")
        assert execute("migrate", defined["migrate"]["command"]).returncode == 0
        for at, name in enumerate(
            ["api", "beat", *["worker"] * defined["worker"]["deploy"]["replicas"]]
        ):
            stack.roles.append(
                Role(*invocation(name, defined[name]["command"]), tmp_path / f"{at}.log")
            )
        stack.roles[0].wait_for("listening")
        assert all(map(is_healthy, ("api", "worker")))

        key = execute("api", ["makespan", "key", "create"]).stdout.strip()
        with Client(f"http://127.0.0.1:{port}", key) as client:
            batch = client.submit(samples.tinies(3)).wait(PATIENCE)
            assert [run.result.makespan for run in batch.results()] == [4, 7, 10]
        for role in stack.roles:
            role.wait_for("started|listening")
            role.process.terminate()
        assert [role.process.wait(PATIENCE) for role in stack.roles] == [0] * len(stack.roles)
        assert not any(secret in role.log for role in stack.roles for secret in SECRETS.values())
