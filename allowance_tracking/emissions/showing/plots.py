"""A quarter of one quantity, hour by hour."""

from collections.abc import Iterator
from decimal import Decimal

import polars as pl

from allowance_tracking.emissions.showing.located import Located
from hgats.monitoring.clock import hours_of, start_of
from hgats.monitoring.files.epa_columns import FIGURES, SUBSTITUTE
from hgats.monitoring.gases.formulas import FORMULAS
from hgats.monitoring.quantities import QUANTITIES
from hgats.monitoring.series import SUBSTITUTES
from hgats.pages.charts import HourlyChart, Series
from hgats.wording import counted

_SYMBOLS = {"q": "flow", "h2o": "moisture", "o2": "o2", "co2": "co2"}
_CONCENTRATIONS = {"so2_lb_hr": "so2", "co2_tons_hr": "co2", "nox_lb_hr": "nox_ppm"}
_LABELLED_DAYS = (1, 16)


def plot(at: Located, column: str) -> HourlyChart:
    quantity, within = QUANTITIES[column], hours_of(at.kept.result.period)
    plain: list[Decimal | None] = [None] * len(within)
    marked = plain.copy()
    rows = at.frame.select("clock", column, mark=substituted(at, column)).drop_nulls(column)
    for clock, units, mark in rows.iter_rows():
        (marked if mark else plain)[clock - within.start] = quantity.amount(units)
    first, second = "From measured hours", "With a substituted input"
    if at.planned is None:
        first, second = "As reported", "Substituted"
    elif quantity.parameter:
        sources = at.frame[f"{quantity.parameter}_source"].cast(pl.String)
        first, second = "Default" if (sources == "default").any() else "Measured", "Substituted"
    count = int(rows["mark"].sum())
    return HourlyChart(
        f"{quantity.label} at location {at.id} ({quantity.unit})",
        [_label(clock) for clock in within],
        [Series(first, plain), Series(f"{second}: {counted(count, 'hour')}", marked)],
        description=f"{second} in {count:,} of {counted(rows.height, 'hour')}.",
    )


def substituted(at: Located, column: str) -> pl.Expr:
    """Whether the hour's value is a substitute, or was computed from one."""
    names = {f"{parameter}_source" for parameter in _rests_on(at, column)} & set(at.frame.columns)
    marks = (pl.col(name).cast(pl.String).is_in([*SUBSTITUTES, SUBSTITUTE]) for name in names)
    return pl.any_horizontal(pl.col("clock").is_null(), *marks).fill_null(False)


def _rests_on(at: Located, column: str) -> Iterator[str]:
    if at.planned is None:
        yield FIGURES[column].source.removesuffix("_source")
    elif parameter := QUANTITIES[column].parameter:
        yield parameter
    elif column == "hg_oz":
        yield from ("hg", "flow")
        if at.planned.needs_moisture:
            yield "moisture"
    elif f"{column}_equation" in at.frame.schema:
        for equation in at.frame[f"{column}_equation"].drop_nulls().unique():
            _, formula = FORMULAS[equation]
            symbols = _SYMBOLS | {"c": _CONCENTRATIONS.get(column, "")}
            symbols |= {"er": "nox"} if column == "nox_lb_hr" else {}
            yield from (name for symbol, name in symbols.items() if f"{{{symbol}}}" in formula)
            if "{hi}" in formula:
                yield from _rests_on(at, "heat_input_mmbtu_hr")


def _label(clock: int) -> str:
    start = start_of(clock)
    return f"{start:%b} {start.day}" if start.day in _LABELLED_DAYS and not start.hour else ""
