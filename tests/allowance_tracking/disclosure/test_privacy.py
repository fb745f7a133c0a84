"""Every public route and download, over a registry in which every area has done its work."""

import html
import re

from django.urls import reverse

from allowance_tracking.checks import verify
from allowance_tracking.disclosure.urls import urlpatterns
from hgats.ledger.models import Entry, Link
from tests import filings, world
from tests.guards import lifted
from tests.walk import scene as scenes
from tests.walk.areas.public import ROUTES
from transfers.models import Proposal, Transfer


def everything_public(client, scene):
    """The text of each route, of each CSV that it links to, and of each entry's page."""
    assert {route.name for route in ROUTES} == {pattern.name for pattern in urlpatterns}
    urls = ["/", *(route.url(scene) for route in ROUTES)]
    urls += [reverse("public_entry", args=[n]) for n in Link.objects.values_list("pk", flat=True)]
    for url in urls:
        response = client.get(url)
        assert response.status_code == 200, url
        text = response.getvalue().decode()
        for link in re.findall(r'href="(\?[^"]*download=csv[^"#]*)', text):
            urls.append(response.request["PATH_INFO"] + html.unescape(link))
        yield url, text


def test_no_contact_detail_and_no_unrecorded_transfer_is_public(registry, client):
    scene = scenes.build()
    filer = filings.person("Filer")
    filings.confirm(filings.file(filer, 77, at=scenes.TODAY), at=scenes.TODAY)
    contact = filings.designee(filer)
    assert Proposal.all_programs.exists()
    rejected = world.transfer(scene.station, scene.desk, "2013-77777777", at="2012-02-15")
    held = world.transfer(scene.station, scene.desk, "2011-00000777", at="2012-03-05")
    assert (rejected.status, held.status) == ("rejected", "held")
    unrecorded = Transfer.all_programs.exclude(status="recorded")
    secrets = [
        "@example.org",
        *contact.address.splitlines(),
        contact.telephone,
        *(each.reference for each in Proposal.all_programs.filter(transfer=None)),
        scene.owner_shares.content[0]["percent"],
        "77777777",
        "2011-00000777",
        *unrecorded.values_list("reference", flat=True),
    ]
    found = [
        (url, secret)
        for url, text in everything_public(client, scene)
        for secret in secrets
        if secret in text
    ]
    assert found == []


def test_a_held_transfer_is_sealed_until_it_is_recorded(nation, client, always_current):
    held = world.transfer(nation.ten, nation.desk, "2011-00000099", at="2012-03-05")
    last = client.get("/public/journal.jsonl").getvalue().splitlines()[-1].decode()
    assert '"kind":"sealed","account":null,"details":{},"movements":[]' in last
    for facility_id, unit in [(10, "1"), (10, "2"), (20, "1")]:
        world.report_year(facility_id, 2011, 1, unit=unit)
    world.run_year(2011)
    assert held.reference in client.get("/public/journal.jsonl").getvalue().decode()


def test_what_a_sealed_entry_hides_is_still_under_its_hash(nation):
    world.transfer(nation.ten, nation.desk, "2011-00000099", at="2012-03-05")
    with lifted():
        Entry.objects.filter(is_sealed=True).update(details={})
    assert "does not match its hash" in verify().findings[0]
