"""The differences between two results, in words, as tables and as files."""

from collections.abc import Callable, Iterator

from makespan.model.clock import Clock
from makespan.model.numbers import show
from makespan.model.objective import MAKESPAN, OBJECTIVES
from makespan.model.replanning.differences import Diff, Pair, change_in
from makespan.model.wording import counted, length, moment, named
from makespan.output.sheets import Value, to_the_second

Cells = list[list[Value]]
"""A header, and then rows."""


def effects(diff: Diff) -> list[str]:
    """What the change does to the dates, as sentences."""
    sentences = []
    is_order = {each.order for each in diff.orders}
    for names, state in ((diff.became_late, "late"), (diff.became_on_time, "on time")):
        for noun, of_orders in (("order", True), ("job", False)):
            if own := [name for name in names if (name in is_order) == of_orders]:
                subject = named(noun, own)
                verb = "is" if len(own) == 1 else "are"
                sentences.append(f"{subject[0].upper()}{subject[1:]} {verb} now {state}.")
    noun, changes = ("order", diff.orders) if diff.orders else ("job", diff.jobs)
    delays = {each[0]: change_in(each.finish) or 0.0 for each in changes}
    for sign, direction in ((1, "later"), (-1, "sooner")):
        if moves := {name: sign * delay for name, delay in delays.items() if sign * delay > 0}:
            most = max(moves, key=moves.__getitem__)
            subject, time = named(noun, [most]), length(moves[most], diff.clock)
            if len(moves) == 1:
                sentences.append(f"{subject[0].upper()}{subject[1:]} finishes {time} {direction}.")
            else:
                sentences.append(
                    f"{counted(len(moves), noun)} finish {direction}, by up to {time} ({subject})."
                )
    return sentences


def verdict(diff: Diff) -> list[str]:
    """The sentences for a diff that stands alone."""
    lacking = [
        f"The plan {when} has no schedule: it is {status}."
        for when, status in diff.status._asdict().items()
        if status in ("infeasible", "unknown")
    ]
    if not (lacking or diff.jobs):
        return ["Every job keeps its machine and its finish."]
    return lacking or [*_new_dates(diff), *effects(diff)]


def _new_dates(diff: Diff) -> list[str]:
    """When the orders finish that only the later plan has: the dates to quote."""
    noun, changes = ("order", diff.orders) if diff.orders else ("job", diff.jobs)
    new = {each[0]: each.finish.after or 0.0 for each in changes if each.finish.before is None}
    if not new:
        return []
    verb = "finishes at" if len(new) == 1 else "finish by"
    return [f"The new {named(noun, new)} {verb} {moment(max(new.values()), diff.clock)}."]


def diff_tables(diff: Diff, *, as_text: bool = False) -> dict[str, Cells]:
    """The objectives, any orders that differ, and the jobs: for a sheet, or `as_text` to show."""
    when = _moment_writer(diff.clock, as_text=as_text)
    tables: dict[str, Cells] = {
        "objectives": [["objective", "before", "after", "change"], *_objective_rows(diff, when)],
        "orders": [
            ["order", "finish before", "finish after", "change", "late by before", "late by after"],
            *(
                [order, *_times(finish, when), *tardiness]
                for order, finish, tardiness in diff.orders
            ),
        ],
        "jobs": [
            [
                "job",
                "machine before",
                "machine after",
                "finish before",
                "finish after",
                "change",
                "due date",
            ],
            *_job_rows(diff, when),
        ],
    }
    if not diff.orders:
        del tables["orders"]
    if as_text:
        return {name: [list(map(_text, row)) for row in rows] for name, rows in tables.items()}
    return tables


def _objective_rows(diff: Diff, when: Callable[[float], Value]) -> Iterator[list[Value]]:
    for name, values in diff.objectives.items():
        yield [name, *_times(values, when if OBJECTIVES.get(name) is MAKESPAN else float)]


def _job_rows(diff: Diff, when: Callable[[float], Value]) -> Iterator[list[Value]]:
    remarks = dict.fromkeys(diff.became_late, "now missed") | dict.fromkeys(
        diff.became_on_time, "now met"
    )
    for job, machine, finish in diff.jobs:
        yield [job, *machine, *_times(finish, when), remarks.get(job)]


def _times(pair: Pair[float], write: Callable[[float], Value]) -> list[Value]:
    return [*(None if time is None else write(time) for time in pair), change_in(pair)]


def _moment_writer(clock: Clock | None, *, as_text: bool) -> Callable[[float], Value]:
    if clock is None:
        return float
    if as_text:
        return lambda time: moment(time, clock)
    return lambda time: to_the_second(clock.date(time)) or time


def _text(value: Value) -> Value:
    return show(value) if isinstance(value, float) else value or ""
