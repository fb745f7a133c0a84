"""Only its parties learn a trade's price, date and memo, and each only its own reference."""

import logging
import re
from copy import deepcopy

import pytest
from django.urls import reverse

from hgats.ledger.journal import head
from tests import world
from tests.hgats.api.calls import Caller, ok, order, problem
from tests.walk.crawling import crawl
from tests.walk.in_the_twin import letters, mentions
from tests.walk.scene import Call, routes
from tests.walk.test_every_route import built  # noqa: F401
from transfers.models import Proposal, Transfer

pytestmark = pytest.mark.slow

TRADE = {
    "price": "731.9753",
    "trade_date": "1999-11-23",
    "memo": "Quince",
    "client_reference": "Medlar",
}
SHARED, SELLERS, BUYERS = r"731\.9753|1999-11-23|November 23, 1999|Quince", "Medlar", "Damson"


def trade(scene):
    """The station sells to the stranger in each way. Gives the addresses of what that made."""
    seller, buyer = (Caller(secret=scene.secrets[role]) for role in ("representative", "stranger"))
    body = order(scene.station, scene.neighbour, vintage=2013, quantity=1, **TRADE)
    unheld = order(scene.station, scene.neighbour, "2013-77777777", **TRADE)
    made = [ok(seller.post("transfers/", each | {"certify": True}), 201) for each in (body, unheld)]
    batch = {"transfers": [body, body], "certify": True}
    made += ok(seller.post("transfers/batch/", batch), 201)["results"]
    signed, scene.proposal = (
        Proposal.objects.get(pk=ok(seller.post("proposals/", body), 201)["id"]) for _ in range(2)
    )
    made.append(ok(seller.post(f"proposals/{signed.pk}/sign/", {"certify": True}))["transfer"])
    problem(seller.post("transfers/", body | {"certify": False}), 400)
    scene.pending_transfer = Transfer.objects.get(pk=made[0]["id"])
    ok(buyer.post(f"transfers/{made[0]['id']}/client-reference/", {"client_reference": BUYERS}))

    pages = [signed.get_absolute_url()]
    calls = [Call("api_proposal", set(), lambda _: [signed.pk])]
    for each in made:
        pages.append(reverse("transfer", args=[each["id"]]))
        pages += [
            reverse(n, args=[each["submission"]]) for n in ("submission", "submission_download")
        ]
        calls.append(Call("api_transfer", set(), lambda _, pk=each["id"]: [pk]))
        calls.append(Call("api_record", set(), lambda _, pk=each["submission"]: [pk]))
    return pages, calls


def read_by(scene, role, pages, calls):
    """Every page and call that only reads, and each list's download."""
    reads = [each for each in routes() if role in each.allowed and not each.is_post_only]
    reads = [each for each in reads if each.name not in ("api_schema", "api_reference")]  # No data.
    pages = [*pages, *(each.url(scene) for each in reads if not isinstance(each, Call))]
    calls = [*calls, *(each for each in reads if isinstance(each, Call))]
    seen = list(crawl(scene, role, pages, calls, goes_on=False))
    downloads = [link for page in seen for link in page.links if "download=csv" in link]
    seen += crawl(scene, role, downloads, goes_on=False)
    assert [page.url for page in seen if page.status >= 500] == []
    return [(f"{role} {page.url}", page.text) for page in seen]


def test_a_trade_is_in_no_public_or_third_partys_answer_letter_or_log(built, db, caplog):  # noqa: F811
    scene = deepcopy(built)
    caplog.set_level(logging.INFO)
    before = head()[0]
    pages, calls = trade(scene)
    pages += [reverse("public_entry", args=[n + 1]) for n in range(before, head()[0])]
    calls.append(Call("api_journal", set(), query=f"?after={before}"))
    texts = [
        each
        for role in ("public", "administrator", "authority")
        for each in read_by(scene, role, pages, calls)
    ]
    buyers, sellers = (read_by(scene, role, pages, calls) for role in ("stranger", "reading_agent"))
    texts += [
        *letters(),
        *(("log", str(vars(each))) for each in caplog.records),
        *world.tables().items(),
    ]

    assert mentions(re.compile(f"{SHARED}|{SELLERS}|{BUYERS}"), texts) == ""
    for theirs, own, others in [(buyers, BUYERS, SELLERS), (sellers, SELLERS, BUYERS)]:
        assert mentions(re.compile(others), theirs) == ""
        whole = "".join(text for _, text in theirs)
        assert all(re.search(each, whole) for each in (*SHARED.split("|"), own))
