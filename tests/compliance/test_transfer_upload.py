"""Many transfers from one file, under one signature."""

import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from openpyxl import load_workbook

from accounts.models import Submission
from accounts.people.services.people import Contact, find_or_add_person
from accounts.representation.services.permissions import set_right
from accounts.rights import Right
from tests import world
from tests.deals.steps import leg, offer
from tests.guards import assert_history_replays
from tests.signing import hidden_fields, signature_fields, with_password
from tests.transfers.steps import TEN, choose, order, suspend_transfers, switch_review_on
from transfers.models import Proposal, Transfer
from transfers.services.preparing import prepare_transfer

URL = "/transfers/upload/"
MANAGER = Contact("Manager", "manager@example.org")
HEAD = "from,to,vintage,quantity,serials,price,reference\n"
TWO = "10,999900000002,2010,30,,1850.25,PO-1\n20,999900000002,2010,5,,,\n"


class Fleet:
    """Stations 10 and 20 hold 1 to 100 and 101 to 150 of 2010. The hub is the manager's too."""

    def __init__(self):
        world.travel_to("2010-06-01")
        self.ten = world.source(10, representative=MANAGER, alternate=Contact("A", "a@example.org"))
        self.twenty = world.source(20, representative=MANAGER)
        self.hub = world.general(1, name="Hub", representative=MANAGER)
        self.buyer = world.general(2, name="Buyer")
        world.allocate(2010, {10: 100, 20: 50})
        world.allocate(2011, {10: 100})
        self.manager = world.representative(self.ten)
        self.client = client_of(self.manager)

    def upload(self, rows, head=HEAD, client=None):
        content = rows if isinstance(rows, bytes) else (head + rows).encode()
        return (client or self.client).post(URL, {"file": SimpleUploadedFile("june.csv", content)})

    def sign(self, review):
        return self.client.post(URL, signature_fields(review), follow=True)


def client_of(person):
    client = Client()
    client.force_login(with_password(person))
    return client


def faults(page):
    return {(each.line, each.column): each.cause for each in page.context["faults"]}


def warnings(page):
    return {each.number: " ".join(each.warnings) for each in page.context["warned"]}


@pytest.fixture
def fleet(registry):
    return Fleet()


@pytest.mark.both_databases
def test_later_rows_pass_on_what_earlier_ones_bring_under_one_signature(fleet):
    review = fleet.upload(
        '000010faclty,Hub,2010,40,,"$1,850.50",PO-7\n'
        "Station 20 (000020FACLTY),hub,,,2010-00000101 to 2010-00000110,,\n"
        "999900000001,Buyer,2010,45,,,\n"
        "10,Buyer,,,2010-00000001,,\n"
    )
    assert [(b.account.name, b.before, b.after) for b in review.context["balances"]] == [
        ("Station 10", 100, 59),
        ("Station 20", 50, 40),
        ("Hub", 0, 5),
        ("Buyer", 0, 46),
    ]
    assert "2010-00000002..2010-00000041" in review.text
    assert not (warnings(review))
    assert not (Transfer.all_programs.exists())

    result = fleet.sign(review)
    bought = ["2010-00000001..2010-00000041", "2010-00000101..2010-00000105"]
    assert world.held_by(fleet.buyer) == bought
    assert world.held_by(fleet.hub) == ["2010-00000106..2010-00000110"]
    first = Submission.objects.get().transfers.order_by("pk")[0]
    assert (first.price, first.transferor_reference) == (Decimal("1850.50"), "PO-7")
    assert "Submitted: 4 transfers" in result.text
    assert_history_replays()


