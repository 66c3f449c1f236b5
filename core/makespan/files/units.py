"""The unit of a column: of time, of time for each piece, of pieces in a time, or of no time."""

import re
import unicodedata
from typing import NamedTuple

_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)")
_WORD = re.compile(r"[^\W_]+")


def fold(text: str) -> str:
    """Lower-case words without accents or punctuation: `releaseTime_j` gives `release time j`."""
    text = unicodedata.normalize("NFKD", _CAMEL_CASE.sub(" ", text))
    if not text.isascii():
        text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return " ".join(_WORD.findall(text.casefold()))


def words(text: str) -> tuple[str, ...]:
    return tuple(fold(word).replace(" ", "") for word in text.split())


_UNITS = {
    "millisecond": "ms msec millisecond milliseconds millis",
    "second": "s sec secs second seconds sek sekunde sekunden secondes segundos seg сек 秒",
    "minute": "min mins mn minute minutes minuten minuto minutos minuti мин 分 分钟 分鐘 mmss",
    "hour": "h hr hrs hour hours std stunde stunden heure heures hora horas ч час 小时 小時 時間"
    " hmm hhmm hhmmss hmmss",
    "day": "d day days tag tage jour jours dia dias 天",
    "week": "wk wks week weeks woche wochen",
}
UNIT_WORDS = {word: unit for unit, names in _UNITS.items() for word in words(names)}

_PIECES = frozenset(words("piece pieces pc pcs unit units part parts item items ea stück stk 件"))
_WHOLE_JOBS = frozenset(words("job task order batch lot auftrag"))
_SYMBOLS = re.compile(
    r"[kK][gG]|lbs?|oz|g|t|[mck]m[23²³]?|m[23²³]|m?l|°[CF]?|k?Wh?|kN|bar|rpm|[MG]i?B|pcs"
    r"|EUR|USD|GBP|CHF|JPY|CNY|PLN|INR|zł|Kč|kr"
)
_RATIO = re.compile(r"(.*?)\s*(?:/|\b(?:per|pro|par|por|je)\b)\s*(\d{1,9})?\s*([^\d/]+)", re.I)


class Unit(NamedTuple):
    """`basis` is "job", "piece" for the time of `pieces` pieces, or "rate" for pieces in a time."""

    time: str | None = None
    basis: str = "job"
    pieces: int = 1
    measure: str = ""  # of a column that holds no time: "kg", "%", "€"

    def __str__(self) -> str:
        if self.basis == "rate":
            return f"pieces/{self.time or 'time'}"
        pieces = "piece" if self.pieces == 1 else f"{self.pieces} pieces"
        return f"{self.time or 'time'}/{pieces}" if self.basis == "piece" else self.time or ""


def unit_of(text: str) -> str | None:
    """The unit of time that a word such as `min` stands for."""
    return UNIT_WORDS.get(fold(text).removeprefix("in ").replace(" ", ""))


def is_piece(text: str) -> bool:
    return fold(text) in _PIECES


def sign_in(text: str) -> str:
    """The percent or currency sign in a text."""
    return next((c for c in text if c in "%\uff05‰" or unicodedata.category(c) == "Sc"), "")


def parse_unit(text: str) -> Unit | None:
    """`h`, `min/pc`, `szt/h` or `kg`. Beside a unit of time, any word counts the pieces."""
    text = text.strip()
    if sign := sign_in(text):
        return Unit(measure=sign)
    if ratio := _RATIO.fullmatch(text):
        return _ratio(ratio[1], int(ratio[2] or 1), ratio[3])
    if time := unit_of(text):
        return Unit(time)
    if text.lower() in ("pph", "uph"):
        return Unit("hour", "rate")
    if text.lower().endswith("each"):
        return Unit(unit_of(text[:-4]), "piece")
    return Unit(measure=text) if _SYMBOLS.fullmatch(text) else None


def _ratio(above: str, count: int, below: str) -> Unit | None:
    sides = (above, below)
    has_initial = any(len(side) == 1 and side.isupper() for side in sides)
    is_capitals = any(len(side) > 1 and (side.isupper() or is_piece(side)) for side in sides)
    if not count or (has_initial and not is_capitals):
        return None  # `Lathe A/D` and `S/N` are names
    upper, lower = unit_of(above), unit_of(below)
    if upper and lower:
        return Unit(measure=f"{above}/{below}")
    if lower or below == "time":
        if re.search("EUR|USD|GBP|CHF", above):
            return Unit(measure=above)
        return Unit(lower, "rate") if count == 1 else None
    if upper and fold(below) in _WHOLE_JOBS:
        return Unit(upper)
    if upper or (above.lower() in ("", "time") and is_piece(below)):
        return Unit(upper, "piece", count)
    return None
