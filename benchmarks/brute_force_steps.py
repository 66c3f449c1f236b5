"""The optimum with steps and resources by trying every start, written from docs/instances.md.

It works on the JSON of `awkward_steps`, in whole units of time, and shares no code with the engine.
Running jobs must be able to go on, and pinned starts must not have passed.
"""

import itertools
import math
from collections import Counter
from typing import NamedTuple

END = 40  # no job is tried past this


def optimum(data, preemption, objective, below=math.inf):
    """The least value `below` a limit, of the schedules that end by `END`; else infinite."""
    search = _Search(data, preemption == "pause", objective, below)
    search.extend({}, {}, Counter(), 0)
    return search.best if search.best < below else math.inf


class _Stay(NamedTuple):
    """`taken` has units by resource and unit of time."""

    start: int
    end: int
    taken: Counter


def _covering(windows, time, count):
    return min(count, sum((*units, count)[0] for a, b, *units in windows if a <= time < b))


def _present(owner, count, time):
    turns = range(0, END + 1, owner.get("repeat", END + 1))
    regular = [
        [a + at, b + at, *rest] for a, b, *rest in owner.get("unavailable", ()) for at in turns
    ]
    away = _covering(regular, time, count) - _covering(owner.get("overtime", ()), time, count)
    return max(0, count - max(away, 0) - _covering(owner.get("outages", ()), time, count))


