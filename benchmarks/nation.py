"""A seeded national year, written in bulk, as it stands after its transfer deadline."""

import random
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal

from django.core.management import call_command
from django.db import connection

from accounts.models import Account, Participation, Person, Representation, Source, Unit
from accounts.rights import OPERATOR
from allocations.models import Pool
from allocations.services.recordation import record_allocation
from compliance.models import Report
from hgats.ledger.acts import Act
from hgats.ledger.books import Kind, Move
from hgats.ledger.queries import first_in_first_out, held_blocks
from hgats.ledger.services import enter_all, post
from hgats.program.calendar import QUARTERS, transfer_deadline
from hgats.program.files import read_program_text
from hgats.program.identifiers import compliance_account_number
from hgats.program.parameters import FIRST
from hgats.program.serials import SerialRange, count
from hgats.registry.services import establish_registry
from hgats.registry.state import program_named
from hgats.registry.transactions import atomic
from transfers.models import Transfer

SOURCES, UNITS, ALLOWANCES, TRANSFERS, HELD = 500, 1_300, 1_200_000, 20_000, 3_000
SOURCES_PER_MARKET = 500
"""Each market trades within itself, so that setting up takes a bounded amount of memory."""
STATE = "TX"
SHORT_SHARE, PASSED_ON_SHARE, MIXED_SHARE = 0.05, 0.2, 0.2


def build(*, scale: float) -> None:
    """One State has the whole fleet, and a budget to match. The run does not look at States."""
    call_command("migrate", verbosity=0, skip_checks=True)
    roomy = f'{STATE} = {{ name = "Texas", tons = [1000, 1000] }}'
    establish_registry(program_text=re.sub(f"(?m)^{STATE} = .*", roomy, read_program_text()))
    year, chance = program_named(None).first_control_period, random.Random(1)
    start = datetime(year, 1, 1, tzinfo=program_named(None).time_zone)
    accounts, units = _fleet(round(SOURCES * scale), round(UNITS * scale), start)
    share, spare = divmod(round(ALLOWANCES * scale), len(units))
    for vintage in (year, year + 1):
        record_allocation(
            actor=OPERATOR,
            program=program_named(None),
            state=STATE,
            vintage=vintage,
            pool=Pool.MAIN,
            allowances={unit.key: share + (n < spare) for n, unit in enumerate(units)},
            now=start,
        )
    held = {}
    for first in range(0, len(accounts), SOURCES_PER_MARKET):
        held |= _trade(accounts[first : first + SOURCES_PER_MARKET], year, start, chance)
    _report(units, held, year, chance)
    for first in range(0, len(accounts), SOURCES_PER_MARKET):
        _trade_late(accounts[first : first + SOURCES_PER_MARKET], year, chance)
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")
    connection.close()


