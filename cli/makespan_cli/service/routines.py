"""Commands for routines."""

from itertools import islice
from typing import Annotated, Any

import typer

from makespan.model import fields
from makespan.model.errors import InputError, quote
from makespan.model.options import Options
from makespan_cli.console import print_json, say
from makespan_cli.flag_groups import with_flags
from makespan_cli.service.flags import AsJson, Notify, Priority, Remote
from makespan_cli.service.tables import how_it_went, moment, print_table
from makespan_cli.service.variants import option_name
from makespan_cli.solve_flags import given_flags, solve_flags

app = typer.Typer(help="Solve named instances on a timetable.", no_args_is_help=True)

_FIRINGS_SHOWN = 30

Name = Annotated[str, typer.Argument(metavar="NAME")]


@app.command()
@with_flags(options=solve_flags, remote=Remote)
def add(
    name: Name,
    instances: Annotated[
        list[str], typer.Argument(metavar="INSTANCE...", help="Names, or quoted globs: 'shop-*'.")
    ],
    cron: Annotated[str, typer.Option(metavar="SPEC", help="When: '30 2 * * *' is 02:30 daily.")],
    options: Options,
    remote: Remote,
    timezone: Annotated[str, typer.Option(metavar="ZONE", help="Such as Europe/Berlin.")] = "UTC",
    priority: Priority = 0,
    notify: Notify = None,
    replan: Annotated[
        bool,
        typer.Option(
            "--replan", "--continue", help="Go on from each instance's last plan, at the firing."
        ),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Add a routine, which solves the current version of each matching instance."""
    with remote.client() as client:
        routine = client.add_routine(
            name,
            cron,
            instances,
            timezone=timezone,
            options=options,
            priority=priority,
            notify=notify,
            replan=replan,
        )
    _print_routine(routine, as_json)


@app.command()
@with_flags(options=given_flags, remote=Remote)
def edit(
    name: Name,
    options: dict[str, Any],
    remote: Remote,
    instances: Annotated[
        list[str] | None,
        typer.Argument(metavar="[INSTANCE...]", help="Names or quoted globs, in place of its own."),
    ] = None,
    new_name: Annotated[str | None, typer.Option("--name", help="Rename it.")] = None,
    cron: Annotated[str | None, typer.Option(metavar="SPEC", help="When it fires.")] = None,
    timezone: Annotated[str | None, typer.Option(metavar="ZONE", help="That of --cron.")] = None,
    priority: Annotated[int | None, typer.Option(metavar="N", help="Higher goes first.")] = None,
    notify: Notify = None,
    replan: Annotated[
        bool | None, typer.Option("--replan/--no-replan", help="Go on from each last plan, or not.")
    ] = None,
    afresh: Annotated[
        bool | None,
        typer.Option("--afresh/--no-afresh", help="Have its next firing continue no plan."),
    ] = None,
    unset: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Drop a solving option, or notify. Repeatable."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Change a routine, and keep its history. What is not given stays as it is."""
    given = {"name": new_name, "instances": instances or None, "cron": cron, "timezone": timezone}
    flags = {"priority": priority, "notify": notify, "replan": replan, "afresh": afresh}
    changes: dict[str, Any] = {k: v for k, v in (given | flags).items() if v is not None}
    for dropped in map(option_name, unset or ()):
        fields.choice(dropped, "--unset", ("notify", *Options.__dataclass_fields__))
        (changes if dropped == "notify" else options)[dropped] = None
    if not (changes or options):
        raise InputError("give something to change, such as --cron or --time-limit")
    with remote.client() as client:
        if options:
            changes["options"] = client.routine(name)["options"] | options
        _print_routine(client.edit_routine(name, **changes), as_json)


@app.command("list")
@with_flags(remote=Remote)
def list_routines(remote: Remote, as_json: AsJson = False) -> None:
    """List the routines, with their next and their last firing."""
    with remote.client() as client:
        routines = list(client.routines())
    if as_json:
        print_json(routines)
    else:
        _print_routines(routines)


@app.command()
@with_flags(remote=Remote)
def history(name: Name, remote: Remote, as_json: AsJson = False) -> None:
    """Show how a routine's latest firings went."""
    with remote.client() as client:
        firings = list(islice(client.firings(name), _FIRINGS_SHOWN))
    if as_json:
        print_json(firings)
    else:
        _print_firings(firings)


@app.command()
@with_flags(remote=Remote)
def pause(name: Name, remote: Remote, as_json: AsJson = False) -> None:
    """Stop a routine from firing."""
    with remote.client() as client:
        _print_routine(client.pause_routine(name), as_json)


@app.command()
@with_flags(remote=Remote)
def resume(name: Name, remote: Remote, as_json: AsJson = False) -> None:
    """Let a routine fire again, from its next slot on."""
    with remote.client() as client:
        _print_routine(client.resume_routine(name), as_json)


@app.command()
@with_flags(remote=Remote)
def run(
    name: Name,
    remote: Remote,
    afresh: Annotated[
        bool, typer.Option("--afresh", help="Do not continue the last plan.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Fire a routine now. The exit status is 1 if it was skipped, or left something out."""
    with remote.client() as client:
        firing = client.run_routine(name, afresh=afresh)
    if as_json:
        print_json(firing)
    else:
        _print_firings([firing])
    if firing["message"]:
        raise typer.Exit(1)


@app.command("remove")
@with_flags(remote=Remote)
def remove_routine(name: Name, remote: Remote) -> None:
    """Remove a routine. Its batches stay."""
    with remote.client() as client:
        client.remove_routine(name)
    say(f"Removed {name}.")


def _print_routine(routine: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(routine)
    else:
        _print_routines([routine])
    for pattern in routine.get("unmatched", ()):
        say(f"warning: no instance matches {quote(pattern)} at present")


def _print_routines(routines: list[dict[str, Any]]) -> None:
    rows = [
        (
            *(routine.get(key) or "" for key in ("name", "team", "cron", "timezone")),
            " ".join(routine["instances"]),
            "paused"
            if routine["paused"]
            else "held up"
            if routine["error"]
            else moment(routine["next_at"]),
            _how_it_went(routine["last_firing"]) if routine["last_firing"] else "",
        )
        for routine in routines
    ]
    headings = ("Name", "Team", "Cron", "Time zone", "Instances", "Next", "Last firing")
    print_table(headings, rows, "There are no routines.")


def _print_firings(firings: list[dict[str, Any]]) -> None:
    rows = [
        (
            moment(each["slot"]),
            _outcome(each),
            (each["batch"] or {}).get("id", ""),
            _how_it_went(each),
        )
        for each in firings
    ]
    print_table(("Slot", "Outcome", "Batch", "State"), rows, "It has not fired yet.")


def _outcome(firing: dict[str, Any]) -> str:
    falls_short = firing["outcome"] == "submitted" and firing.get("complete") is False
    return "incomplete" if falls_short else str(firing["outcome"])


def _how_it_went(firing: dict[str, Any]) -> str:
    state = firing["batch"] and how_it_went(firing["batch"] | {"left_out": None})
    return "; ".join(filter(None, (state, firing["message"])))
