"""Values that may be right, but that someone should look at before the allocation is signed."""

from collections.abc import Iterator
from decimal import Decimal
from statistics import median

from hgats.allocation_files import columns, epa
from hgats.allocation_files.unit_rows import UnitRows, heat_input_of
from hgats.errors import Fault
from hgats.program.baselines import is_later_unit
from hgats.program.parameters import Program
from hgats.program.steps import figure
from hgats.tabular.reading import Row

# Below ten, so that a slipped decimal point shows though the true value was a low one.
OUTLIER_RATIO = 8
# The largest coal units take in about 100 million mmBtu a year.
MOST_HEAT_INPUT = 250_000_000
MMBTU_PER_MWH = Decimal("3.412")


def suspects(program: Program, unit: UnitRows) -> Iterator[Fault]:
    yield from _outliers(unit)
    if not is_later_unit(program, unit.commenced):
        yield from _older_unit(program, unit)
    elif program.baseline.later_unit_years:
        yield from _later_unit(program, unit)


def _outliers(unit: UnitRows) -> Iterator[Fault]:
    """Only high years: a low one is a common outage, and seldom among those chosen."""
    heats = {year: heat for year, row in unit.annual.items() if (heat := heat_input_of(row))}
    for year, heat in heats.items():
        nearest = sorted(heats.keys() - {year}, key=lambda other: (abs(other - year), other))[:4]
        usual = median(heats[other] for other in nearest) if len(nearest) > 1 else heat
        if heat >= usual * OUTLIER_RATIO:
            cause = f"is {heat / usual:,.0f} times that of its neighbouring years"
        elif heat > MOST_HEAT_INPUT:
            cause = "is more than any unit burns; is it in Btu, or a whole plant's?"
        else:
            continue
        what = f"the {figure(heat)} mmBtu of {unit.key} in {year}"
        yield unit.annual[year].fault(columns.HEAT_INPUT, f"{what} {cause}")


def _older_unit(program: Program, unit: UnitRows) -> Iterator[Fault]:
    rule, row = program.baseline, unit.rows[0]
    years = range(rule.first_year, rule.last_year + 1)
    missing = [str(year) for year in years if year not in unit.annual]
    operated = [year for year, each in unit.annual.items() if heat_input_of(each)]
    if not unit.commenced and operated and min(operated) > rule.later_units_from.year:
        yield row.fault(
            columns.COMMENCED,
            f"{unit.key} has no date, so it counts as from before {rule.later_units_from}, "
            f"yet its first heat input is in {min(operated)}",
        )
    elif len(years) - len(missing) < rule.highest_years:
        cause = f"{unit.key} has no row for {', '.join(missing)}; such a year counts as zero"
        yield row.fault(columns.YEAR, cause)


def _later_unit(program: Program, unit: UnitRows) -> Iterator[Fault]:
    assert unit.commenced
    first = unit.rows[0]
    operated = {year: row for year, row in sorted(unit.annual.items()) if heat_input_of(row)}
    if operated and min(operated) < program.baseline.later_units_from.year:
        yield first.fault(
            columns.COMMENCED,
            f"{unit.key} counts as a later unit by its commercial operation on {unit.commenced}, "
            f"but it had heat input in {min(operated)}; add the day that it commenced operation",
        )
    if unit.annual and min(unit.annual) > unit.commenced.year + 1:
        yield first.fault(
            columns.YEAR,
            f"{unit.key} commenced in {unit.commenced.year}, but has no row before "
            f"{min(unit.annual)}; its baseline comes from its first years of operation",
        )
    if impossible := [year for year, row in operated.items() if _makes_energy(row)]:
        years = ", ".join(map(str, impossible))
        cause = f"{unit.key} gave out more energy than it took in ({years}); is this in kWh?"
        yield operated[impossible[0]].fault(columns.GROSS_OUTPUT, cause)
    for column in (columns.COGENERATION, columns.GENERATOR_ID):
        if len({row.values.get(column) for row in operated.values()}) > 1:
            yield first.fault(column, f"is not the same in all the years of {unit.key}")
    categories = {row.get(epa.SOURCE_CATEGORY) for row in unit.rows}
    if "Cogeneration" in categories and not any(
        columns.COGENERATION in r.values for r in unit.rows
    ):
        cause = f"{unit.key} cogenerates; add the columns cogeneration and steam_mmbtu"
        yield first.fault(epa.SOURCE_CATEGORY, cause)


def _makes_energy(row: Row) -> bool:
    """A shared generator's output is that of several units, so it tells nothing."""
    output = row.get(columns.GROSS_OUTPUT) or 0
    return columns.GENERATOR_ID not in row.values and output * MMBTU_PER_MWH > heat_input_of(row)
