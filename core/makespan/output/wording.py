"""A result in words, for the terminal, the chart, the report and the workbook."""

from collections.abc import Iterator
from dataclasses import replace

from makespan.model.choices import WHOLE_JOB_RULES
from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.objective import OBJECTIVES
from makespan.model.result import Result
from makespan.model.wording import counted, length, moment, named, percent
from makespan.output.differences import effects
from makespan.output.jobs import JobRow, counted_noun, counted_rows, late_rows

STATUS_WORDS = {
    "optimal": "Proven optimal",
    "feasible": "Feasible",
    "infeasible": "Proven infeasible",
    "unknown": "No schedule found",
}

_MOST_LATE_NAMED = 3
_STALLED = "The search ended when it stopped improving. More time may still find a better schedule."


def has_weights(instance: Instance) -> bool:
    return bool((instance.weights != 1).any()) or any(o.weight != 1 for o in instance.orders)


def is_all_done(result: Result) -> bool:
    """Whether the schedule is empty because no work is left."""
    return not result.schedule and result.status in ("optimal", "feasible")


def objective_noun(instance: Instance, result: Result) -> str:
    """What the result's value is, such as "total weighted tardiness"."""
    objective = OBJECTIVES[result.objective]
    if not objective.is_time:
        measure = "weight" if has_weights(instance) else "number"
        return f"{measure} of late {counted_noun(instance)}s"
    if objective.is_summed and has_weights(instance):
        return objective.noun.replace("total", "total weighted")
    return objective.noun


def amount(instance: Instance, result: Result, value: float) -> str:
    """A value of the result's objective, with its unit if it has one."""
    return length(value, instance.clock if OBJECTIVES[result.objective].is_time else None)


def size_of(instance: Instance) -> str:
    work = counted(len(instance.jobs), "job")
    if instance.orders:
        work = f"{counted(len(instance.orders), 'order')}, {work}"
    return f"{work} on {counted(len(instance.members), 'machine')}"


def headline(instance: Instance, result: Result) -> str:
    size = size_of(instance)
    if is_all_done(result):
        return f"Every job is done · {size}"
    parts = [STATUS_WORDS[result.status]]
    if result.given_distribution:
        parts[0] += " for the given distribution"
    if result.status == "feasible" and result.gap is not None:
        parts[0] += f", gap {percent(result.gap)}"
    if result.value is not None:
        parts.append(f"{objective_noun(instance, result)} {amount(instance, result, result.value)}")
    parts.append(size)
    if result.preemptions is not None:
        parts.append(counted(result.preemptions, interruption(result)))
    return " · ".join(parts)


def interruption(result: Result) -> str:
    """Under `pause` a job stops only for downtime, which a planner would not call a preemption."""
    return "pause" if result.preemption == "pause" else "preemption"


def remarks(instance: Instance, result: Result, rows: list[JobRow]) -> dict[str, str]:
    """What a planner asks next about a schedule, as sentences by topic. Few results have all."""
    if not result.schedule:
        return {"finished": _taken_for_finished(result)} if result.taken_for_finished else {}
    sentences = {
        "stall": _STALLED if result.stopped_by == "stall" and result.method == "auto" else "",
        "then": _second_objective(instance, result),
        "late": _lateness(instance, result, counted_rows(instance, result, rows)),
        "setups": _setups(instance, result),
        "tradeoff": _tradeoff(result),
        "now": _progress(instance),
        "finished": _taken_for_finished(result),
        "changes": _changes(result),
        "effects": " ".join(effects(result.diff)) if result.diff else "",
    }
    return {topic: sentence for topic, sentence in sentences.items() if sentence}


def _second_objective(instance: Instance, result: Result) -> str:
    if result.then is None:
        return ""
    second = replace(result, objective=result.then.objective, value=result.then.value)
    value = amount(instance, second, result.then.value)
    return f"Second objective: {objective_noun(instance, second)} {value}."


