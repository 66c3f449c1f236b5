"""The text of job shop benchmarks."""

import pytest

from makespan import InputError, Link
from makespan.files import read_bytes
from tests.files.support import times_of


def shop(text, name):
    return next(read_bytes(text.encode(), name)).instance


def test_a_job_shop_has_a_pair_for_each_step():
    read = shop("# two orders\r\n2 2\r\n1 4 0 6\r\n0 3 -1 -1\r\n", "small.jss")
    assert times_of(read) == {"J1/1": {"M1": 4}, "J1/2": {"M0": 6}, "J2/1": {"M0": 3}}
    assert read.after == {"J1/2": (Link("J1/1"),)}
    assert read.order_of == {"J1/1": "J1", "J1/2": "J1", "J2/1": "J2"}


def test_a_flexible_job_shop_counts_its_machines_from_1_unless_there_is_a_0():
    read = shop("1\t3\t1.5\n 2  2 1 5 3 4  1 2 7\n", "small.fjs")
    assert times_of(read) == {"J1/1": {"M1": 5, "M3": 4}, "J1/2": {"M2": 7}}
    assert shop("1 2\n1 1 0 5\n", "small.fjs").members == ("M0", "M1")


@pytest.mark.parametrize(
    ("text", "name", "told"),
    [
        ("2 2\n0 3\n", "a.jss", "announces 2 orders, but 1 follow"),
        ("1 2\n0 3 1\n", "a.jss", "line 2: ends in the middle"),
        ("1 2\n0 3 5 1\n", "a.jss", "unknown machine 'M5'"),
        ("1 2\n1 1 1 x\n", "a.fjs", "line 2: 'x' is not"),
        ("1 2\n1 1 1 4 9\n", "a.fjs", "'9' follows the last"),
        ("1 2\n999999999 999999999 1\n", "a.fjs", "ends in the middle"),
        ("# nothing\n", "a.fjs", "the first line"),
    ],
)
def test_a_fault_is_named(text, name, told):
    with pytest.raises(InputError, match=told):
        shop(text, name)
