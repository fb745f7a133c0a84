"""Adding programs to a registry, and what keeps them apart."""

import json
from datetime import UTC, datetime

import pytest
from django.db.models import Q
from django.template import Context, Template

from accounts.rights import OPERATOR
from allowance_tracking.history.writing import history_lines
from allowance_tracking.program_changes import (
    CannotAddProgram,
    ContradictsTheRecord,
    change_program,
)
from hgats.errors import BadInput
from hgats.ledger.books import IssuedTwice
from hgats.ledger.journal import linked_entries, published_entry
from hgats.ledger.models import Block, Entry
from hgats.program.files import read_program_text
from hgats.registry.scopes import Unscoped
from hgats.registry.state import program_named, programs
from tests import world
from tests.guards import assert_history_replays
from tests.processes import CHECKOUT
from transfers.models import Transfer

TEN = "2020-00000001..2020-00000010"
AT = "2020-01-10T09:00:00-05:00"


def codes():
    return [program.code for program in programs()]


def test_a_program_is_added_once_and_not_before_it_begins(registry):
    world.source(1)
    assert world.add_program("CSOSG2").first_control_period == 2017
    assert world.add_program("csosg2", 2020).first_control_period == 2020
    with pytest.raises(CannotAddProgram, match="already runs CSOSG2, from 2020"):
        world.add_program("CSOSG2", 2020)
    world.source(2, state="AL", programs=["CSOSG2"])
    with pytest.raises(CannotAddProgram, match="already runs CSOSG2, from 2020"):
        world.add_program("CSOSG2", 2021)
    with pytest.raises(CannotAddProgram, match="TXSO2 begins in 2019, not in 2018"):
        world.add_program("TXSO2", 2018)
    assert codes() == ["HG", "CSOSG2"]


def test_only_an_unused_program_gives_up_the_first_place(registry):
    world.add_program("CSNOX", 2020, as_first=True)
    world.give(world.source(1, state="AL"), TEN, at="2020-01-10")
    with pytest.raises(CannotAddProgram, match="CSNOX is in use"):
        world.add_program("TXSO2", as_first=True)
    assert codes() == ["CSNOX"]
    assert_history_replays(read_program_text())


def test_a_later_program_keeps_its_code_and_a_used_one_its_unit(registry):
    world.add_program("CSNOX", 2020)
    world.give(world.general(), TEN, program="CSNOX")

    def change(old, new):
        text = read_program_text("CSNOX").replace(old, new)
        now = world.eastern("2020-02-01")
        change_program(actor=OPERATOR, program=program_named("CSNOX"), text=text, now=now)

    with pytest.raises(ContradictsTheRecord, match="must stay CSNOX"):
        change('code = "CSNOX"', 'code = "OTHER"')
    with pytest.raises(ContradictsTheRecord, match="allowance: is fixed"):
        change('pollutant = "NOx"', 'pollutant = "SO2"')
    change("penalty_ratio = 2", "penalty_ratio = 4")
    assert [each.deductions.penalty_ratio for each in programs()] == [3, 4]


def test_a_refused_history_adds_no_program(registry):
    added = {"at": AT, "do": "add_program", "program": "CSNOX", "from_year": 2020}
    opened = {"at": AT, "do": "open_holdings", "program": "CSNOX", "serials": [TEN]}
    [refusal] = world.load([added, opened | {"account": "999900000001"}])
    assert str(refusal) == "line 2: There is no open account 999900000001."
    assert codes() == ["HG"]
    [refusal] = world.load([opened | {"account": "999900000001"}])
    assert "runs no program 'CSNOX'. It runs HG." in str(refusal)
    with pytest.raises(BadInput, match="line 1: NOSUCH does not ship"):
        world.load([added | {"program": "NOSUCH"}])


def test_opened_serials_are_never_doubled_and_new_ones_lie_above_them(registry):
    station, desk = world.source(1), world.general()
    world.give(desk, "2010-00000091..2010-00000100")
    with pytest.raises(IssuedTwice, match="2010-00000100 was already issued"):
        world.give(station, "2010-00000100..2010-00000101")
    with pytest.raises(IssuedTwice):
        world.give(station, "2010-00000001..2010-00000005", "2010-00000005")
    world.allocate(2010, {1: 2016})  # New Hampshire's whole budget.
    assert world.held_by(station) == ["2010-00000101..2010-00002116"]
    assert_history_replays()


def test_only_a_later_programs_serials_have_a_prefix_and_only_in_the_journal(registry):
    world.add_program("CSNOX", 2020)
    desk = world.general()
    world.give(desk, TEN)
    world.give(desk, TEN, program="CSNOX")
    records = [published_entry(*each)["record"] for each in linked_entries()]
    assert [each["serials"] for record in records for each in record["movements"]] == [
        TEN,
        f"CSNOX:{TEN}",
    ]
    first, later = map(json.loads, list(history_lines())[-2:])
    assert later == first | {"program": "CSNOX"}


