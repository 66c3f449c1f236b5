"""The commands that run a service."""

import typer

from makespan_cli.service import keys, roles, teams

_PANEL = "Running a service"

app = typer.Typer()
for role in (roles.serve, roles.api, roles.worker, roles.beat):
    app.command(rich_help_panel=_PANEL)(role)
for chore in (roles.migrate, roles.check, roles.prune):
    app.command(rich_help_panel=_PANEL)(chore)
app.add_typer(keys.app, name="key", rich_help_panel=_PANEL)
app.add_typer(teams.app, name="team", rich_help_panel=_PANEL)
