"""The commands that run a service, and those that use one."""

import typer

from makespan_cli.service import following, keys, roles, routines, submitting, workers

_USING, _RUNNING = "Using a service", "Running a service"

app = typer.Typer()
app.command(rich_help_panel=_USING)(submitting.submit)
for command in (following.status, following.results, following.cancel, following.retry):
    app.command(rich_help_panel=_USING)(command)
for command in (following.delete, workers.workers):
    app.command(rich_help_panel=_USING)(command)
app.add_typer(routines.instance_app, name="instance", rich_help_panel=_USING)
app.add_typer(routines.routine_app, name="routine", rich_help_panel=_USING)
for role in (roles.serve, roles.api, roles.worker, roles.beat):
    app.command(rich_help_panel=_RUNNING)(role)
for chore in (roles.migrate, roles.check, roles.prune):
    app.command(rich_help_panel=_RUNNING)(chore)
app.add_typer(keys.app, name="key", rich_help_panel=_RUNNING)
