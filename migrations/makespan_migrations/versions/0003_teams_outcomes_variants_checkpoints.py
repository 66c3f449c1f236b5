"""Teams, outcomes, variants and checkpoints. What was stored before belongs to no team."""

import sqlalchemy as sql
from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Double, Integer, LargeBinary, Text

revision = "0003"
down_revision = "0002"

_Number = BigInteger().with_variant(Integer, "sqlite")
_OUTCOMES = ("optimal", "feasible", "infeasible", "unknown")


def upgrade() -> None:
    _add_columns()
    _make_names_the_teams_own()
    _create_tables()
    _count_outcomes()
    _link_firings()
    _index_runs()


def _is_sqlite() -> bool:
    return op.get_bind().dialect.name == "sqlite"


def _add_columns() -> None:
    owned = ("batches", "runs", "named_instances", "routines", "firings", "notifications")
    for table in (*owned, "tallies"):
        op.add_column(table, Column("team", Text, nullable=False, server_default=""))
    op.add_column("api_keys", Column("team", Text))
    for outcome in _OUTCOMES:
        op.add_column("batches", Column(outcome, Integer, nullable=False, server_default="0"))
    op.add_column("batches", Column("variants", LargeBinary))
    op.add_column("batches", Column("left_out", Text))
    op.add_column("runs", Column("outcome", Text))
    op.add_column("runs", Column("variant", Integer, nullable=False, server_default="0"))
    op.add_column("runs", Column("stopped", Boolean, nullable=False, server_default=sql.false()))
    op.add_column("runs", Column("spent", Double))
    op.add_column("routines", Column("first_batch", BigInteger))
    op.add_column("routines", Column("afresh", Boolean, nullable=False, server_default=sql.false()))


def _make_names_the_teams_own() -> None:
    """SQLite copies a table to change its keys, and would then number deleted batches again."""
    for name in ("named_instances", "routines", "tallies"):
        with op.batch_alter_table(name) as table:
            table.drop_constraint(f"{name}_pkey", type_="primary")
            table.create_primary_key(f"{name}_pkey", ["name", "team"])
    with op.batch_alter_table("firings") as table:
        table.drop_constraint("firings_routine_slot_key", type_="unique")
        table.create_unique_constraint("firings_routine_team_slot_key", ["routine", "team", "slot"])
    last_number = None
    if _is_sqlite():
        last_number = op.get_bind().scalar(
            sql.text("SELECT seq FROM sqlite_sequence WHERE name = 'batches'")
        )
    with op.batch_alter_table("batches", table_kwargs={"sqlite_autoincrement": True}) as table:
        table.drop_constraint("batches_idempotency_key_key", type_="unique")
        table.create_unique_constraint(
            "batches_idempotency_key_team_key", ["idempotency_key", "team"]
        )
    if last_number is not None:
        op.execute("DELETE FROM sqlite_sequence WHERE name = 'batches'")
        op.execute(f"INSERT INTO sqlite_sequence (name, seq) VALUES ('batches', {last_number:d})")


def _create_tables() -> None:
    op.create_table(
        "teams",
        Column("name", Text, primary_key=True),
        Column("max_queued", Integer),
        Column("served", BigInteger, nullable=False),
    )
    op.execute("INSERT INTO teams (name, served) VALUES ('', 0)")
    op.create_table(
        "checkpoints",
        Column("run", _Number, primary_key=True, autoincrement=False),
        Column("saved_at", Double, nullable=False),
        Column("value", Double, nullable=False),
        Column("outcome", Text, nullable=False),
        Column("seconds", Double, nullable=False),
        *(Column(name, LargeBinary, nullable=False) for name in ("summary", "document", "trace")),
        Column("instance", LargeBinary),
    )


def _count_outcomes() -> None:
    status = "convert_from(summary, 'UTF8')::json ->> 'status'"
    if _is_sqlite():
        status = "json_extract(CAST(summary AS TEXT), '$.status')"
    op.get_bind().exec_driver_sql(
        f"UPDATE runs SET outcome = (SELECT {status} FROM results WHERE results.run = runs.number)"
        " WHERE status = 'succeeded'"
    )
    its_runs = "runs.number BETWEEN batches.number * 1000000 AND batches.number * 1000000 + 999999"
    counts = ", ".join(
        f"{outcome} = (SELECT count(*) FROM runs WHERE {its_runs} AND outcome = '{outcome}')"
        for outcome in _OUTCOMES
    )
    op.execute(f"UPDATE batches SET {counts} WHERE succeeded > 0")


def _link_firings() -> None:
    """Firings go with their routine, so the first one's batch is none of a former routine's."""
    op.execute(
        "UPDATE routines SET first_batch ="
        " (SELECT min(batch) FROM firings WHERE firings.routine = routines.name)"
    )
    query = "SELECT message, batch FROM firings WHERE message IS NOT NULL AND batch IS NOT NULL"
    partial = [row._asdict() for row in op.get_bind().execute(sql.text(query))]
    if partial:
        marking = sql.text("UPDATE batches SET left_out = :message WHERE number = :batch")
        op.get_bind().execute(marking, partial)


def _index_runs() -> None:
    op.create_index("runs_by_team", "runs", ["team", "number"])
    op.drop_index("runs_in_queue", "runs")
    for name, columns, condition in (
        ("runs_by_outcome", ["outcome", "number"], "outcome IS NOT NULL"),
        ("runs_in_queue", ["status", "team", "rank", "turn", "number"], "status = 'queued'"),
    ):
        where = sql.text(condition)
        op.create_index(name, "runs", columns, sqlite_where=where, postgresql_where=where)