def _lateness(instance: Instance, result: Result, rows: list[JobRow]) -> str:
    noun = counted_noun(instance)
    if not (late := late_rows(rows)):
        return f"No {noun} is late." if any(row.lateness is not None for row in rows) else ""
    is_weighted = has_weights(instance)
    worst = [
        f"{named('job', [row.name]).removeprefix('job ')}"
        f" by {length(row.tardiness or 0, instance.clock)}"
        + (f" (weight {show(row.weight)})" if is_weighted else "")
        for row in late[:_MOST_LATE_NAMED]
    ]
    if others := len(late) - len(worst):
        worst.append(f"and {others:,} more")
    verb = "is" if len(late) == 1 else "are"
    sentence = f"{counted(len(late), noun)} {verb} late: {', '.join(worst)}."
    if OBJECTIVES[result.objective].uses_dues:
        return sentence
    if result.then and OBJECTIVES[result.then.objective].uses_dues:
        return f"{sentence} Due dates count only after the objective {result.objective}."
    return f"{sentence} The objective {result.objective} does not heed due dates."


def _setups(instance: Instance, result: Result) -> str:
    times = {"setups": result.setup_time, "changeovers": result.changeover_time}
    if not (
        spent := [(kind, length(time, instance.clock)) for kind, time in times.items() if time]
    ):
        return ""
    total = sum(times.values())
    share = total / (total + sum(piece.end - piece.start for piece in result.schedule))
    (kind, time), *others = spent
    words = f"{kind.capitalize()} take {time}" + "".join(f" and {k} {t}" for k, t in others)
    return f"{words}, which is {percent(share)} of the time that machines are in use."


def _tradeoff(result: Result) -> str:
    trade, count = result.tradeoff, result.preemptions
    if trade is None or count is None:
        return ""
    if result.preemption in WHOLE_JOB_RULES:
        words = f"To move fewer jobs, it is {percent(trade.excess)} above the best value found."
        return words if trade.excess else ""
    if count >= trade.preemptions:
        return "No schedule with fewer preemptions was found within the excess." if count else ""
    cost = f"for {percent(trade.excess)} more" if trade.excess else "at no cost"
    return f"{counted(count, 'preemption')} instead of {trade.preemptions:,}, {cost}."


def _progress(instance: Instance) -> str:
    done = sum(share == 1 for share in instance.done.values())
    counts = {"done": done, "under way": sum(0 < share < 1 for share in instance.done.values())}
    state = " and ".join(f"{counted(n, 'job')} {word}" for word, n in counts.items() if n)
    if instance.now is None:
        return f"Planned with {state}." if state else ""
    return f"Planned from {moment(instance.now, instance.clock)}{state and ', with '}{state}."


def _taken_for_finished(result: Result) -> str:
    """Every name is given, since a job that is wrongly among them is in no plan again."""
    jobs = ", ".join(result.taken_for_finished)
    return jobs and f"Taken for finished, though not reported as done: {jobs}."


def _changes(result: Result) -> str:
    if result.changes is None:
        return ""
    return f"Since the previous plan: {'; '.join(_each_change(*result.changes))}."


def _each_change(*groups: tuple[str, ...]) -> Iterator[str]:
    moved, added, removed = groups
    yield f"{named('job', moved)} moved to another machine" if moved else "no job changed machine"
    for jobs, verb in ((added, "added"), (removed, "removed")):
        if jobs:
            yield f"{named('job', jobs)} {'was' if len(jobs) == 1 else 'were'} {verb}"


def proof_note(result: Result) -> str:
    """Where `optimal` or `infeasible` rests on no certificate, a sentence that says so."""
    if result.certificate is not None or result.status not in ("optimal", "infeasible"):
        return ""
    if is_all_done(result) or (OBJECTIVES[result.objective].is_summed and result.value == 0):
        return ""
    return "The proof is the solver's own, and comes with no certificate."
