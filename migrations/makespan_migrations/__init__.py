"""The database's migrations."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError

from makespan.model.errors import MakespanError
from makespan_store.database import Database


def migrate(database: Database) -> None:
    """Bring the schema up to date, in one transaction. Two of these at once take turns."""
    config = Config()
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    with database.changing() as change:
        config.attributes["connection"] = change.connection
        try:
            command.upgrade(config, "head")
        except CommandError as error:
            cause = f"the database may belong to a newer version of Makespan: {error}"
            raise MakespanError(cause) from error
