"""What `advance` makes of an instance that is planned again and again."""

import json

import pytest

from makespan import InputError, Instance, advance, solve


def stored(each):
    return json.loads(json.dumps(each.to_dict()))


def chain(*days, rule="pause"):
    """The last result. Each day is an instance and its `now`, and all passes through JSON."""
    plan = solve(days[0], preemption=rule)
    for data, now in days[1:]:
        later = stored(advance(data, stored(plan), now))
        plan = solve(later, previous=stored(plan), preemption=rule)
    return plan


def lone(time, *machines, **job):
    return {"machines": machines or ["A"], "jobs": [{"name": "a", "times": {"A": time}, **job}]}


@pytest.mark.parametrize(("family", "end"), [("white", 30), ("red", 25)])
def test_a_machine_does_not_go_back_to_the_family_it_started_with(family, end):
    jobs = [
        {"family": "red", "times": [5], "deadline": 15},
        {"family": family, "times": [5], "release": 20},
    ]
    data = {"changeovers": 10, "machines": [{"name": "A", "family": "white"}], "jobs": jobs}
    assert chain(data, (data, 12), (data, 13), (data, 15)).makespan == end


def test_a_share_that_stays_in_the_file_is_passed_over_with_a_warning():
    data = lone(10, done=0.5, running_on="A")
    result = chain(data, (data, 1), (data, 2), (data, 4))
    assert result.schedule == (("a", "A", 4, 5),)
    assert result.warnings[0].startswith(
        "The previous plan was made with the same `done` for job a"
    )


def test_a_scrapped_job_starts_over_once_unless_the_file_has_a_new_now():
    scrapped = lone(10, done=0)
    assert chain(lone(10), (scrapped, 4), (scrapped, 6), (scrapped, 8)).makespan == 14
    again = chain(lone(10), (scrapped, 4), (scrapped | {"now": 6}, None))
    assert (again.makespan, again.warnings) == (16, ())


def test_a_job_that_runs_long_ends_at_the_same_time_whatever_was_planned_between():
    assert chain(lone(10), (lone(20), 8)).makespan == 20
    assert chain(lone(10), (lone(10), 5), (lone(20), 8)).makespan == 20
    assert chain(lone(10), (lone(16), 4), (lone(16), 6), (lone(20), 8)).makespan == 20


@pytest.mark.parametrize(("since", "warnings"), [(1, 1), (10, 0)])
def test_work_in_what_is_now_downtime_is_planned_again(since, warnings):
    today = lone(10, {"name": "A", "outages": [[since, 100]]})
    result = chain(lone(10), (today, 11))
    assert sum("ran job a on machine A at times" in each for each in result.warnings) == warnings
    assert result.schedule == (("a", "A", 100, 109),) * warnings


@pytest.mark.parametrize(("before", "after", "member"), [(2, 1, "A"), (1, 2, "A#1")])
def test_a_machine_is_the_first_member_of_the_pool_that_it_was_or_becomes(before, after, member):
    old, new = (lone(10, {"name": "A", "setup": 3, "count": count}) for count in (before, after))
    result = chain(old, (new, 5))
    assert (result.schedule, result.setups) == ((("a", member, 5, 13),), ())
    assert (result.changes.moved, result.warnings) == ((), ())


@pytest.mark.parametrize(("deadline", "piece"), [(25, ("B", 5, 11)), (105, ("A", 100, 105))])
def test_a_paused_job_leaves_a_broken_machine_only_for_its_deadline(deadline, piece):
    jobs = [{"name": "a", "times": [10, 12], "deadline": deadline}]
    today = {"machines": [{"name": "A", "outages": [[5, 100]]}, "B"], "jobs": jobs}
    result = chain({"machines": ["A", "B"], "jobs": jobs}, (today, 5))
    assert result.schedule == (("a", *piece),)
    assert ("too late for its deadline" in result.warnings[0]) == (deadline == 25)


def test_a_job_that_was_planned_afresh_no_longer_counts_as_running():
    jobs = [{"name": "a", "times": {"A": 10, "B": 30}}, {"name": "b", "times": {"B": 10}}]
    today = {"machines": ["B"], "jobs": [jobs[0] | {"times": {"B": 30}}, jobs[1]]}
    days = {"machines": ["A", "B"], "jobs": jobs}, (today, 5)
    assert "no such machine" in chain(*days).warnings[0]
    assert chain(*days, (today, 6)).warnings == ()


def test_jobs_that_are_given_as_on_a_pool_keep_their_members():
    jobs = [{"times": [10], "running_on": "A"}] * 2
    data = {"machines": [{"name": "A", "count": 2}], "jobs": jobs}
    assert advance(data, solve(data, preemption="none"), 0).running_on == {"J1": "A#1", "J2": "A#2"}


def test_a_plan_without_dates_is_doubted_for_an_instance_with_them():
    today = lone(10) | {"clock": {"origin": "2027-01-11T06:00", "unit": "hour"}}
    assert "has no dates" in chain(lone(10), (today, 5)).warnings[0]


def test_an_advanced_instance_does_not_repeat_doubts_about_an_older_plan():
    today = lone(20) | {"warnings": ["Column 3 was read as hours."]}
    later = advance(today, solve(lone(10)), 12)
    assert "the rest is planned again" in later.warnings[1]
    assert advance(stored(later), solve(later), 13).warnings == ("Column 3 was read as hours.",)


def test_any_number_of_machines_whose_family_is_gone_get_one_warning():
    def shop(*families, **first):
        times = [[int(old != new) for new in families] for old in families]
        return {
            "changeovers": {"families": list(families), "times": times},
            "machines": [{"name": "A", "count": 1200, **first}],
            "jobs": [{"family": "red", "times": [5], "release": 9}],
        }

    plan = solve(shop("red", "white", family="white"), preemption="none")
    (warning,) = Instance.from_dict(stored(advance(shop("red"), plan, 1))).warnings
    assert "left 1,200 machines (A#1, A#2, A#3, ...) set up for family name white" in warning


def test_an_instance_with_the_most_warnings_still_opens_once_it_is_advanced():
    today = lone(20) | {"warnings": [f"doubt {number}" for number in range(1000)]}
    later = Instance.from_dict(stored(advance(today, solve(lone(10)), 12)))
    assert "the rest is planned again" in later.warnings[-1]


def test_what_an_instance_was_advanced_from_is_checked():
    with pytest.raises(InputError, match=r"advanced_from\.done\.a: must be a number"):
        Instance.from_dict(lone(10) | {"advanced_from": {"done": {"a": "half"}}})
