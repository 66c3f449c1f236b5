"""The first tables."""

import sqlalchemy as sql
from alembic import op
from sqlalchemy import JSON, BigInteger, Boolean, Column, Double, Integer, LargeBinary, Text

revision = "0001"
down_revision = None

_Number = BigInteger().with_variant(Integer, "sqlite")


def upgrade() -> None:
    _create_batches()
    _create_runs()
    _create_routines()
    op.create_table(
        "api_keys",
        Column("id", Text, primary_key=True),
        Column("name", Text, nullable=False),
        Column("digest", Text, nullable=False, unique=True),
        Column("read_only", Boolean, nullable=False),
        Column("created_at", Double, nullable=False),
        Column("revoked_at", Double),
    )
    op.create_table(
        "tallies",
        Column("name", Text, primary_key=True),
        Column("value", Double, nullable=False),
    )


def _create_batches() -> None:
    counts = ("total", "queued", "running", "succeeded", "failed", "cancelled")
    op.create_table(
        "batches",
        Column("number", _Number, primary_key=True),
        Column("id", Text, nullable=False, unique=True),
        Column("single", Boolean, nullable=False),
        Column("name", Text, nullable=False),
        Column("routine", Text),
        Column("priority", Integer, nullable=False),
        *(Column(count, Integer, nullable=False) for count in counts),
        Column("idempotency_key", Text, unique=True),
        Column("fingerprint", Text),
        Column("created_at", Double, nullable=False),
        Column("finished_at", Double),
        Column("options", LargeBinary, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("batches_by_kind", "batches", ["single", "number"])
    op.create_index("batches_by_end", "batches", ["finished_at"])


def _create_runs() -> None:
    op.create_table(
        "runs",
        Column("number", _Number, primary_key=True, autoincrement=False),
        Column("batch", BigInteger, nullable=False),
        Column("name", Text, nullable=False),
        Column("jobs", Integer, nullable=False),
        Column("machines", Integer, nullable=False),
        Column("status", Text, nullable=False),
        Column("rank", Integer, nullable=False),
        Column("turn", BigInteger, nullable=False),
        Column("attempts", Integer, nullable=False),
        Column("token", Text),
        Column("lease_until", Double),
        Column("progress", JSON),
        Column("error", Text),
        Column("started_at", Double),
        Column("finished_at", Double),
    )
    op.create_index("runs_by_status", "runs", ["status", "number"])
    op.create_index("runs_by_name", "runs", ["name", "number"])
    queued = sql.text("status = 'queued'")
    order = ["status", "rank", "turn", "number"]
    op.create_index("runs_in_queue", "runs", order, sqlite_where=queued, postgresql_where=queued)
    op.create_table(
        "inputs",
        Column("run", _Number, primary_key=True, autoincrement=False),
        Column("document", LargeBinary, nullable=False),
    )
    op.create_table(
        "results",
        Column("run", _Number, primary_key=True, autoincrement=False),
        Column("summary", LargeBinary, nullable=False),
        Column("document", LargeBinary, nullable=False),
        Column("trace", LargeBinary, nullable=False),
    )


def _create_routines() -> None:
    op.create_table(
        "named_instances",
        Column("name", Text, primary_key=True),
        Column("version", Integer, nullable=False),
        Column("jobs", Integer, nullable=False),
        Column("machines", Integer, nullable=False),
        Column("updated_at", Double, nullable=False),
        Column("document", LargeBinary, nullable=False),
    )
    op.create_table(
        "routines",
        Column("name", Text, primary_key=True),
        Column("cron", Text, nullable=False),
        Column("timezone", Text, nullable=False),
        Column("instances", JSON, nullable=False),
        Column("options", JSON, nullable=False),
        Column("priority", Integer, nullable=False),
        Column("paused", Boolean, nullable=False),
        Column("next_at", Double),
        Column("created_at", Double, nullable=False),
    )
    op.create_table(
        "firings",
        Column("number", _Number, primary_key=True),
        Column("routine", Text, nullable=False),
        Column("slot", Double, nullable=False),
        Column("fired_at", Double, nullable=False),
        Column("manual", Boolean, nullable=False),
        Column("outcome", Text, nullable=False),
        Column("message", Text),
        Column("batch", BigInteger),
        sql.UniqueConstraint("routine", "slot"),
    )
    op.create_index("firings_by_routine", "firings", ["routine", "number"])
