"""Commands for named instances, and for the routines that solve them."""

from collections import Counter
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer

from makespan.files import ReadOptions, find_files
from makespan.model.errors import InputError, quote
from makespan.model.options import Options
from makespan_cli.console import print_json, say
from makespan_cli.flag_groups import with_flags
from makespan_cli.read_flags import read_flags
from makespan_cli.service.flags import AsJson, Notify, Priority, Remote
from makespan_cli.service.submitting import checked_instances
from makespan_cli.service.tables import moment, print_table, tally
from makespan_cli.solve_flags import solve_flags

instance_app = typer.Typer(help="Store instances by name, for routines.", no_args_is_help=True)
routine_app = typer.Typer(help="Solve named instances on a timetable.", no_args_is_help=True)

_FIRINGS_SHOWN = 30

Name = Annotated[str, typer.Argument(metavar="NAME")]


@instance_app.command()
@with_flags(reading=read_flags, remote=Remote)
def put(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders.")],
    reading: ReadOptions,
    remote: Remote,
    name: Annotated[
        str | None, typer.Option(help="Default: the instance's, or its file's.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Store instances, or new versions of them."""
    instances = list(checked_instances(find_files(paths), reading, Options()))
    names = [name or instance.name for instance in instances]
    commonest, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} instances would be stored under the name {quote(commonest)}")
    with remote.client() as client:
        _print_instances(list(map(client.put_instance, names, instances)), as_json)


@instance_app.command("list")
@with_flags(remote=Remote)
def list_instances(remote: Remote, as_json: AsJson = False) -> None:
    """List the named instances."""
    with remote.client() as client:
        _print_instances(list(client.instances()), as_json)


@instance_app.command("remove")
@with_flags(remote=Remote)
def remove_instance(name: Name, remote: Remote) -> None:
    """Delete a named instance. Runs keep the version that they solved."""
    with remote.client() as client:
        client.delete_instance(name)
    say(f"Removed {name}.")


@routine_app.command()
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


@routine_app.command("list")
@with_flags(remote=Remote)
def list_routines(remote: Remote, as_json: AsJson = False) -> None:
    """List the routines, with their next and their last firing."""
    with remote.client() as client:
        routines = list(client.routines())
    if as_json:
        print_json(routines)
    else:
        _print_routines(routines)


@routine_app.command()
@with_flags(remote=Remote)
def history(name: Name, remote: Remote, as_json: AsJson = False) -> None:
    """Show how a routine's latest firings went."""
    with remote.client() as client:
        firings = list(islice(client.firings(name), _FIRINGS_SHOWN))
    if as_json:
        print_json(firings)
    else:
        _print_firings(firings)


@routine_app.command()
@with_flags(remote=Remote)
def pause(name: Name, remote: Remote, as_json: AsJson = False) -> None:
    """Stop a routine from firing."""
    with remote.client() as client:
        _print_routine(client.pause_routine(name), as_json)


@routine_app.command()
@with_flags(remote=Remote)
def resume(name: Name, remote: Remote, as_json: AsJson = False) -> None:
    """Let a routine fire again, from its next slot on."""
    with remote.client() as client:
        _print_routine(client.resume_routine(name), as_json)


@routine_app.command()
@with_flags(remote=Remote)
def run(name: Name, remote: Remote, as_json: AsJson = False) -> None:
    """Fire a routine now. The exit status is 1 if the firing was skipped."""
    with remote.client() as client:
        firing = client.run_routine(name)
    if as_json:
        print_json(firing)
    else:
        _print_firings([firing])
    if firing["outcome"] == "skipped":
        raise typer.Exit(1)


@routine_app.command("remove")
@with_flags(remote=Remote)
def remove_routine(name: Name, remote: Remote) -> None:
    """Remove a routine. Its batches stay."""
    with remote.client() as client:
        client.remove_routine(name)
    say(f"Removed {name}.")


def _print_instances(instances: list[dict[str, Any]], as_json: bool) -> None:
    if as_json:
        print_json(instances)
        return
    numbers = ("version", "jobs", "machines")
    rows = [
        (each["name"], *(f"{each[key]:,}" for key in numbers), moment(each["updated_at"]))
        for each in instances
    ]
    print_table(("Name", "Version", "Jobs", "Machines", "Updated"), rows, "There are no instances.")


def _print_routine(routine: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_json(routine)
    else:
        _print_routines([routine])


def _print_routines(routines: list[dict[str, Any]]) -> None:
    rows = [
        (
            *(routine[key] for key in ("name", "cron", "timezone")),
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
    headings = ("Name", "Cron", "Time zone", "Instances", "Next", "Last firing")
    print_table(headings, rows, "There are no routines.")


def _print_firings(firings: list[dict[str, Any]]) -> None:
    rows = [
        (
            moment(each["slot"]),
            each["outcome"],
            (each["batch"] or {}).get("id", ""),
            _how_it_went(each),
        )
        for each in firings
    ]
    print_table(("Slot", "Outcome", "Batch", "State"), rows, "It has not fired yet.")


def _how_it_went(firing: dict[str, Any]) -> str:
    state = firing["batch"] and tally(firing["batch"]["counts"])
    return "; ".join(filter(None, (state, firing["message"])))
