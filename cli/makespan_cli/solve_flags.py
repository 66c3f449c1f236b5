"""The flags that choose what to solve and how."""

import functools
from pathlib import Path
from typing import Annotated, Any

import typer

from makespan.model.objective import OBJECTIVES
from makespan.model.options import BUILDERS, METHODS, PREEMPTIONS, Options


def _flag(about: str, metavar: str) -> Any:
    return typer.Option(help=about, metavar=metavar, rich_help_panel="Solving", show_default=False)


def _choice(about: str, choices: tuple[str, ...]) -> Any:
    return _flag(f"{about}: {choices[0]} (default), {', '.join(choices[1:])}.", "NAME")


def given_flags(
    preemption: Annotated[str | None, _choice("How jobs may be interrupted", PREEMPTIONS)] = None,
    objective: Annotated[str | None, _choice("What to minimise", tuple(OBJECTIVES))] = None,
    then: Annotated[
        str | None,
        _flag(
            "What to minimise next, as far as the first value allows: an objective, or none.",
            "NAME",
        ),
    ] = None,
    method: Annotated[str | None, _choice("How to solve", METHODS)] = None,
    builder: Annotated[str | None, _choice("How a distribution is scheduled", BUILDERS)] = None,
    distribution: Annotated[
        Path | None, _flag("Schedule the times in this JSON file: {job: {machine: time}}.", "FILE")
    ] = None,
    time_limit: Annotated[
        float | None, _flag("Time for each solve (default: until it stalls, at most 60).", "S")
    ] = None,
    stall: Annotated[
        float | None, _flag("Stop after this long without a better schedule.", "S")
    ] = None,
    effort: Annotated[
        float | None,
        _flag(
            "Work, in units of about a second, in place of the clock: the solve repeats exactly.",
            "N",
        ),
    ] = None,
    threads: Annotated[
        int | None, _flag("Cores for each solve (default: all, up to 8; in the service 1).", "N")
    ] = None,
    gap: Annotated[float | None, _flag("Stop at this relative gap (default 1e-6).", "GAP")] = None,
    max_preemptions: Annotated[
        int | None, _flag("With no-split: the most preemptions allowed.", "N")
    ] = None,
    max_excess: Annotated[
        float | None,
        _flag(
            "Give up this share of the value for fewer preemptions or moved jobs: 0.01 is 1%.", "X"
        ),
    ] = None,
    freeze_until: Annotated[
        str | None,
        _flag("With --from: jobs planned before this time stay put. +8 counts from --now.", "TIME"),
    ] = None,
    seed: Annotated[int | None, _flag("For the searches that draw random numbers.", "N")] = None,
) -> dict[str, Any]:
    """The options that were given, unchecked."""
    from makespan.files import read_json

    flags = {
        "preemption": preemption,
        "objective": objective,
        "method": method,
        "builder": builder,
        "distribution": read_json(distribution) if distribution else None,
        "time_limit": time_limit,
        "stall": stall,
        "effort": effort,
        "threads": threads,
        "gap": gap,
        "max_preemptions": max_preemptions,
        "max_excess": max_excess,
        "seed": seed,
        "then": then,
        "freeze_until": freeze_until,
    }
    return {name: value for name, value in flags.items() if value is not None}


@functools.wraps(given_flags)  # for its parameters
def solve_flags(**flags: Any) -> Options:
    return Options.from_dict(given_flags(**flags))
