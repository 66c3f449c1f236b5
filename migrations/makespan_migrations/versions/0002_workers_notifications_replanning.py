"""Workers, notifications, deleting and re-planning. It only adds, and rewrites no row."""

import sqlalchemy as sql
from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Double, Integer, LargeBinary, Text

revision = "0002"
down_revision = "0001"

_Number = BigInteger().with_variant(Integer, "sqlite")


def upgrade() -> None:
    _add_columns()
    if op.get_bind().dialect.name == "postgresql":
        # Compressing a small result would take the server longer than all else about its run.
        op.execute("ALTER TABLE results SET (toast_tuple_target = 8160)")
    op.create_table(
        "notifications",
        Column("id", Text, primary_key=True),
        Column("batch", BigInteger, nullable=False),
        Column("url", Text, nullable=False),
        Column("receiver", Text, nullable=False),
        Column("status", Text, nullable=False),
        Column("attempts", Integer, nullable=False),
        Column("error", Text),
        Column("next_at", Double),
        Column("delivered_at", Double),
        Column("payload", LargeBinary),
    )
    op.create_index("notifications_by_batch", "notifications", ["batch"])
    op.create_index("notifications_by_next_attempt", "notifications", ["next_at"])
    op.create_table(
        "workers",
        Column("name", Text, primary_key=True),
        Column("role", Text, nullable=False),
        Column("version", Text, nullable=False),
        Column("concurrency", Integer),
        Column("started_at", Double, nullable=False),
        Column("last_seen", Double, nullable=False),
        Column("alive_until", Double, nullable=False),
    )
    op.create_table(
        "deleted_batches", Column("number", _Number, primary_key=True, autoincrement=False)
    )


def _add_columns() -> None:
    op.add_column("batches", Column("deleted", Integer, nullable=False, server_default="0"))
    for name in ("request_digest", "submitted_by", "notify", "notification"):
        op.add_column("batches", Column(name, Text))
    for name in ("worker", "previous"):
        op.add_column("runs", Column(name, Text))
    op.add_column("inputs", Column("continuation", LargeBinary))
    for name in ("created_by", "notify"):
        op.add_column("routines", Column(name, Text))
    op.add_column("routines", Column("replan", Boolean, nullable=False, server_default=sql.false()))
    op.add_column("routines", Column("error", Text))
    op.add_column("routines", Column("retry_at", Double))
