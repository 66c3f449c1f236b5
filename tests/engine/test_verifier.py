"""The verifier accepts a result made by hand, and names each kind of damage to it."""

from copy import deepcopy

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import makespan
from makespan import InputError, VerificationError, verify
from tests.engine.cases import instances, job, objectives, promised_example, shop, with_each

SHOP = shop(
    job(4, 4, None, release=1),
    job(2, None, 2, deadline=6),
    job(None, None, 0),
    down=[[], [[6, 8]], [[3, 5]]],
)
FIRST, SECOND, OTHER = ("J1", "M1", 1, 3), ("J1", "M2", 3, 5), ("J2", "M3", 0, 2)
INSTANT = ("J3", "M3", 2, 2)

# Two machines share 12 units of work, so at a price of 1 on both nothing ends before 6.
TRIPLETS = shop(*[job(4, 4)] * 3)
WRAPPED = [("J1", "M1", 0, 4), ("J2", "M1", 4, 6), ("J2", "M2", 0, 2), ("J3", "M2", 2, 6)]
PROOF = {
    "times": [0],
    "machine_prices": {"M1": [1], "M2": [1]},
    "job_values": {"J1": 4, "J2": 4, "J3": 4},
}


def result_of(pieces, **claims):
    keys = ("job", "machine", "start", "end")
    return {"schedule": [dict(zip(keys, piece, strict=True)) for piece in pieces], **claims}


def proven(**changes):
    figures = {"value": 6, "makespan": 6, "lower_bound": 6, "preemptions": 1, "migrations": 1}
    return result_of(WRAPPED, status="optimal", certificate=PROOF, **figures) | changes


def test_results_made_by_hand_pass():
    assert verify(SHOP, result_of([FIRST, SECOND, OTHER, INSTANT])) is None
    assert verify(TRIPLETS, proven()) is None


@pytest.mark.parametrize(
    ("pieces", "complaint"),
    [
        ([FIRST, SECOND, INSTANT], "'J2' is missing"),
        ([FIRST, SECOND, OTHER], "'J3' is missing"),
        ([FIRST, OTHER, INSTANT], "'J1' add up to 50%"),
        ([FIRST, ("J1", "M2", 3, 6), OTHER, INSTANT], "'J1' add up to 125%"),
        ([FIRST, ("J1", "M2", 3, 4.9999), OTHER, INSTANT], "'J1' add up to 99.9975%"),
        ([FIRST, SECOND, OTHER, INSTANT, INSTANT], "'J3' add up to 200%"),
        ([FIRST, SECOND, OTHER, INSTANT, ("J9", "M1", 7, 8)], "'J9'.*no such job"),
        ([FIRST, SECOND, ("J2", "M9", 0, 2), INSTANT], "'M9'.*no such machine"),
        ([FIRST, SECOND, ("J2", "M2", 0, 2), INSTANT], "'J2'.*'M2'.*cannot run"),
        ([FIRST, SECOND, ("J2", "M3", 2, 0), INSTANT], "'J2'.*not a stretch of time"),
        ([("J1", "M1", 0.5, 2.5), SECOND, OTHER, INSTANT], "'J1'.*before its release at 1"),
        ([FIRST, SECOND, ("J2", "M3", 5, 7), INSTANT], "'J2'.*past its deadline at 6"),
        ([FIRST, ("J1", "M2", 2, 4), OTHER, INSTANT], "overlap.*'J1'.*'M1'.*'J1'.*'M2'"),
        ([FIRST, SECOND, ("J2", "M1", 0, 2), INSTANT], "overlap.*'J2'.*'M1'.*'J1'.*'M1'"),
        ([FIRST, ("J1", "M2", 5, 7), OTHER, INSTANT], "'J1'.*down from 6 to 8"),
        ([("J1", "M2", 5, 9), OTHER, INSTANT], "'J1'.*down from 6 to 8"),
        ([FIRST, SECOND, OTHER, ("J3", "M3", 4, 4)], "'J3'.*down from 3 to 5"),
        ([FIRST, SECOND, OTHER, ("J3", "M3", 2, 3)], "'J3'.*takes no time"),
    ],
)
def test_a_damaged_schedule_is_rejected(pieces, complaint):
    with pytest.raises(VerificationError, match=complaint):
        verify(SHOP, result_of(pieces))


