"""The part of `benchmarks.memory` that needs Django.

The registry is the worst case for memory: every transfer leaves a block of its own, all of one
vintage, and no two neighbours can be merged.
"""

import sys
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from decimal import Decimal

from django.test import Client

from accounts.models import Unit
from accounts.notices.services import silenced
from accounts.people.services.people import Contact
from accounts.representation.services.establishment import certify_source
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from accounts.sources.services.listing import UnitFacts
from allocations.models import Pool
from allocations.services.recordation import record_allocation
from allowance_tracking import startup
from compliance.figures import Figures
from compliance.services.reports import submit_reports
from compliance.services.run import run_deductions
from hgats.ledger import journal
from hgats.ledger.acts import Act
from hgats.ledger.books import Kind, Move
from hgats.ledger.models import Block
from hgats.program.calendar import QUARTERS
from hgats.program.identifiers import UnitKey, compliance_account_number
from hgats.program.serials import SerialRange
from hgats.registry.state import program_named
from hgats.registry.transactions import atomic
from transfers.models import Transfer

YEAR, STATE, PER_PLANT = 2010, "TX", 200
OPENED, TRADED, CLOSED = (datetime(year, 6, 1, tzinfo=UTC) for year in (2006, YEAR, YEAR + 1))


@startup.opened_registry()
@silenced()
def fill(transfers: int) -> None:
    plants = range(1, max(transfers // PER_PLANT, 3) + 1)
    open_plants(dict.fromkeys(plants, PER_PLANT))
    for block in list(Block.all_programs.select_related("account__source")):
        plant = block.account.source.pk
        _scatter(block, [compliance_account_number((plant + n) % len(plants) + 1) for n in (0, 1)])
    close_year(lambda _unit: Decimal(PER_PLANT) / 2)


@atomic()
def open_plants(allowances: Mapping[int, int]) -> None:
    for plant in allowances:
        certify_source(
            actor=OPERATOR,
            facility_id=plant,
            name=f"Station {plant}",
            state=STATE,
            units=[UnitFacts("1")],
            representative=Contact("Representative", "representative@example.org"),
            now=OPENED,
        )
    shares = {UnitKey(plant, "1"): share for plant, share in allowances.items() if share}
    record_allocation(
        actor=OPERATOR,
        program=program_named(None),
        state=STATE,
        vintage=YEAR,
        pool=Pool.MAIN,
        allowances=shares,
        now=OPENED,
    )


def close_year(ounces: Callable[[Unit], Decimal]) -> None:
    figures = [
        Figures(
            program=program_named(None),
            unit=unit,
            year=YEAR,
            quarter=quarter,
            quantity=ounces(unit) / len(QUARTERS),
        )
        for unit in Unit.objects.select_related("source__account")
        for quarter in QUARTERS
    ]
    submit_reports(signature=FROM_HISTORY, figures=figures, now=CLOSED)
    run_deductions(actor=OPERATOR, program=program_named(None), year=YEAR, now=CLOSED)


@atomic()
def _scatter(block: Block, buyers: list[str]) -> None:
    """Written in bulk, past the services. The benchmark's `verify` proves the result sound."""
    seller = block.account_id
    moves = [
        Move(Kind.TRANSFER, SerialRange(YEAR, n, n), seller, buyers[n % 2], None, TRADED)
        for n in range(block.first, block.last + 1)
    ]
    entries = journal.append([(_act(move), [move]) for move in moves])
    block.delete()
    Block.objects.bulk_create(
        Block(
            program_id=block.program_id,
            **move.serials._asdict(),
            account_id=move.to_account,
            origin=move.kind,
            entry=entry,
            counts_from=TRADED,
        )
        for move, entry in zip(moves, entries, strict=True)
    )
    Transfer.objects.bulk_create(
        Transfer(
            program_id=block.program_id,
            reference=f"T-{move.serials}",
            transferor_id=seller,
            transferee_id=move.to_account,
            transferee_number=move.to_account,
            serials=[move.serials],
            quantity=1,
            status=Transfer.Status.RECORDED,
            received_on=TRADED.date(),
            **dict.fromkeys(("submitted_at", "received_at", "settled_at"), TRADED),
        )
        for move in moves
    )


def _act(move: Move) -> Act:
    parties = {"from": move.from_account, "to": move.to_account}
    details = {"reference": f"T-{move.serials}", **parties, "serials": [str(move.serials)]}
    details["status"] = Transfer.Status.RECORDED
    return Act(kind="transfer", at=TRADED, account=move.from_account, details=details)


def get(path: str) -> None:
    """Through every middleware, as a server would."""
    response = Client(headers={"Host": "localhost"}).get(path)
    if response.status_code != 200:
        raise RuntimeError(f"{path} answered {response.status_code}.")
    sys.stdout.buffer.writelines(response)
