"""The settings that a file carries for itself, in a table headed `setting,value`."""

from dataclasses import dataclass, field, replace
from itertools import islice

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import Sheet, has_content, text_of
from makespan.files.tables.series import Series
from makespan.files.tables.table import Table, make_column
from makespan.files.units import fold
from makespan.model.errors import InputError, quote, suggest

_OPTIONS = ("zero", "unit", "origin", "timezone", "date_order", "decimal", "keep_rows", "due_at")
_TIMES = {"now": "now", "changeovers": "setup"}  # with the role of the series
_KEYS = ("name", *_OPTIONS, *_TIMES, "warning")


@dataclass(slots=True)
class Settings:
    name: str | None = None  # which a table that Makespan wrote has
    options: dict[str, str] = field(default_factory=dict)
    times: dict[str, Series] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def filling(self, options: ReadOptions) -> ReadOptions:
        """The options, with the file's own in their gaps."""
        try:
            own = ReadOptions.from_dict(self.options)
        except InputError as error:
            raise error.within("settings", ", ") from None
        merged = {key: getattr(options, key) or getattr(own, key) for key in self.options}
        return replace(options, **merged)


def read_settings(sheets: list[Sheet]) -> Settings:
    settings = Settings()
    for sheet in sheets:
        rows = (each for each in enumerate(sheet.rows, sheet.first_row) if has_content(each[1]))
        for number, row in islice(rows, 1, None):
            written, cell, *_ = [*(cell for cell in row if cell != ""), ""]
            key = fold(text_of(written)).replace(" ", "_")
            if key not in _KEYS:
                raise InputError(f"unknown setting {quote(key)}; {suggest(key, _KEYS)}")
            if key == "name":
                settings.name = text_of(cell)
            elif key == "warning":
                settings.warnings += filter(None, [text_of(cell)])
            elif key in _TIMES:
                column = make_column(key, "column B", [cell])
                table = Table([column], [number], sheet.place)
                settings.times[key] = Series(table, column, _TIMES[key])
            else:
                settings.options[key] = text_of(cell)
    return settings
