from datetime import date
from decimal import Decimal
from io import BytesIO

import pytest
from django.urls import reverse
from openpyxl import load_workbook

from accounts.models import Account, Notice
from accounts.queries.duties import duties_of
from accounts.rights import NotPermitted
from allocations.models import Draft, Pool, SetAsideRequest
from allocations.services.deciding import return_draft
from allocations.services.requests import MayNotAsk, RequestChanged, decide_request
from allocations.services.schedule import assume_defaults, close_requests, record_pools
from allocations.services.set_aside import SetAsideNotReady, grant_set_aside
from allocations.services.submitting import OutOfDate
from hgats.errors import BadInput
from hgats.ledger.models import Entry
from hgats.registry import clock
from tests import world
from tests.allocations import steps
from tests.guards import assert_history_replays
from tests.hgats.api.calls import Caller

AFTER = "2010-07-02"


@pytest.fixture(autouse=True)
def state(registry):
    """New Hampshire's set-aside of 2010 is 101. Plants 30 and 40 are new."""
    world.source(10), world.source(20)
    steps.record(steps.submit(steps.upload(steps.UNITS, 2010).drafts.get()))
    for facility_id, ounces in [(30, "80.9"), (40, "70")]:
        steps.new_unit(facility_id)
        world.report_year(facility_id, 2009, ounces)
    world.travel_to(AFTER)


def granted():
    (draft,) = close_requests(program=world.first_program(), year=2010, now=world.eastern(AFTER))
    return draft


def told(facility_id):
    notices = Notice.objects.filter(person__email=f"rep{facility_id}@example.org")
    return list(notices.filter(subject__contains=" gets ").values_list("subject", flat=True))


def test_what_the_requests_leave_is_returned_and_recorded_like_any_other_draft():
    steps.decide(steps.ask(30, 61))
    draft = granted()
    steps.record(steps.submit(draft, at=AFTER), at=AFTER)

    # 40 are left: 40 × 1,436 ÷ 1,915 = 29.99, and 10.01.
    assert steps.recorded(2010, "set_aside") == {10: 30, 20: 10, 30: 61}
    assert told(30) == ["Unit 1 gets 61 allowances from the set-aside of 2010"]
    assert_history_replays()


def test_requests_are_capped_at_last_years_whole_ounces_and_then_prorated():
    steps.decide(steps.ask(30, 500))
    steps.decide(steps.ask(40, 70))
    # 80 × 101 ÷ 150 = 53.87, and 47.13.
    assert steps.numbers(steps.submit(granted(), at=AFTER)) == {30: 54, 40: 47}
    assert told(40) == ["Unit 1 gets 47 allowances from the set-aside of 2010"]


def test_the_last_decision_starts_the_job_and_a_changed_one_replaces_its_draft(run_jobs):
    request = steps.ask(30, 61)
    assert close_requests(program=world.first_program(), year=2010, now=world.eastern(AFTER)) == []
    steps.decide(request, at=AFTER)
    run_jobs()
    steps.decide(request, accepted=1, reason="It ran for a week.", at=AFTER)
    run_jobs()

    draft = Draft.all_programs.get(pool="set_aside", status="draft")
    assert steps.numbers(draft) == {10: 75, 20: 25, 30: 1}
    assert draft.lines.get(facility_id=30).working[0]["text"] == (
        "The unit asked for 61, and the permitting authority accepted 1. "
        "Its reason: It ran for a week."
    )
    assert told(30) == []


def test_the_authority_gives_a_reason_for_less_or_for_better_data_and_cannot_give_more():
    request = steps.ask(30, 90)
    with pytest.raises(BadInput, match="Accept at most 80"):
        steps.decide(request, accepted=81, reason="Asked nicely.")
    for unexplained in ({"accepted": 79}, {"prior_year_emissions": Decimal(95)}):
        with pytest.raises(BadInput, match="Say why"):
            steps.decide(request, **unexplained)
    with pytest.raises(NotPermitted):
        decide_request(
            actor=world.authority("ME"), request=request, reported=0, now=world.eastern(AFTER)
        )
    steps.decide(request, prior_year_emissions=Decimal(95), reason="Stack tests.")
    assert steps.numbers(granted())[30] == 90


