"""What speaks against a column of numbers being a machine's times, in any language.

Each sign has a strength. A sum of `SOME` is worth a warning, and one of `STRONG` a question.
A faster or slower machine differs from the others in scale alone, so the signs of scale never add
up to a question by themselves, and count less where times rise and fall together.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from makespan.files.sheets.sheet import Formatted
from makespan.files.tables.amounts import Amount, Span, parse_amount, parse_amounts
from makespan.files.tables.contents import decimal_mark
from makespan.files.tables.likeness import differences
from makespan.files.tables.table import Column
from makespan.files.units import fold, parse_unit
from makespan.files.vocabulary import other_words
from makespan.model.arrays import Floats
from makespan.model.limits import MAX_TIME

SOME, STRONG = 2, 4

_SAMPLE_ROWS, _SAMPLE_CELLS = 200, 20_000
_MOST_COLUMNS = 500  # a wider table comes from a program, and its columns are not compared
_SCALES = ((100, 3), (10, 2), (4, 1))  # how many times larger or smaller, and the strength
_SELDOM_FASTER = 7  # from this factor on, a few rows that rise together do not make a machine
_NUMBERED = re.compile(r"(.*?) ?(\d+[a-z]?|\b[a-z]|\b[ivx]+)")


class Sign(NamedTuple):
    strength: int
    text: str  # follows the column's name


def sample(columns: list[Column], *, in_one_unit: bool = True) -> Floats:
    """The first rows, with NaN for what is no number. In one unit, or else as they are written."""
    height = max(min(_SAMPLE_ROWS, _SAMPLE_CELLS // len(columns)), 10)
    cells = [column.cells[:height] for column in columns]
    mark = decimal_mark(cells)
    amounts = [parse_amounts(each, mark) for each in cells]
    units = Counter(column.title.unit.time for column in columns if column.title.unit.time)
    units.update(amount.unit for each in amounts for amount in each[:1] if type(amount) is Span)
    usual = max(units, key=units.__getitem__, default="hour")  # bare numbers are taken to have it
    in_one_unit = in_one_unit and all(column.title.unit.basis != "rate" for column in columns)

    def number(amount: Amount, unit: str | None) -> float:
        if isinstance(amount, Span):
            return number(amount.amount, amount.unit)
        if not isinstance(amount, float) or not abs(amount) <= MAX_TIME:
            return np.nan
        return Span(amount, unit).to(usual) if in_one_unit and unit else amount

    return np.array(
        [
            [number(amount, column.title.unit.time) / column.title.unit.pieces for amount in each]
            for column, each in zip(columns, amounts, strict=True)
        ]
    ).T


def correlation(a: Floats, b: Floats) -> float:
    """Of the logarithms of positive numbers; 0 if either does not vary."""
    a, b = (np.log(each) - np.log(each).mean() for each in (a, b))
    spread = float(np.sqrt((a @ a) * (b @ b)))
    return float(a @ b) / spread if spread > 1e-12 else 0.0


def series_of(columns: list[Column]) -> list[str | None]:
    """For titles such as `M1, M2` or `Press A, Press B`, what they share. None for the others."""
    matches = [_NUMBERED.fullmatch(fold(column.title.name)) for column in columns]
    stems = [match[1] if match else None for match in matches]
    counts = Counter(stems)
    return [stem if counts[stem] > 1 else None for stem in stems]


def support(columns: list[Column], numbers: Floats) -> list[int]:
    """How much speaks for each column being a machine: a title like another's, gaps, a unit."""
    words = [set(re.findall(r"[^\W\d]{3,}", fold(column.title.name))) for column in columns]
    uses = Counter(word for each in words for word in each)
    has_gaps = [bool(np.isnan(each).any()) for each in numbers.T]
    return [
        (2 if stem is not None else any(uses[word] > 1 for word in own))
        + gaps
        + bool(column.title.unit.time)
        for column, stem, own, gaps in zip(
            columns, series_of(columns), words, has_gaps, strict=True
        )
    ]


