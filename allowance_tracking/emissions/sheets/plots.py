"""The plots of a metered location."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from math import ceil

from allowance_tracking.emissions.sheets import Plot
from hgats.monitoring.clock import start_of
from hgats.monitoring.fuels.nox import Curve
from hgats.monitoring.fuels.records import Hour
from hgats.monitoring.fuels.tables import RATES, rates
from hgats.monitoring.fuels.totals import is_substituted
from hgats.monitoring.quantities import QUANTITIES
from hgats.pages import formats
from hgats.wording import counted

_MOST_LABELS = 6


def hourly_plots(hours: Sequence[Hour]) -> Iterator[Plot]:
    """One for each rate that any hour has, from the first hour to the last."""
    span = range(hours[0].read.clock, hours[-1].read.clock + 1)
    labels, values = _labels(span), [(hour, is_substituted(hour), rates(hour)) for hour in hours]
    for position, name in enumerate(RATES):
        plain: list[Decimal | None] = [None] * len(span)
        marked = plain.copy()
        for hour, is_marked, own in values:
            (marked if is_marked else plain)[hour.read.clock - span.start] = own[position]
        count = len(span) - marked.count(None)
        if known := count + len(span) - plain.count(None):
            legend = f"With a substitute for flow, a sample or NOₓ: {counted(count, 'hour')}"
            yield Plot(
                kind="hours",
                title=f"{QUANTITIES[name].label} ({QUANTITIES[name].unit})",
                labels=labels,
                series={"From measured hours": plain, legend: marked},
                description=f"With a substitute in {count:,} of {counted(known, 'hour')}.",
            )


def _labels(span: range) -> list[str]:
    """Midnights, or hours where the span is of two days at most."""
    if len(span) <= 48:
        named = {at: f"{start_of(at).hour}:00" for at in span[:: ceil(len(span) / _MOST_LABELS)]}
    else:
        days = [at for at in span if not start_of(at).hour]
        named = {at: _short(start_of(at)) for at in days[:: ceil(len(days) / _MOST_LABELS)]}
    return [named.get(at, "") for at in span]


def _short(day: date) -> str:
    return f"{day:%b} {day.day}"


def daily_co2_plot(tons: Mapping[date, Decimal | None]) -> Plot:
    return Plot(
        kind="bars",
        title="CO₂ of each operating day, with that from any sorbent (tons)",
        labels=list(map(_short, tons)),
        series={"CO₂": list(tons.values())},
    )


def curve_plot(curve: Curve) -> Plot:
    tested = formats.day(start_of(curve.completed).date())
    return Plot(
        kind="lines",
        title=f"NOₓ (lb/mmBtu) at each tested level of mmBtu/hr: {curve.name}, {tested}",
        labels=[formats.number(point.heat_input, 0) for point in curve.points],
        series={"NOₓ rate": [point.nox for point in curve.points]},
    )