class _Search:
    """Adds jobs in the order in which their setups start."""

    def __init__(self, data, pauses, objective, below):
        self.pauses, self.objective, self.best, self.now = pauses, objective, below, data["now"]
        self.jobs = {job["name"]: job for job in data["jobs"] if job.get("done") != 1}
        self.machines = {machine["name"]: machine for machine in data["machines"]}
        self.orders = {order["name"]: order for order in data["orders"]}
        times = range(END + 1)
        self.up = {name: [_present(it, 1, t) for t in times] for name, it in self.machines.items()}
        self.units = {
            it["name"]: [_present(it, it["count"], t) for t in times] for it in data["resources"]
        }

    def value(self, ends):
        counted = {}
        for name, end in ends.items():
            owner = self.orders.get(self.jobs[name].get("order"), self.jobs[name])
            counted[id(owner)] = owner, max(end, counted.get(id(owner), (0, 0))[1])
        costs = [
            {
                "makespan": end,
                "lateness": end - owner["due"],
                "tardiness": owner["weight"] * max(end - owner["due"], 0),
                "late-jobs": owner["weight"] * (end > owner["due"]),
                "flow-time": owner["weight"] * max(end - owner["release"], 0),
            }[self.objective]
            for owner, end in counted.values()
        ]
        return max(costs) if self.objective in ("makespan", "lateness") else sum(costs)

    def extend(self, ends, last, taken, since):
        """`last` has the end and the family of each member's last job."""
        waiting = [job for name, job in self.jobs.items() if name not in ends]
        if not waiting:
            self.best = self.value(ends)
            return
        running = [job for job in waiting if "running_on" in job]
        if not all(self.has_room(job, taken, since) for job in waiting):
            return
        for job in running[:1] or waiting:
            links = [link for link in job.get("after", ()) if link["job"] in self.jobs]
            if any(link["job"] not in ends for link in links):
                continue
            ready, deadline = self.window(job)
            ready = max([ready, *(ends[link["job"]] + link["lag"] for link in links)])
            for machine, members in self.places(job):
                for stay, takes_room in self.stays(job, machine, members, last, ready, since):
                    more = ends | {job["name"]: stay.end}
                    # The jobs to come start no sooner than this one.
                    others = {each["name"]: 0 if running else stay.start for each in waiting}
                    if stay.end > deadline or self.value(others | more) >= self.best:
                        break
                    if self.fits(stay, taken):
                        held = dict.fromkeys(members * takes_room, (stay.end, job["family"]))
                        self.extend(
                            more, last | held, taken + stay.taken, 0 if running else stay.start
                        )

    def window(self, job):
        order = self.orders.get(job.get("order"), {})
        lags = [link["lag"] for link in job.get("after", ()) if link["job"] not in self.jobs]
        release = max(self.now + max([0, *lags]), job.get("release", 0), order.get("release", 0))
        return release, min(job.get("deadline", END), order.get("deadline", END))

    def fits(self, stay, taken):
        return all(
            taken[at] + units <= self.units[at[0]][at[1]] for at, units in stay.taken.items()
        )

    def has_room(self, job, taken, since):
        """Whether the job could still be done in time, if no machine had other jobs."""
        ready, deadline = self.window(job)
        return any(
            stay.end <= deadline and self.fits(stay, taken)
            for machine, members in self.places(job)
            for stay, _ in self.stays(
                job, machine | {"family": None}, members, {}, max(ready, since), 0
            )
        )

    def places(self, job):
        pin = job.get("pin", {}).get("machine")
        for name in [job["running_on"]] if "running_on" in job else job["times"]:
            count = self.machines[name]["count"]
            names = [f"{name}#{at + 1}" for at in range(count)] if count > 1 else [name]
            for members in itertools.combinations(names, job.get("width", 1)):
                if pin in (None, name, *members):
                    yield self.machines[name], members

    def stays(self, job, machine, members, last, ready, since):
        """The ways to run a job next on these members, in order of their starts."""
        holds, needs, setup_needs = uses = [
            Counter(job.get(kind, {})) + Counter(machine.get(kind, {}))
            for kind in ("holds", "needs", "setup_needs")
        ]
        is_running, changeovers = "running_on" in job, machine.get("changeovers", 0)
        changes = (
            any(map(any, changeovers["times"])) if isinstance(changeovers, dict) else changeovers
        )
        usual = job.get("setup", machine.get("setup", 0))
        setup = job.get("setup_left", 0) if is_running else usual
        work = round(job["times"][machine["name"]] * (1 - job.get("done", 0)))
        most = holds + (needs | setup_needs if usual or changes else needs)
        if any(units > max(self.units[name]) for name, units in most.items()):
            return
        takes_room = bool(work or setup or changes or is_running)
        befores = [last.get(member, (self.now, machine.get("family"))) for member in members]
        free = max(end for end, _ in befores) if takes_room else 0
        changeover = 0 if is_running else _changeover(changeovers, befores[0][1], job["family"])
        pin = None if is_running else job.get("pin", {}).get("start")
        if is_running and any(member in last for member in members):
            return
        for start in [self.now] if is_running else range(max(ready, free), END):
            setting = self.run(machine, setup_needs, start, setup, self.pauses)
            begin = setting[-1] + 1 if setting else start
            working = self.run(machine, needs, begin, work, self.pauses)
            if setting is None or working is None:
                continue
            first, end = (working[0], working[-1] + 1) if work else (begin, begin)
            if not work and (not setup or (pin is not None and pin > begin)):
                moment = self.run(machine, {}, begin, 1, self.pauses)
                if moment is None:
                    continue
                first = end = moment[0]
            if pin not in (None, first) or not (is_running or start == (setting or [first])[0]):
                continue
            entries = range(free, start) if changeover else [start]
            stays = []
            for entry in entries:
                changing = self.run(machine, setup_needs, entry, changeover, pauses=True)
                if changing is not None and (not changing or changing[-1] < start):
                    times = (
                        range(changing[0] if changing else start, end),
                        working,
                        changing + setting,
                    )
                    stays.append(_Stay(start, end, _taken(uses, times)))
            if start >= since or is_running:
                yield from ((stay, takes_room) for stay in stays[: None if any(uses) else 1])
            if stays and not any(uses):
                return  # with no use for resources, it gains nothing by waiting

    def run(self, machine, needed, start, length, pauses):
        """The units of time in which something runs from `start` on; None if it cannot."""
        times = []
        for time in range(start, END):
            if len(times) == length:
                break
            if self.up[machine["name"]][time] and all(self.units[name][time] for name in needed):
                times.append(time)
            elif not pauses:
                return None
        return times if len(times) == length else None


def _taken(uses, times):
    taken = Counter()
    for units, during in zip(uses, times, strict=True):
        taken.update({(name, time): count for name, count in units.items() for time in during})
    return taken


def _changeover(changeovers, one, other):
    if one is None:
        return 0
    if isinstance(changeovers, dict):
        names = changeovers["families"]
        return changeovers["times"][names.index(one)][names.index(other)]
    return changeovers if one != other else 0
