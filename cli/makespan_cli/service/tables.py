"""Runs and batches, for people at a terminal."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len
from rich.text import Text

from makespan.model.numbers import show
from makespan.model.wording import counted
from makespan.output.batch_summary import variant_label
from makespan_cli.console import out, printable, say

if TYPE_CHECKING:
    from makespan_client import Batch, Run

_MOST_ROWS = 1_000
_WIDEST_NAME = 48
_SCHEDULED = ("optimal", "feasible")
_ONLY_IF_USED = ("Team", "Variant")
_COLOURS = {
    **dict.fromkeys(("optimal", "submitted"), "green"),
    **dict.fromkeys(("feasible", "unknown", "cancelled", "skipped", "incomplete"), "yellow"),
    **dict.fromkeys(("infeasible", "failed"), "red"),
    "running": "cyan",
}
_RIGHT_ALIGNED = (
    *("Jobs", "Machines", "Makespan", "Lateness", "Value", "Bound"),
    *("Gap", "Preemptions", "Seconds", "Runs", "Version", "Solvers", "Queued", "Cap"),
    *("Planned", "Wins", "Proofs", "Mean distance", "Mean seconds"),
)


def print_table(headings: Sequence[str], rows: Sequence[Sequence[str]], if_empty: str) -> None:
    """Aligned columns, a line for each row however narrow the terminal, so no id is ever cut."""
    if not rows:
        say(if_empty)
        return
    shown = [
        at
        for at, heading in enumerate(headings)
        if heading not in _ONLY_IF_USED or any(row[at] for row in rows)
    ]
    headings = [headings[at] for at in shown]
    lines = [headings, *([printable(row[at]) for at in shown] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for cells in lines:
        line = Text(style="bold" if cells is headings else "")
        for heading, cell, width in zip(headings, cells, widths, strict=True):
            gap = " " * (width - cell_len(cell))
            padded = gap + cell if heading in _RIGHT_ALIGNED else cell + gap
            line.append(padded + "  ", _COLOURS.get(cell) if heading == "Outcome" else None)
        line.rstrip()
        out.print(line, soft_wrap=True)


def moment(iso: str | None) -> str:
    """In this machine's time zone."""
    return "" if iso is None else f"{datetime.fromisoformat(iso).astimezone():%Y-%m-%d %H:%M:%S}"


def tally(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)


def how_it_went(batch: Mapping[str, Any]) -> str:
    """Such as "3 succeeded (2 optimal, 1 infeasible), 1 failed", and what its routine left out."""
    state = tally(batch["counts"])
    if outcomes := tally(batch.get("outcomes", {})):  # an older service has none
        state = state.replace("succeeded", f"succeeded ({outcomes})")
    return "; ".join(filter(None, (state, batch.get("left_out"))))


def outcome_of(run: "Run") -> str:
    """The result's status if there is a result, or else the run's."""
    return str(run.summary["status"]) if run.summary else run.status


def went_badly(outcomes: Iterable[str]) -> bool:
    return any(outcome not in (*_SCHEDULED, "queued", "running") for outcome in outcomes)


def print_batches(batches: Iterable["Batch"]) -> None:
    rows = [
        (
            batch.id,
            _short(batch.name),
            batch.to_dict().get("team") or "",
            moment(batch.created_at),
            f"{batch.total:,}",
            how_it_went(batch.to_dict()),
        )
        for batch in batches
    ]
    print_table(
        ("Batch", "Name", "Team", "Submitted", "Runs", "State"), rows, "There are no batches yet."
    )


def print_comparison(comparison: Mapping[str, Any]) -> None:
    rows = [
        (
            variant_label(variant["options"]),
            *(f"{variant[key]:,}" for key in ("planned", "wins")),
            "" if variant["mean_distance"] is None else f"{variant['mean_distance']:.2%}",
            f"{variant['proofs']:,}",
            "" if variant["mean_seconds"] is None else f"{variant['mean_seconds']:.3f}",
        )
        for variant in comparison["variants"]
    ]
    out.print(f"\nThe variants, over {counted(comparison['instances'], 'instance')}:")
    headings = ("Variant", "Planned", "Wins", "Mean distance", "Proofs", "Mean seconds")
    print_table(headings, rows, "")


def print_notification(found: "Batch | Run") -> None:
    if found.notify is None:
        return
    if (sending := found.notification) is None:
        state = "sent when it ends"
    elif sending["status"] == "delivered":
        state = f"delivered at {moment(sending['delivered_at'])}"
    else:
        tried = f" after {counted(sending['attempts'], 'attempt')}: {sending['error']}"
        state = sending["status"] + (tried if sending["error"] else "")
    say(f"Notification to {found.notify}: {state}")


def print_runs(runs: Iterable["Run"], *, with_ids: bool = True) -> Counter[str]:
    """Print each run's outcome, and count them. Of a huge batch, only those that need a look."""
    outcomes: Counter[str] = Counter()
    first, notable = list["Run"](), list["Run"]()
    for run in runs:
        outcomes[outcome_of(run)] += 1
        if len(first) < _MOST_ROWS:
            first.append(run)
        if len(notable) < _MOST_ROWS and outcome_of(run) not in ("optimal", "queued"):
            notable.append(run)
    shown = first if outcomes.total() <= _MOST_ROWS else notable
    objectives = {run.summary["objective"] for run in shown if run.summary}
    objective = objectives.pop() if len(objectives) == 1 else "value"
    headings = (
        *("Name", "Variant", "Jobs", "Machines", "Outcome", objective.capitalize()),
        *("Bound", "Gap", "Preemptions", "Seconds", "Run"),
    )
    width = len(headings) if with_ids else -1
    if shown:
        print_table(headings[:width], [_run_row(run)[:width] for run in shown], "")
    for run in shown:
        if run.error:
            say(f"{run.name or run.id}: {run.error}")
    if hidden := outcomes.total() - len(shown):
        say(f"{counted(hidden, 'run')} not shown; --json or --out gives them all.")
    return outcomes


def _run_row(run: "Run") -> tuple[str, ...]:
    record = run.to_dict()
    figures, variant = (
        run.summary or run.progress or record.get("checkpoint") or {},
        record.get("variant"),
    )
    value, bound, gap, preemptions, seconds = map(
        figures.get, ("value", "lower_bound", "gap", "preemptions", "seconds")
    )
    return (
        _short(run.name or f"#{run.position + 1}"),
        "" if variant is None else variant_label(variant),
        f"{run.jobs:,}",
        f"{run.machines:,}",
        outcome_of(run),
        *("" if number is None else show(number) for number in (value, bound)),
        "" if gap is None else "0" if outcome_of(run) == "optimal" else f"{100 * gap:.2g}%",
        "" if preemptions is None else f"{preemptions:,}",
        "" if seconds is None else f"{seconds:.3f}",
        run.id,
    )


def _short(name: str) -> str:
    return name if len(name) <= _WIDEST_NAME else f"{name[: _WIDEST_NAME - 3]}..."
