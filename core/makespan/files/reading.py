"""What reading a file gives."""

from dataclasses import dataclass, replace

from makespan.files.mapping import TableMapping
from makespan.files.questions import Question
from makespan.model.instance import Instance

HOLDS_RESULT = "this is a result, not an instance"


@dataclass(frozen=True, slots=True)
class Reading:
    """An instance, and how it was read. Doubts about that are in `instance.warnings`.

    Attributes:
        instance: What was read.
        notes: How it was read, as phrases.
        place: Where it was found, such as `jobs.jsonl, line 3`.
        assumptions: Those of the `notes` that say what was left out or assumed.
        mapping: The role of each column, if it was read from a table.
        doubts: Those of the warnings and notes that a read option would settle.
    """

    instance: Instance
    notes: tuple[str, ...] = ()
    place: str = ""
    assumptions: tuple[str, ...] = ()
    mapping: TableMapping | None = None
    doubts: tuple[Question, ...] = ()

    def assuming(self, *notes: str) -> "Reading":
        """The same reading, with the phrases `notes` added to its notes and assumptions."""
        return replace(self, notes=self.notes + notes, assumptions=self.assumptions + notes)


class ReadWarning(UserWarning):
    """`makespan.read` left out a part of a table, assumed something, or is in doubt."""
