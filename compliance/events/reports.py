from typing import Annotated, Self

from pydantic import Field, model_validator

from accounts.queries.accounts import get_unit
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from compliance.figures import Figures, not_in_ounces
from compliance.services.determinations import determine_emissions, uphold_report
from compliance.services.disowning import disown_report
from compliance.services.imported_totals import import_emissions, withdraw_imported_total
from compliance.services.monitors import state_monitor_dates
from compliance.services.reports import submit_reports
from hgats.errors import BadInput
from hgats.ledger.events import (
    Amount,
    Day,
    Event,
    FacilityId,
    Name,
    Quantity,
    Quarter,
    Reason,
    UnitId,
    Year,
)
from hgats.program.identifiers import UnitKey
from hgats.program.obligations import Monitors, Period


class ReportEmissions(Event):
    do = "report_emissions"

    facility_id: FacilityId
    unit_id: UnitId
    year: Year
    quarter: Quarter
    ounces: Amount | None = None
    quantity: Amount | None = None
    heat_input_mmbtu: Amount | None = None
    ounces_before: Amount | None = None
    quantity_before: Amount | None = None
    locations: Annotated[dict[Name, Amount], Field(max_length=1000)] | None = None

    @model_validator(mode="after")
    def _has_one_figure(self) -> Self:
        if self.ounces is None and self.quantity is None:
            raise ValueError("quantity is missing (for a program in ounces, ounces will do)")
        for name in ("", "_before"):
            if None not in (getattr(self, f"ounces{name}"), getattr(self, f"quantity{name}")):
                raise ValueError(f"give quantity{name} or ounces{name}, not both")
        return self

    def figures(self) -> Figures:
        program = self.program
        for name in ("", "_before"):
            if getattr(self, f"ounces{name}") is not None and program.unit != "ounce":
                raise BadInput(f"ounces{name}: {not_in_ounces(program, f'quantity{name}')}.")
        quantity = self.ounces if self.quantity is None else self.quantity
        before = self.ounces_before if self.quantity_before is None else self.quantity_before
        assert quantity is not None
        return Figures(
            program=program,
            unit=get_unit(UnitKey(self.facility_id, self.unit_id)),
            year=self.year,
            quarter=self.quarter,
            quantity=quantity,
            heat_input_mmbtu=self.heat_input_mmbtu,
            quantity_before=before,
            locations=self.locations or None,
        )

    def apply(self) -> None:
        submit_reports(signature=FROM_HISTORY, figures=[self.figures()], now=self.now)


class DetermineEmissions(ReportEmissions):
    do = "determine_emissions"

    reason: Reason

    def apply(self) -> None:
        determine_emissions(
            actor=OPERATOR, figures=self.figures(), reason=self.reason, now=self.now
        )


class DisownReport(Event):
    do = "disown_report"

    facility_id: FacilityId
    unit_id: UnitId
    year: Year
    quarter: Quarter

    def apply(self) -> None:
        disown_report(
            actor=OPERATOR,
            program=self.program,
            unit=get_unit(UnitKey(self.facility_id, self.unit_id)),
            period=Period(self.year, self.quarter),
            now=self.now,
        )


class UpholdReport(DetermineEmissions):
    do = "uphold_report"

    def apply(self) -> None:
        uphold_report(actor=OPERATOR, figures=self.figures(), reason=self.reason, now=self.now)


class ImportEmissions(Event):
    do = "import_emissions"

    facility_id: FacilityId
    control_period: Year
    quantity: Quantity
    reason: Reason

    def apply(self) -> None:
        import_emissions(
            actor=OPERATOR,
            program=self.program,
            year=self.control_period,
            totals={self.facility_id: self.quantity},
            reason=self.reason,
            now=self.now,
        )


class WithdrawImportedTotal(Event):
    do = "withdraw_imported_total"

    facility_id: FacilityId
    control_period: Year
    reason: Reason

    def apply(self) -> None:
        withdraw_imported_total(
            actor=OPERATOR,
            program=self.program,
            year=self.control_period,
            facility_id=self.facility_id,
            reason=self.reason,
            now=self.now,
        )


class StateMonitorDates(Event):
    do = "state_monitor_dates"

    facility_id: FacilityId
    unit_id: UnitId
    commenced: Day
    last_operating_day: Day | None = None
    provisionally_certified_on: Day | None = None

    def apply(self) -> None:
        state_monitor_dates(
            signature=FROM_HISTORY,
            program=self.program,
            unit=get_unit(UnitKey(self.facility_id, self.unit_id)),
            commenced=self.commenced,
            monitors=Monitors(self.last_operating_day, self.provisionally_certified_on),
            now=self.now,
        )
