"""The pages and the API of transfers, with two programs, and with a NOx program alone."""

import json
import re

import pytest
from django.urls import reverse

from accounts import hooks
from accounts.models import Notice
from allowance_tracking.webhooks.queries import events_in
from hgats.ledger.books import Kind
from hgats.ledger.journal import linked_entries, published_head
from hgats.ledger.services import Deduction, deduct
from hgats.registry.state import program_named
from hgats.registry.transactions import atomic
from tests import world
from tests.browser import check_page, sign_in
from tests.hgats.api import calls
from tests.hgats.api.calls import Caller, ok, problem, signed
from tests.signing import hidden_fields, sign, signature_fields, submit, with_password
from tests.transfers.steps import fresh, order, switch_review_on
from tests.transfers.two_programs import IN_TIME, LATE, NOX, TEN, plant, sent
from transfers.models import Proposal, Transfer
from transfers.services.preparing import prepare_transfer

NEW = "/accounts/000010FACLTY/transfers/new/"
NEW_NOX = f"{NEW}?program={NOX}"
ASK = {"transferee": "desk 1", "vintage": "2020", "quantity": "10"}
NOW = world.eastern(IN_TIME)
OF_MERCURY = re.compile(r"mercury|ounce|\boz\b|60\.41|\bHg\b", re.IGNORECASE)


@pytest.fixture
def station(registry, client):
    account = plant()
    world.travel_to(IN_TIME)
    client.force_login(with_password(world.representative(account)))
    return account


def test_the_form_is_of_the_chosen_program_and_the_signature_too(client, station, desk):
    assert f'href="{NEW_NOX}"' in client.get(NEW).text
    review = client.post(NEW_NOX, ASK)
    assert "Transfer of 10 CSOSG2 allowances" in review.text
    assert not OF_MERCURY.search(review.text)
    assert "Not signed" in client.post(f"{NEW}?program=HG", signature_fields(review)).text

    client.post(NEW_NOX, signature_fields(review))
    assert (world.held_by(desk, NOX), world.held_by(desk)) == ([TEN], [])
    page = client.get(Transfer.all_programs.get().get_absolute_url()).text
    assert "(CSOSG2)" in page
    assert not OF_MERCURY.search(page)


def test_the_form_opens_in_a_program_of_which_the_account_holds_some(client, station, desk):
    start, form = f"{reverse('transfer_start')}?program=HG", reverse("transfer_new", args=[desk.pk])
    client.force_login(world.representative(desk))
    sent(station, desk, TEN)
    assert client.get(start).url == f"{form}?program={NOX}"
    assert f"{form}?program={NOX}" in client.get(reverse("account_history", args=[desk.pk])).text
    sent(station, desk, TEN, program="HG")
    assert client.get(start).url == f"{form}?program=HG"


def test_a_rejected_transfer_is_made_again_in_its_own_program(client, station, desk):
    rejected = sent(station, "999900000009", TEN)
    submit(client, f"{NEW}?again={rejected}", {"transferee": desk.number, "serials": TEN})
    assert (world.held_by(desk, NOX), world.held_by(desk)) == ([TEN], [])


def test_one_nonce_prepares_a_transfer_in_each_program(client, station, desk, agent):
    client.force_login(agent)
    for url in (NEW, NEW_NOX, NEW_NOX):
        answers = {"transferee": desk.number, "serials": TEN}
        client.post(url, hidden_fields(client.post(url, answers)) | {"prepare-nonce": "same"})
    assert [each.program.code for each in Proposal.all_programs.order_by("pk")] == ["HG", NOX]


def test_lists_show_every_program_and_filter_by_one(client, station, desk):
    def listed(query=""):
        url = f"{reverse('transfers')}?transfers-download=csv&{query}"
        lines = b"".join(client.get(url).streaming_content).decode("utf-8-sig").splitlines()
        return [line.split(",")[1] for line in lines]

    for code in ("HG", NOX):
        sent(station, desk, TEN, program=code)
    assert listed() == ["Program", NOX, "HG"]
    assert listed(f"transfers-program={NOX}") == ["Program", NOX]


def test_a_paper_names_its_program_and_is_a_copy_only_within_it(
    client, station, desk, administrator
):
    sent(station, desk, TEN, program="HG")
    client.force_login(with_password(administrator))
    url = reverse("transfer_paper")
    paper = {"transferor": station.number, "transferee": desk.number, "serials": TEN}
    paper |= dict.fromkeys(["signed_on", "dispatched_on", "received_on"], IN_TIME)
    paper["signed_by"] = "Representative 10"

    assert "Choose the program." in client.post(url, paper).text
    assert "Is this a copy?" in client.post(url, paper | {"program": "HG"}).text
    assert "Is this a copy?" not in client.post(url, paper | {"program": NOX}).text
    submit(client, url, paper | {"program": NOX})
    assert world.held_by(desk, NOX) == [TEN]


def test_a_request_to_close_disposes_of_every_program(client, station, desk):
    other, url = world.general(2), reverse("closing_request", args=[desk.number])
    for code in ("HG", NOX):
        sent(station, desk, TEN, program=code)
    client.force_login(with_password(world.representative(desk)))
    assert "holds 10 HG allowances and 10 CSOSG2 allowances" in client.get(url).text

    answers = {"transferee": station.number, "rows": "1", "transferee_0": other.number}
    answers["serials_0"] = "2020-00000003"
    assert "Choose the program." in client.post(url, answers).text
    submit(client, url, answers | {"program_0": NOX})
    assert (world.held_by(other, NOX), world.held_by(other)) == (["2020-00000003"], [])
    assert fresh(desk).closed_at