def signs(columns: list[Column], *, are_titled: bool = True) -> list[list[Sign]]:
    """For each of the columns that may be machines, what sets it apart from the others."""
    series: list[str | None] = series_of(columns) if are_titled else [None] * len(columns)
    found = _of_units(columns)
    if not 1 < len(columns) <= _MOST_COLUMNS or (None not in series and len(set(series)) == 1):
        return found
    numbers = sample(columns)
    times = np.where(numbers > 0, numbers, np.nan)
    weights = support(columns, numbers)
    usual = _usual_column(times, weights)
    raw = sample(columns, in_one_unit=False)
    has_zeros = (numbers == 0).any(axis=0)
    for at, own in enumerate(found):
        if series[at] is None:
            if strength := other_words(columns[at].title.name):
                own.append(Sign(strength, "has a title that may describe the jobs"))
            own += _of_values(raw[:, at], raw[:, usual] if at != usual else None)
            if has_zeros[at] and has_zeros.sum() == 1 and len(numbers) > 2:
                own.append(Sign(1, "is the only one with a 0"))
        is_like_usual = at == usual or (series[at] is not None and series[at] == series[usual])
        if not is_like_usual and columns[at].title.unit.basis == columns[usual].title.unit.basis:
            own += _of_scale(times, at, usual, weights[at] if series[at] is not None else 0)
        if series[at] is None and series[usual] is not None and own and are_titled:
            own.append(Sign(1 - min(weights[at], 1), ""))
    titles, has_unit = [fold(c.title.name) for c in columns], list(map(_has_unit, columns))
    unlikes = differences(raw, titles, series, has_unit) if are_titled else []
    for own, unlike in zip(found, unlikes, strict=False):
        for strength, text in unlike:
            own.append(Sign(min(strength, max(SOME - total_strength(own), 0)), text))
    return found


def total_strength(signs: list[Sign]) -> int:
    return sum(sign.strength for sign in signs)


def _has_unit(column: Column) -> bool:
    first = next((cell for cell in column.cells if cell != ""), "")
    return bool(str(column.title.unit)) or isinstance(parse_amount(first), Span)


def _usual_column(times: Floats, weights: list[int]) -> int:
    """The column that is most surely a machine: well supported, of a common scale, far right."""
    scales = np.array([np.log(np.median(c[c > 0])) if (c > 0).any() else np.nan for c in times.T])
    votes = 1 + 2 * np.array(weights) + np.arange(len(weights)) / len(weights) / 2
    near = abs(scales[:, None] - scales[None, :]) <= np.log(3)
    merit = near @ votes + votes * ~np.isnan(scales) / 2
    return int(merit.argmax())


def _of_units(columns: list[Column]) -> list[list[Sign]]:
    suffixes = list(map(shown_suffix, columns))
    is_by_piece = any(column.title.unit.basis != "job" for column in columns)
    is_mixed = len(set(suffixes)) > 1
    found: list[list[Sign]] = [[] for _ in columns]
    for own, column, suffix in zip(found, columns, suffixes, strict=True):
        if is_by_piece and column.title.unit.basis == "job":
            own.append(Sign(SOME, "is not by the piece, as other columns are"))
        if is_mixed and suffix and "/" not in suffix:
            own.append(Sign(SOME, f"is shown in {suffix!r}, a unit that is not known"))
    return found


def shown_suffix(column: Column) -> str:
    """What the format of the cells adds to their numbers, unless it is a known unit of time."""
    suffixes = {cell.suffix for cell in column.cells[:20] if isinstance(cell, Formatted)}
    units = {suffix: parse_unit(suffix) for suffix in sorted(suffixes)}
    return " and ".join(text for text, unit in units.items() if not unit or unit.measure)