@pytest.mark.parametrize(
    "query",
    [
        lambda: list(Block.objects.filter(vintage=2010)),
        lambda: Block.objects.count(),
        lambda: Block.objects.exclude(program_id=2).exists(),
        lambda: Block.objects.filter(Q(program_id=1) | Q(vintage=2010)).exists(),
        lambda: Block.objects.filter(pk__gt=0).update(vintage=2011),
        lambda: list(Entry.objects.filter(pk__in=Block.objects.values("entry"))),
        lambda: list(world.general().transfers_out.all()),
        lambda: Transfer.objects.first(),
    ],
)
def test_a_query_that_names_no_program_fails(registry, query):
    with pytest.raises(Unscoped):
        query()


def test_no_service_or_query_falls_back_on_the_first_program():
    layers = [
        path
        for package in ("accounts", "allocations", "allowance_tracking", "compliance", "transfers")
        for path in (CHECKOUT / package).rglob("*.py")
        if {"services", "queries"} & {*path.relative_to(CHECKOUT).with_suffix("").parts}
    ]
    assert len(layers) > 100
    assert [path.name for path in layers if "program_named(None)" in path.read_text()] == []


def test_links_and_citations_follow_the_page_s_program(registry):
    page = Template('{% url "search" q="a&b" %} {% cite "penalty" %} {{ 1|emitted:program }}')

    def shown(code):
        return page.render(Context({"program": program_named(code)})).replace("\xa0", " ")

    assert shown("HG") == '/search/?q=a%26b <span class="cite">§60.4154(d)(1)</span> 1 oz'
    world.add_program("TXSO2")
    assert shown("TXSO2") == (
        '/search/?q=a%26b&amp;program=TXSO2 <span class="cite">§97.924(d)</span> 1 ton'
    )


def test_the_commands_name_their_program(hgats):
    assert hgats("program", "add", "CSOSG2", "--from-year", "2020").returncode == 0
    listed = [line.split(",") for line in hgats("program", "list").stdout.splitlines()[1:]]
    assert [(row[0], *row[-2:]) for row in listed if row[-1] == "yes"] == [
        ("HG", "2010", "yes"),
        ("CSOSG2", "2020", "yes"),
    ]
    assert len(listed) == 7
    desk = {"account": "999900000001"}
    person = {"name": "Broker", "email": "broker@example.org"}
    at = {"at": datetime.now(UTC).isoformat()}
    history = [
        at | desk | {"do": "open_general_account", "name": "Desk", "representative": person},
        at | desk | {"do": "open_holdings", "program": "CSOSG2", "serials": [TEN]},
    ]
    assert hgats("replay", "-", input="\n".join(map(json.dumps, history))).returncode == 0
    assert len(hgats("export", "holdings").stdout.splitlines()) == 1
    assert hgats("export", "holdings", "--program", "csosg2").stdout.splitlines()[1:] == [
        "999900000001,2020,2020-00000001,2020-00000010,10"
    ]
    assert hgats("verify").stdout.splitlines()[1:] == ["2020,10,10,0,CSOSG2"]
    unknown = hgats("export", "holdings", "--program", "TXSO2")
    assert (unknown.returncode, unknown.stdout) == (1, "")
    assert "It runs HG, CSOSG2." in unknown.stderr


@pytest.mark.parametrize("as_first", [False, True])
def test_a_history_carries_an_added_program_as_it_was_last_set(registry, as_first):
    world.add_program("CSOSG2", 2020, as_first=as_first)
    world.source(1, state="AL", programs=[] if as_first else ["CSOSG2"])
    text = read_program_text("CSOSG2").replace("13211", "20000")
    if as_first:
        text = text.replace('code = "CSOSG2"', 'code = "OZONE"')
    change_program(
        actor=OPERATOR, program=programs()[-1], text=text, now=world.eastern("2020-01-02")
    )
    world.allocate(2020, {1: 20000}, state="AL", program=codes()[-1], at="2020-01-10")
    assert_history_replays(read_program_text())


def test_an_only_program_keeps_the_code_under_which_units_were_listed(registry):
    world.source(1, programs=["HG"])
    text = read_program_text().replace('code = "HG"', 'code = "MERCURY"')
    with pytest.raises(ContradictsTheRecord, match="must stay HG, since units are listed"):
        change_program(
            actor=OPERATOR, program=programs()[0], text=text, now=world.eastern("2007-01-02")
        )