def test_a_request_is_in_time_until_july_1_ends_and_a_later_one_reopens_the_decision():
    steps.decide(seen := steps.ask(30, 5))
    steps.ask(30, 6, at="2010-07-01T23:59:59")
    with pytest.raises(MayNotAsk, match="closed on July 1, 2010"):
        steps.ask(30, 7, at="2010-07-02T00:00:00")
    with pytest.raises(RequestChanged):
        steps.decide(seen)
    assert list(SetAsideRequest.all_programs.values_list("requested", "accepted")) == [(6, None)]


def test_a_unit_with_a_baseline_or_in_its_first_year_may_not_ask():
    steps.new_unit(50, commenced=date(2010, 2, 1))
    steps.new_unit(60, commenced=date(2000, 12, 31))
    for facility_id, why in [(10, "has a baseline"), (50, "the year after"), (60, "a baseline")]:
        with pytest.raises(MayNotAsk, match=why):
            steps.ask(facility_id, 1)


def test_nothing_is_granted_while_units_may_still_ask():
    with pytest.raises(SetAsideNotReady, match="until the end of July 1, 2010"):
        grant_set_aside(
            program=world.first_program(),
            actor=world.authority(),
            state="NH",
            year=2010,
            now=world.eastern("2010-07-01"),
        )


def test_a_state_with_its_own_split_sets_aside_what_its_main_pool_leaves():
    steps.submit(steps.finished(2011, {10: 1000}))
    (draft,) = close_requests(
        program=world.first_program(), year=2011, now=world.eastern("2011-07-05")
    )
    assert steps.numbers(draft) == {10: 1016}

    steps.submit(steps.finished(2011, {20: 1000}))
    with pytest.raises(OutOfDate):
        steps.submit(draft)


def test_each_role_is_shown_its_duty_until_it_is_done():
    def duties(person):
        rows = duties_of(person, clock.now())
        return [(duty.title, duty.due) for duty in rows if "set-aside" in duty.title]

    world.travel_to("2010-06-01")
    asking = world.representative(steps.new_unit(50))
    assert duties(asking) == [
        ("Ask for unit 1's allowances from the set-aside of 2010", date(2010, 7, 1))
    ]
    request, due = steps.ask(50, 5), date(2010, 11, 1)  # October 31 is a Sunday.
    assert duties(asking) == []
    assert duties(world.authority()) == [("Decide 1 request for the set-aside of 2010", due)]
    steps.decide(request)
    world.travel_to(AFTER)
    assert duties(world.authority()) == [("Submit the set-aside for 2010", due)]
    steps.submit(granted(), at=AFTER)
    assert duties(world.authority()) == []


@pytest.fixture
def shown(client):
    """Plant 30's accepted and allocated, which its tab, the State's page and the API must share."""

    def shown(year=2010):
        plant = world.representative(Account.objects.get(pk="000030FACLTY"))
        rows = Caller(plant).rows("accounts/000030FACLTY/set-aside/requests/")
        figures = {(row["accepted"], row["allocated"]) for row in rows}
        for person, url in [
            (world.authority(), reverse("set_aside", args=["NH", year])),
            (plant, reverse("account_allocations", args=["000030FACLTY"])),
        ]:
            client.force_login(person)
            rows = client.get(url).context["requests"].rows
            figures |= {(r.accepted, r.allocated) for r in rows if r.unit.source_id == 30}
        (same,) = figures
        return same

    return shown


@pytest.fixture
def changed(run_jobs):
    """Plant 30's request was accepted at 50 and signed. This draft has it changed to 60."""
    request = steps.ask(30, 60)
    steps.decide(request, accepted=50, reason="It ran for ten months.")
    steps.decide(steps.ask(40, 10))
    steps.submit(granted(), at=AFTER)
    steps.decide(request, at=AFTER)
    run_jobs()
    return Draft.all_programs.get(status="draft")


