"""Re-planning under free preemption: the previous plan with a few more pieces."""

import numpy as np
import pytest

from benchmarks import shops
from benchmarks.replanning import with_rush_order
from makespan import Instance, advance, solve
from makespan.methods.carrying import with_previous
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.simplifying.repair.rounds import repaired
from makespan.model.monitor import Monitor
from makespan.model.objective import OBJECTIVES
from makespan.model.replanning.previous import lined_up
from makespan.model.replanning.remaining import remaining
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable
from makespan.verifier.schedule import check_schedule
from tests.limited.support import near


def rushed(kind, count, seed):
    data, objective = shops.draw(kind, count, seed, load=0.7)
    plan = solve(data, objective=objective)
    now = round(plan.makespan / 3)
    return advance(with_rush_order(data, now), plan, now), plan, objective


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", shops.KINDS)
def test_a_repair_alone_reaches_the_optimum(kind, seed):
    later, plan, objective = rushed(kind, 30, seed)
    afresh, monitor = solve(later, objective=objective), Monitor(600)
    rest = remaining(later, "full")
    rules = with_previous(rest, Rules("full"), lined_up(rest, plan), monitor)
    best = ScheduleIncumbent(rest, OBJECTIVES[objective], monitor, 0, rules)
    best.keep(Timetable.of(rest, afresh.schedule))
    timetable = repaired(best, best.value + 1e-5, np.random.default_rng(seed), monitor)
    check_schedule(rest, timetable.pieces(rest), (), "full")
    assert timetable.value(rest, best.objective) == pytest.approx(afresh.value, abs=1e-4)


def test_a_full_pool_makes_room_with_its_jobs_on_their_members_and_in_order():
    times = np.random.default_rng(1).integers(20, 60, 60).tolist()
    data = {"machines": [{"name": "gpu", "count": 6}], "jobs": [{"times": [t]} for t in times]}
    plan = solve(data)
    today = data | {"jobs": [*data["jobs"], {"name": "rush", "times": [30], "deadline": 140}]}
    result = solve(advance(today, plan, 100), previous=plan, time_limit=600)
    assert (result.status, result.makespan) == ("optimal", near((sum(times) + 30) / 6))
    assert result.changes.moved == ()

    def order(schedule):
        firsts = {piece.job: piece for piece in schedule[::-1] if piece.end > 100}
        return sorted(firsts.keys() - {"rush"}, key=lambda job: firsts[job][1:])

    assert order(result.schedule) == order(plan.schedule)


def test_no_job_is_split_just_to_start_on_its_planned_machine():
    """On M1, J1 now takes too long. A sliver there would keep it out of `changes`."""
    plan = solve(Instance.from_matrix([[5, 9, None], [None, None, 10]]))
    today = Instance.from_matrix([[500, 9, None], [None, None, 10]])
    result = solve(today, previous=plan, time_limit=600)
    assert [piece.machine for piece in result.schedule if piece.job == "J1"] == ["M2"]
    assert result.changes.moved == ("J1",)