@atomic()
def _fleet(sources: int, units: int, now: datetime) -> tuple[list[str], list[Unit]]:
    numbers = {n: compliance_account_number(n) for n in range(1, sources + 1)}
    Account.objects.bulk_create(
        Account(number=number, kind=Account.Kind.COMPLIANCE, name=f"Station {n}", opened_at=now)
        for n, number in numbers.items()
    )
    Source.objects.bulk_create(
        Source(facility_id=n, state=STATE, account_id=number) for n, number in numbers.items()
    )
    people = Person.objects.bulk_create(
        Person(name=f"Representative of Station {n}", email=f"station{n}@example.org")
        for n in numbers
    )
    role = Representation.Role.REPRESENTATIVE
    Representation.objects.bulk_create(
        Representation(account_id=number, person=person, role=role, began_at=now)
        for number, person in zip(numbers.values(), people, strict=True)
    )
    made = Unit.objects.bulk_create(
        Unit(source_id=n % sources + 1, identifier=str(n // sources + 1)) for n in range(units)
    )
    Participation.objects.bulk_create(Participation(program_id=FIRST, unit=unit) for unit in made)
    return list(numbers.values()), made


@atomic()
def _trade(
    accounts: Sequence[str], year: int, start: datetime, chance: random.Random
) -> dict[str, int]:
    """Each transfer takes a piece from anywhere inside a block. Gives the final balances."""
    blocks = list(held_blocks(program_named(None)).filter(account__in=accounts, vintage=year))
    holdings: dict[str, list[SerialRange]] = {account: [] for account in accounts}
    for block in blocks:
        holdings[block.account_id].append(block.serials)
    postings, transfers = [], []
    for n in range(len(accounts) * TRANSFERS // SOURCES):
        seller, buyer = chance.sample(accounts, 2)
        own, at = holdings[seller], start + timedelta(minutes=n + 1)
        [whole] = chance.choices(own, [each.quantity for each in own])
        first = chance.randint(whole.first, whole.last)
        piece = SerialRange(year, first, min(whole.last, first + chance.randrange(40)))
        own.remove(whole)
        ends = whole._replace(last=first - 1), whole._replace(first=piece.last + 1)
        own += [end for end in ends if end.quantity]
        holdings[buyer].append(piece)
        transfers.append(_transfer(f"{seller}-{n}", seller, buyer, [piece], at))
        postings.append(
            (_act(transfers[-1]), [Move(Kind.TRANSFER, piece, seller, buyer, None, at)])
        )
    post(postings, blocks=blocks)
    Transfer.objects.bulk_create(transfers, 2000)
    return {account: count(ranges) for account, ranges in holdings.items()}


@atomic()
def _trade_late(accounts: Sequence[str], year: int, chance: random.Random) -> None:
    """Held transfers, mostly of what the run takes last. Some pass on what an earlier one brings,
    and some have the next vintage too."""
    spare: dict[str, list[SerialRange]] = {account: [] for account in accounts}
    ahead = {}
    for block in first_in_first_out(held_blocks(program_named(None)).filter(account__in=accounts)):
        if block.vintage == year:
            spare[block.account_id].append(block.serials)
        else:
            ahead[block.account_id] = block.serials
    deadline, transfers = transfer_deadline(program_named(None), year), []
    for n in range(len(accounts) * HELD // SOURCES):
        seller, buyer = chance.sample(accounts, 2)
        whole = spare[seller].pop()
        serials = [whole.lowest(chance.randint(1, 40))]
        if chance.random() < PASSED_ON_SHARE:
            spare[buyer] += serials
        if chance.random() < MIXED_SHARE:
            serials.append(ahead[seller].lowest(1))
            ahead[seller] = ahead[seller]._replace(first=ahead[seller].first + 1)
        at = deadline + timedelta(minutes=n + 1)
        transfers.append(_transfer(f"{seller}-late-{n}", seller, buyer, serials, at, held_for=year))
    enter_all(acts=map(_act, transfers))
    Transfer.objects.bulk_create(transfers, 2000)


def _transfer(
    reference: str,
    seller: str,
    buyer: str,
    serials: list[SerialRange],
    at: datetime,
    held_for: int | None = None,
) -> Transfer:
    return Transfer(
        program_id=FIRST,
        reference=reference,
        transferor_id=seller,
        transferee_id=buyer,
        transferee_number=buyer,
        serials=serials,
        quantity=count(serials),
        status=Transfer.Status.HELD if held_for else Transfer.Status.RECORDED,
        held_for=held_for,
        received_on=at.date(),
        submitted_at=at,
        received_at=at,
        settled_at=None if held_for else at,
    )


def _act(transfer: Transfer) -> Act:
    details = {
        "reference": transfer.reference,
        "from": transfer.transferor_id,
        "to": transfer.transferee_number,
        "serials": [str(each) for each in transfer.serials],
        "status": transfer.status,
    }
    return Act(
        kind="transfer",
        at=transfer.received_at,
        account=transfer.transferor_id,
        details=details,
        is_sealed=not transfer.is_settled,
    )


@atomic()
def _report(units: Sequence[Unit], held: dict[str, int], year: int, chance: random.Random) -> None:
    """Most sources emit 85 to 99 percent of what they hold, and a few up to 110."""
    own: dict[int, list[Unit]] = {}
    for unit in units:
        own.setdefault(unit.source_id, []).append(unit)
    now, reports = transfer_deadline(program_named(None), year), []
    for facility_id, its_units in own.items():
        percent = chance.randint(*((101, 110) if chance.random() < SHORT_SHARE else (85, 99)))
        total = Decimal(held[compliance_account_number(facility_id)] * percent) / 100
        ounces = round(total / (len(its_units) * len(QUARTERS)), 3)
        reports += [
            Report(
                program_id=FIRST,
                unit=unit,
                year=year,
                quarter=quarter,
                quantity=ounces,
                received_at=now,
            )
            for unit in its_units
            for quarter in QUARTERS
        ]
    Report.objects.bulk_create(reports, 2000)
