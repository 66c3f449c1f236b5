"""Ways to write, draw and solve small instances."""

from copy import deepcopy

import pytest
from hypothesis import strategies as st

import makespan
from makespan.methods.exact import search, start
from tests.paper_examples import example_1

EPOCH = 1_766_000_000
PATHS = ("whole", "auto", "fast")
PROMISES = (18, 18, 22, 13, 18)


def solve_by(path, data, **options):
    """Solve by the `whole` LP, by `auto`, or with the `fast` path of large instances forced.

    The `interior` path also leaves the simplex method after its first round.
    """
    with pytest.MonkeyPatch.context() as patch:
        if path == "interior":
            patch.setattr(search, "_ALLOWANCE", -1e9)
        if path in ("fast", "interior"):
            patch.setattr(start, "_SMALL_LP", 0)
            patch.setattr(start, "_FEW_PAIRS", 0)
        return makespan.solve(data, method="interval-lp" if path == "whole" else "auto", **options)


def job(*times, **fields):
    return {"times": list(times), **fields}


def shop(*jobs, down=(), counts=()):
    """Jobs J1, J2, ... on machines M1, M2, ..., with downtime and counts in machine order."""
    machines = [{"name": f"M{number + 1}"} for number in range(len(jobs[0]["times"]))]
    for machine, windows in zip(machines, down, strict=False):
        machine["unavailable"] = windows
    for machine, count in zip(machines, counts, strict=False):
        machine["count"] = count
    return {"machines": machines, "jobs": [dict(entry) for entry in jobs]}


def with_each(data, key, values):
    data = deepcopy(data)
    for entry, value in zip(data["jobs"], values, strict=True):
        entry[key] = value
    return data


def promised_example(key):
    """Example 1 with dates that cannot all be kept, as `due` dates or as a `deadline` each."""
    return with_each(example_1(), key, PROMISES)


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-9)


def _numbers(low, high):
    """Whole numbers make ties, and hundredths are not exact in binary."""
    return st.integers(low, high) | st.integers(100 * low, 100 * high).map(lambda n: n / 100)


lengths, moments = _numbers(1, 9), _numbers(0, 12)
windows = st.tuples(moments, lengths).map(lambda pair: [pair[0], pair[0] + pair[1]])


@st.composite
def instances(draw, **forced):
    """Any mix of pools, speeds, downtime, deadlines and zero times. Every job has a due date."""
    kinds = ("pools", "speeds", "downtime", "deadlines", "zeros")
    has = {kind: forced[kind] if kind in forced else draw(st.booleans()) for kind in kinds}
    machines = [
        {
            "name": f"M{number + 1}",
            "count": draw(st.integers(1, 3)) if has["pools"] else 1,
            "speed": draw(st.sampled_from([0.5, 1, 2, 3])) if has["speeds"] else 1,
            "unavailable": draw(st.lists(windows, max_size=3)) if has["downtime"] else [],
        }
        for number in range(draw(st.integers(1, 4)))
    ]
    times = st.lists(
        st.one_of(lengths, st.none(), *[st.just(0)] * has["zeros"]),
        min_size=len(machines),
        max_size=len(machines),
    ).filter(lambda row: any(time is not None for time in row))
    jobs = []
    for _ in range(draw(st.integers(1, 8))):
        by_work = has["speeds"] and draw(st.booleans())
        entry = {"work": draw(lengths)} if by_work else {"times": draw(times)}
        entry |= {"release": draw(moments), "due": draw(_numbers(-3, 25))}
        if has["deadlines"] and draw(st.booleans()):
            entry["deadline"] = entry["release"] + draw(st.integers(2, 20))
        jobs.append(entry)
    return {"machines": machines, "jobs": jobs}


def moved_by(data, origin):
    """The same instance, with every date later by `origin`."""
    data = deepcopy(data)
    for machine in data["machines"]:
        machine["unavailable"] = [[origin + time for time in at] for at in machine["unavailable"]]
    for entry in data["jobs"]:
        entry |= {
            key: origin + entry[key] for key in ("release", "due", "deadline") if key in entry
        }
    return data


@st.composite
def with_never(draw, **forced):
    """An instance with a far-off due date, deadline or time, and one with 1000 or none instead."""
    far, never = draw(instances(**forced)), draw(st.sampled_from([999_999, 1e9, 1e9 + 0.37]))
    plain, at = deepcopy(far), draw(st.integers(0, len(far["jobs"]) - 1))
    key, times = draw(st.sampled_from(["due", "deadline", "times"])), far["jobs"][at].get("times")
    if key == "times" and times:
        far["jobs"][at]["times"] = [never if time is None else time for time in times]
    elif key == "due" and len(far["jobs"]) > 1:
        far["jobs"][at]["due"], plain["jobs"][at]["due"] = never, 1000
    else:
        far["jobs"][at]["deadline"], plain["jobs"][at]["deadline"] = never, 1000
    return far, plain


objectives = st.sampled_from(["makespan", "lateness"])
