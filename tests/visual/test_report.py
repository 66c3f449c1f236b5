from dataclasses import replace
from html.parser import HTMLParser

import pytest

import makespan
from makespan import Explanation, Instance, Result
from makespan.model.result import Tradeoff
from makespan.output.report import report_html
from tests.paper_examples import EXAMPLES
from tests.visual.plans import all_done, planned
from tests.visual.samples import INFEASIBLE, MARKUP, result_of


class Report(HTMLParser):
    """A report, read back: its tags, attribute names, text and table rows."""

    def __init__(self, instance, result):
        super().__init__()
        self.tags, self.attributes, self.text, self.rows = set(), set(), "", []
        self._in_cell = False
        self.feed(report_html(instance, result))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attrs}
        self._in_cell = tag == "td"
        if tag == "tr":
            self.rows.append([])
        if self._in_cell:
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self._in_cell = False

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self.rows[-1][-1] += data


def report_on(instance, **options):
    return Report(instance, makespan.solve(instance, **options))


def test_a_report_says_how_good_the_schedule_is_and_what_limits_it():
    result = makespan.solve(EXAMPLES["1"])
    report = Report(result.instance, result)
    verdict = "All jobs are done at 21. This is proven optimal: no schedule finishes sooner."
    assert verdict in report.text
    assert result.explanation.message in report.text


def test_without_an_explanation_a_report_names_the_last_job_and_the_busiest_machine():
    instance = Instance.from_matrix([[6, None], [None, 2]], releases=[0, 6])
    text = Report(instance, replace(makespan.solve(instance), explanation=None)).text
    assert "Job J2 ends last, on machine M2. The busiest machine is M1, which works 75.0%" in text


def test_a_report_holds_the_chart_and_needs_no_script_or_other_file():
    report = report_on(EXAMPLES["1"])
    assert "svg" in report.tags
    assert not report.tags & {"script", "link", "img"}
    assert not report.attributes & {"src", "href"}


def test_the_tables_give_each_machine_job_and_piece_with_dates():
    instance = Instance.from_dict(
        {
            "clock": {"origin": "2026-03-02T08:00", "unit": "minute"},
            "machines": ["lathe", "mill"],
            "jobs": [
                {"name": "A", "times": {"lathe": 90}, "due": 60},
                {"name": "B", "times": {"mill": 45}},
            ],
        }
    )
    rows = report_on(instance).rows
    assert ["mill", "1", "45", "50.0%"] in rows
    release, due, finish = (f"2026-03-02 {time}" for time in ("08:00", "09:00", "09:30"))
    assert ["A", release, due, release, finish, "30", "1"] in rows
    assert ["lathe", "A", "2026-03-02 08:00", "2026-03-02 09:30", "90"] in rows


def test_an_unproven_schedule_is_not_called_optimal():
    instance = Instance.from_matrix([[200]])
    result = replace(result_of(instance, [("J1", "M1", 0, 200)]), lower_bound=199.99, gap=5e-5)
    text = Report(instance, result).text
    assert "The best schedule is at most 0.01 better, which is 0.005% of" in text
    assert "optimal" not in text.replace(".status.optimal", "")


def test_a_claim_of_optimality_names_the_rule_under_which_it_holds():
    text = report_on(EXAMPLES["1"], preemption="none").text
    assert "done at 29. This is proven optimal: no schedule without preemption finishes" in text


@pytest.mark.parametrize(
    ("due", "sentence"),
    [
        (3, "No job is more than 2 late."),
        (5, "Every job is on time."),
        (9, "Every job is at least 4 early."),
    ],
)
def test_lateness_is_put_in_plain_words(due, sentence):
    assert sentence in report_on(Instance.from_matrix([[5]], dues=[due]), objective="lateness").text


