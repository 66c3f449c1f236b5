from dataclasses import replace
from html.parser import HTMLParser

import pytest

import makespan
from makespan import Instance, Result
from makespan.output.report import report_html
from tests.paper_examples import EXAMPLES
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
    assert ["A", "2026-03-02 08:00", "2026-03-02 09:00", "2026-03-02 09:30", "30", "1"] in rows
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


def test_running_out_of_time_is_not_called_infeasible():
    text = Report(Instance.from_dict(INFEASIBLE), Result(status="unknown")).text
    assert "Time ran out before a schedule was found" in text
    assert "Proven" not in text


def test_markup_and_control_characters_in_names_stay_text():
    instance = Instance.from_matrix([[3]], jobs=[MARKUP], machines=["<b>\x1b"], name=MARKUP)
    report = report_on(instance)
    assert ["<b>\ufffd", MARKUP, "0", "3", "3"] in report.rows
    assert not report.tags & {"img", "b"}
    assert "\x1b" not in report.text
