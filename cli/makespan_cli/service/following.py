"""Commands that follow up on what was submitted."""

import json
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from makespan.model import fields
from makespan.model.errors import InputError
from makespan.model.numbers import show
from makespan.model.result import STATUSES
from makespan_cli.console import print_json, say
from makespan_cli.flag_groups import with_flags
from makespan_cli.service import delivery, tables
from makespan_cli.service.flags import AsJson, Remote

if TYPE_CHECKING:
    from makespan_client import Batch, Client, Run

_LATEST = 20

Id = Annotated[str, typer.Argument(metavar="ID", help="A batch or a run.")]
Wait = Annotated[bool, typer.Option("--wait", help="First wait until it has ended.")]


@with_flags(remote=Remote)
def status(
    remote: Remote,
    target: Annotated[str | None, typer.Argument(metavar="[ID]", help="A batch or a run.")] = None,
    wait: Wait = False,
    as_json: AsJson = False,
) -> None:
    """Show how far a batch or a run is; without an id, the latest batches."""
    with _client(remote, wait) as client:
        if target is not None:
            _print_state(_find(client, target, wait), as_json)
        elif as_json:
            print_json([batch.to_dict() for batch in islice(client.batches(), _LATEST)])
        else:
            tables.print_batches(islice(client.batches(), _LATEST))


@with_flags(remote=Remote)
def results(
    remote: Remote,
    target: Id,
    out: Annotated[
        Path | None,
        typer.Option(
            *("--out", "--output", "-o"),
            metavar="PATH",
            help="For a batch: a summary (.csv, .xlsx), all results (.jsonl, .json), or a folder."
            " For a run: .json, .csv, .xlsx, .svg, .png or .html.",
        ),
    ] = None,
    formats: delivery.Formats = None,
    trace: Annotated[bool, typer.Option("--trace", help="Include a run's trace.")] = False,
    best: Annotated[
        bool, typer.Option("--best", help="The last result that a run has saved, ended or not.")
    ] = False,
    outcome: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help=f"Print only a batch's runs that are {', '.join(STATUSES)}."
        ),
    ] = None,
    wait: Wait = False,
    as_json: AsJson = False,
) -> None:
    """Print or save the results of a batch or a run."""
    from makespan_client import Run

    if outcome is not None:
        fields.choice(outcome, "--outcome", STATUSES)
    with _client(remote, wait) as client:
        found = _find(client, target, wait)
        if formats and (isinstance(found, Run) or not (out and _is_folder(out))):
            raise InputError("goes with the id of a batch and --out DIR", "--format")
        if outcome and (isinstance(found, Run) or out):
            raise InputError("goes with the id of a batch, and not with --out", "--outcome")
        if isinstance(found, Run):
            bad = _deliver_run(found, out, trace=trace, best=best, as_json=as_json)
        elif trace or best:
            flag = "--trace" if trace else "--best"
            raise InputError(f"goes with the id of a run, such as {found.id}-0", flag)
        else:
            if out:
                _save_batch(client, found, out, formats)
            bad = delivery.print_outcomes(
                client, found, as_json=as_json, with_ids=True, only=outcome
            )
    if bad:
        raise typer.Exit(1)


@with_flags(remote=Remote)
def stop(
    remote: Remote,
    target: Annotated[str, typer.Argument(metavar="ID", help="A run that is being solved.")],
    as_json: AsJson = False,
) -> None:
    """End a run's solve now, and keep its best plan so far as its result."""
    from makespan_client import Run

    with remote.client() as client:
        found = _find(client, target)
        if not isinstance(found, Run):
            raise InputError(f"needs a run, and {target} is a batch; its first run is {target}-0")
        _print_state(found.stop(), as_json)


@with_flags(remote=Remote)
def cancel(remote: Remote, target: Id, as_json: AsJson = False) -> None:
    """Cancel a run, or the runs of a batch that have not ended."""
    with remote.client() as client:
        _print_state(_find(client, target).cancel(), as_json)


@with_flags(remote=Remote)
def retry(remote: Remote, target: Id, as_json: AsJson = False) -> None:
    """Queue again a run, or the runs of a batch, that failed or were cancelled."""
    with remote.client() as client:
        _print_state(_find(client, target).retry(), as_json)


@with_flags(remote=Remote)
def delete(remote: Remote, target: Id, as_json: AsJson = False) -> None:
    """Delete a run or a batch that has ended, with its results."""
    with remote.client() as client:
        found = _find(client, target)
        found.delete()
    if as_json:
        print_json(found.to_dict())
    else:
        say(f"Deleted {found.id}.")


def _client(remote: Remote, wait: bool) -> "Client":
    return remote.client(retry_seconds=delivery.WAIT_RETRY_SECONDS) if wait else remote.client()


def _find(client: "Client", target: str, wait: bool = False) -> "Batch | Run":
    if "-" in target:  # a run's id is its batch's, a hyphen, and its position
        run = client.run(target)
        return run.wait() if wait else run
    batch = client.batch(target)
    if wait:
        delivery.wait_with_progress(batch)
    return batch


def _print_state(found: "Batch | Run", as_json: bool) -> None:
    from makespan_client import Run

    if as_json:
        print_json(found.to_dict())
        return
    if isinstance(found, Run):
        tables.print_runs([found])
    else:
        tables.print_batches([found])
    if found.submitted_by:
        say(f"Submitted by: {found.submitted_by}")
    if isinstance(found, Run) and found.worker:
        say(f"Worker: {found.worker}")
    if isinstance(found, Run):
        _print_checkpoint(found)
    tables.print_notification(found)


def _print_checkpoint(run: "Run") -> None:
    if saved := run.to_dict().get("checkpoint"):
        plan = f"a plan of value {show(saved['value'])} at {tables.moment(saved['saved_at'])}"
        say(f"It saved {plan}; `makespan results {run.id} --best` gives it.")


def _deliver_run(run: "Run", out: Path | None, *, trace: bool, best: bool, as_json: bool) -> bool:
    from makespan.output.saving import write

    if run.status != "succeeded" and not best:
        say(f"Run {run.id} has no result; its status is {run.status}. {run.error or ''}".strip())
        _print_checkpoint(run)
        return True
    result = run.result(trace=trace) if run.status == "succeeded" else run.best()
    if out:
        write(result, out, trace=trace)
        say(f"Wrote {out}")
    if as_json:
        print_json(result.to_dict(trace=trace))
    else:
        tables.print_runs([run])
    return tables.went_badly([result.status])


def _is_folder(out: Path) -> bool:
    return out.is_dir() or not out.suffix


def _save_batch(client: "Client", batch: "Batch", out: Path, formats: list[str] | None) -> None:
    from makespan.output.batch_summary import render_summary
    from makespan.output.saving import check_suffix, write_atomically

    if _is_folder(out):
        delivery.Folder(out, formats).save(client, batch)
        return
    kind = check_suffix(out, ("csv", "xlsx", "jsonl", "json"))
    if kind in ("csv", "xlsx"):
        data = render_summary(batch.result_dicts(), kind)
    else:
        lines = [json.dumps(run).encode() for run in batch.result_dicts()]
        data = b"\n".join([*lines, b""]) if kind == "jsonl" else b"[%b]\n" % b",\n".join(lines)
    write_atomically(out, data)
    say(f"Wrote {out}")