def test_an_infeasible_report_says_why_and_how_far_deadlines_must_move():
    text = report_on(Instance.from_dict(INFEASIBLE)).text
    assert "It is proven that no schedule meets every constraint." in text
    assert "Why there is no schedule" in text
    assert "Deadlines must move by1\n" in text  # 9 of work and 1 of downtime, due by 9


def test_a_search_without_an_answer_is_not_called_infeasible_or_blamed_on_time():
    text = Report(Instance.from_dict(INFEASIBLE), Result(status="unknown")).text
    assert "The search ended without a schedule" in text
    assert "ran out" not in text
    assert "Proven" not in text


def test_markup_and_control_characters_in_names_stay_text():
    instance = Instance.from_matrix([[3]], jobs=[MARKUP], machines=["<b>\x1b"], name=MARKUP)
    report = report_on(instance)
    assert ["<b>\ufffd", MARKUP, "0", "3", "3"] in report.rows
    assert not report.tags & {"img", "b"}
    assert "\x1b" not in report.text


def report_of(result):
    return Report(result.instance, result)


def test_warnings_come_before_the_verdict_and_stay_text():
    report = report_of(planned())
    assert report.text.index("Warning: Check the <b>robot</b>.") < report.text.index("The total")
    assert "b" not in report.tags


def test_a_report_lists_late_jobs_by_cost_and_gives_setups_their_own_rows():
    rows = report_of(planned()).rows
    assert rows[1:3] == [["rims", "26", "32", "6", "3", "18"], ["rush", "15", "16", "1", "1", "1"]]
    assert ["booth", "3", "13", "2", "3", "72.2%"] in rows  # up for 18 of the 22 from now on
    assert [row[2:5] for row in rows if row[:2] == ["booth", "rims"]] == [
        ["changeover", "16", "18"],
        ["changeover", "20", "21"],
        ["setup", "21", "22"],
        ["work", "22", "28"],
        ["work", "30", "32"],
    ]
    assert ["old", "white", "", "1", "all", "0", "5", "", "", "", ""] in rows


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({}, "that stops jobs only for downtime is at most 3.8 better, which is 20.0% of that."),
        ({}, "2 jobs are late: rims by 6 (weight 3), rush by 1 (weight 1)."),
        ({}, "Setups take 2 and changeovers 3, which is 20.8% of"),  # 5 beside 19 of work
        ({}, "job doors moved to another machine; job rush was added; job gates was removed."),
        ({"objective": "late-jobs", "value": 4}, "The weight of late jobs is 4."),
        ({"objective": "flow-time"}, "The objective flow-time does not heed due dates."),
        ({"status": "optimal"}, "The proof is the solver's own, and comes with no certificate."),
        (
            {"preemption": "full", "tradeoff": Tradeoff(18, 21, 0.004)},
            "1 preemption instead of 21, for 0.4% more.",
        ),
        ({"tradeoff": Tradeoff(18, 1, 0.004)}, "To move fewer jobs, it is 0.4% above the best"),
        (
            {"preemption": "full", "tradeoff": Tradeoff(19, 4, 0)},
            "1 preemption instead of 4, at no cost.",
        ),
        (
            {"preemption": "full", "tradeoff": Tradeoff(19, 1, 0)},
            "No schedule with fewer preemptions was found",
        ),
    ],
)
def test_a_plan_is_put_in_words(changes, sentence):
    assert sentence in report_of(planned(**changes)).text


def test_the_least_shift_of_deadlines_is_told_from_one_that_is_enough():
    why = Explanation("No.", ("A", "B"), deadline_shift=1, sufficient_shift=3)
    text = Report(Instance.from_dict(INFEASIBLE), Result(status="infeasible", explanation=why)).text
    assert "Deadlines must move byat least 1\n" in text
    assert "moving each of these by 3\n" in text


def test_a_shop_that_has_finished_is_not_reported_as_a_failure():
    text = report_on(Instance.from_dict(all_done())).text
    assert "Every job is done, so there is nothing to plan." in text
    assert "no schedule" not in text
