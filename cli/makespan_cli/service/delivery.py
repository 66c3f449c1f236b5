"""Waits for a batch, and hands its results over: to the terminal, or into a folder."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from makespan.files.sources import holds_result
from makespan.model import fields
from makespan.model.result import Result
from makespan.model.wording import counted
from makespan_cli.console import err, print_json, say
from makespan_cli.service import tables

if TYPE_CHECKING:
    from makespan_client import Batch, Client

# A wait outlasts a restart or an upgrade of the service.
WAIT_RETRY_SECONDS = 600.0
_LOCAL_ATTEMPTS = 3

Formats = Annotated[
    list[str] | None,
    typer.Option(
        "--format",
        metavar="KIND",
        help="What to write into a folder: json (default), csv, xlsx, svg, png, html. Repeatable.",
    ),
]


class Folder:
    """Gives each run a file of its own, named after it but always inside the folder.

    Earlier results are replaced. A file that could be an instance never is.
    """

    def __init__(self, path: Path, kinds: Sequence[str] | None) -> None:
        from makespan.output.saving import RESULT_KINDS, check_installed

        self.kinds = [fields.choice(kind, "--format", RESULT_KINDS) for kind in kinds or ["json"]]
        for kind in self.kinds:
            check_installed(kind)
        self.path = path
        path.mkdir(parents=True, exist_ok=True)
        self._taken: set[str] = set()

    def save(self, client: "Client", batch: "Batch") -> None:
        from makespan.output.saving import write

        count = 0
        for position, run in enumerate(batch.result_dicts(), 1):
            if run["result"] is not None:
                needs_instance = self.kinds != ["json"] or "clock" in run["result"]
                instance = client.run(run["id"]).instance() if needs_instance else None
                result = Result.from_dict(run["result"], instance)
                for kind in self.kinds:
                    write(result, self._free_path(run, position, kind))
                count += 1
        say(f"Wrote {counted(count, 'result')} to {self.path}")

    def _free_path(self, run: Mapping[str, Any], position: int, kind: str) -> Path:
        from makespan.output.batch_summary import variant_label
        from makespan.output.saving import safe_file_name

        stem = safe_file_name(run["name"] or f"run-{position}")
        if run.get("variant") is not None:
            label = variant_label(run["variant"]).replace(" ", "_").replace("=", "-")
            stem += f"_{safe_file_name(label)}"
        while self._is_taken(path := self.path / f"{stem}.{kind}", kind):
            stem += f"-{position}"
        self._taken.add(path.name.casefold())
        if path.is_symlink():  # writing through it would leave the folder
            path.unlink()
        return path

    def _is_taken(self, path: Path, kind: str) -> bool:
        from makespan.output.saving import INSTANCE_KINDS

        if path.name.casefold() in self._taken:
            return True
        return kind in INSTANCE_KINDS and path.is_file() and not holds_result(path)


def wait_with_progress(batch: "Batch") -> None:
    from rich import progress

    columns = (
        progress.SpinnerColumn(),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(
        *columns, console=err, transient=True, disable=not err.is_terminal
    ) as bar:
        task = bar.add_task("", total=batch.total)

        def update(seen: "Batch") -> None:
            ended = seen.total - seen.counts["queued"] - seen.counts["running"]
            bar.update(task, completed=ended, description=tables.how_it_went(seen.to_dict()))

        batch.wait(progress=update if err.is_terminal else None)


def wait_for_notification(batch: "Batch") -> None:
    """A private service is about to end, so its notification gets only the first few attempts."""
    while (sending := batch.refresh().notification) and sending["status"] == "pending":
        if sending["attempts"] >= _LOCAL_ATTEMPTS:
            say(f"The notification was not delivered: {sending['error']}")
            return
        time.sleep(0.1)
    tables.print_notification(batch)


def print_outcomes(
    client: "Client", batch: "Batch", *, as_json: bool, with_ids: bool, only: str | None = None
) -> bool:
    """Print each run's outcome, or `only` the runs with one. Return whether anything went badly."""
    record, outcomes = batch.to_dict(), Counter[str]()
    if as_json:
        for run in batch.result_dicts():
            outcome = (run["result"] or run)["status"]
            if only in (None, outcome):
                print_json(run)
                outcomes[outcome] += 1
    else:
        outcomes = tables.print_runs(client.runs(batch=batch.id, outcome=only), with_ids=with_ids)
        say(f"{counted(outcomes.total(), 'run')}: {tables.tally(outcomes) or 'none'}.")
        if record.get("variants") and only is None:
            tables.print_comparison(batch.comparison())
    if record.get("left_out"):
        say(f"warning: its routine left something out: {batch.left_out}")
    return bool(record.get("left_out")) or tables.went_badly(outcomes)
