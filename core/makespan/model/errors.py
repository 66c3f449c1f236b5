"""The errors that Makespan raises on purpose."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

_MOST_PROBLEMS_SHOWN = 20
_LONGEST_QUOTE = 60


class MakespanError(Exception):
    """Base of every error that Makespan raises on purpose."""


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault in the input: where it is (`jobs[2].release`, `row 4`) and what is wrong."""

    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class InputError(MakespanError, ValueError):
    """An instance, option or file cannot be used. `problems` lists the faults that were found."""

    def __init__(self, problems: str | Iterable[Problem], place: str = "") -> None:
        self.problems = (
            (Problem(place, problems),) if isinstance(problems, str) else tuple(problems)
        )
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MOST_PROBLEMS_SHOWN]]
        if (hidden := len(self.problems) - len(lines)) > 0:
            lines.append(f"and {hidden} more")
        return "\n".join(lines)

    def within(self, outer: str, joint: str = ": ") -> "InputError":
        """The same faults, placed inside a file, a line or a field."""
        return InputError(
            Problem(f"{outer}{joint}{problem.place}" if problem.place else outer, problem.message)
            for problem in self.problems
        )


class VerificationError(MakespanError):
    """A schedule breaks a rule of its instance, or a result claims more than it proves."""


def quote(value: object) -> str:
    """A user's value, short and printable, for a message."""
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else "a list"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge integer"
    text = "null" if value is None else repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "..."


def suggest(word: object, known: Iterable[str]) -> str:
    """The tail of a message about an unknown word: the nearest known one, or a few of them."""
    choices = list(known)
    by_lower = {choice.lower(): choice for choice in choices}
    if nearest := get_close_matches(str(word)[:_LONGEST_QUOTE].lower(), by_lower, n=1):
        return f"did you mean {quote(by_lower[nearest[0]])}?"
    shown = ", ".join(quote(choice) for choice in choices[:10])
    return f"expected one of {shown}{', ...' if len(choices) > 10 else ''}"
