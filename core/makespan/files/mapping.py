"""How a table is read, in a form that can be shown, corrected and saved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from makespan.files.limits import MAX_COLUMNS
from makespan.files.units import parse_unit
from makespan.files.vocabulary import MOMENTS
from makespan.model import fields
from makespan.model.errors import InputError, quote

# At most one column has each of these.
ROLES = (
    *("job", "release", "due", "deadline", "machine", "time", "eligible", "quantity"),
    *("weight", "family", "setup", "done", "running_on", "setup_left", "changeover_left"),
    *("order", "step", "after", "before", "width", "pin_machine", "pin_start", "crew_size"),
    *("done_quantity", "base_quantity"),
)
SHARED_ROLES = (  # several columns may have each of these
    *("label", "wait", "wait_before", "tool", "crew", "setup_crew", "resource_units"),
    *("stage_time", "stage_machine", "stage_setup"),
)
MACHINE_ROLES = ("machine_time", "machine_allowed", "machine_setup")  # a column for each machine
ALL_ROLES = (*ROLES, *SHARED_ROLES, *MACHINE_ROLES, "ignore")
TABLE_ROLES = (
    *("jobs", "steps", "orders", "alternatives", "links", "sequence", "columns", "machines"),
    *("shifts", "downtime", "overtime", "holidays", "tools", "crews", "changeovers", "settings"),
    "ignore",
)

_TEXTS = ("role", "unit", "machine", "reason", "doubt", "table")


@dataclass(frozen=True, slots=True)
class ColumnMapping:
    """What one column holds.

    Attributes:
        name: Its title, or its position (`column C`) if it has none of its own.
        role: One of `ALL_ROLES`, or "" to have it worked out.
        unit: Such as `minute`, `minute/piece` or `pieces/hour`; "" for that of the table.
        machine: The machine that it is about, for one of `MACHINE_ROLES`; or the resource.
        reason: Why it has this role.
        doubt: What speaks against the role. It is given as a warning until it is removed.
        cells: Its first cells, as text. They are not saved.
        is_given: Whether an option or a mapping gave it its role. It is not saved.
        table: The table that it comes from, if that is joined to the one with the times.
    """

    name: str
    role: str = ""
    unit: str = ""
    machine: str = ""
    reason: str = ""
    doubt: str = ""
    cells: tuple[str, ...] = field(default=(), compare=False)
    is_given: bool = field(default=False, compare=False)
    table: str = ""


@dataclass(frozen=True, slots=True)
class TableRole:
    """What one sheet, or one of several files, holds.

    Attributes:
        name: The sheet's name, or the file's without its suffix.
        role: One of `TABLE_ROLES`, or "" to have it worked out.
        key: Its columns by which it is joined to the jobs; none to have them worked out.
        matches: The jobs' columns that equal those of the key; by default, of the same titles.
        reason: Why it has this role.
        titles: All its columns. They are not saved.
        is_given: Whether an option or a mapping gave it its role. It is not saved.
    """

    name: str
    role: str = ""
    key: tuple[str, ...] = ()
    matches: tuple[str, ...] = ()
    reason: str = ""
    titles: tuple[str, ...] = field(default=(), compare=False)
    is_given: bool = field(default=False, compare=False)

    @property
    def key_text(self) -> str:
        """The key as the option `keys` has it."""
        pairs = zip_longest(self.key, self.matches[: len(self.key)], fillvalue="")
        return "+".join(f"{own}:{match}" for own, match in pairs)


@dataclass(frozen=True, slots=True)
class TableMapping:
    """How a table was read, or is to be read.

    Attributes:
        columns: The role of each column; of each row, if the jobs are the columns.
        options: Read options in their JSON form, such as `sheet`, `layout` and `zero`.
        header_row: The row in which the titles were found; None if there are none.
        tables: The role and the key of each table, if there are several.
    """

    columns: tuple[ColumnMapping, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    header_row: int | None = None
    tables: tuple[TableRole, ...] = ()

    @classmethod
    def from_dict(cls, data: object) -> "TableMapping":
        """Check the JSON form.

        Args:
            data: What `to_dict` gave, perhaps edited.

        Returns:
            The mapping.

        Raises:
            InputError: Naming the field at fault.
        """
        given = fields.mapping(data, "", ("options", "header_row", "columns", "tables"))
        entries = fields.sequence(given.get("columns", ()), "columns")
        if len(entries) > MAX_COLUMNS:
            raise InputError(f"are more than the limit of {MAX_COLUMNS:,}", "columns")
        columns = tuple(_column(entry, f"columns[{at}]") for at, entry in enumerate(entries))
        for role in ROLES:
            names = [quote(each.name) for each in columns if each.role == role]
            if len(names) > (
                4 if role in (*MOMENTS, "weight") else 1
            ):  # days, hours; orders, steps
                cause = f"{names[0]} and {names[1]} both have the role {quote(role)}; only one may"
                raise InputError(cause, "columns")
        row = given.get("header_row")
        row = None if row is None else fields.whole_number(row, "header_row", 0, 10**9)
        entries = fields.sequence(given.get("tables", ()), "tables")
        tables = tuple(_table(entry, f"tables[{at}]") for at, entry in enumerate(entries))
        return cls(columns, dict(fields.mapping(given.get("options", {}), "options")), row, tables)

    def to_dict(self) -> dict[str, Any]:
        """Give the JSON form.

        Returns:
            What `--save-mapping` writes, and `mapping=` takes.
        """
        columns = [
            {"name": each.name} | {key: getattr(each, key) for key in _TEXTS if getattr(each, key)}
            for each in self.columns
        ]
        tables = [
            {"name": each.name, "role": each.role, "reason": each.reason}
            | ({"key": list(each.key), "matches": list(each.matches)} if each.key else {})
            for each in self.tables
        ]
        document = {
            "options": dict(self.options),
            "header_row": self.header_row,
            "columns": columns,
        }
        return document | ({"tables": tables} if tables else {})


def check_role(value: object, place: str, roles: tuple[str, ...]) -> str:
    word = fields.name(value, place).strip().lower().replace("-", "_").replace(" ", "_")
    return fields.choice(word, place, roles)


def check_unit(value: object, place: str) -> str:
    unit = parse_unit(fields.name(value, place))
    if not unit or not str(unit):
        cause = f"{quote(value)} is not a unit such as minute, minute/piece or pieces/hour"
        raise InputError(cause, place)
    return str(unit)


def check_table_role(value: object, place: str) -> str:
    role = fields.name(value, place).strip()
    return role if role.startswith("changeovers:") else check_role(role, place, TABLE_ROLES)


def _table(entry: object, place: str) -> TableRole:
    given = fields.mapping(entry, place, ("name", "role", "key", "matches", "reason"))
    key, matches = (
        tuple(fields.name(name, at) for name in fields.sequence(given.get(part) or (), at))
        for part, at in (("key", f"{place}.key"), ("matches", f"{place}.matches"))
    )
    role = check_table_role(given["role"], f"{place}.role") if given.get("role") else ""
    reason = fields.name(given.get("reason") or "", f"{place}.reason", may_be_empty=True)
    return TableRole(fields.name(given.get("name"), f"{place}.name"), role, key, matches, reason)


def _column(entry: object, place: str) -> ColumnMapping:
    given = fields.mapping(entry, place, ("name", *_TEXTS))
    texts = {"name": fields.name(given.get("name"), f"{place}.name")}
    for key in _TEXTS:
        if given.get(key) not in (None, ""):
            texts[key] = fields.name(given[key], f"{place}.{key}")
    if "role" in texts:
        texts["role"] = check_role(texts["role"], f"{place}.role", ALL_ROLES)
    if "unit" in texts:
        texts["unit"] = check_unit(texts["unit"], f"{place}.unit")
    return ColumnMapping(**texts, cells=(), is_given=False)
