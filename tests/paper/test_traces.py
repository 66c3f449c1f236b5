"""The matrices that are derived from a procedure's steps."""

import pytest

from makespan import InputError, Step, solve
from makespan.output.trace_tables import table_text, trace_tables
from tests.paper.cases import EXAMPLE_4_TIMES, example_1_distribution
from tests.paper_examples import EXAMPLES


def steps_from(*sets):
    """From (delta, the job on each of the machines 1 to 4, or a dash)."""
    steps, time = [], 0
    for delta, jobs in sets:
        running = {machine: job for machine, job in zip("1234", jobs, strict=True) if job != "-"}
        steps.append(Step(time, delta, running))
        time += delta
    return steps


def test_replaying_table_1s_decrementing_sets_gives_its_matrices():
    steps = steps_from((5, "3625"), (8, "4632"), (5, "4235"), (0, "----"))
    tables = trace_tables(EXAMPLES["4"], EXAMPLE_4_TIMES, steps)
    assert [table.remaining.tolist() for table in tables] == [
        [[0, 5, 13, 0, 0], [5, 0, 0, 0, 13], [5, 13, 0, 0, 0], [8, 0, 0, 10, 0]],
        [[0, 0, 13, 0, 0], [5, 0, 0, 0, 8], [0, 13, 0, 0, 0], [8, 0, 0, 5, 0]],
        [[0, 0, 5, 0, 0], [5, 0, 0, 0, 0], [0, 5, 0, 0, 0], [0, 0, 0, 5, 0]],
        [[0] * 5] * 4,
    ]


def test_table_3s_sets_end_at_23_and_leave_machine_3_idle_where_the_tie_rules_do_not():
    sets = [(2, "---5"), (1, "-2-5"), (2, "32-5"), (2, "32-5"), (1, "3625"), (5, "4625")]
    sets += [(5, "4632"), (2, "463-"), (1, "4-3-"), (2, "--3-"), (0, "----")]
    distribution = example_1_distribution(2)
    tables = list(trace_tables(EXAMPLES["1"], distribution, steps_from(*sets)))
    assert [table.waits.tolist() for table in tables[:2]] == [[2, 3, 8, 0, 5], [0, 1, 6, 0, 3]]
    assert (tables[-1].step.time, tables[-1].remaining.any()) == (23, False)
    assert tables[3].remaining.sum(axis=1).tolist() == [16, 15, 16, 13]

    by_rules = solve(EXAMPLES["1"], distribution=distribution, builder="decrementing")
    assert "3" in next(step for step in by_rules.steps if step.time == 5).running


def test_a_table_marks_the_chosen_entries_and_the_tight_lines():
    steps = steps_from((5, "3625"), (8, "4632"))
    (table,) = trace_tables(EXAMPLES["4"], EXAMPLE_4_TIMES, steps, first=2)
    assert table_text(EXAMPLES["4"], table, range(5), str).splitlines() == [
        "Step 2: time 5, delta 8",
        "   |  2*    3*    4*  5    6",
        "---+-------------------------",
        "0  |  0     0     0   0    0",
        "1* |  0     0   (13)  0    0",
        "2* |  5     0     0   0   (8)",
        "3* |  0   (13)    0   0    0",
        "4* | (8)    0     0   5    0",
    ]


def test_a_step_from_another_schedule_is_refused():
    with pytest.raises(InputError, match=r"steps\[0\]: runs job '6' on '1'"):
        list(trace_tables(EXAMPLES["4"], EXAMPLE_4_TIMES, steps_from((1, "6---"))))
