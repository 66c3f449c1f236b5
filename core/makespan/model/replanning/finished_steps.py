"""What steps that are done or under way mean for the others."""

from collections.abc import Iterable
from dataclasses import replace

from makespan.model.instance import Instance
from makespan.model.replanning.state import ShopState


def earlier_steps(instance: Instance, jobs: Iterable[str]) -> set[str]:
    """All that these jobs wait for, directly or through others."""
    found: set[str] = set()
    waiting = list(jobs)
    while waiting:
        fresh = {link.job for link in instance.after.get(waiting.pop(), ())} - found
        found |= fresh
        waiting += fresh
    return found


def begun_jobs(instance: Instance) -> set[str]:
    return {job for job, share in instance.done.items() if share}.union(instance.running_on)


def with_earlier_steps_done(instance: Instance) -> Instance:
    """A step that has begun implies that those before it are done. A warning names every one."""
    earlier = earlier_steps(instance, begun_jobs(instance))
    implied = [job for job in instance.jobs if job in earlier and instance.done.get(job) != 1]
    if not implied:
        return instance
    warning = f"Taken for finished, since a later step has begun: {', '.join(implied)}."
    done = {**instance.done, **dict.fromkeys(implied, 1.0)}
    return replace(instance, done=done, warnings=(*instance.warnings, warning))


def ends_of_lags(instance: Instance, implied: Instance) -> dict[str, float]:
    """For each job that has not begun, when its lags after finished steps are over.

    A step finished when `advance` says so. Without that, or if it is done only in the instance
    with `implied` progress, it finished at `now`.
    """
    known, begun = instance.advanced_from or ShopState(), begun_jobs(implied)

    def finish(job: str) -> float:
        times = [end for _, _, end in known.worked.get(job, ())]
        times += [known.reported[job]] if job in known.reported else []
        return max(times) if times and instance.done.get(job) == 1 else instance.now or 0.0

    ends: dict[str, float] = {}
    for job, links in instance.after.items():
        finished = [link for link in links if implied.done.get(link.job) == 1]
        if finished and job not in begun:
            ends[job] = max(finish(link.job) + link.lag for link in finished)
    return ends
