"""The tables of `hgats export`. Their columns are fixed: operators' scripts use them."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import groupby
from typing import Any, NamedTuple

from accounts.models import Unit
from allowance_tracking.assurance.queries.results import Result, results
from compliance.models import Report
from compliance.queries.deductions import final_outcomes
from compliance.queries.emissions import current_imports
from compliance.queries.obligations import obliged_units
from hgats.ledger.holdings_table import HOLDINGS_COLUMNS, SERIAL_COLUMNS, spelled
from hgats.ledger.queries import CHUNK, deducted_blocks, held_blocks, merged
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from transfers.models import Transfer

Row = tuple[Any, ...]
_COMPLIANCE = (
    "account", "control_period", "emissions", "deducted", "excess", "penalty", "penalty_owed",
)  # fmt: skip
_TRANSFERS = (
    "reference", "status", "record_by", "from", "to", "submitted_on", "received_on", "settled_on",
    "vintages", "allowances",
)  # fmt: skip
_EMISSIONS = (
    "account", "facility_id", "unit_id", "year", "quarter", "quantity", "counted",
    "heat_input_mmbtu", "basis",
)  # fmt: skip


class Table(NamedTuple):
    columns: tuple[str, ...]
    rows: Callable[[Program], Iterable[Row]]


def _holdings(program: Program) -> Iterable[Row]:
    return spelled(merged(held_blocks(program), "account"))


def _deductions(program: Program) -> Iterable[Row]:
    return spelled(merged(deducted_blocks(program), "account", "control_period", "deducted_as"))


def _compliance(program: Program) -> Iterable[Row]:
    outcomes = final_outcomes(program).order_by("account", "control_period")
    return outcomes.values_list(*_COMPLIANCE).iterator(CHUNK)


def _transfers(program: Program) -> Iterable[Row]:
    """No price, memo or party's reference: those are the parties' own."""
    for each in Transfer.objects.of(program).order_by("received_at", "pk").iterator(CHUNK):
        yield (
            each.reference,
            each.status,
            each.record_by,
            each.transferor_id,
            each.transferee_number,
            local_date(each.submitted_at),
            each.received_on,
            each.settled_at and local_date(each.settled_at),
            " ".join(map(str, sorted({serials.vintage for serials in each.serials}))),
            each.quantity,
        )


def _emissions(program: Program) -> Iterable[Row]:
    """The reports in force, and then the totals that were imported in place of reports."""
    units = {unit.pk: unit for unit in obliged_units(program, Unit.objects.all())}
    reports = Report.objects.of(program).filter(replaced_at=None).select_related("unit__source")
    # Unit IDs are text, which each database sorts in its own way.
    in_order = reports.order_by("unit__source", "year", "quarter").iterator(CHUNK)
    for _, own in groupby(in_order, lambda each: each.unit.source_id):
        for each in sorted(own, key=lambda each: each.unit.identifier):
            source, counted = each.unit.source, Decimal(0)
            if unit := units.get(each.unit_id):
                owed = unit.obligation.owed(each.year, each.quarter)
                counted = owed.counted(each.quantity, each.quantity_before)
            where = source.account_id, source.pk, each.unit.identifier, each.year, each.quarter
            yield *where, each.quantity, counted, each.heat_input_mmbtu, each.basis
    totals = current_imports(program).order_by("source", "year")
    for account, facility, year, total in totals.values_list(
        "source__account", "source", "year", "quantity"
    ):
        yield account, facility, None, year, None, total, total, None, "imported"


TABLES = {
    "holdings": Table(HOLDINGS_COLUMNS, _holdings),
    "deductions": Table(("account", "control_period", "kind", *SERIAL_COLUMNS), _deductions),
    "compliance": Table(_COMPLIANCE, _compliance),
    "transfers": Table(_TRANSFERS, _transfers),
    "emissions": Table(_EMISSIONS, _emissions),
    "assurance": Table(Result._fields, results),
}