@pytest.mark.parametrize("preemption", ["none", "no-split"])
def test_a_schedule_must_keep_to_its_kind_of_preemption(preemption):
    pieces = [FIRST, ("J1", "M1", 4, 6), OTHER, INSTANT]
    with pytest.raises(VerificationError, match=f"'J1'.*preemption is '{preemption}'"):
        verify(SHOP, result_of(pieces, preemption=preemption))


@pytest.mark.parametrize("member", ["M1", "M1#0", "M1#3"])
def test_a_piece_in_a_pool_must_name_one_of_its_members(member):
    with pytest.raises(VerificationError, match="no such machine"):
        verify(shop(job(1), counts=[2]), result_of([("J1", member, 0, 1)]))


def test_neither_the_epoch_nor_a_huge_job_hides_an_overlap():
    start = 1_700_000_000
    pieces = [("J1", "M1", start, start + 1e9), ("J2", "M1", start + 5, start + 5.01)]
    with pytest.raises(VerificationError, match="overlap"):
        verify(shop(job(1e9), job(0.01)), result_of(pieces))


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"makespan": 5.99}, "gives makespan 5.99, but its schedule has 6"),
        ({"value": 6.01}, "gives value 6.01"),
        ({"preemptions": 0}, "gives preemptions 0"),
        ({"migrations": 2}, "gives migrations 2"),
        ({"gap": 0.1}, "gives gap 0.1"),
        ({"distribution": {"J1": {"M2": 4}}}, "the distribution gives job 'J1' 4 on 'M2'"),
        ({"lower_bound": 6.01}, "above the schedule's own makespan"),
        ({"lower_bound": 5.99}, "optimal, but the gap"),
        ({"lower_bound": None}, "optimal, but there is no lower bound"),
        ({"certificate": None}, "no certificate"),
        ({"status": "infeasible"}, "infeasible, yet there is a schedule"),
    ],
)
def test_a_damaged_figure_is_rejected(changes, complaint):
    with pytest.raises(VerificationError, match=complaint):
        verify(TRIPLETS, proven(**changes))


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"job_values": {}}, "no job has a value"),
        ({"job_values": {"J1": 4, "J2": 4}}, "worth 8"),
        ({"job_values": {"J1": 8, "J2": 8, "J3": 8}}, "worth 24"),
        ({"job_values": {"J1": -4}}, "'J1' has the value -4"),
        ({"job_values": {"J9": 99}}, "'J9', which the instance does not have"),
        ({"machine_prices": {"M1": [1]}}, "worth 12"),
        ({"machine_prices": {"M1": [2], "M2": [2]}}, "worth 12"),
        ({"machine_prices": {"M1": [1], "M2": [-1]}}, "negative"),
        ({"machine_prices": {"M1": [1, 1]}}, "2 prices for 1 times"),
        ({"machine_prices": {"M9": [1]}}, "'M9', which is not a machine"),
        ({"machine_prices": {"M1": [1e300], "M2": [1e300]}}, "worth 12"),
        ({"times": [1]}, "at or before the earliest release"),
        ({"times": []}, "at or before the earliest release"),
        ({"times": [0, 5, 2]}, "not in order"),
    ],
)
def test_a_damaged_certificate_is_rejected(changes, complaint):
    with pytest.raises(VerificationError, match=f"does not prove the lower bound 6: .*{complaint}"):
        verify(TRIPLETS, proven(certificate=PROOF | changes))


def test_a_certificate_pays_for_every_member_of_a_pool():
    pieces = [(f"J{number + 1}", "M1#1", 4 * number, 4 * number + 4) for number in range(3)]
    proof = PROOF | {"machine_prices": {"M1": [1]}}
    pool = shop(*[job(4)] * 3, counts=[2])
    verify(pool, result_of(pieces, lower_bound=6, certificate=proof))
    with pytest.raises(VerificationError, match="does not prove"):
        verify(pool, result_of(pieces, lower_bound=6.001, certificate=proof))