def test_duties_name_the_program(station, desk, representative, agent, administrator):
    def duties(person):
        every = (duty for some in hooks.duties(person=person, now=NOW) for duty in some)
        return [(each.title, each.section) for each in every if each.url.startswith("/transfers")]

    switch_review_on(actor=administrator, reason="A trial", now=NOW)
    for code in ("HG", NOX):
        sent(station, desk, "2021-00000001", by=representative, program=code)
    prepare_transfer(actor=agent, order=order(station, desk, TEN, program=NOX), now=NOW)

    assert duties(administrator) == [
        ("Review 1 HG transfer", "60.4161(a)"),
        ("Review 1 CSOSG2 transfer", "97.823(a)"),
    ]
    assert duties(representative) == [
        ("Sign or decline the transfer of 10 CSOSG2 allowances to Trading desk 1", "97.822")
    ]


def test_a_registry_of_nox_alone_offers_no_choice_and_says_nothing_of_mercury(
    client, registry, desk
):
    station = plant([NOX])
    world.report_year(10, 2020, 95, program=NOX)
    world.travel_to(IN_TIME)
    client.force_login(with_password(world.representative(station)))
    short = client.post(NEW, ASK)
    assert "costs 10 allowances of 2021 or earlier (§97.824(d))" in short.text
    world.travel_to(LATE)
    answers = {"transferee": desk.number, "serials": TEN}
    late = client.post(NEW, answers)
    assert "to or from a compliance account" in late.text

    urls = [NEW, submit(client, NEW, answers).url, reverse("transfers")]
    texts = [each.text for each in (short, late, *map(client.get, urls))]
    texts += [f"{each.subject} {each.body}" for each in Notice.objects.all()]
    assert [text for text in texts if OF_MERCURY.search(text) or NOX in text] == []


def test_the_api_takes_and_gives_the_program(station, desk, representative):
    seller = Caller(representative)
    nox = ok(seller.post("transfers/", signed(station, desk, TEN, program=NOX), key="k"), 201)
    problem(seller.post("transfers/", signed(station, desk, TEN), key="k"), 422)
    mercury = ok(seller.post("transfers/", signed(station, desk, TEN)), 201)

    assert (nox["program"], mercury["program"], mercury["status"]) == (NOX, "HG", "recorded")
    assert seller.rows("transfers/") == [mercury]
    assert seller.rows("transfers/", program=NOX) == [nox]
    assert seller.rows("transfers/", reference=nox["reference"]) == [nox]
    assert ok(seller.get(f"transfers/{nox['id']}/")) == nox
    unknown = seller.post("transfers/", signed(station, desk, TEN, program="TXSO2"))
    assert "It runs HG, CSOSG2" in json.dumps(problem(unknown, 400))
    problem(seller.post(f"transfers/?program={NOX}", signed(station, desk, "2021-00000001")), 400)


def test_a_batch_a_preview_and_a_proposal_name_theirs(station, desk, representative):
    seller, ten = Caller(representative), calls.order(station, desk, vintage=2020, quantity=10)
    batch = {"program": NOX, "transfers": [ten, ten | {"program": "HG"}], "certify": True}
    taken = ok(seller.post("transfers/batch/", batch), 201)["results"]
    assert [(each["program"], each["serials"]) for each in taken] == [(NOX, [TEN]), ("HG", [TEN])]

    assert ok(seller.post("transfers/preview/", ten | {"program": NOX}))["program"] == NOX
    made = ok(seller.post("proposals/", ten | {"program": NOX}), 201)
    assert (seller.rows("proposals/"), seller.rows("proposals/", program=NOX)) == ([], [made])


def test_a_webhooks_events_name_the_program_and_keep_serials_bare(station, desk):
    sent(station, desk, TEN)
    with atomic():
        taken = Deduction(station.number, Kind.ASSURANCE, 2020, world.ranges("2021-00000001"))
        deduct(program=program_named(NOX), deductions=[taken], now=NOW)
    entries = list(linked_entries(after=0, through=published_head()[0]))
    own = (each for each in events_in(entries) if each.account == station.number)
    events = [each for each in own if each.topic != "account"]

    assert [
        (e.type, e.data.get("kind"), e.data["program"], e.data["serials"][0]) for e in events
    ] == [
        ("allocation.opening", "opening", "HG", "2020-00000001..2020-00000100"),
        ("allocation.opening", "opening", NOX, "2020-00000001..2020-00000100"),
        ("transfer.recorded", None, NOX, TEN),
        ("deduction.recorded", "assurance", NOX, "2021-00000001"),
    ]


def test_a_program_is_chosen_in_a_browser(new_page, station, desk, representative):
    page = new_page()
    sign_in(page, with_password(representative))
    page.goto(NEW)
    page.get_by_role("main").get_by_role("link", name="(CSOSG2)").click()
    check_page(page, "flow-program")
    page.get_by_label("To account").fill("trading")
    page.get_by_label("Vintage").select_option("2020")
    page.get_by_label("Quantity").fill("10")
    page.get_by_role("button", name="Continue").click()
    sign(page)
    page.get_by_role("heading", name="Transfer recorded").wait_for()
    page.goto(reverse("transfers"))
    check_page(page, "flow-programs-list")
    assert world.held_by(desk, NOX) == [TEN]
