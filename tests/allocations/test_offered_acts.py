"""A draft is offered for signing or recording only while that could succeed."""

from html import unescape

from django.urls import reverse

from tests import world
from tests.allocations import steps


def test_no_page_offers_to_submit_or_record_a_pool_that_is_recorded(client, registry):
    world.source(10)
    late, signed = steps.finished(2010, {10: 5}), steps.finished(2010, {10: 7})
    submit = reverse("drafts_submit", args=["NH"])
    state = reverse("state_allocations", args=["NH"])
    pages = [state, late.get_absolute_url(), late.upload.get_absolute_url()]
    client.force_login(world.authority("NH"))
    assert [submit in client.get(each).text for each in pages] == [True] * 3

    steps.record(steps.submit(signed))

    assert [submit in client.get(each).text for each in pages] == [False] * 3
    assert "There is no draft to submit" in client.get(submit).text
    client.force_login(world.administrator())
    page = unescape(client.get(reverse("drafts_record"), {"draft": signed.pk}).text)
    assert "New Hampshire's main pool for 2010 is already recorded" in page
    assert "Record 7 allowances" not in page


def test_a_draft_is_discarded_only_from_the_page_that_asks(client, registry):
    draft = steps.finished(2010, {10: 5})
    client.force_login(world.authority("NH"))
    url = reverse("draft_discard", args=[draft.pk])

    assert "can then never be submitted" in client.get(url).text
    assert steps.status(draft) == "draft"
    client.post(url)
    assert steps.status(draft) == "discarded"


def test_a_year_that_the_overview_lacks_is_said(client, registry):
    world.travel_to("2012-02-15")
    client.force_login(world.administrator())
    assert (
        "no year “1990”, so it shows 2012"
        in client.get(reverse("allocations"), {"year": 1990}).text
    )
    assert "no year" not in client.get(reverse("allocations"), {"year": 2011}).text
