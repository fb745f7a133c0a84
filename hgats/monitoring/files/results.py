"""Results as tables, for the command and for downloads alike."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from io import BytesIO
from typing import NamedTuple

import polars as pl

from hgats.monitoring.clock import start_of
from hgats.monitoring.files.epa_columns import POUNDS
from hgats.monitoring.hours import PLACES, Hours, LocationKey, Span
from hgats.monitoring.outages import outages
from hgats.monitoring.totals import Total
from hgats.progress import Progress
from hgats.tabular.formulas import neutralised

_FIGURES = ("operating_hours", "hg_oz", "hg_substituted_hours", "hg_missing_hours")
_GAS_FIGURES = ("heat_input_mmbtu", "so2_tons", "co2_tons")
_KEYS = ("facility_id", "location", "date", "hour")
_HOURLY = ("hg_ugscm", "hg_source", "flow_scfh", "flow_source", "moisture_pct", "hg_oz")
_GAS_HOURLY = ("heat_input_mmbtu_hr", "so2_lb_hr", "nox_lb_mmbtu", "co2_tons_hr")
_OUTAGES = (
    *("facility_id", "location", "parameter", "first_hour", "last_hour", "hours", "filled_with"),
    *("lowest_availability_pct", "hg_oz", "extra_hg_oz"),
)
_ROWS_AT_ONCE = 200_000


class Table(NamedTuple):
    """As `hgats.tabular.writing` takes it."""

    columns: Sequence[str]
    rows: Iterable[Sequence[object]]


def totals_table(totals: Sequence[Total], span: Span = "quarter", *, mercury: bool = True) -> Table:
    """Without `mercury`, its columns are there only if they have values."""
    given = dict.fromkeys(
        [*_FIGURES[: 3 if mercury else 1], *(name for each in totals for name in each.figures)]
    )
    figures = list({name: None for name in (*_FIGURES, *_GAS_FIGURES) if name in given} | given)
    figures.sort(key=lambda name: name == POUNDS)
    when = ("year", "quarter") if span == "quarter" else ("year",)
    rows = (
        (*total.key, *(getattr(total, name) for name in when), *map(total.figures.get, figures))
        for total in totals
    )
    return Table((*_KEYS[:2], *when, *figures), rows)


def hourly_table(hours: Hours) -> Table:
    """Row by row, for a terminal or a page. `hourly_csv` is much faster."""
    rows = (row for frame in _shown(hours) for row in frame.iter_rows())
    return Table((*_KEYS, *_hourly_columns(hours)), rows)


def hourly_frame(hours: Hours) -> pl.DataFrame:
    """`hourly_table` whole. A column has the same type whether or not it has values."""
    keys = zip(_KEYS, (pl.Int64(), pl.String(), pl.Date(), pl.Int64()), strict=True)
    schema = pl.Schema([*keys, *((name, _kind(name)) for name in _hourly_columns(hours))])
    return pl.concat([schema.to_frame(), *(frame.cast(schema) for frame in _shown(hours))])


def hourly_csv(
    hours: Hours, progress: Progress | None = None, *, mercury: bool = True
) -> Iterator[bytes]:
    """What `hgats.tabular.writing.csv_lines` makes of `hourly_table`, in pieces of many rows."""
    names = _hourly_columns(hours, mercury=mercury)
    yield (",".join([*_KEYS, *names]) + "\n").encode()
    done, whole = 0, sum(frame.height for frame in hours.values())
    for frame in _shown(hours, names):
        piece = BytesIO()
        words = frame.select(pl.selectors.categorical() | pl.selectors.enum()).get_columns()
        frame.with_columns(map(_neutralised, words)).write_csv(piece, include_header=False)
        yield piece.getvalue()
        if progress:
            progress(done := done + frame.height, whole, "Writing")


def outages_table(
    hours: Hours, within: range | None = None, progress: Progress | None = None
) -> Table:
    """Each parameter's runs of substituted hours; with `within`, their parts in those hours."""

    def rows() -> Iterator[Sequence[object]]:
        for done, key in enumerate(sorted(hours), start=1):
            sources = (name for name in hours[key].columns if name.endswith("_source"))
            for parameter in (name.removesuffix("_source") for name in sources):
                for outage in outages(hours[key], parameter, within):
                    yield (
                        *(*key, parameter, _hour(outage.first), _hour(outage.last), outage.hours),
                        "; ".join(map(str, outage.fillings)),
                        *(outage.lowest_availability, outage.hg_oz, outage.extra_oz),
                    )
            if progress:
                progress(done, len(hours), "Writing")

    return Table(_OUTAGES, rows())


