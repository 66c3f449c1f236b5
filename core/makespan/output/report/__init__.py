"""A result as one HTML file, with no script and nothing to fetch."""

from functools import cache, partial

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.model.wording import length, moment
from makespan.output.gantt import gantt_svg
from makespan.output.gantt.svg import printable
from makespan.output.jobs import job_rows
from makespan.output.report import tables
from makespan.output.report.verdict import figures, limit, verdict
from makespan.output.wording import STATUS_WORDS, is_all_done, remarks

__all__ = ["report_html", "template"]


def report_html(instance: Instance, result: Result) -> str:
    """The chart, how good the schedule is and what limits it, and the tables."""
    jobs = job_rows(instance, result)
    return template("report.html").render(
        title=result.name or instance.name or "Schedule",
        result=result,
        clock=instance.clock,
        status="All done" if is_all_done(result) else STATUS_WORDS[result.status],
        verdict=verdict(instance, result),
        remarks=remarks(instance, result, jobs).values(),
        figures=figures(instance, result),
        chart=Markup(gantt_svg(instance, result)),
        limit=limit(result),
        bottlenecks=tables.bottlenecks(instance, result),
        tables=tables.of_result(instance, result, jobs),
        moment=partial(moment, clock=instance.clock),
        length=partial(length, clock=instance.clock),
    )


@cache
def template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader(__name__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(name)
