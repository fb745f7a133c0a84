"""Receiving quarterly reports (§60.4174(d))."""

from datetime import datetime
from decimal import Decimal

from accounts.acts import Act, Document, Signature, certification_for
from accounts.models import Unit
from accounts.services.submissions import accept_submission
from compliance.models import Report
from compliance.queries.emissions import current_reports
from ledger.services import enter
from registry.state import current_program
from registry.transactions import atomic, lock


@atomic()
def report_emissions(
    *,
    signature: Signature,
    unit: Unit,
    year: int,
    quarter: int,
    ounces: Decimal,
    heat_input_mmbtu: Decimal | None = None,
    now: datetime,
) -> Report:
    """A later version replaces an earlier one, but changes no year that has been run."""
    account = unit.source.account
    lock(account.number)
    figures = {"ounces": f"{ounces:f}"}
    if heat_input_mmbtu is not None:
        figures["heat_input_mmbtu"] = f"{heat_input_mmbtu:f}"
    document = Document(
        kind="quarterly_report",
        title=f"Report for quarter {quarter} of {year}",
        fields={
            "Source": str(account),
            "Unit": unit.identifier,
            "Mercury (oz)": figures["ounces"],
            "Heat input (mmBtu)": figures.get("heat_input_mmbtu", "Not given"),
        },
        certifications=[
            certification_for(account),
            current_program().certifications.quarterly_report,
        ],
    )
    submission = accept_submission(signature=signature, document=document, account=account, now=now)
    current_reports(year).filter(unit=unit, quarter=quarter).update(replaced_at=now)
    enter(
        act=Act(
            kind="report_emissions",
            at=now,
            actor=signature.signer,
            account=account.number,
            details={**unit.key._asdict(), "year": year, "quarter": quarter, **figures},
            submission=submission,
        )
    )
    return Report.objects.create(
        unit=unit,
        year=year,
        quarter=quarter,
        ounces=ounces,
        heat_input_mmbtu=heat_input_mmbtu,
        submission=submission,
        received_at=now,
    )
