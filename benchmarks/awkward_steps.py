"""Small random instances with links, orders, resources, widths and pins, in whole numbers."""

import numpy as np

FEATURES = (
    *("links", "orders", "holds", "needs", "setup_needs", "absences", "widths", "pins"),
    *("pools", "downtime", "repeat", "deadlines", "zeros", "setups", "changeovers", "progress"),
)
_TIMES = {
    *("unavailable", "outages", "overtime", "holidays", "repeat", "setup", "setup_left", "times"),
    *("changeovers", "lag", "release", "due", "deadline", "start", "now"),
}
_WINDOWS = ("unavailable", "outages", "overtime", "holidays")
_MOMENTS = ("release", "due", "deadline", "start", "now", *_WINDOWS)


def draw_routing(seed, jobs=4, **forced):
    """An instance of up to this many jobs. Each feature is on or off by lot, unless `forced`."""
    return _Drawing(seed, jobs, forced).instance()


class _Drawing:
    def __init__(self, seed, size, forced):
        self.random, self.size = np.random.default_rng([seed, 2]), size
        self.has = {name: forced.get(name, self.random.random() < 0.45) for name in FEATURES}
        self.now = self.number(0, 4) if self.has["progress"] else 0
        self.resources = [self.resource(f"R{at}") for at in range(self.number(1, 2))]
        self.machines = [self.machine(f"M{at}") for at in range(self.number(1, 2 + size // 8))]
        self.orders = [{"name": f"W{at}"} | self.dates(12) for at in range(1 + size // 3)]

    def number(self, low, high):
        return int(self.random.integers(low, high + 1))

    def pick(self, choices):
        return choices[self.number(0, len(choices) - 1)]

    def sometimes(self, feature, chance=0.5):
        return self.has[feature] and self.random.random() < chance

    def window(self):
        start = self.number(0, 10)
        return [start, start + self.number(1, 3)]

    def calendar(self, feature):
        entry = {}
        if self.sometimes(feature, 0.6):
            entry["outages"] = [self.window() for _ in range(self.number(1, 2))]
        if self.has[feature] and self.sometimes("repeat", 0.7):
            entry |= {"unavailable": [self.window()], "repeat": self.pick([6, 12, 12])}
            if self.random.random() < 0.2:
                entry["overtime"] = [self.window()]
        return entry

    def resource(self, name):
        entry = {"name": name, "count": self.pick([1, 1, 2, 3])} | self.calendar("absences")
        for window in (*entry.get("outages", ()), *entry.get("unavailable", ())):
            if self.random.random() < 0.5:
                window.append(self.number(1, entry["count"]))
        return entry

    def uses(self, chance, free):
        """`free` has the units that are left for this job or machine, and is counted down."""
        entry = {}
        for kind in ("holds", "needs", "setup_needs"):
            name = self.pick(list(free))
            if self.sometimes(kind, chance) and free[name]:
                entry[kind] = {name: self.number(1, free[name])}
                free[name] -= entry[kind][name] * (kind == "holds")
        return entry

    def machine(self, name):
        is_pool = self.sometimes("pools") or self.sometimes("widths", 0.8)
        entry = {"name": name, "count": self.number(2, 3) if is_pool else 1}
        entry |= self.calendar("downtime")
        entry |= self.uses(0.2, {each["name"]: 1 for each in self.resources})
        if self.sometimes("setups"):
            entry["setup"] = self.number(1, 2)
        if self.sometimes("changeovers", 0.7):
            matrix = [[self.number(0, 3) for _ in "ab"] for _ in "ab"]
            entry["changeovers"] = self.pick([2, {"families": ["a", "b"], "times": matrix}])
            entry["family"] = self.pick(["a", "b", None])
        return entry

    def dates(self, room):
        release = self.number(0, 5) * (self.random.random() < 0.5)
        entry = {"release": release, "due": release + self.number(0, room)}
        if self.sometimes("deadlines", 0.4):
            entry["deadline"] = release + self.number(4, room + 3 * self.size)
        return entry | {"weight": self.pick([0, 1, 1, 2, 3])}

    def job(self, at):
        home = self.pick(self.machines)
        times = {
            each["name"]: 0 if self.sometimes("zeros", 0.3) else self.number(1, 4)
            for each in self.machines
            if each is home or self.random.random() < 0.5
        }
        job = {"name": f"J{at}", "times": times, "family": self.pick("ab")}
        free = {each["name"]: each["count"] for each in self.resources}
        for name in {*home.get("holds", ()), *home.get("needs", ()), *home.get("setup_needs", ())}:
            free[name] -= 1
        job |= self.uses(0.6, free)
        if self.sometimes("orders", 0.8):
            job["order"] = self.pick(self.orders)["name"]
        else:
            job |= self.dates(8)
        befores = [before for before in range(max(0, at - 3), at) if self.sometimes("links", 0.4)]
        if befores:
            job["after"] = [{"job": f"J{each}", "lag": self.pick([0, 0, 1, 3])} for each in befores]
        if self.sometimes("setups", 0.3):
            job["setup"] = self.number(0, 2)
        if self.sometimes("widths") and home["count"] > 1 and "changeovers" not in home:
            job |= {
                "width": self.number(2, home["count"]),
                "times": {home["name"]: times[home["name"]]},
            }
        return job | self.pin(home) | ({} if befores else self.progress(home, job))

    def pin(self, home):
        pin = {}
        if self.sometimes("pins", 0.3):
            member = f"#{self.number(1, home['count'])}" if home["count"] > 1 else ""
            pin["machine"] = home["name"] + self.pick([member, ""])
        if self.sometimes("pins", 0.25):
            pin["start"] = self.number(2, 3 * self.size)
        return {"pin": pin} if pin else {}

    def progress(self, home, job):
        if self.sometimes("progress", 0.15):
            return {"done": 1}
        if not self.sometimes("progress", 0.4):
            return {}
        if self.random.random() < 0.5:
            return {"running_on": home["name"], "setup_left": self.number(0, 1)}
        times = {machine: 2 * time for machine, time in job["times"].items()}
        return {"running_on": home["name"], "done": 0.5, "times": times}

    def instance(self):
        jobs = [self.job(at) for at in range(self.number(max(2, self.size - 1), self.size))]
        used = {job.get("order") for job in jobs}
        document = {"machines": self.machines, "resources": self.resources, "jobs": jobs}
        orders = [order for order in self.orders if order["name"] in used]
        return document | {"orders": orders, "now": self.now}


def rescaled(entry, factor, shift=0, key=None):
    """The same instance with time t at `shift + factor * t`, which keeps its best schedules."""
    if isinstance(entry, dict):
        inherited = key if key == "times" else None
        return {at: rescaled(it, factor, shift, inherited or at) for at, it in entry.items()}
    if isinstance(entry, list) and key in _WINDOWS:
        return [[shift + factor * a, shift + factor * b, *units] for a, b, *units in entry]
    if isinstance(entry, list):
        return [rescaled(item, factor, shift, key) for item in entry]
    return factor * entry + shift * (key in _MOMENTS) if key in _TIMES else entry
