"""The schema. Times are seconds since the epoch, and documents are JSON in UTF-8.

Every run belongs to a batch; a run that was submitted alone has a `single` batch that users never
see. A run's number is its batch's number times `MAX_BATCH` plus its position, so the runs, inputs
and results of a batch are one range of each primary key. What belongs to no team has the team "".
"""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    PrimaryKeyConstraint,
    Table,
    Text,
    UniqueConstraint,
    false,
    literal_column,
    text,
)

REVISION = "0003"  # the migration that builds these tables

ACTIVE = ("queued", "running")
STATUSES = (*ACTIVE, "succeeded", "failed", "cancelled")
PLANNED = ("optimal", "feasible")
OUTCOMES = (*PLANNED, "infeasible", "unknown")  # of a run that succeeded: its result's status

metadata = MetaData(
    naming_convention={"uq": "%(table_name)s_%(column_0_N_name)s_key", "pk": "%(table_name)s_pkey"}
)

# Only a primary key of type INTEGER is SQLite's row id, and it has 64 bits there.
_Number = BigInteger().with_variant(Integer, "sqlite")


def _team() -> Column[str]:
    return Column("team", Text, nullable=False, server_default="")


batches = Table(
    "batches",
    metadata,
    Column("number", _Number, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("single", Boolean, nullable=False),
    Column("name", Text, nullable=False),
    Column("routine", Text),
    Column("priority", Integer, nullable=False),
    Column("total", Integer, nullable=False),
    *(Column(status, Integer, nullable=False, default=0) for status in STATUSES),
    Column("idempotency_key", Text),
    Column("fingerprint", Text),
    Column("created_at", Double, nullable=False),
    Column("finished_at", Double),
    Column("options", LargeBinary, nullable=False),
    # Runs that were deleted one by one. `total` leaves them out, and their positions stay empty.
    Column("deleted", Integer, nullable=False, server_default="0"),
    Column("request_digest", Text),
    Column("submitted_by", Text),
    Column("notify", Text),
    Column("notification", Text),  # the one about its current ending
    _team(),
    *(Column(outcome, Integer, nullable=False, server_default="0") for outcome in OUTCOMES),
    Column("variants", LargeBinary),  # a list of options, each laid over `options`
    Column("left_out", Text),  # what its routine should have submitted, and could not
    UniqueConstraint("idempotency_key", "team"),
    Index("batches_by_kind", "single", "number"),
    Index("batches_by_end", "finished_at"),
    sqlite_autoincrement=True,
)

runs = Table(
    "runs",
    metadata,
    Column("number", _Number, primary_key=True, autoincrement=False),
    Column("batch", BigInteger, nullable=False),
    Column("name", Text, nullable=False),
    Column("jobs", Integer, nullable=False),
    Column("machines", Integer, nullable=False),
    Column("status", Text, nullable=False),
    # A team's queue is in order of `rank`, which is minus the priority, and then of `turn`.
    Column("rank", Integer, nullable=False),
    Column("turn", BigInteger, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("token", Text),
    Column("lease_until", Double),
    Column("progress", JSON(none_as_null=True)),
    Column("error", Text),
    Column("started_at", Double),
    Column("finished_at", Double),
    Column("worker", Text),
    Column("previous", Text),  # the id of the run that it re-plans
    _team(),
    Column("outcome", Text),
    # Its place among the batch's variants. The run that many before it has the input.
    Column("variant", Integer, nullable=False, server_default="0"),
    Column("stopped", Boolean, nullable=False, server_default=false()),  # a user has asked to
    Column("spent", Double),  # of its time limit, by the attempts that led to its checkpoint
    Index("runs_by_team", "team", "number"),
    Index(
        "runs_by_outcome",
        *("outcome", "number"),
        sqlite_where=text("outcome IS NOT NULL"),
        postgresql_where=text("outcome IS NOT NULL"),
    ),
    Index("runs_by_status", "status", "number"),
    Index("runs_by_name", "name", "number"),
    Index(
        "runs_in_queue",
        *("status", "team", "rank", "turn", "number"),
        sqlite_where=text("status = 'queued'"),
        postgresql_where=text("status = 'queued'"),
    ),
)

IS_QUEUED = runs.c.status == literal_column("'queued'")  # a literal, to match the partial index
INPUT_OF_RUN = runs.c.number - runs.c.variant

inputs = Table(
    "inputs",
    metadata,
    Column("run", _Number, primary_key=True, autoincrement=False),
    Column("document", LargeBinary, nullable=False),
    # For a routine that re-plans: `{now, result}`, from which the solver advances it.
    Column("continuation", LargeBinary),
)

results = Table(
    "results",
    metadata,
    Column("run", _Number, primary_key=True, autoincrement=False),
    Column("summary", LargeBinary, nullable=False),
    Column("document", LargeBinary, nullable=False),
    Column("trace", LargeBinary, nullable=False),
)

# The best result so far of each long solve that has not succeeded.
checkpoints = Table(
    "checkpoints",
    metadata,
    Column("run", _Number, primary_key=True, autoincrement=False),
    Column("saved_at", Double, nullable=False),
    Column("value", Double, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("seconds", Double, nullable=False),
    Column("summary", LargeBinary, nullable=False),
    Column("document", LargeBinary, nullable=False),
    Column("trace", LargeBinary, nullable=False),
    Column("instance", LargeBinary),  # if the run's own was first advanced to a later time
)

named_instances = Table(
    "named_instances",
    metadata,
    Column("name", Text, nullable=False),
    Column("version", Integer, nullable=False),
    Column("jobs", Integer, nullable=False),
    Column("machines", Integer, nullable=False),
    Column("updated_at", Double, nullable=False),
    Column("document", LargeBinary, nullable=False),
    _team(),
    PrimaryKeyConstraint("name", "team"),
)

routines = Table(
    "routines",
    metadata,
    Column("name", Text, nullable=False),
    Column("cron", Text, nullable=False),
    Column("timezone", Text, nullable=False),
    Column("instances", JSON, nullable=False),
    Column("options", JSON, nullable=False),
    Column("priority", Integer, nullable=False),
    Column("paused", Boolean, nullable=False),
    Column("next_at", Double),
    Column("created_at", Double, nullable=False),
    Column("created_by", Text),
    Column("notify", Text),
    Column("replan", Boolean, nullable=False, server_default=false()),
    Column("error", Text),  # why it cannot fire; beat tries again at `retry_at`
    Column("retry_at", Double),
    _team(),
    Column("first_batch", BigInteger),  # it continues no plan from before this one
    Column("afresh", Boolean, nullable=False, server_default=false()),  # at its next firing
    PrimaryKeyConstraint("name", "team"),
)

firings = Table(
    "firings",
    metadata,
    Column("number", _Number, primary_key=True),
    Column("routine", Text, nullable=False),
    Column("slot", Double, nullable=False),
    Column("fired_at", Double, nullable=False),
    Column("manual", Boolean, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("message", Text),
    Column("batch", BigInteger),
    _team(),
    UniqueConstraint("routine", "team", "slot"),
    Index("firings_by_routine", "routine", "number"),
)

api_keys = Table(
    "api_keys",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("digest", Text, nullable=False, unique=True),
    Column("read_only", Boolean, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("revoked_at", Double),
    Column("team", Text),
)

# One row has the name "", so that the runs of no team take their turns too.
teams = Table(
    "teams",
    metadata,
    Column("name", Text, primary_key=True),
    Column("max_queued", Integer),
    Column("served", BigInteger, nullable=False),  # the higher, the later its last turn
)

notifications = Table(
    "notifications",
    metadata,
    Column("id", Text, primary_key=True),
    Column("batch", BigInteger, nullable=False),
    Column("url", Text, nullable=False),
    Column("receiver", Text, nullable=False),  # the URL's host and port
    Column("status", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("error", Text),
    Column("next_at", Double),
    Column("delivered_at", Double),
    Column("payload", LargeBinary),
    _team(),
    Index("notifications_by_batch", "batch"),
    Index("notifications_by_next_attempt", "next_at"),
)

# Workers and beats. One is alive until `alive_until`, which each of its heartbeats moves on.
workers = Table(
    "workers",
    metadata,
    Column("name", Text, primary_key=True),
    Column("role", Text, nullable=False),
    Column("version", Text, nullable=False),
    Column("concurrency", Integer),
    Column("started_at", Double, nullable=False),
    Column("last_seen", Double, nullable=False),
    Column("alive_until", Double, nullable=False),
)

# Deleted batches whose runs, inputs and results are still being removed.
deleted_batches = Table(
    "deleted_batches",
    metadata,
    Column("number", _Number, primary_key=True, autoincrement=False),
)

# Running totals for the metrics, which must not fall when old runs are pruned.
tallies = Table(
    "tallies",
    metadata,
    Column("name", Text, nullable=False),
    Column("value", Double, nullable=False),
    _team(),
    PrimaryKeyConstraint("name", "team"),
)
