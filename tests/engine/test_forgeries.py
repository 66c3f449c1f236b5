"""Results that look right but claim too much. Nothing that they choose may widen a tolerance."""

import json
from pathlib import Path

import numpy as np
import pytest

import makespan
from makespan import VerificationError, verify
from makespan.verifier import is_proven, schedule
from tests.engine.cases import job, shop
from tests.engine.test_verifier import TRIPLETS, proven, result_of

FOLDER = Path(__file__).parent / "forged"


def read(name):
    return json.loads((FOLDER / f"{name}.json").read_text("utf-8"))


@pytest.mark.parametrize(
    ("name", "instance", "complaint"),
    [
        ("stretched-span", "instance2", "does not prove the lower bound 500"),
        ("slow-optimal-made-up-method", "instance", "the method 'Auto', which is not known"),
        ("gap-zero-no-bound", "instance", "a gap, but no lower bound"),
        ("unknown-with-value", "instance", "unknown, yet it gives `value`"),
        ("job-summaries", "instance", "summarises job 'ghost'"),
    ],
)
def test_a_forged_result_is_rejected(name, instance, complaint):
    with pytest.raises(VerificationError, match=complaint):
        verify(read(instance), read(name))


@pytest.mark.parametrize("name", ["slow-optimal-none", "infeasible-none"])
def test_a_claim_without_a_certificate_is_valid_but_not_proven(name):
    assert not is_proven(read("instance"), read(name))
    with pytest.raises(VerificationError, match="nothing in it proves its status"):
        verify(read("instance"), read(name), strict=True)


@pytest.mark.parametrize("units", [0, 1])
def test_rounding_does_not_add_up_over_many_pieces(units):
    start = 1_766_000_000_000.0
    step = units * np.spacing(start)
    pieces = [("J2", "A", start + 2 + k * step, start + 2 + (k + 1) * step) for k in range(1100)]
    with pytest.raises(VerificationError, match="'J2' add up to"):
        verify(read("instance5"), result_of([("J1", "A", start, start + 1), *pieces]))


def test_small_trespasses_do_not_add_up_over_many_pieces():
    """Each piece lies half a millionth of the job inside downtime."""
    down = [[[2 * k + 1, 2 * k + 2] for k in range(100)]]
    pieces = [("J1", "M1", 2 * k + 5e-5, 2 * k + 1 + 5e-5) for k in range(100)]
    with pytest.raises(VerificationError, match="that machine is down"):
        verify(shop(job(100), down=down), result_of(pieces))


def test_a_job_parked_far_away_cannot_hide_in_the_rounding_there():
    with pytest.raises(VerificationError, match="add up to 0%"):
        verify(shop(job(1)), result_of([("J1", "M1", 1e17, 1e17)]))


def test_a_slow_machine_does_not_excuse_an_early_start_on_a_fast_one():
    pieces = [("J1", "M1", 99, 100), ("J1", "M2", 100, 100 + 5e8)]
    with pytest.raises(VerificationError, match="before its release"):
        verify(shop(job(2, 1e9, release=100)), result_of(pieces))


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"jobs": {name: {"finish": 6} for name in ("J1", "J2", "J3")}}, "job 'J1' the finish 6"),
        ({"jobs": {"J1": {"finish": 4}}}, "leave out job 'J2'"),
        (
            {"machines": {name: {"busy": 6, "utilisation": 0.5} for name in ("M1", "M2")}},
            "utilisation",
        ),
        ({"method": "lp1", "preemption": "no-split"}, "no solve gives this result"),
        ({"tradeoff": {"value": 5, "preemptions": 3, "excess": 0}}, "the excess 0"),
    ],
)
def test_summaries_and_the_method_are_checked(changes, complaint):
    with pytest.raises(VerificationError, match=complaint):
        verify(TRIPLETS, proven(**changes))


@pytest.mark.parametrize("seed", range(60))
def test_screening_a_large_schedule_changes_no_verdict(seed, monkeypatch):
    random = np.random.default_rng(seed)
    data = shop(
        *(job(*random.integers(1, 6, 2).tolist(), release=k, deadline=k + 30) for k in range(8)),
        down=[[[5, 7]]],
        counts=[1, 2],
    )
    pieces = list(makespan.solve(data, gap=1).schedule)
    at, shift = random.integers(len(pieces)), random.choice([-1, -1e-9, 0.5, 3, 30])
    start, end = pieces[at].start + shift * (seed % 4 > 0), pieces[at].end + shift
    pieces[at] = pieces[at]._replace(start=start, end=end)
    verdicts = []
    for threshold in (10**9, 0):
        monkeypatch.setattr(schedule, "_SCREENED_FROM", threshold)
        try:
            verdicts.append(is_proven(data, result_of(pieces)))
        except VerificationError:
            verdicts.append(False)
    assert verdicts[0] == verdicts[1]


@pytest.mark.parametrize(
    "path", sorted((FOLDER.parent / "released").glob("*.json")), ids=lambda p: p.stem
)
def test_results_that_the_first_release_saved_still_pass(path):
    saved = json.loads(path.read_text("utf-8"))
    verify(saved["instance"], saved["result"], strict=saved["result"]["certificate"] is not None)
    assert makespan.Result.from_dict(saved["result"]).value == saved["result"]["value"]