@given(instances(deadlines=False, downtime=False), objectives)
def test_a_delayed_schedule_cannot_be_passed_off_as_optimal(data, objective):
    result = makespan.solve(data, objective=objective).to_dict()
    for piece in result["schedule"]:
        piece |= {key: piece[key] + 0.01 for key in ("start", "end")}
    result |= {key: result[key] + 0.01 for key in ("value", "makespan", "lower_bound")}
    with pytest.raises(VerificationError, match="does not prove the lower bound"):
        verify(data, result)


@given(instances(zeros=False, deadlines=False), st.data())
def test_no_piece_can_be_dropped_doubled_cut_or_started_before_its_release(data, choices):
    pieces = list(makespan.solve(data).schedule)
    piece = pieces.pop(choices.draw(st.integers(0, len(pieces) - 1)))
    length = piece.end - piece.start
    assume(length > 0.001)
    halved = piece._replace(end=piece.start + length / 2)
    for damaged in ([], [piece, piece], [halved], [piece._replace(start=-1, end=length - 1)]):
        with pytest.raises(VerificationError, match=repr(piece.job)):
            verify(data, result_of(pieces + damaged))


def test_a_proof_of_infeasibility_holds_only_while_the_deadlines_are_too_tight():
    claim = {"status": "infeasible", "certificate": PROOF}
    verify(with_each(TRIPLETS, "deadline", [5.999] * 3), claim)
    for deadlines in ([6, 6, 6], [5, 5, None]):
        with pytest.raises(VerificationError, match="does not prove infeasibility"):
            verify(with_each(TRIPLETS, "deadline", deadlines), claim)


def test_infeasibility_needs_a_certificate():
    with pytest.raises(VerificationError, match="no certificate for infeasibility"):
        verify(promised_example("deadline"), {"status": "infeasible"})


def test_no_method_may_call_an_instance_without_deadlines_infeasible():
    with pytest.raises(VerificationError, match="no job has a deadline"):
        verify(TRIPLETS, {"status": "infeasible", "preemption": "none"})


@given(instances(deadlines=True))
def test_the_proof_of_a_bound_never_proves_a_feasible_instance_infeasible(data):
    result = makespan.solve(data).to_dict()
    assume(result["schedule"])
    with pytest.raises(VerificationError):
        verify(data, {"status": "infeasible", "certificate": result["certificate"]})


@pytest.mark.parametrize("start", [float("nan"), "0", None])
def test_a_malformed_result_is_bad_input(start):
    result = deepcopy(proven())
    result["schedule"][1]["start"] = start
    with pytest.raises(InputError, match=r"schedule\[1\]\.start"):
        verify(TRIPLETS, result)


DONE = {"machines": ["M"], "jobs": [{"times": [1], "done": 1}]}
SHIFTS = {"machines": [{"name": "M", "unavailable": [[1, 2]], "repeat": 2}], "jobs": [{"work": 1}]}
STRAY_SETUP = {"job": "J2", "machine": "M2", "start": 0, "end": 1}


@pytest.mark.parametrize(
    ("instance", "result", "complaint"),
    [
        (
            TRIPLETS,
            proven(objective="flow-time", value=16, status="feasible"),
            "no certificate can",
        ),
        (
            SHOP,
            result_of(
                [FIRST, SECOND, ("J2", "M3", 1, 3), ("J3", "M3", 0, 0)], setups=[STRAY_SETUP]
            ),
            "'J2' has its setup on 'M2' .* where it cannot run",
        ),
        (DONE, result_of([("J1", "M", 0, 1)]), "every job is done, yet there is a schedule"),
        (DONE, {"status": "infeasible"}, "every job is done, yet the status is infeasible"),
        (SHIFTS, result_of([("J1", "M", 1e9, 1e9 + 1)]), "too long to check"),
        (
            shop(job(4, 4, deadline=9), job(4, 4), job(4, 4)),
            {"status": "infeasible", "certificate": PROOF},
            "values job 'J2', which has no deadline",
        ),
    ],
)
def test_rarer_faults_are_rejected_too(instance, result, complaint):
    with pytest.raises(VerificationError, match=complaint):
        verify(instance, result)
