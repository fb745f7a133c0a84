from accounts.acts import FROM_HISTORY
from accounts.queries.accounts import get_unit
from allowance_tracking.history.event import Amount, Event, FacilityId, Quarter, UnitId, Year
from compliance.services.reports import report_emissions
from program.identifiers import UnitKey


class ReportEmissions(Event):
    do = "report_emissions"

    facility_id: FacilityId
    unit_id: UnitId
    year: Year
    quarter: Quarter
    ounces: Amount
    heat_input_mmbtu: Amount | None = None

    def apply(self) -> None:
        report_emissions(
            signature=FROM_HISTORY,
            unit=get_unit(UnitKey(self.facility_id, self.unit_id)),
            year=self.year,
            quarter=self.quarter,
            ounces=self.ounces,
            heat_input_mmbtu=self.heat_input_mmbtu,
            now=self.now,
        )
