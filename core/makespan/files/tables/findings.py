"""What comes to light while a table is read."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from makespan.files.questions import Answer, Question
from makespan.model.errors import InputError, Problem, quote
from makespan.model.limits import MAX_WARNING_LENGTH

_MOST_PROBLEMS = 50
_MOST_LISTED = 12
_MOST_WARNINGS = 30
_LONGEST_DOUBT = 1000


@dataclass(slots=True)
class Findings:
    """Notes on how the table was read, and the faults so far, so that one error lists many."""

    notes: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    doubts: list[Question] = field(default_factory=list)
    settled: dict[str, str] = field(default_factory=dict)  # read options that the file implied

    def assume(self, note: str, *answers: Answer) -> None:
        """Record that something was left out or taken for granted, with little doubt."""
        self._record(self.assumptions, Question.of(note, answers))

    def warn(self, doubt: str, *answers: Answer) -> None:
        """Record a doubt, which travels with the instance into its results."""
        if len(self.warnings) >= _MOST_WARNINGS:
            self.warnings[_MOST_WARNINGS:] = ["there are more doubts than are listed here"]
        else:
            self._record(self.warnings, Question.of(doubt[:_LONGEST_DOUBT], answers))

    def _record(self, messages: list[str], question: Question) -> None:
        message = question.message[:MAX_WARNING_LENGTH]
        if message not in messages:
            messages.append(message)
            self.doubts += [Question(message, question.answers)] * bool(question.answers)

    def fault(self, place: str, cause: str, *answers: Answer) -> None:
        """Record a fault. With `answers` it is a question."""
        question = Question.of(cause, answers)
        self.questions += [question] * bool(answers)
        self.problems.append(Problem(place, question.message))
        if len(self.problems) >= _MOST_PROBLEMS:
            self.raise_faults()

    def question(self, place: str, message: str, *answers: Answer) -> InputError:
        """The error for a question without whose answer nothing more can be read."""
        self.fault(place, message, *answers)
        return InputError(dict.fromkeys(self.problems))

    def raise_faults(self) -> None:
        if self.problems:
            raise InputError(dict.fromkeys(self.problems))


def listed(items: Iterable[str], *, quoted: bool = True) -> str:
    """A few names, and how many more there are."""
    items = list(items)
    shown = ", ".join(quote(item) if quoted else item for item in items[:_MOST_LISTED])
    more = len(items) - _MOST_LISTED
    return f"{shown} and {more:,} more" if more > 0 else shown
