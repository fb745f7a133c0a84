"""Where a year's outcomes differ from their quarters, or from the ledger."""

from collections.abc import Iterator
from itertools import chain

from django.db.models import OuterRef, Q, Subquery, Sum
from django.db.models.functions import Coalesce

from accounts.models import Account, Participation, Retirement, Source, Unit
from allocations.models import StatePlan
from compliance.counting import SourceTotal
from compliance.models import Identification, ImportedTotal, MonitorDates, Outcome, Report
from hgats.ledger.books import Kind
from hgats.ledger.models import ControlPeriod
from hgats.ledger.queries import QUANTITY, deducted_blocks
from hgats.ledger.row_changes import check_gone, require_as_journalled
from hgats.ledger.verification import check_holdings
from hgats.program.deductions import penalty_for
from hgats.program.parameters import Program
from hgats.registry.models import Registry
from hgats.registry.state import programs
from transfers.models import Transfer

_OUTCOMES_AT_A_TIME = 200


def check_outcomes() -> Iterator[str]:
    for program in programs():
        which = f"{program.code}, " if len(programs()) > 1 else ""
        yield from (which + finding for finding in _check_outcomes(program))


def _check_outcomes(program: Program) -> Iterator[str]:
    outcomes = (
        Outcome.objects.of(program)
        .exclude(deducted=None)
        .annotate(
            compliance_taken=_taken(program, Kind.COMPLIANCE),
            penalty_taken=_taken(program, Kind.PENALTY),
        )
    )
    for outcome in outcomes.iterator(_OUTCOMES_AT_A_TIME):
        account, year = outcome.account_id, outcome.control_period
        for kind, stated, found in (
            (Kind.COMPLIANCE, outcome.deducted, outcome.compliance_taken),
            (Kind.PENALTY, outcome.penalty - outcome.penalty_owed, outcome.penalty_taken),
        ):
            if found != stated:
                yield f"{account}, {year}: {stated:,} stated as {kind}, but {found:,} deducted"
        if outcome.emissions - outcome.excess != outcome.deducted:
            yield f"{account}, {year}: its emissions are not what was deducted plus the excess"
        if outcome.penalty != penalty_for(program, outcome.excess):
            yield f"{account}, {year}: its penalty is not the program's for its excess"
        if SourceTotal.read(program, outcome.quarters).whole != outcome.emissions:
            yield f"{account}, {year}: its emissions are not the sum of its quarters"


def require_sound_inputs(program: Program, year: int) -> None:
    """All that a year's run or correction is about to use is as the journal has it."""
    require_as_journalled(
        *(Registry, ControlPeriod, StatePlan, Account, Source),
        *(Unit, Participation, Retirement, MonitorDates, Identification),
        ImportedTotal.objects.of(program).filter(year=year),
        Report.objects.of(program).filter(year=year),
        # What a held transfer brings may pay an earlier year's penalty.
        Outcome.objects.of(program).filter(control_period__lte=year),
        Transfer.objects.of(program).filter(Q(settled_at=None) | Q(held_for=year)),
        also=chain(
            *map(check_gone, (Report, ImportedTotal, Outcome, Transfer)),
            check_holdings(program, through_vintage=program.penalty_vintages(year).last),
        ),
    )


def _taken(program: Program, kind: Kind) -> Coalesce:
    blocks = deducted_blocks(program).filter(
        account=OuterRef("account"), control_period=OuterRef("control_period"), deducted_as=kind
    )
    total = blocks.values("account").annotate(total=Sum(QUANTITY)).values("total")
    return Coalesce(Subquery(total), 0)
