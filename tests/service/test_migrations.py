from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sql
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from makespan import InputError, MakespanError
from makespan_migrations import migrate
from makespan_store.database import Database
from makespan_store.settings import Settings
from makespan_store.tables import metadata
from tests.service.stack import run_command


def described(connection):
    inspector = sql.inspect(connection)

    def index(found):
        conditions = sorted(map(str, found.get("dialect_options", {}).values()))
        return found["name"], found["column_names"], found["unique"], conditions

    return {
        table: (
            [
                (c["name"], str(c["type"]), c["nullable"], c["default"])
                for c in inspector.get_columns(table)
            ],
            inspector.get_pk_constraint(table),
            sorted(inspector.get_unique_constraints(table), key=str),
            sorted(map(index, inspector.get_indexes(table))),
        )
        for table in inspector.get_table_names()
        if table != "alembic_version"
    }


def test_the_migrations_give_the_same_schema_as_the_models(database):
    database.check_schema()
    with database.changing() as change:
        connection = change.connection
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        migrated = described(connection)
        metadata.drop_all(connection)
        metadata.create_all(connection)
        assert described(connection) == migrated


def test_migrations_at_once_take_turns(database_url, tmp_path):
    with ThreadPoolExecutor() as threads:
        both = [threads.submit(run_command, "migrate", database_url=database_url) for _ in range(2)]
    assert [each.result().returncode for each in both] == [0, 0], both[0].result().stderr
    with closing(Database(Settings(tmp_path, database_url))) as database:
        database.check_schema()


def test_a_database_that_was_not_migrated_is_refused_with_the_command(database_url, tmp_path):
    with (
        closing(Database(Settings(tmp_path, database_url))) as database,
        pytest.raises(MakespanError, match="makespan migrate"),
    ):
        database.check_schema()


def test_a_database_from_a_newer_version_is_left_alone(database):
    with database.changing() as change:
        change.connection.execute(sql.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(MakespanError, match="newer version"):
        migrate(database)


@pytest.mark.parametrize("url", ["nonsense", "oracle:///name", "sqlite://", "sqlite:///:memory:"])
def test_a_url_of_no_supported_database_is_refused(url, tmp_path):
    with pytest.raises(InputError, match="MAKESPAN_DATABASE_URL"):
        Database(Settings(tmp_path, url))


@pytest.mark.parametrize("value", ["soon", "0", "nan"])
def test_a_bad_setting_is_named(value, monkeypatch):
    monkeypatch.setenv("MAKESPAN_LEASE_SECONDS", value)
    with pytest.raises(InputError, match="MAKESPAN_LEASE_SECONDS"):
        Settings.load()
