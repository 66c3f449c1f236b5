"""How good a result is, in a sentence and in a few figures."""

from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.model.wording import length, moment, percent

_RULES = {"no-split": " without splits", "none": " without preemption"}


def verdict(instance: Instance, result: Result) -> str:
    rivals = "schedule" + _RULES.get(result.preemption, "")
    if result.given_distribution:
        rivals += " that keeps to the given distribution"
    if result.status == "infeasible":
        return f"It is proven that no {rivals} meets every constraint."
    if result.value is None:
        return "Time ran out before a schedule was found, or proven not to exist."
    if result.objective == "lateness":
        achieved, better = _lateness(instance, result.value), "has a smaller largest lateness"
    else:
        achieved = f"All jobs are done at {moment(result.value, instance.clock)}."
        better = "finishes sooner"
    if result.status == "optimal":
        return f"{achieved} This is proven optimal: no {rivals} {better}."
    if result.lower_bound is None or result.gap is None:
        return f"{achieved} How far this is from the best is not known."
    room = length(result.value - result.lower_bound, instance.clock)
    return (
        f"{achieved} The best {rivals} is at most {room} better,"
        f" which is {percent(result.gap)} of this schedule's length."
    )


def limit(result: Result) -> str:
    """The proof's own account, or for a method without one, what can be seen in the schedule."""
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
    times = {
        "Largest lateness": result.value if result.objective == "lateness" else None,
        "Makespan": result.makespan,
        "Lower bound": result.lower_bound,
    }
    counts = {
        "Jobs": len(instance.jobs),
        "Machines": len(instance.members),
        "Preemptions": result.preemptions,
        "Migrations": result.migrations,
    }
    return {
        **{name: length(time, instance.clock) for name, time in times.items() if time is not None},
        **{name: f"{count:,}" for name, count in counts.items() if count is not None},
    }


def _lateness(instance: Instance, value: float) -> str:
    amount = length(abs(value), instance.clock)
    if value > 0:
        return f"No job is more than {amount} late."
    return f"Every job is at least {amount} early." if value else "Every job is on time."
