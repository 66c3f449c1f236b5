"""The role of each column, with its reason, while the mapping is worked out."""

from dataclasses import dataclass

from makespan.files.mapping import MACHINE_ROLES, ColumnMapping
from makespan.files.questions import Answer
from makespan.files.sheets.sheet import Formatted, text_of
from makespan.files.tables.table import Column, Table
from makespan.model.errors import quote

UNUSED = "it is not filled in"  # so its role stays open for a table in which it is

_NOUNS = {
    "time": "duration",
    "due": "due date",
    "done": "share done",
    "eligible": "list of machines",
}
_MOST_IGNORED = 50
_SHOWN_ROWS = 6
_SHOWN_CHARACTERS = 80


@dataclass(eq=False, slots=True)
class ColumnRole:
    """`role` is one of a mapping's. `machine` is set for the setups on one machine."""

    column: Column
    role: str
    reason: str
    machine: str = ""
    doubt: str = ""
    is_part: bool = False  # a time of day, which another column has taken up

    @property
    def is_given(self) -> bool:
        return bool(self.column.given)

    def set(self, role: str, reason: str) -> None:
        self.role, self.reason = role, reason

    def to_mapping(self) -> ColumnMapping:
        title = self.column.title
        machine = (
            (self.machine or title.name) if self.role in (*MACHINE_ROLES, "resource_units") else ""
        )
        cells = tuple(
            f"{text_of(cell)} ({cell.suffix})" if isinstance(cell, Formatted) else text_of(cell)
            for cell in self.column.cells[:_SHOWN_ROWS]
        )
        return ColumnMapping(
            self.column.name,
            "" if self.reason == UNUSED else self.role,
            "" if self.role in ("ignore", "label") else str(title.unit),
            machine,
            self.reason,
            self.doubt,
            tuple(cell[:_SHOWN_CHARACTERS] for cell in cells),
            self.is_given,
            self.column.table,
        )


@dataclass(slots=True)
class Roles:
    table: Table
    entries: list[ColumnRole]
    family_tool: Column | None = None  # a mould is also what a machine is set up for

    def having(self, *roles: str) -> list[ColumnRole]:
        return [entry for entry in self.entries if entry.role in roles and not entry.is_part]

    def named(self, role: str) -> Column | None:
        return next((entry.column for entry in self.having(role)), None)

    @property
    def has_steps(self) -> bool:
        return bool(self.having("step", "order", "stage_time"))

    @property
    def guessed_machines(self) -> list[ColumnRole]:
        """The columns that count as machines only because nothing says otherwise."""
        return [entry for entry in self.having("machine_time") if not entry.is_given]

    def reference(self, *entries: ColumnRole) -> str:
        return self.table.reference(*(entry.column for entry in entries))

    def as_role(self, role: str, entry: ColumnRole) -> Answer:
        meaning = f"{quote(entry.column.name)} is the {_NOUNS.get(role, role)}"
        return Answer(meaning, {"columns": f"{role}={self.reference(entry)}"})

    def ignoring(self, *entries: ColumnRole, meaning: str = "") -> Answer:
        usual = "it does not matter" if len(entries) == 1 else "they do not matter"
        return Answer(meaning or usual, {"ignore": self.reference(*entries[:_MOST_IGNORED])})
