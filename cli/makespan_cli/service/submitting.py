"""The `submit` command."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from makespan.files import ReadOptions, find_files
from makespan.files.limits import MAX_PROBLEMS
from makespan.model.clock import Clock
from makespan.model.errors import InputError, MakespanError, Problem
from makespan.model.instance import Instance
from makespan.model.limits import MAX_NAME_LENGTH
from makespan.model.options import Options
from makespan.model.replanning.previous import as_previous
from makespan.model.wording import counted
from makespan_cli.console import say
from makespan_cli.flag_groups import with_flags
from makespan_cli.read_flags import read_flags
from makespan_cli.reading import read_and_report
from makespan_cli.replan_flags import CurrentProgress, Replan, read_plan
from makespan_cli.service import delivery, hosting
from makespan_cli.service.flags import AsJson, Notify, Priority, Remote
from makespan_cli.service.variants import parse_variants
from makespan_cli.solve_flags import given_flags

if TYPE_CHECKING:
    from makespan_client import Client


@with_flags(options=given_flags, reading=read_flags, remote=Remote)
def submit(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files or folders; - is standard input.")
    ],
    options: dict[str, Any],
    reading: ReadOptions,
    remote: Remote,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="OPTION=A,B",
            help="Solve each instance with each value: seed=0,1,2. Repeat for all combinations.",
        ),
    ] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Wait, and print each outcome.")] = False,
    local: Annotated[
        bool, typer.Option("--local", help="Use a private service that lasts for this batch.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="Wait, and write each result there."),
    ] = None,
    formats: delivery.Formats = None,
    name: Annotated[str | None, typer.Option(help="A name for the batch.")] = None,
    priority: Priority = 0,
    notify: Notify = None,
    previous: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="RUN|FILE", help="Stay close to this run's plan, or a saved result."
        ),
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="Plan from this time or date on, after following --from."
        ),
    ] = None,
    current_progress: CurrentProgress = False,
    idempotency_key: Annotated[
        str | None, typer.Option(metavar="KEY", help="A repeat with this key submits nothing new.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(min=1, max=hosting.MOST_SOLVERS, metavar="N", help="Solvers for --local."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Queue the instances in files and folders as one batch."""
    if local and remote.url:
        raise InputError("--local starts a service of its own, so it does not go with --url")
    if workers and not local:
        raise InputError("goes with --local; a running service has its own workers", "--workers")
    if formats and not out:
        raise InputError("goes with --out DIR", "--format")
    files = find_files(paths)
    earlier_plan = _earlier_plan(previous)
    # Whether an excess applies can depend on the earlier plan, which only the service may have.
    unchecked = {"max_excess": None, "freeze_until": None} if earlier_plan else {}
    variants = parse_variants(vary, options) if vary else None
    checked = [Options.from_dict(options | each | unchecked) for each in variants or [{}]]
    folder = out and delivery.Folder(out, formats)
    with ExitStack() as stack:
        if local:
            remote = Remote(stack.enter_context(hosting.local_service(workers)))
        client = stack.enter_context(remote.client(retry_seconds=delivery.WAIT_RETRY_SECONDS))
        reading = reading.planned_from(now, _clock_of(earlier_plan.get("previous"), client))
        batch = client.submit(
            checked_instances(files, reading, checked, now),
            options,
            variants=variants,
            priority=priority,
            name=_default_name(paths) if name is None else name,
            now=now,
            current_progress=current_progress,
            notify=notify,
            idempotency_key=idempotency_key,
            **earlier_plan,
        )
        if not local:
            say(f"Submitted {counted(batch.total, 'run')} as batch {batch.id}.")
        if not (wait or local or folder):
            print(json.dumps(batch.to_dict()) if as_json else batch.id)
            return
        delivery.wait_with_progress(batch)
        if local and notify:
            delivery.wait_for_notification(batch)
        if folder:
            folder.save(client, batch)
        if delivery.print_outcomes(client, batch, as_json=as_json, with_ids=not local):
            raise typer.Exit(1)


def checked_instances(
    files: Sequence[Path], reading: ReadOptions, options: Sequence[Options], now: str | None = None
) -> Iterator[Instance]:
    """The files' instances, saying how each was read. The faults of all are raised at the end."""
    problems: list[Problem] = []
    for file in [files] if reading.together else files:
        try:
            for found in read_and_report(file, reading):
                try:
                    for each in options:
                        each.check(found.instance)
                    Replan(now=now).instance(found.instance)
                except InputError as error:
                    problems += error.within(found.place, ", ").problems
                if len(problems) >= MAX_PROBLEMS:
                    break
                yield found.instance
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)


def _earlier_plan(given: str | None) -> dict[str, Any]:
    """The option `previous`: a run's id, or what a file holds."""
    if given is None:
        return {}
    found = None if Path(given).exists() else re.fullmatch(r"[0-9a-f]{12}(-[0-9]+)?", given)
    if found and not found[1]:
        cause = f"needs a run, and {given} is a batch; its first run is {given}-0"
        raise InputError(cause, "--from")
    return {"previous": given if found else read_plan(Path(given))}


def _clock_of(previous: Any, client: "Client") -> Clock | None:
    """The service says what is wrong with a plan that has none."""
    with suppress(MakespanError):
        is_run = isinstance(previous, str)
        return (client.run(previous).result() if is_run else as_previous(previous)).clock
    return None


def _default_name(paths: Sequence[Path]) -> str:
    first = "".join(filter(str.isprintable, paths[0].absolute().name))[: MAX_NAME_LENGTH // 2]
    return first if len(paths) == 1 else f"{first} and {len(paths) - 1:,} more"
