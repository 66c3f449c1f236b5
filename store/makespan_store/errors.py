"""Why the store could not do what was asked."""

from makespan.model.errors import InputError, MakespanError, quote


class NotFoundError(InputError):
    """There is no run, batch, instance, routine or key of that name."""

    def __init__(self, kind: str, name: str) -> None:
        super().__init__(f"there is no {kind} {quote(name)}")


class ConflictError(InputError):
    """The request is well formed, but contradicts what is stored."""


class QueueFullError(MakespanError):
    """A team has as many runs queued as it may have."""


class UnavailableError(MakespanError):
    """The database cannot be used at the moment."""


class SchemaError(UnavailableError):
    """The database's tables are those of another version."""


class RefusedError(MakespanError):
    """The database works, but refuses a statement, and would do so again."""
