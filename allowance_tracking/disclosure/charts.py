"""The public charts. Those of a list follow its filters."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.db.models import Sum

from allowance_tracking.disclosure.listings import kinds_of_movement
from allowance_tracking.disclosure.queries.budgets import StateYear, by_year, with_plants
from allowance_tracking.disclosure.queries.emissions import UnitYear
from allowance_tracking.disclosure.queries.records import totals
from hgats.ledger.queries import QUANTITY
from hgats.pages.charts import BarChart, LineChart, Series
from hgats.program.parameters import Program
from hgats.wording import counted

_MOST_BARS = 10


def budgets(program: Program, rows: Sequence[StateYear]) -> LineChart | None:
    shown = with_plants(rows) or rows
    budget, emitted = by_year(shown, "budget"), by_year(shown, "emissions")
    series = [Series("Budget", [*budget.values()]), Series("Emissions", [*emitted.values()])]
    title = f"Budget and emissions, in {program.units} of {program.pollutant}"
    if (states := len({row.state for row in shown})) < len({row.state for row in rows}):
        title += f", of the {counted(states, 'State')} with plants in this registry"
    return LineChart(title, list(budget), series, axis="Year") if len(budget) > 1 else None


def allocations(program: Program, shares: Any) -> BarChart | None:
    amounts = totals(shares, "recordation__vintage", "allowances")
    return _bars("Allowances allocated", "Vintage", {"Allocated": amounts})


def holdings(program: Program, blocks: Any) -> BarChart | None:
    return _bars("Allowances held", "Vintage", {"Held": totals(blocks, "vintage", QUANTITY)})


def transactions(program: Program, movements: Any) -> BarChart | None:
    by_kind: dict[str, dict[int, int]] = defaultdict(dict)
    groups = movements.order_by().values_list("kind", "vintage").annotate(total=Sum(QUANTITY))
    for kind, vintage, total in groups:
        by_kind[kind][vintage] = total
    series = {label: by_kind[kind] for kind, label in kinds_of_movement(program) if kind in by_kind}
    return _bars("Allowances in these transactions", "Vintage", series)


def compliance(program: Program, outcomes: Any) -> BarChart | None:
    series = {
        "Covered by allowances": totals(outcomes, "control_period", "deducted"),
        "Excess": totals(outcomes, "control_period", "excess"),
    }
    return _bars(f"{program.units.capitalize()} emitted", "Year", series)


def emissions(program: Program, rows: Iterable[UnitYear]) -> BarChart | None:
    most = Counter({(row.account, f"{row.plant}, {row.state}"): row.plant_total for row in rows})
    ranked = [(name, total) for (_, name), total in most.most_common(_MOST_BARS)]
    title = f"The plants that emitted most, in {program.units}"
    return _ranking(title, "Plant", "Emissions", ranked)


def _ranking(title: str, axis: str, unit: str, ranked: list[tuple[str, int]]) -> BarChart | None:
    series = [Series(unit, [amount for _, amount in ranked])]
    names = [name for name, _ in ranked]
    return BarChart(title, names, series, axis=axis, horizontal=True) if ranked else None


def _bars(title: str, axis: str, amounts: Mapping[str, Mapping[int, int]]) -> BarChart | None:
    labels = sorted({label for each in amounts.values() for label in each})
    series = [Series(name, [each.get(at, 0) for at in labels]) for name, each in amounts.items()]
    return BarChart(title, labels, series, axis=axis) if labels else None
