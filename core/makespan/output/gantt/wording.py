"""A result in words, for the chart and the report."""

from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.model.wording import counted, length, percent

STATUS_WORDS = {
    "optimal": "Proven optimal",
    "feasible": "Feasible",
    "infeasible": "Proven infeasible",
    "unknown": "No schedule found",
}


def headline(instance: Instance, result: Result) -> str:
    parts = [STATUS_WORDS[result.status]]
    if result.given_distribution:
        parts[0] += " for the given distribution"
    if result.status == "feasible" and result.gap is not None:
        parts[0] += f", gap {percent(result.gap)}"
    if result.value is not None:
        parts.append(f"{result.objective} {length(result.value, instance.clock)}")
    size = counted(len(instance.jobs), "job"), counted(len(instance.members), "machine")
    parts.append(" on ".join(size))
    if result.preemptions is not None:
        parts.append(counted(result.preemptions, "preemption"))
    return " · ".join(parts)
