"""Commands that manage API keys. They work on the database, so they need no key themselves."""

from datetime import UTC, datetime
from typing import Annotated, Any

import typer

from makespan_cli.console import print_json, say
from makespan_cli.flag_groups import with_flags
from makespan_cli.service.flags import AsJson, settings_flags
from makespan_cli.service.hosting import managed_database
from makespan_cli.service.tables import moment, print_table
from makespan_store.settings import Settings

app = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)


@app.command()
@with_flags(settings=settings_flags)
def create(
    settings: Settings,
    name: Annotated[str | None, typer.Argument(help="Who or what it is for.")] = None,
    read_only: Annotated[bool, typer.Option("--read-only", help="It may only look.")] = False,
    team: Annotated[
        str | None, typer.Option(help="It sees and changes only this team's work.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Make a key and print it, once. From the first key on, the service asks for one."""
    from makespan_store import keys

    with managed_database(settings) as database:
        key = keys.create(database, name, read_only=read_only, team=team)
    if as_json:
        print_json(key)
    else:
        print(key["key"])
        say(f"This is {_access(key)} key {key['id']}. Keep it: it cannot be shown again.")


@app.command("list")
@with_flags(settings=settings_flags)
def list_keys(settings: Settings, as_json: AsJson = False) -> None:
    """List the keys, without their secrets."""
    from makespan_store import keys

    with managed_database(settings) as database:
        found: list[dict[str, Any]] = [
            key | {field: _iso(key[field]) for field in ("created_at", "revoked_at")}
            for key in keys.list_keys(database)
        ]
    if as_json:
        print_json(found)
        return
    rows = [
        (
            key["id"],
            key["name"],
            key["team"] or "",
            _access(key),
            moment(key["created_at"]),
            moment(key["revoked_at"]),
        )
        for key in found
    ]
    print_table(("Id", "Name", "Team", "Access", "Created", "Revoked"), rows, "There are no keys.")


@app.command()
@with_flags(settings=settings_flags)
def revoke(settings: Settings, key: Annotated[str, typer.Argument(help="Its id or name.")]) -> None:
    """Stop accepting a key, at once."""
    from makespan_store import keys

    with managed_database(settings) as database:
        keys.revoke(database, key)
    say(f"Revoked {key}.")


def _access(key: dict[str, Any]) -> str:
    return "read-only" if key["read_only"] else "read-write"


def _iso(seconds: float | None) -> str | None:
    return None if seconds is None else datetime.fromtimestamp(seconds, UTC).isoformat()
