"""The optimum for whole jobs by trying everything, written straight from docs/instances.md.

It works on an instance's JSON form and shares no code with the engine. Running jobs are left to the
engine's own tests, so an instance here has none.
"""

import functools
import itertools
import math

HAIR = 1e-9


def optimum(data, preemption, objective):
    """The least value under `none` or `pause`; infinite if no schedule meets the deadlines."""
    jobs = [job for job in data["jobs"] if job.get("done") != 1]
    columns = [at for at, each in enumerate(data["machines"]) for _ in range(each.get("count", 1))]
    total = max if objective in ("makespan", "lateness") else sum

    @functools.cache
    def least(column, chosen):
        orders = itertools.permutations(jobs[at] for at in chosen)
        return min(
            total(
                _cost(job, end, objective)
                for job, end in _finishes(data, column, order, preemption == "pause")
            )
            for order in orders
        )

    places = [
        [member for member, column in enumerate(columns) if job["times"][column] is not None]
        for job in jobs
    ]
    return min(
        total(
            least(columns[member], tuple(at for at, its in enumerate(chosen) if its == member))
            for member in set(chosen)
        )
        for chosen in itertools.product(*places)
    )


def _cost(job, end, objective):
    if end == math.inf or end > job.get("deadline", math.inf) + _hair(end):
        return math.inf
    weight, late = job.get("weight", 1), end - job.get("due", math.inf)
    return {
        "makespan": end,
        "lateness": late,
        "tardiness": weight * max(late, 0),
        "late-jobs": weight * (late > _hair(end)),
        "flow-time": weight * (end - job.get("release", 0)),
    }[objective]


def _hair(time):
    return HAIR + 2 * math.ulp(time)


def _finishes(data, column, order, pauses):
    machine = data["machines"][column]
    changeovers = machine.get("changeovers", data.get("changeovers", 0))
    takes_time = (
        any(map(any, changeovers["times"])) if isinstance(changeovers, dict) else changeovers
    )
    free, family = data.get("now", 0), machine.get("family")
    for job in order:
        setup = job.get("setup", {})
        if isinstance(setup, dict):
            setup = setup.get(machine["name"], machine.get("setup", 0))
        length = setup + job["times"][column] * (1 - job.get("done", 0))
        release, own = (
            max(job.get("release", 0), data.get("now", 0)),
            job.get("family", job["name"]),
        )
        if not length and not takes_time:
            yield job, _end(machine, release, 0, pauses=False)
            continue
        if family is not None and (changeover := _changeover(changeovers, family, own)):
            free = _end(machine, free, changeover, pauses=True)
        free, family = _end(machine, max(free, release), length, pauses), own
        yield job, free


def _changeover(changeovers, one, other):
    if isinstance(changeovers, dict):
        names = changeovers["families"]
        return changeovers["times"][names.index(one)][names.index(other)]
    return changeovers if one != other else 0


def _end(machine, time, length, pauses):
    """When a stretch ends that starts at `time` or later; never, if that is past 300 stops."""
    for _ in range(300 if time < math.inf else 0):
        down, up = _next_window(machine, time)
        if time < down and time + length <= down + _hair(time):
            return min(time + length, down)
        length -= max(down - time, 0) * pauses
        time = up
    return math.inf


def _next_window(machine, time):
    windows = list(machine.get("outages", []))
    for down, up in machine.get("unavailable", []):
        period = machine.get("repeat", 0)
        turn = max(0, math.floor((time - up) / period)) if period else 0
        windows += [(down + k * period, up + k * period) for k in (turn, turn + 1, turn + 2)]
    return min(((down, up) for down, up in windows if up > time), default=(math.inf, math.inf))
