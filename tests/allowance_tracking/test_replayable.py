"""Whatever the registry takes, its history can carry."""

from datetime import date
from decimal import Decimal

import pytest

from accounts.models import Person
from accounts.people.services.people import Contact
from accounts.queries.accounts import get_unit
from accounts.rights import OPERATOR
from compliance.figures import Figures
from compliance.services.corrections import correct_account
from compliance.services.determinations import determine_emissions
from compliance.services.identification import identify_serials
from hgats.errors import BadInput
from hgats.ledger.models import Entry
from hgats.program.identifiers import UnitKey
from tests import world
from tests.guards import assert_history_replays
from tests.signing import enrolled
from transfers.orders import Order
from transfers.services.paper import Paper, key_in_transfer

NOW = world.eastern("2010-06-01")
FIRST = "2010-00000001"


@pytest.fixture
def station(registry):
    account = world.source(10)
    world.general()
    world.allocate(2010, {10: 100})
    world.administrator()
    return account


def correct(station, reason):
    correct_account(
        program=world.first_program(),
        actor=OPERATOR,
        holder=station.number,
        receiver="999900000001",
        serials=world.ranges(FIRST),
        reason=reason,
        now=NOW,
    )


def determine(_station, reason):
    figures = Figures(
        program=world.first_program(),
        unit=get_unit(UnitKey(10, "1")),
        year=2010,
        quarter=1,
        quantity=Decimal(1),
    )
    determine_emissions(actor=OPERATOR, figures=figures, reason=reason, now=NOW)


def key_in(station, *, signed_by="A stranger", on=date(2010, 5, 3)):
    paper = Paper(
        order=Order(world.first_program(), station.number, "999900000001", world.ranges(FIRST)),
        signed_by=signed_by,
        signed_on=on,
        dispatched_on=on,
        received_on=date(2010, 5, 5),
        rejection="Not the representative's signature.",
    )
    key_in_transfer(signature=world.signature_of(world.administrator()), paper=paper, now=NOW)


def identify(station, year):
    signature = world.signature_of(world.representative(station))
    identify_serials(
        program=world.first_program(),
        signature=signature,
        account=station,
        control_period=year,
        serials=[],
        now=NOW,
    )


@pytest.mark.parametrize(
    ("act", "place"),
    [
        (lambda station: correct(station, "x" * 5001), "reason"),
        (lambda station: correct(station, "a\0b"), "reason"),
        (lambda station: determine(station, "x" * 5001), "reason"),
        (lambda station: key_in(station, on=date(1010, 5, 3)), "submitted_at"),
        (lambda station: key_in(station, signed_by="Two\nlines"), "signed_by"),
        (lambda station: identify(station, 9000), "control_period"),
        (lambda station: world.transfer(station, " 999900000001", FIRST), "account number"),
        (lambda _: world.source(11, name="Two\nlines"), "name"),
        (lambda _: world.source(11, units=()), "units"),
        (lambda _: world.general(2, representative=Contact("", "a@example.org")), "name"),
        (lambda _: world.allocate(2011, {(11, "a\nb"): 1}, may_wait=True), "unit_id"),
    ],
)
def test_an_act_that_a_history_could_not_carry_is_refused_and_changes_nothing(station, act, place):
    for person in Person.objects.all():
        enrolled(person)
    entries, tables = Entry.objects.count(), world.tables()
    with pytest.raises(BadInput, match=place):
        act(station)
    assert (Entry.objects.count(), world.tables()) == (entries, tables)


def test_a_pasted_tab_and_the_longest_reason_in_several_lines_replay(station):
    world.general(2, name="Desk\t2", representative=Contact("Of\tdesk 2", "a@example.org"))
    correct(station, "line\r\n" * 833 + "..")
    assert_history_replays()