def test_a_change_that_is_never_signed_is_never_shown_or_told(changed, shown, client):
    assert shown() == (50, 50)
    client.force_login(world.authority())
    assert "Sign the changed set-aside for 2010" in client.get(reverse("home")).text
    assert "60 accepted in place of 50" in client.get(reverse("set_aside", args=["NH", 2010])).text

    record_pools(
        program=world.first_program(),
        years=[2010],
        pool=Pool.SET_ASIDE,
        now=world.eastern("2010-12-01"),
    )

    assert (steps.recorded(2010, "set_aside")[30], shown()) == (50, (50, 50))
    assert told(30) == ["Unit 1 gets 50 allowances from the set-aside of 2010"]
    assert "were not signed" in world.authority().notices.latest("pk").body
    assert "it got 50" in client.get(reverse("home")).text


def test_changes_add_up_in_one_draft_and_count_when_it_is_signed(changed, shown, run_jobs):
    other = SetAsideRequest.all_programs.get(unit__source=40)
    steps.decide(other, accepted=1, reason="It ran for a week.", at=AFTER)
    run_jobs()
    draft = steps.submit(Draft.all_programs.get(status="draft"), at=AFTER)

    assert (steps.status(changed), shown()) == ("discarded", (60, 60))
    assert steps.numbers(draft) == {10: 30, 20: 10, 30: 60, 40: 1}
    assert told(30)[1:] == ["Unit 1 gets 60 allowances from the set-aside of 2010"]
    assert len(dict(draft.submission.record["fields"])["Changed decisions for 2010"]) == 2
    decided = Entry.objects.filter(kind="decide_set_aside_request").order_by("pk")
    assert [entry.details["accepted"] for entry in decided] == [50, 10, 60, 1]


def test_a_change_that_is_changed_back_leaves_nothing_to_sign(changed):
    request = SetAsideRequest.all_programs.get(unit__source=30)
    steps.decide(request, accepted=50, reason="It ran for ten months.", at=AFTER)
    assert not Draft.all_programs.filter(status__in=["draft", "computing"]).exists()


def test_a_unit_gets_nothing_while_no_submission_stands(shown, client):
    steps.decide(steps.ask(30, 80))
    draft = granted()
    assert (shown(), told(30)) == ((80, None), [])
    assert "Nothing is allocated until the State submits" in client.get(reverse("home")).text

    steps.submit(draft, at=AFTER)
    assert shown() == (80, 80)
    now = world.eastern(AFTER)
    return_draft(actor=world.administrator(), draft=draft, reason="Wrong.", now=now)
    assert shown() == (80, None)
    assert Notice.objects.latest("pk").subject.endswith("of 2010 has lapsed")


def test_the_page_of_a_defaulted_set_aside_shows_the_default(shown, client):
    world.allocate(2010, {10: 30, 40: 45}, pool="set_aside")
    world.allocate(2011, {10: 1915})
    request = steps.ask(30, 20, at="2011-06-01")
    world.travel_to("2011-12-01")
    assume_defaults(
        program=world.first_program(),
        year=2011,
        pool=Pool.SET_ASIDE,
        now=world.eastern("2011-12-01"),
    )
    record_pools(
        program=world.first_program(),
        years=[2011],
        pool=Pool.SET_ASIDE,
        now=world.eastern("2011-12-01"),
    )

    assert shown(2011) == (None, 0)
    assert told(30) == ["Unit 1 gets 0 allowances from the set-aside of 2011"]
    client.force_login(world.authority())
    page = client.get(reverse("set_aside", args=["NH", 2011]))
    assert (*page.context["shared"], page.context["shared"].unallocated) == (101, 45, 0, 56)
    assert ("Left to return" in page.text, "Never decided" in page.text) == (False, True)
    assert "Save the decision" not in client.get(request.get_absolute_url()).text


def test_a_main_pools_notice_and_working_give_no_figure_or_standing_of_the_set_aside(client):
    main = Draft.all_programs.get()
    steps.record(steps.submit(granted(), at=AFTER), at=AFTER)
    client.force_login(world.authority())
    book = load_workbook(BytesIO(client.get(reverse("draft_workbook", args=[main.pk])).getvalue()))
    cells = [str(cell) for sheet in book for row in sheet.values for cell in row]
    cells.append(client.get(main.lines.first().get_absolute_url()).text)
    assert "Main pool" in cells
    assert not [cell for cell in cells if cell in ("Set-aside", "Returned") or "decided" in cell]
