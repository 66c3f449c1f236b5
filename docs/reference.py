"""Writes reference.md from the docstrings, and support.md from the table of methods.

Run it as python docs/reference.py
"""

import inspect
import math
import re
from pathlib import Path

import makespan
import makespan_client
from makespan.model import features, support

_ENTRY = re.compile(r"^    (\S+): (.*(?:\n        .*)*)", re.MULTILINE)


def public_names():
    """Each public function, class and method, with its full name."""
    for package in (makespan, makespan_client):
        subjects = [(name, getattr(package, name)) for name in package.__all__]
        for name, subject in sorted(subjects, key=lambda each: inspect.isclass(each[1])):
            yield f"{package.__name__}.{name}", subject
            for attribute, member in vars(subject).items() if inspect.isclass(subject) else ():
                is_method = inspect.isfunction(member) or isinstance(member, classmethod)
                if is_method and not attribute.startswith("_"):
                    yield f"{package.__name__}.{name}.{attribute}", getattr(subject, attribute)
                elif isinstance(member, property) and member.__doc__:
                    yield f"{package.__name__}.{name}.{attribute}", member


def _signature(name, subject):
    """Types are left to the editor: their text differs between versions of Python."""
    is_plain = inspect.isclass(subject) and issubclass(subject, BaseException)
    if isinstance(subject, property) or is_plain:
        return name
    signature = inspect.signature(subject)
    parameters = [
        each.replace(annotation=inspect.Parameter.empty)
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    return f"{name}{inspect.Signature(parameters)}".replace("<factory>", "...")


def _markdown(docstring):
    def block(text):
        if text.startswith(">>>"):
            return f"```pycon\n{text}\n```"
        if heading := re.match(r"(Args|Attributes|Raises):\n", text):
            rows = [
                f"| `{key}` | {' '.join(words.split())} |" for key, words in _ENTRY.findall(text)
            ]
            return "\n".join([f"| {heading[1]} | |", "|---|---|", *rows])
        return re.sub(r"^(Returns|Yields):\s+", r"**\1:** ", " ".join(text.split()))

    text = "\n\n".join(map(block, docstring.split("\n\n")))
    return re.sub(r"docs/(\w+\.md)", r"[\1](\1)", text)


def page():
    parts = [
        "# Python reference",
        "This page is made from the docstrings by `python docs/reference.py`.",
    ]
    for name, subject in public_names():
        parts.append(f"{'#' * (1 + name.count('.'))} {name.split('.', 1)[1]}")
        parts += [f"`{_signature(name, subject)}`", _markdown(inspect.getdoc(subject) or "")]
    return "\n\n".join(parts) + "\n"


def _support_line(row):
    rules = features.FREE_SPLITS | features.LIMITED_SPLITS | features.WHOLE_JOBS
    known = features.NOTHING.union(*(each.supports for each in support.TABLE)) - rules
    taken, left = row.supports - rules, known - row.supports
    takes = ", ".join(sorted(taken)) or "nothing more"
    if len(left) < len(taken):
        takes = "all but " + ", ".join(sorted(left)) if left else "all"
    limits = {"jobs": row.most_jobs, "pairs": row.most_pairs, "in its model": row.most_size}
    share = f"{row.share:g}" if row.share else ""
    if row.rises_until > 1:
        share += f", less below {row.rises_until} jobs"
    if row.falls_from < math.inf:
        share += f", less above {row.falls_from} jobs"
    cells = [
        row.name,
        ", ".join(sorted(row.supports & rules)).replace("preemption ", "").replace("'", "`"),
        takes,
        " or ".join(sorted(row.needs)),
        ", ".join(f"{most:,.0f} {unit}" for unit, most in limits.items() if most < math.inf),
        share,
        ", ".join(other.name for other in row.yields_to),
    ]
    return f"| {' | '.join(cells)} |"


def support_page():
    lines = [
        "# What runs when",
        "",
        "`python docs/reference.py` makes this page from the table in `makespan/model/support.py`.",
        "Nothing runs on a problem with a feature that its row does not take. A pair is a job and",
        "a member. Searches that take turns divide the time by their shares.",
        "",
        "| | Rules | Takes | Only with | At most | Share | Left out beside |",
        "|---|---|---|---|---|---|---|",
        *map(_support_line, support.TABLE),
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), encoding="utf-8")
    Path(__file__).with_name("support.md").write_text(support_page(), encoding="utf-8")
