"""Sixteen plants that trade by token, and the steps that are timed in a process with Django."""

import itertools
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from django.core.management import call_command
from django.test import Client

from accounts.models import Account, Person, Submission, Token
from accounts.people.queries.tokens import token_with
from accounts.people.services.enrolment import vouch_for
from accounts.people.services.people import Contact
from accounts.people.services.tokens import make_token
from accounts.representation.services.establishment import certify_source
from accounts.rights import OPERATOR
from accounts.signing.documents import Signature
from accounts.sources.services.listing import UnitFacts
from allocations.models import Pool
from allocations.services.recordation import record_allocation
from benchmarks.harness import Sample, sample
from compliance.queries.choosing import ask_for_orders
from hgats.ledger.queries import lowest_serials
from hgats.program.files import read_program_text
from hgats.program.identifiers import MAX_FACILITY_ID, UnitKey, compliance_account_number
from hgats.program.serials import SerialRange
from hgats.registry import clock
from hgats.registry.services import establish_registry
from hgats.registry.state import program_named
from hgats.registry.transactions import atomic
from transfers.models import Transfer
from transfers.orders import Order
from transfers.services.submitting import submit

DESKS, STATE, EACH_HOLDS = 16, "TX", 3_000_000
SELLERS = [compliance_account_number(n) for n in range(1, DESKS + 1)]
BUYERS = [compliance_account_number(n) for n in range(DESKS + 1, 2 * DESKS + 1)]


def open_desks() -> dict[str, Any]:
    """Each seller has a buyer of its own. Gives the vintage, and each desk's accounts and token."""
    call_command("migrate", verbosity=0, skip_checks=True)
    roomy = f'{STATE} = {{ name = "Texas", tons = [2000, 2000] }}'
    establish_registry(program_text=re.sub(f"(?m)^{STATE} = .*", roomy, read_program_text()))
    return {"vintage": _vintage(), "desks": _desks(range(1, 2 * DESKS + 1))}


def open_one_desk() -> dict[str, Any]:
    """In a registry that has other plants already."""
    return {"vintage": _vintage(), **_desks(range(MAX_FACILITY_ID - 2, MAX_FACILITY_ID))[0]}


def _desks(plants: range) -> list[dict[str, Any]]:
    """The first half of the plants sell to the second."""
    now, half = clock.now(), len(plants) // 2
    for n in plants:
        certify_source(
            actor=OPERATOR,
            facility_id=n,
            name=f"Station {n}",
            state=STATE,
            representative=Contact(f"Representative of Station {n}", f"station{n}@example.org"),
            units=[UnitFacts("1")],
            now=now,
        )
    shares = {UnitKey(n, "1"): EACH_HOLDS for n in plants[:half]}
    numbers = [compliance_account_number(n) for n in plants]
    record_allocation(
        actor=OPERATOR,
        program=program_named(None),
        state=STATE,
        vintage=_vintage(),
        pool=Pool.MAIN,
        allowances=shares,
        now=now,
    )
    return [
        {"from": seller, "to": buyer, "token": token_of(seller), "first": _lowest(seller).first}
        for seller, buyer in zip(numbers[:half], numbers[half:], strict=True)
    ]


def transfers(*, token: str, times: int) -> Sample:
    """Named serials, cut from a block."""
    signer, orders = _signer(token), _orders()

    def send() -> None:
        signature = Signature(signer=signer, method=Submission.Method.TOKEN)
        _require_recorded(
            submit(next(orders), signature=signature, choose=ask_for_orders, now=clock.now())
        )

    return sample(send, times)


def there_and_back(*, tokens: list[str], times: int, quantity: int) -> Sample:
    """The first two sellers pass the same serials to and fro, so that any quantity lasts."""
    signers, serials = [_signer(each) for each in tokens], [_lowest(SELLERS[0], quantity)]
    legs = itertools.cycle([(0, 1), (1, 0)])

    def send() -> None:
        giver, taker = next(legs)
        signature = Signature(signer=signers[giver], method=Submission.Method.TOKEN)
        order = Order(program_named(None), SELLERS[giver], SELLERS[taker], serials)
        _require_recorded(
            submit(order, signature=signature, choose=ask_for_orders, now=clock.now())
        )

    return sample(send, 2 * times)


def batches(*, token: str, times: int, size: int) -> Sample:
    """A batch's orders go to all the buyers in turn."""
    signer, orders = _signer(token), _orders()

    def send() -> None:
        asked = [
            Order(program_named(None), SELLERS[0], BUYERS[n % DESKS], next(orders).serials)
            for n in range(size)
        ]
        signature = Signature(signer=signer, method=Submission.Method.TOKEN)
        _require_recorded(
            *submit(asked, signature=signature, choose=ask_for_orders, now=clock.now())
        )

    return sample(send, times)


def pages(*, tab: str, times: int) -> Sample:
    """A page of the first seller's account, as its representative gets it."""
    browser, path = _browser(), Account(number=SELLERS[0]).get_absolute_url() + tab

    def get() -> None:
        if (status := browser.get(path).status_code) != 200:
            raise SystemExit(f"{path} answered {status}.")

    return sample(get, times)


@cache
def _browser() -> Client:
    browser = Client(SERVER_NAME="localhost")
    browser.force_login(representative(SELLERS[0]))
    return browser


def _vintage() -> int:
    """Its deadline is to come, so nothing is held."""
    return clock.now().year + 1


def representative(number: str) -> Person:
    return Person.objects.get(representations__account=number)


@atomic()
def token_of(number: str) -> str:
    person, now = representative(number), clock.now()
    vouch_for(actor=OPERATOR, person=person, method="For a benchmark", now=now)
    sign = Token.Extent.SIGN
    return make_token(actor=OPERATOR, person=person, name="Desk", extent=sign, days=1, now=now)[1]


def _signer(secret: str) -> Person:
    token = token_with(secret, clock.now())
    assert token
    return token.person


def _lowest(number: str, quantity: int = 1) -> SerialRange:
    return lowest_serials(program_named(None), number, vintage=_vintage(), quantity=quantity)[0]


def _orders() -> Iterator[Order]:
    vintage, start, _ = _lowest(SELLERS[0])
    serials = (SerialRange(vintage, number, number) for number in itertools.count(start))
    return (Order(program_named(None), SELLERS[0], BUYERS[0], [each]) for each in serials)


def _require_recorded(*sent: object) -> None:
    for each in sent:
        if not (isinstance(each, Transfer) and each.status == Transfer.Status.RECORDED):
            raise SystemExit(f"{each} was not recorded.")
