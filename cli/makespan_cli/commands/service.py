"""The commands that use a service."""

import typer

from makespan_cli.service import following, instances, routines, submitting, workers

_PANEL = "Using a service"

app = typer.Typer()
app.command(rich_help_panel=_PANEL)(submitting.submit)
for command in (following.status, following.results, following.stop, following.cancel):
    app.command(rich_help_panel=_PANEL)(command)
for command in (following.retry, following.delete, workers.workers):
    app.command(rich_help_panel=_PANEL)(command)
app.add_typer(instances.app, name="instance", rich_help_panel=_PANEL)
app.add_typer(routines.app, name="routine", rich_help_panel=_PANEL)