def test_every_bad_row_is_named_and_nothing_is_taken(fleet):
    world.general(3, name="BUYER, L.L.C.")
    expected = {
        "10,999900000002,2010,90,,,": None,
        "10,9.999E+11,2010,1,,,": ("to", "a spreadsheet rounded"),
        "10,999900000000,2010,1,,,": ("to", "a spreadsheet rounded"),
        "999900000002,Hub,2010,1,,,": ("from", "may not make transfers from Buyer"),
        "10,Buyer,2010,1,,,": ("to", "Buyer (999900000002) and BUYER, L.L.C. (999900000003)"),
        "10,Bu,2010,1,,,": ("to", "not an account's number or whole name"),
        "10,Station 10,2010,1,,,": ("to", "the same account"),
        "10,Hub,2010,11,,,": ("quantity", "has 10 of 2010 left to send here, not 11"),
        "10,Hub,,5,,,": ("vintage", "is empty"),
        "10,Hub,2011,2,2011-00000001,,": ("quantity", "is 2, but the row's serials are 1"),
        "10,Hub,2011,1,,1.23456,": ("price", "more than 4 decimal places"),
        "20,Hub,,,2010-00000101,,": None,
        "20,10,,,2010-00000101,,": ("serials", "Line 13 has already sent 2010-00000101 to Hub"),
        "20,Hub,,,2011-00000009,,": ("serials", "does not hold 2011-00000009"),
        "20,Hub,2012,1,,,": ("quantity", "holds 0 allowances of 2012, not 1"),
    }
    page = fleet.upload("\n".join(expected))
    wanted = {(line, e[0]): e[1] for line, e in enumerate(expected.values(), 2) if e}
    found = faults(page)
    assert found.keys() == wanted.keys()
    assert [found[place] for place in wanted if wanted[place] not in found[place]] == []
    assert "signature-nonce" not in page.text
    assert not Transfer.all_programs.exists()


def test_a_second_click_does_nothing_and_a_second_upload_is_warned_of(fleet):
    fields = signature_fields(fleet.upload(TWO))
    other_tab = fleet.upload(TWO)
    assert fleet.client.post(URL, fields).url == fleet.client.post(URL, fields).url

    again = fleet.sign(other_tab)
    assert "Something changed" in again.text
    assert "Every line looks like a transfer that was made already" in again.text
    first = Transfer.all_programs.order_by("pk")[0]
    assert first.reference in warnings(again)[2]
    assert Transfer.all_programs.count() == 2

    world.travel_to("2010-09-01")
    later = fleet.upload(TWO + "10,Hub,2011,1,,,PO-1\n", client=client_of(fleet.manager))
    assert warnings(later).keys() == {2, 4}


def test_late_rows_are_held_and_the_review_must_still_be_true(fleet):
    world.travel_to("2011-03-05")
    fleet.client = client_of(fleet.manager)
    rows = "10,Hub,2010,10,,,\n10,Hub,2011,10,,,\n"
    review = fleet.upload(rows)
    assert review.context["outcomes"] == {"held": "1 transfer", "recorded": "1 transfer"}
    now = world.eastern("2011-03-05")
    switch_review_on(actor=world.administrator(), reason="A trial", now=now)
    review = fleet.sign(review)
    assert not Transfer.all_programs.exists()
    fleet.sign(review)
    assert [each.status for each in Transfer.all_programs.order_by("pk")] == ["held", "pending"]


def test_rows_that_together_leave_a_plant_short_say_so(fleet):
    world.travel_to("2011-02-01")
    world.report_year(10, 2010, 80)
    client, out = client_of(fleet.manager), "10,Hub,2010,15,,,\n10,Buyer,2010,15,,,\n"
    assert "leave Station 10 10 allowances short" in fleet.upload(out, client=client).text
    assert "allowances short" not in fleet.upload(out + "20,10,2010,10,,,\n", client=client).text


def test_what_a_penalty_would_take_on_arrival_is_not_passed_on(fleet):
    world.report_year(20, 2010, 52)
    world.report_year(10, 2010, 0)
    world.run_year(2010)
    world.travel_to("2011-06-01")
    fleet.client = client_of(fleet.manager)
    page = fleet.upload("10,20,2011,10,,,\n20,Hub,2011,10,,,\n")
    assert "Station 20 owes allowances" in faults(page)[3, "serials"]
    fleet.sign(fleet.upload("10,20,2011,10,,,\n10,Hub,2011,10,,,\n"))
    assert world.held_by(fleet.twenty) == ["2011-00000007..2011-00000010"]
    assert world.held_by(fleet.hub) == ["2011-00000011..2011-00000020"]


