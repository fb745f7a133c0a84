import json
from dataclasses import replace
from datetime import date
from itertools import chain

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from accounts.hooks import account_tabs
from accounts.models import Account, AccountPermission, Participation, Unit
from accounts.particulars import NamedUnit
from accounts.queries.accounts import UnknownAccount, get_account, waiting_accounts
from accounts.representation.queries import interests_in
from accounts.representation.services.establishment import SourceInOtherState
from accounts.representation.services.waiting import (
    Holder,
    Plant,
    list_general_accounts,
    list_sources,
)
from accounts.rights import OPERATOR, NotPermitted, Right, has_right
from accounts.sources.services.listing import ContradictsClosedPeriod, Part, UnitFacts
from allowance_tracking.history.writing import history_lines
from hgats.errors import BadInput
from hgats.ledger.journal import head
from tests import filings, world
from tests.hgats.api.calls import Caller, ok
from tests.world import eastern

BARRY, DESK = "000003FACLTY", "999900000123"
IN_NOX = (Part("CSOSG2"),)
THEN, NOW = eastern("2020-01-01"), eastern("2021-07-01")


@pytest.fixture(autouse=True)
def nox(registry):
    return world.add_program("CSOSG2", 2020)


def plant(facility_id=3, units=("1", "2"), parts=IN_NOX, **more):
    facts = [UnitFacts(each, programs=parts) for each in units]
    stated = {"name": "Barry", "state": "AL", "owners": ["Owner"], "operators": ["Operator"]}
    return Plant(facility_id=facility_id, units=facts, **stated | more)


def listed(*plants, actor=OPERATOR, opened_at=THEN):
    return list_sources(actor=actor, plants=plants, opened_at=opened_at, now=NOW)


def desk(number=DESK):
    holders = [Holder(number=number, name="Desk", owners=["Fund"])]
    return list_general_accounts(actor=OPERATOR, holders=holders, opened_at=THEN, now=NOW)


def records():
    days = ("unit__source", "unit__identifier", "program_id", "first_day", "last_day")
    return (
        [
            (each.pk, each.name, each.opened_at, interests_in(each))
            for each in Account.objects.all()
        ],
        set(Participation.all_programs.values_list(*days)),
    )


def test_accounts_open_with_nobody_and_a_repeat_changes_nothing():
    assert (listed(plant()), desk()) == ([BARRY], [DESK])
    assert [(each.pk, each.opened_at) for each in waiting_accounts()] == [
        (BARRY, THEN),
        (DESK, THEN),
    ]
    assert interests_in(get_account(BARRY))[0].operators == ("Operator",)
    assert not AccountPermission.objects.exists()
    before = head()
    assert (listed(plant()), desk(), head()) == ([], [], before)


def test_a_known_account_only_gains():
    leaving = Part("HG", last_day=date(2015, 12, 31))
    account = world.source(3, state="AL", units=[UnitFacts("1", programs=(leaving,))])
    listed(plant(parts=(Part("HG"), Part("CSOSG2"))), opened_at=eastern("2006-02-01"))
    [(_, name, opened_at, _)], parts = records()
    assert (name, opened_at) == ("Station 3", eastern("2006-06-01"))
    assert parts == {
        (3, "1", 1, None, date(2015, 12, 31)),
        *((3, unit, program, None, None) for unit, program in [("1", 2), ("2", 1), ("2", 2)]),
    }
    assert has_right(world.representative(account), account, Right.SIGN)


def test_their_history_replays_to_the_same_records():
    with transaction.atomic():
        listed(plant(), plant(7, owners=[], operators=[]), opened_at=None)
        listed(plant(units=["2", "3"], parts=(Part("HG", date(2021, 1, 1)),)), plant(7, units=[]))
        desk()
        before, lines = records(), list(history_lines())[1:]
        transaction.set_rollback(True)
    assert [json.loads(line)["do"] for line in lines] == ["list_source"] * 4 + [
        "list_general_account"
    ]
    assert not Account.objects.exists()
    assert not world.load("".join(lines))
    assert records() == before
    assert {opened_at for _, _, opened_at, _ in before[0]} == {THEN}


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        (plant(3), "facility 3 is listed 2 times"),
        (plant(7, units=["1", "1"]), "unit 1 of facility 7 is listed 2 times"),
        (plant(7, state="NH"), "no budget for NH"),
        (plant(7, name="x" * 201), "000007FACLTY.*name"),
        (plant(1_000_000), "facility_id"),
    ],
)
def test_one_bad_plant_opens_none(bad, words):
    with pytest.raises(BadInput, match=words):
        listed(plant(), bad)
    assert not Account.objects.exists()


