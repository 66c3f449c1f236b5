"""The flags that plan on from an earlier result."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from makespan.files import ReadOptions, read_json
from makespan.model.errors import InputError, Problem
from makespan.model.instance import Instance
from makespan.model.options import Options
from makespan.model.replanning.previous import as_previous, state_of
from makespan.model.result import Result
from makespan.model.wording import moment
from makespan.replanning.advancing import as_of

_PANEL = "Re-planning"
_FLAGS = {"now": "--now", "previous": "--from"}


@dataclass(frozen=True, slots=True)
class Replan:
    """The earlier result and its file, and the time from which to plan. Any may be missing."""

    file: Path | None = None
    previous: Result | None = None
    now: str | float | None = None
    current_progress: bool = False

    def options(self, options: Options) -> Options:
        """The options, told to stay close to the earlier result."""
        return replace(options, previous=self.previous) if self.previous else options

    def reading(self, options: ReadOptions) -> ReadOptions:
        """The read options, told when the plan starts."""
        return options.planned_from(self.now, self.previous.clock if self.previous else None)

    def instance(self, instance: Instance) -> Instance:
        """The instance as it stands at `now`."""
        if self.now is None:
            return instance
        try:
            return as_of(instance, self.previous, self.now, current_progress=self.current_progress)
        except InputError as error:
            raise InputError(
                Problem(_FLAGS.get(each.place, each.place), each.message) for each in error.problems
            ) from None

    def instance_of(self, result: Result, instance: Instance) -> Instance:
        """The instance that `result` planned. The result may tell `now`, but never what is done."""
        if self.now is None and self.previous:
            return replace(self, now=_replanned_at(result, instance)).instance(instance)
        return self.instance(instance)


def _replanned_at(result: Result, instance: Instance) -> float | None:
    """The result's `now`, if it starts from a state of the shop that the instance does not give."""
    return result.state.now if result.state and result.state != state_of(instance) else None


def replan_hint(result: Result, instance: Instance, flag: str) -> str:
    """What to add to a command that was given a re-planned result and not its starting point."""
    if (now := _replanned_at(result, instance)) is None:
        return ""
    return (
        f"The result was planned from {moment(now, instance.clock)}, with the shop in another state"
        f" than this. Give the same {flag} and --now as for the solve, and any --current-progress."
    )


def read_plan(file: Path) -> Any:
    """The document of an earlier result."""
    if file.suffix.lower() in (".csv", ".xlsx", ".xls", ".ods"):
        from makespan.output.saved_plans import read_plan_table

        return read_plan_table(file)
    if file.suffix.lower() in (".svg", ".png", ".html"):
        cause = "is a picture of a plan; write the plan itself with -o NAME.json or -o NAME.xlsx"
        raise InputError(cause, str(file))
    return read_json(file)


def read_replan(file: Path | None, now: str | None, *, current_progress: bool = False) -> Replan:
    if file is None:
        return Replan(now=now)
    document = read_plan(file)
    try:
        return Replan(file, as_previous(document), now, current_progress)
    except InputError as error:
        problems = (
            Problem(each.place.removeprefix("previous").lstrip("."), each.message)
            for each in error.problems
        )
        raise InputError(problems).within(str(file)) from None


Now = Annotated[
    str | None,
    typer.Option(
        "--now",
        help="Nothing new starts before this: a number, a date such as '2027-01-12 09:30',"
        " or 'now'."
        " The earlier result counts as followed until then.",
        metavar="TIME",
        rich_help_panel=_PANEL,
    ),
]

CurrentProgress = Annotated[
    bool,
    typer.Option(
        "--current-progress",
        help="The file's progress is that of --now, so it wins even where it has not changed.",
        rich_help_panel=_PANEL,
    ),
]


def replan_flags(
    previous: Annotated[
        Path | None,
        typer.Option(
            "--from",
            help="An earlier plan (.json, .xlsx, .csv) to start from and stay close to.",
            metavar="FILE",
            rich_help_panel=_PANEL,
        ),
    ] = None,
    now: Now = None,
    current_progress: CurrentProgress = False,
) -> Replan:
    return read_replan(previous, now, current_progress=current_progress)
