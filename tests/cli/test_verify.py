"""`makespan verify`."""

import json

import pytest

import makespan
from tests.engine.cases import job, promised_example, shop
from tests.paper_examples import example_1


@pytest.fixture
def result():
    return makespan.solve(example_1(0)).to_dict()


def test_what_solve_writes_is_proven_optimal(run):
    run("solve", "shop.json", "--trace", "-o", "plan.json")
    status, out, err = run("verify", "shop.json", "plan.json")
    assert (status, err) == (0, "")
    assert "proves it optimal, with makespan 18.75" in out
    assert json.loads(run("verify", "shop.json", "plan.json", "--json").out)["valid"] is True


def test_a_proof_of_infeasibility_is_valid_for_its_own_instance_only(run, save):
    run("solve", save("tight.json", promised_example("deadline")), "-o", "proof.json")
    status, out, _ = run("verify", "tight.json", "proof.json")
    assert (status, "no schedule meets the deadlines" in out) == (0, True)
    assert run("verify", "shop.json", "proof.json").status == 1


def test_a_bare_schedule_is_valid_and_not_called_optimal(run, save, result):
    status, out, _ = run("verify", "shop.json", save("bare.json", {"schedule": result["schedule"]}))
    assert (status, "claims no bound" in out) == (0, True)


def test_a_bound_without_a_certificate_is_said_to_be_unchecked(run, save, result):
    save("plan.json", result | {"method": "milp", "certificate": None})
    assert "the bound was not checked" in run("verify", "shop.json", "plan.json").out


def test_a_line_of_a_batchs_results_can_be_verified(run, save, result):
    line = {"id": "1", "status": "succeeded", "result": result}
    assert run("verify", "shop.json", save("line.json", line)).status == 0


def test_a_damaged_schedule_exits_with_1_and_names_the_job(run, save, result):
    name = result["schedule"].pop()["job"]
    status, out, err = run("verify", "shop.json", save("plan.json", result))
    assert (status, out, f"job '{name}'" in err) == (1, "", True)
    status, out, _ = run("verify", "shop.json", "plan.json", "--json")
    assert (status, json.loads(out)["valid"]) == (1, False)


@pytest.mark.parametrize(
    ("document", "complaint"),
    [
        ([], "must be an object"),
        (shop(job(1)), "is this a result?"),
        ({"schedule": [{"job": "2", "machine": "2", "start": 0}]}, "schedule[0].end"),
    ],
)
def test_a_file_that_is_no_result_exits_with_2(run, save, document, complaint):
    status, _, err = run("verify", "shop.json", save("plan.json", document))
    assert (status, err.startswith("error: plan.json"), complaint in err) == (2, True, True)


@pytest.mark.parametrize(
    ("changes", "proven", "words"),
    [
        ({}, True, "Valid and proven optimal"),
        ({"method": "milp", "certificate": None}, False, "Valid, but not proven optimal"),
    ],
)
def test_valid_is_told_from_proven(run, save, result, changes, proven, words):
    files = "shop.json", save("plan.json", result | changes)
    status, out, _ = run("verify", *files, "--json")
    assert (status, json.loads(out)["valid"], json.loads(out)["proven"]) == (0, True, proven)
    status, out, _ = run("verify", *files, "--strict")
    assert (status, out.startswith(words)) == (0 if proven else 1, True)


def test_infeasible_without_a_certificate_is_not_proven(run, save):
    claim = {"status": "infeasible", "preemption": "none"}
    files = save("easy.json", shop(job(1, deadline=9))), save("claim.json", claim)
    status, out, _ = run("verify", *files, "--strict")
    assert (status, out.startswith("Not proven")) == (1, True)
