"""Flags that several of the service's commands take."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from makespan_store.settings import Settings

if TYPE_CHECKING:
    from makespan_client import Client

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]
Priority = Annotated[int, typer.Option(metavar="N", help="Higher priority goes first.")]
Notify = Annotated[
    str | None, typer.Option(metavar="URL", help="POST the batch there, signed, when it ends.")
]


def _setting(about: str, variable: str, metavar: str) -> Any:
    about = f"{about} Or set MAKESPAN_{variable}."
    return typer.Option(help=about, metavar=metavar, rich_help_panel="Service", show_default=False)


@dataclass(frozen=True, slots=True)
class Remote:
    """Where a service is. Its fields are flags, through `with_flags`."""

    url: Annotated[str | None, _setting("Default: http://127.0.0.1:8000.", "URL", "URL")] = None
    api_key: Annotated[str | None, _setting("The API key.", "API_KEY", "KEY")] = None
    team: Annotated[
        str | None, _setting("With a key of no team: act as this one.", "TEAM", "TEAM")
    ] = None

    def client(self, **arguments: Any) -> "Client":
        from makespan_client import Client

        return Client(self.url, self.api_key, team=self.team, **arguments)


def settings_flags(
    data_dir: Annotated[
        Path | None,
        _setting(
            "The SQLite database's folder; default ~/.local/share/makespan.", "DATA_DIR", "DIR"
        ),
    ] = None,
    database_url: Annotated[
        str | None, _setting("Use this PostgreSQL instead.", "DATABASE_URL", "URL")
    ] = None,
    broker_url: Annotated[
        str | None, _setting("The Redis to use, or none.", "BROKER_URL", "URL")
    ] = None,
) -> Settings:
    return Settings.load(data_dir=data_dir, database_url=database_url, broker_url=broker_url)