def _of_values(own: Floats, usual: Floats | None) -> Iterator[Sign]:
    """Patterns of identifiers, ranks and dates, which times seldom have."""
    if np.isnan(own).any() or len(own) < 2:
        return
    count, steps, is_whole = len(own), np.diff(own), bool((own % 1 == 0).all())
    other = np.empty(0) if usual is None else usual[~np.isnan(usual)]
    is_order_shared = len(other) > 2 and bool((np.diff(other) >= 0).all())
    if is_whole and (steps == 1).all() and (count > 2 or own[0] >= 1000):
        is_index = own[0] < 2 or own[0] >= 1000
        strength = min(count - 2, 3) + is_index - is_order_shared * (1 + (own[0] < 1000))
        yield Sign(max(int(strength), 0), "holds running numbers")
    elif is_whole and count > 3 and sorted(own) == list(range(1, count + 1)):
        yield Sign(1 + (count > 5), "holds each rank once")
    elif is_whole and own.min() >= 1000 and 0 < np.ptp(own) < own.min() / 20 and count > 2:
        is_narrow_too = len(other) > 1 and np.ptp(other) < other.min() / 5
        yield Sign(0 if is_narrow_too or usual is None else SOME, "holds numbers like codes")
    elif (steps >= 0).all() and len(set(own)) > 2 and not is_order_shared:
        strength = (count > 5) + (count > 7) + (own[0] == 0)
        yield Sign(int(strength) if usual is not None or own[0] == 0 else 0, "only ever rises")
    elif is_whole and count > 2 and own.max() <= 5 and other.max(initial=0) >= 10:
        yield Sign(1 + (count > 9), "holds only small whole numbers")
    elif count > 5 and len(set(own)) * 3 <= min(len(set(other)), count):
        yield Sign(1, "holds only a few different values")


def _of_scale(times: Floats, at: int, usual: int, allowance: int) -> list[Sign]:
    own, other = times[:, at], times[:, usual]
    both = (own > 0) & (other > 0)
    if not (own > 0).any() or not (other > 0).any():
        return []
    ratio = float(np.nanmedian(own) / np.nanmedian(other))
    factor, found = max(ratio, 1 / ratio), []
    is_apart = ((own[own > 0] / np.nanmedian(other) > 1) == (ratio > 1)).mean() >= 0.8
    count = int(both.sum())
    is_parallel = count > 2 and correlation(own[both], other[both]) > (0.85 if count > 4 else 0.95)
    for least, strength in _SCALES:
        if factor >= least and is_apart:
            size = f"{factor:,.0f} times {'larger' if ratio > 1 else 'smaller'}"
            is_by_chance = is_parallel and count < 5 and factor >= _SELDOM_FASTER
            found.append(
                Sign(max(strength, SOME * is_by_chance), f"is about {size} than the others")
            )
            break
    if not is_parallel:
        found += _of_rank(times, at, factor)
    total = min(total_strength(found), STRONG - 1) - (allowance > 0)
    return [sign._replace(strength=0 if n else max(total, 0)) for n, sign in enumerate(found)]


def _of_rank(times: Floats, at: int, factor: float) -> Iterator[Sign]:
    """Being the least, or the greatest, for more jobs than chance explains."""
    others = np.delete(times, at, axis=1)
    rows = (times[:, at] > 0) & (others > 0).any(axis=1)
    if rows.sum() < 2:
        return
    own, others = times[rows, at], others[rows]
    chance = float(np.prod(1 / (1 + (others > 0).sum(axis=1))))
    least, most = np.nanmin(others, axis=1), np.nanmax(others, axis=1)
    is_much = len(own) > 4
    wins, ties = float((own < least).mean()), float((own == least).mean())
    losses = float((own > most).mean())
    if factor >= 1.5 and (wins == 1 or (is_much and factor >= 2.5 and wins + ties / 2 >= 0.75)):
        is_clear = bool(np.median(least / own) >= 2)
        is_sure = chance <= 0.005 and wins == 1 and not np.isnan(times[:, at]).any()
        strength = (chance <= 1 / 4 and is_clear) + (chance <= 1 / 8) + is_sure
        yield Sign(min(strength, SOME), f"would win {'nearly ' * (wins < 1)}every job")
    elif factor >= 2.5 and (losses == 1 or (is_much and losses >= 0.8)):
        is_clear = bool(np.median(own / most) >= 2.5)
        strength = (chance <= 1 / 4) + (chance <= 1 / 8 and is_clear) + (chance <= 0.001)
        yield Sign(min(strength, SOME), f"is the largest for {'nearly ' * (losses < 1)}every job")
