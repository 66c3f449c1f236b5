"""Commands that manage teams. They work on the database, so they need no key."""

from typing import Annotated

import typer

from makespan.model import fields
from makespan_cli.console import print_json, say
from makespan_cli.flag_groups import with_flags
from makespan_cli.service.flags import AsJson, settings_flags
from makespan_cli.service.hosting import managed_database
from makespan_cli.service.tables import print_table
from makespan_store.settings import Settings

app = typer.Typer(help="List the teams of the keys, and cap their queues.", no_args_is_help=True)

_LARGEST_CAP = 1_000_000_000


@app.command("list")
@with_flags(settings=settings_flags)
def list_teams(settings: Settings, as_json: AsJson = False) -> None:
    """List the teams, with their queued runs."""
    from makespan_store import teams

    with managed_database(settings) as database:
        found = teams.list_teams(database)
    if as_json:
        print_json(found)
        return
    rows = [(team["name"], f"{team['queued']:,}", _cap_text(team["max_queued"])) for team in found]
    print_table(
        ("Team", "Queued", "Cap"), rows, "There are no teams; `key create --team` makes one."
    )


@app.command()
@with_flags(settings=settings_flags)
def cap(
    settings: Settings,
    team: Annotated[str, typer.Argument(metavar="TEAM")],
    runs: Annotated[str, typer.Argument(metavar="N|none", help="The most queued runs.")],
) -> None:
    """Cap a team's queued runs. A submission past the cap is answered with 429."""
    from makespan_store import teams

    most = None
    if runs != "none":
        most = fields.whole_number(int(runs) if runs.isdecimal() else runs, "N", 1, _LARGEST_CAP)
    with managed_database(settings) as database:
        teams.set_cap(database, team, most)
    say(f"The cap of {team} is now {_cap_text(most)}.")


def _cap_text(most: int | None) -> str:
    return "none" if most is None else f"{most:,}"