def test_what_a_deal_reserves_is_neither_chosen_nor_taken(fleet):
    offer(fleet.ten, [leg(fleet.ten, fleet.buyer, TEN)], at="2010-06-01")
    assert "2010-00000011..2010-00000015" in fleet.upload("10,Hub,2010,5,,,\n").text
    assert (
        "has reserved 2010-00000010" in faults(fleet.upload("10,Hub,,,2010-00000010,,\n"))[2, None]
    )


def test_safeguards_and_stops_name_their_rows(fleet):
    choose(fleet.ten, trusted=[fleet.hub], limit=20)
    now = world.eastern("2010-06-01")
    suspend_transfers(actor=world.administrator(), account=fleet.twenty, reason="Theft", now=now)
    found = faults(fleet.upload("10,Buyer,2010,1,,,\n10,Hub,2010,20,,,\n20,Hub,2010,1,,,\n"))
    assert "not one of the trusted" in found[2, "to"]
    assert "This is 21" in found[3, "from"]
    assert "suspended transfers" in found[4, None]


def test_rows_of_an_account_with_a_second_approver_are_only_prepared(fleet):
    choose(fleet.ten, approvers=[each.person for each in fleet.ten.representations.all()])
    result = fleet.sign(fleet.upload(TWO))
    assert world.held_by(fleet.buyer) == ["2010-00000101..2010-00000105"]
    proposal = Proposal.all_programs.get()
    assert (proposal.quantity, proposal.price) == (30, Decimal("1850.25"))
    assert proposal.reference in result.text


@pytest.mark.both_databases
def test_each_signer_signs_all_that_was_prepared_at_once(fleet):
    alternate = fleet.ten.representations.get(role="alternate").person
    choose(fleet.ten, approvers=[fleet.manager, alternate])
    agent = find_or_add_person(Contact("Agent", "agent@example.org"))
    for account in (fleet.ten, fleet.twenty):
        set_right(person=agent, account=account, right=Right.PREPARE)
    client, url = client_of(agent), reverse("proposals_sign")
    client.post(URL, hidden_fields(fleet.upload(TWO + "10,Hub,2011,2,,,\n", client=client)))
    keys = list(Proposal.all_programs.order_by("pk").values_list("pk", flat=True))
    assert url in fleet.client.get(reverse("proposals")).text

    fields = signature_fields(fleet.client.post(url, {"proposals": keys}))
    copy = fleet.client.post(url, fields).url
    assert fleet.client.post(url, fields).url == copy
    statuses = [each.status for each in Proposal.all_programs.order_by("pk")]
    assert statuses == ["signed", "submitted", "signed"]
    assert "signature-nonce" not in fleet.client.post(url, {"proposals": keys[::2]}).text

    approver = client_of(alternate)
    assert "Station 20" not in approver.get(copy).text
    assert "no longer needs your signature" in approver.post(url, {"proposals": keys}).text
    review = approver.post(url, {"proposals": keys[::2]})
    assert "First signed by Manager" in review.text
    approver.post(url, signature_fields(review))
    assert world.held_by(fleet.hub) == ["2011-00000001..2011-00000002"]
    assert world.held_by(fleet.buyer) == [
        "2010-00000001..2010-00000030",
        "2010-00000101..2010-00000105",
    ]
    assert Transfer.all_programs.get(quantity=30).price == Decimal("1850.25")
    assert_history_replays()


def test_one_prepared_transfer_that_would_be_rejected_stops_the_others(fleet):
    given = {"actor": fleet.manager, "now": world.eastern("2010-06-01")}
    first, second = (
        prepare_transfer(order=order(fleet.ten, to, TEN), **given)
        for to in (fleet.hub, fleet.buyer)
    )
    page = fleet.client.post(reverse("proposals_sign"), {"proposals": [first.pk, second.pk]})
    assert f"{second} would be rejected" in page.text
    assert "signature-nonce" not in page.text


def test_an_agent_who_only_prepares_sends_the_file_for_signature_once(fleet):
    agent = find_or_add_person(Contact("Agent", "agent@example.org"))
    for account in (fleet.ten, fleet.twenty):
        set_right(person=agent, account=account, right=Right.PREPARE)
    client = client_of(agent)
    fields = hidden_fields(fleet.upload(TWO, client=client))
    result = client.post(URL, fields).url
    assert client.post(URL, fields).url == result
    assert (Proposal.all_programs.count(), Transfer.all_programs.count()) == (2, 0)
    assert fleet.client.get(result).status_code == 404

    set_right(person=agent, account=fleet.ten, right=None)
    assert "Prepared: 1 transfer<" in client.get(result).text


