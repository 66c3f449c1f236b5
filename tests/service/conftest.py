from contextlib import closing

import pytest

from makespan_migrations import migrate
from makespan_store.database import Database
from makespan_store.settings import Settings
from tests.service.loopback import NOTIFY
from tests.service.servers import Postgres, Redis, separate_roles
from tests.service.stack import embedded

DATABASES = ("sqlite", "postgres")


@pytest.fixture(scope="session")
def postgres():
    with closing(Postgres()) as server:
        yield server


@pytest.fixture
def broker():
    with closing(Redis()) as server:
        yield server


@pytest.fixture(params=DATABASES)
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/test.db"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def database(database_url, tmp_path):
    with closing(Database(Settings(tmp_path, database_url))) as opened:
        migrate(opened)
        yield opened


@pytest.fixture(scope="package")
def embedded_service(tmp_path_factory):
    """`makespan serve`: SQLite and the embedded Valkey."""
    with embedded(tmp_path_factory.mktemp("embedded"), **NOTIFY) as stack:
        yield stack


@pytest.fixture(scope="package")
def postgres_service(tmp_path_factory, postgres):
    """A process for each role, on PostgreSQL and a Redis-protocol server over TCP."""
    folder = tmp_path_factory.mktemp("roles")
    with separate_roles(folder, postgres.new_database(), **NOTIFY) as stack:
        stack.start("worker", "--concurrency", 2)
        stack.start("beat")
        stack.start_api()
        yield stack


@pytest.fixture(params=["embedded_service", "postgres_service"], ids=DATABASES)
def service(request):
    """A running service, shared between tests. What a test leaves unfinished is cancelled."""
    stack = request.getfixturevalue(request.param)
    yield stack
    for batch in stack.client.batches(done=False):
        batch.cancel()
    for status in ("queued", "running"):
        for run in stack.client.runs(status=status):
            run.cancel()
