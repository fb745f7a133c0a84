"""The heat input that a State's units have reported, as unit data for an allocation (§60.4176)."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from accounts.models import Unit
from accounts.queries.participation import subject_units
from allocations.queries.pools import plant_names
from compliance.queries.emissions import unit_quarters
from hgats.allocation_files import columns, epa
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.tabular.writing import csv_lines

_COLUMNS = (
    *(epa.STATE, columns.FACILITY_ID, columns.FACILITY_NAME, columns.UNIT_ID, columns.COMMENCED),
    *(columns.YEAR, epa.HEAT_INPUT, epa.PRIMARY_FUEL, columns.GROSS_OUTPUT),
)


@dataclass
class ReportedYear:
    year: int
    mmbtu: dict[UnitKey, Decimal] = field(default_factory=lambda: defaultdict(Decimal))
    lacking: dict[UnitKey, list[int]] = field(default_factory=lambda: defaultdict(list))
    """The quarters whose heat input is not known."""

    @property
    def total(self) -> Decimal:
        return sum(self.mmbtu.values(), Decimal(0))

    def lack(self, unit: UnitKey) -> str:
        return ", ".join(f"Q{quarter}" for quarter in self.lacking[unit])


def past_years(program: Program, today: date) -> range:
    return range(program.monitoring.first_deadline.year, today.year)


def most_baseline_years(program: Program) -> int:
    """With more, a later unit would have a baseline, from an output that no report gives."""
    rule = program.baseline
    return rule.later_unit_years or rule.last_year - rule.first_year + 1


def reported_years(program: Program, state: str, years: Collection[int]) -> list[ReportedYear]:
    """Those for which any report was owed or made."""
    found: dict[int, ReportedYear] = {}
    for each in unit_quarters(program, years, subject_units(program).filter(source__state=state)):
        if each.report or each.is_missing:
            year = found.setdefault(each.year, ReportedYear(each.year))
            mmbtu = each.report.heat_input_mmbtu if each.report else None
            year.mmbtu[each.unit.key] += mmbtu or 0
            if mmbtu is None:
                year.lacking[each.unit.key].append(each.quarter)
    return [found[year] for year in sorted(found)]


def unit_data_csv(program: Program, state: str, years: Iterable[ReportedYear]) -> bytes:
    """Like the EPA's annual download, it gives no rank of coal, so the rank will be asked for.

    An incomplete year has words for its heat input, so that it can't pass for a low one.
    """
    names, is_coal = plant_names(state), program.baseline.speaks_of_coal
    commenced = {
        unit.key: unit.commenced_operation or unit.commenced_commercial_operation
        for unit in Unit.objects.filter(source__state=state)
    }
    rows = [
        (
            *(state, unit.facility_id, names[unit.facility_id], unit.unit_id, commenced[unit]),
            *(year.year, f"lacks {year.lack(unit)}" if unit in year.lacking else mmbtu),
            *("Coal" if is_coal else None, None),
        )
        for year in years
        for unit, mmbtu in sorted(year.mmbtu.items())
    ]
    return "".join(csv_lines([column.name for column in _COLUMNS], rows)).encode()
