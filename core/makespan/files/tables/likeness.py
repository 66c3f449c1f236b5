"""What sets apart a column whose numbers have the size of times: it is unlike the machines.

Machines are mostly named alike, written to the same precision, and slow for the same jobs. One
machine may well differ, so all of this is worth a warning at most.
"""

from collections.abc import Iterator

import numpy as np

from makespan.files.vocabulary import is_machine_word, parse_title
from makespan.model.arrays import Bools, Floats

_TOGETHER, _UNRELATED = 0.85, 0.5  # correlations
_LEAST_ROWS = 6  # for a correlation to mean something
_SELDOM, _HARDLY_EVER = 0.04, 0.004  # chances
_ROUNDING = 0.003


def differences(
    numbers: Floats, titles: list[str], series: list[str | None], has_unit: list[bool]
) -> list[list[tuple[int, str]]]:
    """For each column of `numbers`, the strength and the words of each way in which it differs."""
    found: list[list[tuple[int, str]]] = [[] for _ in series]
    closest = _closest_correlations(numbers)
    for at, strength, text in (*_in_pairs(titles), *_derived(numbers)):
        if series[at] is None:
            found[at].append((strength, text))
    for at, strength, text in (
        *_in_title(numbers, series),
        *_in_spread(numbers),
        *_in_unit(has_unit),
        *_in_precision(numbers, closest > _TOGETHER),
        *_in_course(closest, series, len(numbers)),
    ):
        if strength and series[at] is None and not has_unit[at]:
            found[at].append((strength, text))
    return found


def _in_title(numbers: Floats, series: list[str | None]) -> Iterator[tuple[int, int, str]]:
    """Who writes `M1, M2` has no names for machines; `Mill 1, Mill 2` may stand beside `Saw`."""
    stems = {stem for stem in series if stem is not None}
    is_ahead = len(series) > 3 and None not in series[1:]
    if len(stems) == 1 and (is_ahead or is_machine_word(*stems)):
        for at in np.flatnonzero(~np.isnan(numbers).any(axis=0)).tolist():
            yield at, 2, "is not numbered as the machines are"


def _in_pairs(titles: list[str]) -> Iterator[tuple[int, int, str]]:
    """`Saw, Saw power, Mill, Mill power` are two machines, each with a second figure."""
    heads = {title.rpartition(" ")[0] for title in titles}
    parts = [[t, ""] if t in heads or " " not in t else t.rsplit(" ", 1) for t in titles]
    stems, endings = ({part[side] for part in parts} for side in (0, 1))
    if min(len(stems), len(endings)) > 1 and len(stems) * len(endings) == len(titles):
        for at, (_, ending) in enumerate(parts):
            if ending and parse_title(ending).role != "time":
                yield at, 2, "may be a second figure of one machine"


def _derived(numbers: Floats) -> Iterator[tuple[int, int, str]]:
    """One column alone that is computed from the others in its row, and no multiple of one."""
    rows = numbers[(numbers > 0).sum(axis=1) > 2]
    if len(rows) < 3:
        return
    totals, counts = np.nansum(rows, axis=1), (~np.isnan(rows)).sum(axis=1)
    second_least, second_most = np.sort(rows)[:, 1], -np.sort(-rows)[:, 1]
    figures = {"sum": totals / 2, "mean": totals / counts}
    if len(rows) > 3:
        figures |= {"least": second_least, "greatest": second_most}
    for name, figure in figures.items():
        fits = np.isclose(rows, figure[:, None], rtol=_ROUNDING)
        if name in ("least", "greatest"):
            fits &= rows == (np.nanmin if name == "least" else np.nanmax)(rows, axis=1)[:, None]
        if len(found := np.flatnonzero(fits.all(axis=0))) == 1 and figure.min() > 0:
            ratios = rows / figure[:, None]
            if np.isclose(ratios, ratios[0], rtol=10 * _ROUNDING).all(axis=0).sum() == 1:
                yield int(found[0]), 2, f"is the {name} of the others in each row"


def _in_spread(numbers: Floats) -> Iterator[tuple[int, int, str]]:
    is_constant = (numbers == numbers[0]).all(axis=0)
    if len(numbers) > 3 and is_constant.sum() == 1 < (~is_constant).sum():
        yield int(is_constant.argmax()), 1 + (len(numbers) > 4), "is the same for every job"


def _in_unit(has_unit: list[bool]) -> Iterator[tuple[int, int, str]]:
    for at in range(len(has_unit)) if sum(has_unit) > 1 else ():
        yield at, 2, "has no unit of time, as other columns have"


def _in_precision(numbers: Floats, is_scaled: Bools) -> Iterator[tuple[int, int, str]]:
    """Times that come from another machine's by a factor differ in precision for that reason."""
    counts, fractions = (numbers > 0).sum(axis=0), (numbers % 1 > 0).sum(axis=0)
    is_whole, is_fine = (fractions == 0) & (counts > 0), fractions > 0
    if 0 < is_whole.sum() <= is_fine.sum() > 1:
        share = 1 - fractions.sum() / (counts[is_fine].sum() + 2)
        for at in np.flatnonzero(is_whole & ~is_scaled).tolist():
            chance = float(share ** counts[at])
            strength = (chance < _SELDOM) + (chance < _HARDLY_EVER)
            yield at, strength, "holds whole numbers among columns that do not"
    elif is_fine.sum() == 1 < is_whole.sum():
        for at in np.flatnonzero((fractions * 3 > counts * 2) & ~is_scaled).tolist():
            strength = int(fractions[at] > 2) + int(fractions[at] > 5)
            yield at, strength, "holds fractions among columns of whole numbers"


def _in_course(
    closest: Floats, series: list[str | None], rows: int
) -> Iterator[tuple[int, int, str]]:
    """Machines of one series may be twins, so it takes two kinds that rise and fall together."""
    together, apart = np.flatnonzero(closest > _TOGETHER), np.flatnonzero(closest < _UNRELATED)
    kinds = {at if series[at] is None else series[at] for at in together.tolist()}
    if len(kinds) > 1 and len(apart) < len(together):
        for at in apart.tolist():
            strength = 1 + (len(together) > 2 or rows >= 2 * _LEAST_ROWS)
            yield at, strength, "does not rise and fall with the others"


def _closest_correlations(numbers: Floats) -> Floats:
    """Each column's highest correlation with another, in logarithms; NaN for too few rows."""
    known = (numbers > 0).astype(float)
    logs = np.log(np.where(numbers > 0, numbers, 1))
    pairs = known.T @ known
    sums, counts = logs.T @ known, np.maximum(pairs, 1)  # over the rows that both columns have
    spreads = (logs**2).T @ known - sums**2 / counts
    scales = np.sqrt(np.maximum(spreads * spreads.T, 1e-12))
    correlations = (logs.T @ logs - sums * sums.T / counts) / scales
    correlations[(pairs < _LEAST_ROWS) | np.eye(len(pairs), dtype=bool)] = np.nan
    closest: Floats = np.fmax.reduce(correlations, axis=1)
    return closest