def test_other_refusals():
    listed(plant())
    with pytest.raises(NotPermitted):
        listed(plant(7), actor=world.authority("AL"))
    with pytest.raises(BadInput, match="still to come"):
        listed(plant(7), opened_at=eastern("2021-07-02"))
    with pytest.raises(SourceInOtherState):
        listed(plant(state="GA"))
    with pytest.raises(BadInput, match="no general account's number"):
        desk(BARRY)
    desk()
    Account.objects.filter(pk=DESK).update(closed_at=NOW)
    with pytest.raises(UnknownAccount, match="closed"):
        desk()


def test_no_account_is_dated_back_into_a_run_that_was_made_without_it():
    world.run_year(2020, at="2021-06-15", program="CSOSG2")
    with pytest.raises(ContradictsClosedPeriod):
        listed(plant())
    listed(plant(), opened_at=None)
    with pytest.raises(ContradictsClosedPeriod, match="made without it"):
        listed(plant())
    assert listed(plant(7, parts=(Part("CSOSG2", date(2021, 1, 1)),))) == ["000007FACLTY"]


def test_an_allocation_that_waited_is_recorded():
    world.allocate(2021, {3: 5}, state="AL", program="CSOSG2", at="2019-06-01", may_wait=True)
    listed(plant())
    assert world.held_by(get_account(BARRY), "CSOSG2") == ["2021-00000001..2021-00000005"]


def test_many_accounts_are_written_together():
    with CaptureQueriesContext(connection) as queries:
        listed(*(replace(plant(), facility_id=number) for number in range(1, 101)))
    assert Unit.objects.count() == 200
    assert sum(each["sql"].startswith("INSERT") for each in queries) < 30


@pytest.mark.parametrize("number", [BARRY, DESK])
def test_only_the_administrators_confirmation_seats_a_representative(client, number):
    listed(plant())
    desk()
    account, filer = get_account(number), filings.person("Filer")
    stated = {"general_account": DESK}
    if number == BARRY:
        stated = {"facility_id": 3, "state": "AL", "units": [NamedUnit(unit_id=n) for n in "12"]}
    filed = filings.file(filer, at="2021-07-02", **stated)
    assert not has_right(filer, account, Right.READ)
    with pytest.raises(NotPermitted):
        filings.confirm(filed, actor=filer, at="2021-07-03")
    client.force_login(world.administrator())
    assert (
        "so nobody was warned" in client.get(reverse("certificate_confirm", args=[filed.pk])).text
    )
    assert filings.confirm(filed, at="2021-07-03").opened_at == THEN
    assert has_right(filer, account, Right.REPRESENT)
    assert account not in waiting_accounts()
    assert {each.program.code for each in Participation.all_programs.all()} == {"CSOSG2"}
    assert "Waiting for a representative" not in client.get(account.get_absolute_url()).text


def test_each_tab_the_list_and_the_api_say_that_it_waits(client):
    listed(plant())
    desk()
    seated, administrator = world.source(1), world.administrator()
    client.force_login(administrator)
    for number in (BARRY, DESK):
        account = Account.objects.get(pk=number)
        for tab in chain(*account_tabs(person=administrator, account=account)):
            assert "Waiting for a representative" in client.get(tab.url, follow=True).text, tab
    awaited = client.get(reverse("accounts"), {"accounts-representative": "True"}).text
    assert (awaited.count("Waits for a representative"), seated.number in awaited) == (2, False)
    caller = Caller(administrator, "read")
    assert [row["awaits_representative"] for row in caller.rows("accounts/")] == [False, True, True]
    assert ok(caller.get(f"accounts/{BARRY}/people/"))["results"] == []
