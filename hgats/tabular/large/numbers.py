"""Reads the plain numbers of a column all at once, in integers. It leaves any doubt to the kind."""

from fractions import Fraction
from math import floor
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hgats.tabular.kinds import Scaled, Spelling, Whole
from hgats.tabular.numbers import COMMA, POINT

Counts = tuple[NDArray[np.int32], NDArray[np.bool_]]
"""Each cell's value, and whether that value holds."""

_PLACES = 9
_DECIMAL = pl.Decimal(18, _PLACES)
# A text of up to 8 characters with more than 9 places, such as 9999e-10, is below a millionth.
_SHORT, _MILLIONTH = 8, 1000
_PROBED = 100
_GAPS = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}'’"


def plain_counts(cells: pl.Series, kind: Scaled | Whole, spelling: Spelling) -> Counts:
    """`cells` are text or integers."""
    if cells.dtype == pl.String:
        cells = _without_thousands_marks(cells, spelling)
    if isinstance(kind, Whole):
        values = _array(cells.cast(pl.Int64, strict=False))
        most = min(2**31 - 1, 2**31 if kind.most is None else kind.most)
        return values.astype(np.int32), (values >= max(kind.least or 0, 0)) & (values <= most)
    if cells.dtype == pl.String and _all_whole(cells.head(_PROBED)):
        integers = cells.cast(pl.Int64, strict=False)
        cells = integers if integers.null_count() == cells.null_count() else cells
    unknown_mark = spelling.semicolons and not spelling.decimal_mark
    if cells.dtype != pl.String or unknown_mark or (kind.step * 10**_PLACES / 2).denominator > 1:
        return _counts(_array(cells.cast(pl.Int64, strict=False)), 1, kind)
    return _from_decimals(cells, kind, spelling)


def _without_thousands_marks(cells: pl.Series, spelling: Spelling) -> pl.Series:
    """Only where they stand between threes. A mark too rare for the probe is left to the kind."""
    mark = spelling.decimal_mark
    gaps = _GAPS + {POINT: COMMA, COMMA: POINT, None: ""}[mark]
    probe = "".join(cells.gather_every(len(cells) // (4 * _PROBED) + 1).drop_nulls())
    gap = max(gaps, key=probe.count)
    if gap not in probe:
        return cells
    part = f"(?:[{mark}][0-9]*)?" if mark else ""
    fits = cells.str.contains(f"^(?:[1-9][0-9]{{0,2}}(?:[{gap}][0-9]{{3}})+{part}|[^{gap}]*)$")
    bare = cells.str.replace_all(gap, "", literal=True)
    return bare if fits.all() else bare.zip_with(fits, cells)


def _from_decimals(cells: pl.Series, kind: Scaled, spelling: Spelling) -> Counts:
    """The cast rounds to 9 places. That can move a value onto a turning point, never across one."""
    if spelling.decimal_mark == COMMA:
        # A point marks thousands here, so a cell with one is spoiled for the cast.
        cells = cells.str.replace(POINT, "_", literal=True).str.replace(COMMA, POINT, literal=True)
    billionths = _array(cells.cast(_DECIMAL, strict=False).to_physical().cast(pl.Int64))
    counts, sure = _counts(billionths, 10**_PLACES, kind)
    step = int(kind.step * 10**_PLACES)
    lengths = cells.str.len_bytes()
    if (tiny := sure & (billionths < _MILLIONTH)).any():
        # A zero such as 0.0 is too short to be a tiny value in disguise.
        sure[tiny] = lengths.fill_null(0).to_numpy()[tiny] < len("1e-9")
    if (lengths > _SHORT).any():
        turning = billionths % step == (0 if kind.up else step // 2)
        sure &= ~(turning & (lengths.fill_null(0).to_numpy() > _SHORT))
    return counts, sure


def _counts(values: NDArray[np.int64], unit: int, kind: Scaled) -> Counts:
    """For values that count in parts of which `unit` make one."""
    limit = min(Fraction(kind.largest), Fraction(kind.under or kind.largest))
    sure = (values >= 0) & (values < min(floor(limit * unit), 10**18))
    step, times = (kind.step * unit).as_integer_ratio()
    counts = values * times if times > 1 else values
    if step > 1:
        counts = (counts + (step - 1 if kind.up else step // 2)) // step
    narrow = counts.astype(np.int32)
    narrow *= 10**kind.zeros
    return narrow, sure


def _all_whole(cells: pl.Series) -> bool:
    return cells.cast(pl.Int64, strict=False).null_count() == cells.null_count()


def _array(values: pl.Series) -> NDArray[Any]:
    return (values.fill_null(-1) if values.null_count() else values).to_numpy()
