"""What the reader asks when a table could mean two things."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from makespan.files.mapping import TableMapping
from makespan.model.errors import InputError, Problem

_ADVICE = "; give --"  # starts the last clause of a message, the only one that names flags


@dataclass(frozen=True, slots=True)
class Answer:
    """One way to settle a question.

    Attributes:
        meaning: What it says about the table.
        options: The read options that say so, as text.
        placeholder: A word that ends the last option, for the user to replace; or "".
    """

    meaning: str
    options: Mapping[str, str]
    placeholder: str = ""

    @property
    def flags(self) -> str:
        """The options as they are typed in a shell."""
        return " ".join(
            f"--{key.replace('_', '-')}" + ("" if key == "keep_rows" else f" {shlex.quote(value)}")
            for key, value in self.options.items()
        )

    def filled_in(self, text: str) -> "Answer":
        """Replace the placeholder.

        Args:
            text: The user's own value.

        Returns:
            The complete answer.
        """
        *_, (key, value) = self.options.items()
        filled = value.removesuffix(self.placeholder) + text
        return Answer(self.meaning, {**self.options, key: filled})


@dataclass(frozen=True, slots=True)
class Question:
    """A fault, a warning or a note, by its `message`, and the `answers` that would settle it."""

    message: str
    answers: tuple[Answer, ...]

    @classmethod
    def of(cls, text: str, answers: Sequence[Answer]) -> "Question":
        """The question whose message says `text`, and then gives the flags of the `answers`."""
        ways = ", or ".join(f"{each.flags} if {each.meaning}" for each in answers)
        return cls(f"{text}; give {ways}" if ways else text, tuple(answers))

    @property
    def text(self) -> str:
        """The message without its flags."""
        return without_advice(self.message)


def without_advice(message: str) -> str:
    """A message of the reader, for somebody who has no command line."""
    return message.partition(_ADVICE)[0]


class TableError(InputError):
    """A table cannot be read as it stands.

    Attributes:
        questions: Those of the faults that a read option would settle.
        mapping: The roles as far as they were worked out, or None if no table was found.
    """

    def __init__(
        self,
        problems: Iterable[Problem],
        questions: Iterable[Question] = (),
        mapping: TableMapping | None = None,
    ) -> None:
        super().__init__(problems)
        self.questions, self.mapping = tuple(questions), mapping

    def within(self, outer: str, joint: str = ": ") -> "TableError":
        """The same faults and questions, placed inside the file `outer` with `joint` between."""
        return TableError(super().within(outer, joint).problems, self.questions, self.mapping)
