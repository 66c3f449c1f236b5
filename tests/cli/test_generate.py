"""`makespan generate`."""

import json

import pytest

import makespan


def test_count_prints_an_instance_a_line_with_seeds_counting_on(run):
    flags = ("--jobs", "7", "--machines", "4", "--spread", "0.5", "--seed", "5", "--count", "3")
    status, out, err = run("generate", "restricted", *flags)
    assert (status, err) == (0, "")
    assert [json.loads(line) for line in out.splitlines()] == [
        makespan.generate("restricted", 7, 4, 0.5, seed).to_dict() for seed in (5, 6, 7)
    ]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["unifrom"], "did you mean 'uniform'"),
        (["uniform", "--jobs", "0"], "jobs"),
        (["uniform", "--jobs", "1000000", "--machines", "1000"], "above the limit"),
        (["uniform", "--count", "0"], "--count"),
        (["uniform", "--items", "1,2"], "--items"),
        (["partition"], "--items"),
        (["partition", "--items", "one"], "--items"),
    ],
)
def test_bad_arguments_exit_with_2(run, arguments, complaint):
    status, out, err = run("generate", *arguments)
    assert (status, out, complaint in err) == (2, "", True)
