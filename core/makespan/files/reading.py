"""What reading a file gives."""

from dataclasses import dataclass, replace

from makespan.model.instance import Instance

HOLDS_RESULT = "this is a result, not an instance"


@dataclass(frozen=True, slots=True)
class Reading:
    """An instance, how it was read, and where it was found (`jobs.jsonl, line 3`).

    `assumptions` are those of the `notes` that say what was left out or assumed.
    """

    instance: Instance
    notes: tuple[str, ...] = ()
    place: str = ""
    assumptions: tuple[str, ...] = ()

    def assuming(self, *notes: str) -> "Reading":
        return replace(self, notes=self.notes + notes, assumptions=self.assumptions + notes)


class ReadWarning(UserWarning):
    """`makespan.read` left out a part of a table, or had to assume something."""
