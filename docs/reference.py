"""Writes reference.md from the docstrings of the public names: python docs/reference.py"""

import inspect
import re
from pathlib import Path

import makespan
import makespan_client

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


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), encoding="utf-8")
