"""Values that may be right, but that someone should look at before the allocation is signed."""

from collections.abc import Iterator
from decimal import Decimal
from statistics import median

from allocations.files import columns, epa
from allocations.files.unit_rows import UnitRows, heat_input_of, is_from_epa
from program.baselines import is_later_unit
from program.parameters import Program
from program.working import figure
from tabular.faults import Fault

# Below ten, so that a slipped decimal point shows though the true value was a low one.
OUTLIER_RATIO = 8
# The largest coal units take in about 100 million mmBtu a year.
MOST_HEAT_INPUT = 250_000_000
MMBTU_PER_MWH = Decimal("3.412")


def suspects(program: Program, unit: UnitRows) -> Iterator[Fault]:
    yield from _outliers(unit)
    if is_later_unit(program, unit.commenced):
        yield from _later_unit(program, unit)
    else:
        yield from _older_unit(program, unit)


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
    first = unit.rows[0]
    for year, row in unit.annual.items():
        heat, output = heat_input_of(row), row.get(columns.GROSS_OUTPUT)
        if heat and year < program.baseline.later_units_from.year and not unit.stated_commencement:
            yield row.fault(
                epa.COMMERCIAL_OPERATION,
                f"{unit.key} counts as a later unit by its date of {unit.commenced}, but it had "
                f"heat input in {year}; add a column commenced_operation with the true date",
            )
        if heat and output and output * MMBTU_PER_MWH > heat and not row.get(columns.GENERATOR_ID):
            cause = f"{unit.key} made more energy in {year} than it took in; is this in kWh?"
            yield row.fault(columns.GROSS_OUTPUT, cause)
    kinds = {row.get(columns.COGENERATION) for row in unit.annual.values() if heat_input_of(row)}
    if len(kinds) > 1:
        yield first.fault(columns.COGENERATION, f"is not the same in all the years of {unit.key}")
    categories = {row.get(epa.SOURCE_CATEGORY) for row in unit.rows if is_from_epa(row)}
    if "Cogeneration" in categories and kinds == {None}:
        cause = f"{unit.key} cogenerates; add the columns cogeneration and steam_mmbtu"
        yield first.fault(epa.SOURCE_CATEGORY, cause)
