"""Small random instances that use every field and awkward numbers, with options to solve by."""

import math

import numpy as np

RULES = ("full", "no-split", "pause", "none")
OBJECTIVES = ("makespan", "lateness", "tardiness", "late-jobs", "flow-time")
FEATURES = (
    *("pools", "downtime", "repeat", "deadlines", "zeros", "setups", "changeovers", "weights"),
    *("progress", "decimals", "reals", "epoch", "far"),
)
EPOCH = 1_766_000_000


def draw(seed, jobs=5, **forced):
    """An instance of up to this many jobs. Each feature is on or off by lot, unless `forced`."""
    random = np.random.default_rng(seed)
    has = {name: forced.get(name, random.random() < 0.3) for name in FEATURES}
    start = EPOCH * has["epoch"]

    def number(low, high):
        if has["reals"]:
            return float(random.uniform(low, high))
        if has["decimals"]:
            return int(random.integers(100 * low, 100 * high + 1)) / 100
        return int(random.integers(low, high + 1))

    def sometimes(feature, chance=0.5):
        return has[feature] and random.random() < chance

    def far(value):
        return start + float(random.choice([999_999, 1e9])) if sometimes("far", 0.15) else value

    def changeovers():
        if random.random() < 0.3:
            return number(0, 4)
        return {"families": list("abc"), "times": [[number(0, 6) for _ in "abc"] for _ in "abc"]}

    machines = []
    for at in range(random.integers(1, 4)):
        machine = {
            "name": f"M{at}",
            "count": int(random.integers(2, 4)) if sometimes("pools") else 1,
        }
        if sometimes("repeat", 0.7):
            down, length = start + number(0, 12), number(1, 4)
            machine |= {"unavailable": [[down, down + length]], "repeat": length + number(4, 14)}
        if sometimes("downtime", 0.7):
            downs = [start + number(0, 20) for _ in range(random.integers(1, 4))]
            machine["outages"] = [[down, down + number(1, 5)] for down in downs]
        if sometimes("setups"):
            machine["setup"] = number(0, 3)
        if sometimes("changeovers", 0.3):
            machine["changeovers"] = changeovers()
        if sometimes("changeovers"):
            machine["family"] = str(random.choice(list("abc")))
        machines.append(machine)

    entries = []
    for at in range(random.integers(max(1, jobs // 2), jobs + 1)):
        times = [0 if sometimes("zeros", 0.2) else number(1, 9) for _ in machines]
        sure = random.integers(len(machines))
        for other in set(range(len(machines))) - {sure}:
            times[other] = 1e9 if sometimes("far", 0.2) else times[other]
            times[other] = None if random.random() < 0.2 else times[other]
        release = start + number(0, 10) * (random.random() < 0.7)
        job = {"name": f"J{at}", "times": times, "release": release}
        job["due"] = far(release + number(-2, 15))
        if sometimes("deadlines"):
            job["deadline"] = far(release + number(4, 12 + 2 * jobs))
        if sometimes("setups"):
            job["setup"] = number(0, 3) if random.random() < 0.5 else {"M0": number(0, 3)}
        if has["changeovers"]:
            job["family"] = str(random.choice(list("abc")))
        if has["weights"]:
            job["weight"] = number(0, 5)
        if sometimes("progress", 0.4):
            job["done"] = float(random.choice([0.25, 0.5, 1, random.random()]))
        if sometimes("progress", 0.3):
            job["running_on"] = machines[sure]["name"]
        entries.append(job)

    data = {"name": f"awkward {seed}", "machines": machines, "jobs": entries}
    if sometimes("changeovers", 0.8):
        data["changeovers"] = changeovers()
    if has["progress"]:
        data["now"] = start + number(0, 10)
    return data


def draw_options(seed):
    random = np.random.default_rng([seed, 1])
    options = {"preemption": str(random.choice(RULES)), "objective": str(random.choice(OBJECTIVES))}
    if options["preemption"] in RULES[:2] and random.random() < 0.15:
        options["max_excess"] = float(random.choice([0, 0.05]))
    if options["preemption"] == "no-split" and random.random() < 0.3:
        options["max_preemptions"] = math.floor(3 * random.random())
    return options
