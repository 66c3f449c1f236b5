"""What kind of thing a cell or a column holds, whatever its title says."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from makespan.files.sheets.sheet import Cell, Formatted, text_of
from makespan.files.tables.amounts import Unreadable, parse_amount, parse_amounts, survey_marks
from makespan.files.tables.dates import is_date
from makespan.files.tables.table import Column
from makespan.files.units import fold

_YES = {"1", "1.0", "1,0", "yes", "y", "true", "x", "ok", "ja", "j", "wahr", "oui", "si", "sí"}
_YES |= {"vrai", "\u2713", "\u2714", "\u2705"}
_NO = {"", "0", "0.0", "0,0", "no", "n", "false", "-", "nein", "falsch", "non", "faux", "n/a"}
_NO |= {"nan", "\u2013", "\u2717", "\u274c"}
ENDED = {"done", "complete", "completed", "finished", "closed", "cancelled", "canceled", "on hold"}
ENDED |= {"erledigt", "fertig", "abgeschlossen", "storniert", "termine", "annule", "terminado"}
_BARE_LIST = re.compile(r"[\d.]+(?: ?(?:[;|]|, ) ?[\w.-]+)+")
_CODE = re.compile(r"[LOlo]\d+")  # a mistyped number, unless the whole column is like it
_SAMPLE_CELLS = 200  # that are looked at to tell numbers from text


def same_name(name: str) -> str:
    """What the spellings of one name have in common."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().removesuffix(".").split())


def key_of(cell: Cell) -> str:
    """What the spellings of one key have in common: `0010` is `10`."""
    name = same_name(text_of(cell))
    return (name.lstrip("0") or "0") if name.isdecimal() else name


def keys_of(cells: Sequence[Cell]) -> list[str]:
    keys = {cell: key_of(cell) for cell in set(cells)}
    return list(map(keys.__getitem__, cells))


def filled_down(cells: Sequence[Cell]) -> list[Cell]:
    """An empty cell repeats the one above it."""
    filled = list(cells)
    for row in range(1, len(filled)) if "" in filled else ():
        filled[row] = filled[row - 1] if filled[row] == "" else filled[row]
    return filled


def flag(cell: Cell) -> bool | None:
    text = text_of(cell).lower()
    return True if text in _YES else False if text in _NO else None


def holds_flags(column: Column) -> bool:
    return None not in map(flag, column.cells)


def is_list(cell: Cell) -> bool:
    return isinstance(cell, str) and (
        cell[:1] + cell[-1:] in ("[]", "()", "{}") or bool(_BARE_LIST.fullmatch(cell))
    )


def is_text(cell: Cell) -> bool:
    amount = parse_amount(cell)
    return isinstance(amount, Unreadable) and not amount.is_numeric


def content(column: Column) -> str:
    """One of "empty", "numbers", "lists", "dates", "text" and "mixed"."""
    filled = (cell for cell in column.cells if cell != "" and parse_amount(cell) is not None)
    cells = list(islice(filled, _SAMPLE_CELLS))
    is_coded = all(isinstance(cell, str) and _CODE.fullmatch(cell) for cell in cells)
    texts = cells if is_coded else list(filter(is_text, cells))
    if len(texts) * 2 <= len(cells):
        return "numbers" if cells else "empty"
    for kind, test in (("lists", is_list), ("dates", is_date)):
        if sum(map(test, texts)) * 2 > len(cells):
            return kind
    return "text" if len(texts) == len(cells) else "mixed"


def names_in(cell: Cell) -> list[str]:
    """The names in `Lathe, Mill`, `['a', 'b']` or `M1 M2`."""
    text = text_of(cell)
    text = text[1:-1].strip() if text[:1] + text[-1:] in ("[]", "{}") else text
    if re.fullmatch(r"[A-Za-z]*\d+( +[A-Za-z]*\d+)+|'[^',]+'( +'[^',]+')+", text):
        return [name.strip("'") for name in re.findall(r"'[^']+'|\S+", text)]
    parts = re.split(r"[,;|/\n]", text)
    return [name for part in parts if (name := part.strip(" '\""))]


def lists_names(column: Column) -> bool:
    """Whether cells hold several names, rather than one name with a comma in it."""
    parts = {text_of(cell): names_in(cell) for cell in set(column.cells)}
    uses = Counter(name for names in parts.values() for name in set(names))
    return any(
        len(names) > 1 and (";" in text or text[0] == "[" or all(uses[name] > 1 for name in names))
        for text, names in parts.items()
    )


def decimal_mark(columns: list[Sequence[Cell]]) -> str:
    """The mark that the numbers show; the point if they do not."""
    return "comma" if survey_marks(columns).shown == {"comma"} else "point"


def shares(column: Column, mark: str | None = None) -> list[float | None]:
    """`0.4`, `40%`, `yes` and an empty cell as shares of 1, and None for anything else."""
    is_percent = column.title.unit.measure == "%" or "percent" in fold(column.heading)
    bare = [cell.rstrip("% \xa0") if isinstance(cell, str) else cell for cell in column.cells]
    amounts = parse_amounts(bare, mark or decimal_mark([bare]))
    numbers = [amount for amount in amounts if isinstance(amount, float)]
    is_percent = is_percent and not (max(numbers, default=0) <= 1 and set(numbers) - {0, 1})

    def share(cell: Cell, amount: object) -> float | None:
        if not isinstance(amount, float):
            if column.given and flag(cell) is None and not re.search(r"\d", text_of(cell)):
                return float(fold(text_of(cell)) in ENDED)  # a status
            return None if (is_done := flag(cell)) is None else float(is_done)
        has_sign = isinstance(cell, str) and cell.endswith("%")
        amount /= 100 if has_sign or (is_percent and not isinstance(cell, Formatted)) else 1
        return amount if 0 <= amount <= 1 else None

    return list(map(share, column.cells, amounts))