def _hour(clock: int) -> str:
    return f"{start_of(clock):%Y-%m-%d %H:%M}"


def _hourly_columns(hours: Hours, *, mercury: bool = True) -> list[str]:
    """The fixed ones, then all other quantities and words. Those kept for the working stay out."""
    kinds = {name: kind for frame in hours.values() for name, kind in frame.schema.items()}
    given = [
        name for name, kind in kinds.items() if _places(name) is not None or not kind.is_numeric()
    ]
    gases = _GAS_HOURLY if kinds.keys() & _GAS_HOURLY else ()
    fixed = (name for name in _HOURLY if mercury or not name.startswith("hg_"))
    return list(dict.fromkeys([*fixed, *gases, *given]))


def _places(name: str) -> int | None:
    return 1 if name.endswith("_availability") else PLACES.get(name)


def _kind(name: str) -> pl.DataType:
    if (places := _places(name)) is None:
        return pl.String()
    return pl.Decimal(38, places) if places > 0 else pl.Int64()


def _shown(hours: Hours, names: list[str] | None = None) -> Iterator[pl.DataFrame]:
    names, clock = names or _hourly_columns(hours), pl.col("clock")
    for keys in _groups(hours):
        frames = [hours[key] for key in keys]
        frame = pl.concat(map(_with_categories, frames), how="diagonal_relaxed")
        owners = pl.Series(range(len(keys)), dtype=pl.UInt32)
        owners = owners.repeat_by(pl.Series([each.height for each in frames])).explode()
        yield frame.select(
            pl.Series("facility_id", [key.facility_id for key in keys]).gather(owners),
            pl.Series("location", [key.location for key in keys], pl.Categorical).gather(owners),
            (clock // 24).cast(pl.Date).alias("date"),
            (clock % 24).alias("hour"),
            *(_value(name, frame.schema.get(name)).alias(name) for name in names),
        )


def _groups(hours: Hours) -> Iterator[list[LocationKey]]:
    keys, rows = [], 0
    for key in sorted(key for key, frame in hours.items() if frame.height):
        keys.append(key)
        if (rows := rows + hours[key].height) >= _ROWS_AT_ONCE:
            yield keys
            keys, rows = [], 0
    if keys:
        yield keys


def _with_categories(frame: pl.DataFrame) -> pl.DataFrame:
    """Locations may hold the same words as text, categories or an enumeration."""
    words = (name for name, kind in frame.schema.items() if kind in (pl.String, pl.Enum))
    return frame.with_columns(frame[name].cast(pl.Categorical) for name in words)


def _value(name: str, kind: pl.DataType | None) -> pl.Expr:
    if kind is None:
        return pl.lit(None, pl.Int32)
    column = pl.col(name)
    if kind == pl.Boolean:
        return pl.when(column).then(pl.lit("yes")).when(~column).then(pl.lit("no"))
    places = _places(name) or 0
    if places > 0:
        return column.cast(pl.Decimal(38, 0)) * pl.lit(Decimal(1).scaleb(-places))
    return column.cast(pl.Int64) * int(10**-places) if places else column


def _neutralised(words: pl.Series) -> pl.Series:
    runnable = {w: safe for w in words.unique().drop_nulls() if (safe := neutralised(w)) != w}
    return words.cast(pl.String).replace(runnable) if runnable else words