def test_a_reader_of_one_account_sees_only_its_part_of_the_copy_of_record(fleet):
    fleet.sign(fleet.upload("10,Hub,2010,30,,1850.25,\n20,Buyer,2010,7,,77.75,\n"))
    copy = Submission.objects.get().get_absolute_url()
    alternate = client_of(fleet.ten.representations.get(role="alternate").person)
    page = alternate.get(copy).text
    assert "$1,850.25" in page
    theirs = ("Station 20", "Buyer", "77.75", "37 allowances", "2010-00000101")
    assert [each for each in theirs if each in page] == []
    assert alternate.get(copy + "download/").status_code == 403
    for officer in (world.administrator(), world.authority()):
        page = client_of(officer).get(copy).text
        assert "Station 20" in page
        assert "1,850.25" not in page
        assert "77.75" not in page
    assert client_of(world.representative(fleet.buyer)).get(copy).status_code == 403


def test_the_template_filled_in_excel_and_a_semicolon_file_give_the_same(fleet):
    book = load_workbook(io.BytesIO(fleet.client.get(URL, {"template": "transfers.xlsx"}).content))
    sheet = book["Transfers"]
    at = next(row[0].row for row in sheet.iter_rows() if row[0].value == "from") + 1
    cells = [10, 999900000002, 2010, 30, None, 1850.5, date(2010, 5, 28), 4711]
    for column, value in enumerate(cells, 1):
        sheet.cell(at, column, value)
    book.save(saved := io.BytesIO())
    text = (
        "\ufeffJune's trades\r\n\r\nSeller;Buyer;Vintage;Qty;Price;Trade date;Ref\r\n"
        "10FACLTY;999 900 000 002;2010;30;1.850,50;May 28, 2010;4711\r\nTotal;;;30;;;\r\n"
    )
    for content in (saved.getvalue(), text.encode()):
        document = fleet.upload(content).context["document"]
        assert dict(document["fields"])["Transfer 1"][:3] == [
            "From Station 10 (000010FACLTY)",
            "To Buyer (999900000002)",
            "30 allowances",
        ]
        assert dict(document["confidential"])["Transfer 1"] == [
            "Price: $1,850.50 an allowance",
            "Trade date: May 28, 2010",
            "Your reference: 4711",
        ]


def test_each_row_is_of_its_own_program(fleet):
    world.add_program("CSOSG2")
    world.give(fleet.hub, "2020-00000001..2020-00000009", program="CSOSG2")
    code, head = world.first_program().code, "from,to,program,serials\n"
    wrong = fleet.upload(f"Hub,Buyer,{code},CSOSG2:2020-00000001\n", head)
    assert "is of CSOSG2" in faults(wrong)[2, "serials"]
    rows = f"Hub,Buyer,csosg2,CSOSG2:2020-00000001\n10,Buyer,{code},2010-00000001\n"
    fleet.sign(fleet.upload(rows, head))
    assert world.held_by(fleet.buyer, "CSOSG2") == ["2020-00000001"]
    assert world.held_by(fleet.buyer) == ["2010-00000001"]


def test_a_full_file_costs_no_more_queries_than_a_short_one(fleet, django_assert_max_num_queries):
    world.give(fleet.hub, "2012-00000001..2012-00000900")
    fleet.upload("Hub,Buyer,2012,1,,,\n")
    with django_assert_max_num_queries(1000) as short:
        fleet.upload("Hub,Buyer,2012,1,,,\n")
    with django_assert_max_num_queries(len(short)):
        review = fleet.upload("Hub,Buyer,2012,1,,,\n" * 500)
    assert "Submitted: 500 transfers" in fleet.sign(review).text
    assert "one file takes 500" in fleet.upload("Hub,Buyer,2012,1,,,\n" * 501).text


def test_the_transfers_page_leads_to_it(fleet):
    assert reverse("upload_transfers") in fleet.client.get(reverse("transfers")).text
