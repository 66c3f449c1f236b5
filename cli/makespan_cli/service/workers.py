"""The `workers` command."""

from typing import Annotated, Any

import typer

from makespan.model.wording import counted
from makespan_cli.console import print_json
from makespan_cli.flag_groups import with_flags
from makespan_cli.service.flags import AsJson, Remote
from makespan_cli.service.tables import moment, print_table

_RUNS_SHOWN = 3


@with_flags(remote=Remote)
def workers(
    remote: Remote,
    lost: Annotated[
        bool, typer.Option("--lost", help="Also those that fell silent in the last hour.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """List the workers and beats, with the runs that each holds."""
    with remote.client() as client:
        items = client.workers(lost=lost)
    if as_json:
        print_json({"items": items})
        return
    headings = ("Name", "Role", "Version", "Solvers", "Last seen", "State")
    print_table(headings, list(map(_row, items)), "No worker or beat is alive.")


def _row(worker: dict[str, Any]) -> tuple[str, ...]:
    return (
        *(worker[key] for key in ("name", "role", "version")),
        str(worker["concurrency"] or ""),
        moment(worker["last_seen"]),
        _state(worker),
    )


def _state(worker: dict[str, Any]) -> str:
    if not worker["alive"]:
        return "lost"
    if runs := worker["runs"]:
        return (
            f"solving {' '.join(runs) if len(runs) <= _RUNS_SHOWN else counted(len(runs), 'run')}"
        )
    return "idle" if worker["role"] == "worker" else "alive"
