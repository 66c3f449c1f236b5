"""Commands for named instances, which routines solve."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from makespan.files import ReadOptions, find_files
from makespan.model.errors import InputError, quote
from makespan.model.options import Options
from makespan_cli.console import print_json, say
from makespan_cli.flag_groups import with_flags
from makespan_cli.read_flags import read_flags
from makespan_cli.service.flags import AsJson, Remote
from makespan_cli.service.submitting import checked_instances
from makespan_cli.service.tables import moment, print_table

app = typer.Typer(help="Store instances by name, for routines.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(metavar="NAME")]


@app.command()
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
    instances = list(checked_instances(find_files(paths), reading, [Options()]))
    names = [name or instance.name for instance in instances]
    commonest, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"{count} instances would be stored under the name {quote(commonest)}")
    with remote.client() as client:
        _print_instances(list(map(client.put_instance, names, instances)), as_json)


@app.command("list")
@with_flags(remote=Remote)
def list_instances(remote: Remote, as_json: AsJson = False) -> None:
    """List the named instances."""
    with remote.client() as client:
        _print_instances(list(client.instances()), as_json)


@app.command("remove")
@with_flags(remote=Remote)
def remove_instance(name: Name, remote: Remote) -> None:
    """Delete a named instance. Runs keep the version that they solved."""
    with remote.client() as client:
        routines = client.delete_instance(name)
    say(f"Removed {name}.")
    if routines:
        say(f"warning: these routines used it, and now go without: {', '.join(routines)}")


def _print_instances(instances: list[dict[str, Any]], as_json: bool) -> None:
    if as_json:
        print_json(instances)
        return
    numbers = ("version", "jobs", "machines")
    rows = [
        (
            each["name"],
            each.get("team") or "",
            *(f"{each[key]:,}" for key in numbers),
            moment(each["updated_at"]),
        )
        for each in instances
    ]
    print_table(
        ("Name", "Team", "Version", "Jobs", "Machines", "Updated"), rows, "There are no instances."
    )
