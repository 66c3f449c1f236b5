"""How good a result is, in a sentence and in a few figures."""

from makespan.model.instance import Instance
from makespan.model.objective import OBJECTIVES
from makespan.model.result import Result
from makespan.model.wording import length, moment, percent
from makespan.output.jobs import counted_noun
from makespan.output.wording import amount, interruption, is_all_done, objective_noun, proof_note

_RULES = {
    "no-split": " without splits",
    "pause": " that stops jobs only for downtime",
    "none": " without preemption",
}


def verdict(instance: Instance, result: Result) -> str:
    return f"{_claim(instance, result)} {proof_note(result)}".strip()


def _claim(instance: Instance, result: Result) -> str:
    rivals = "schedule" + _RULES.get(result.preemption, "")
    if result.given_distribution:
        rivals += " that keeps to the given distribution"
    if result.status == "infeasible":
        return f"It is proven that no {rivals} meets every constraint."
    if is_all_done(result):
        return "Every job is done, so there is nothing to plan."
    if result.value is None:
        return "The search ended without a schedule, and without a proof that none exists."
    objective, noun = OBJECTIVES[result.objective], objective_noun(instance, result)
    better = f"has a smaller {noun}"
    if objective.is_summed:
        achieved = f"The {noun} is {amount(instance, result, result.value)}."
    elif objective.uses_dues:
        achieved = _lateness(instance, result.value)
    else:
        achieved = f"All jobs are done at {moment(result.value, instance.clock)}."
        better = "finishes sooner"
    if result.status == "optimal":
        return f"{achieved} This is proven optimal: no {rivals} {better}."
    if result.lower_bound is None or result.gap is None:
        return f"{achieved} How far this is from the best is not known."
    room = amount(instance, result, result.value - result.lower_bound)
    whole = "that" if objective.is_summed else "this schedule's length"
    return (
        f"{achieved} The best {rivals} is at most {room} better,"
        f" which is {percent(result.gap)} of {whole}."
    )


def limit(result: Result) -> str:
    """The proof's own account, or for a method without one, what can be seen in the schedule."""
    if is_all_done(result):
        return ""
    if result.explanation:
        return result.explanation.message
    if not (result.schedule and result.machines):
        return ""
    last = max(result.schedule, key=lambda piece: piece.end)
    busiest = max(result.machines, key=lambda name: result.machines[name].utilisation)
    return (
        f"Job {last.job} ends last, on machine {last.machine}. The busiest machine is {busiest},"
        f" which works {percent(result.machines[busiest].utilisation)} of the time."
    )


def figures(instance: Instance, result: Result) -> dict[str, str]:
    shown = {}
    if result.value is not None and not is_all_done(result):
        shown[objective_noun(instance, result).capitalize()] = amount(
            instance, result, result.value
        )
    if result.makespan is not None and result.schedule:
        shown["Makespan"] = length(result.makespan, instance.clock)
    if result.lower_bound is not None and not is_all_done(result):
        shown["Lower bound"] = amount(instance, result, result.lower_bound)
    counts = {
        "Orders": len(instance.orders) or None,
        "Jobs": len(instance.jobs),
        "Machines": len(instance.members),
        f"{interruption(result).capitalize()}s": result.preemptions,
        "Migrations": None if result.preemption == "pause" else result.migrations,
    }
    return shown | {name: f"{count:,}" for name, count in counts.items() if count is not None}


def _lateness(instance: Instance, value: float) -> str:
    time, noun = length(abs(value), instance.clock), counted_noun(instance)
    if value > 0:
        return f"No {noun} is more than {time} late."
    return f"Every {noun} is at least {time} early." if value else f"Every {noun} is on time."
