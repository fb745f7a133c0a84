"""The tables of `hgats export`. Their columns are fixed: operators' scripts use them."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from allowance_tracking.assurance.queries.results import Result, results
from compliance.queries.deductions import final_outcomes
from hgats.ledger.holdings_table import HOLDINGS_COLUMNS, SERIAL_COLUMNS, spelled
from hgats.ledger.queries import CHUNK, deducted_blocks, held_blocks, merged
from hgats.program.parameters import Program
from transfers.models import Transfer

Row = tuple[Any, ...]
_COMPLIANCE = (
    "account", "control_period", "emissions", "deducted", "excess", "penalty", "penalty_owed",
)  # fmt: skip
_TRANSFERS = ("reference", "status", "record_by")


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
    transfers = Transfer.objects.of(program).order_by("received_at", "pk")
    return transfers.values_list(*_TRANSFERS).iterator(CHUNK)


TABLES = {
    "holdings": Table(HOLDINGS_COLUMNS, _holdings),
    "deductions": Table(("account", "control_period", "kind", *SERIAL_COLUMNS), _deductions),
    "compliance": Table(_COMPLIANCE, _compliance),
    "transfers": Table(_TRANSFERS, _transfers),
    "assurance": Table(Result._fields, results),
}
