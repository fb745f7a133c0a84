import pytest
from django.urls import reverse

from accounts.models import Notice, Submission
from accounts.people.disowning_links import receipt_seal
from accounts.people.services.credentials import disown_submission
from accounts.rights import NotPermitted
from allocations.models import Pool, Recordation
from allocations.services.deciding import (
    DeductionsComeFirst,
    NotSubmitted,
    record_drafts,
    return_draft,
)
from allocations.services.drafts import NotADraft, discard_draft
from allocations.services.recordation import AlreadyRecorded, UnitOfOtherState
from allocations.services.schedule import record_pools
from allocations.services.submitting import submit_drafts
from hgats.program.allocation import OverBudget
from tests import world
from tests.allocations import steps
from tests.guards import assert_history_replays
from tests.threads import race

pytestmark = pytest.mark.usefixtures("registry")


def test_five_years_are_signed_once_recorded_together_and_told_in_one_letter():
    station = world.source(10)
    drafts = steps.drafts_of(steps.upload(steps.UNITS, 2010, 2014))
    steps.submit(*drafts)
    steps.record(*drafts)

    signed = dict(Submission.objects.get().record["fields"])
    assert signed["Station 20 (20), unit 1"] == "479 for each of 2010 to 2014"
    assert world.held_by(station) == [f"{y}-00000001..{y}-00001436" for y in range(2010, 2015)]
    assert Notice.objects.filter(person=world.representative(station)).count() == 1
    assert_history_replays()


def test_a_share_with_no_account_waits_visibly_and_is_recorded_when_it_opens(client):
    world.source(10)
    steps.record(steps.submit(steps.upload(steps.UNITS, 2010).drafts.get()))
    client.force_login(world.authority())

    def waiting():
        page = client.get(reverse("state_allocations", args=["NH"]))
        return [(share.facility_id, share.allowances) for share in page.context["waiting"].rows]

    assert waiting() == [(20, 479)]
    assert world.held_by(world.source(20, at="2007-01-05")) == ["2010-00001437..2010-00001915"]
    assert waiting() == []


def test_a_later_submission_replaces_an_unrecorded_one_but_not_a_recorded_one():
    first = steps.submit(steps.finished(2010, {10: 5}))
    second = steps.submit(steps.finished(2010, {10: 6}))
    with pytest.raises(NotSubmitted, match="is replaced"):
        steps.record(first)
    steps.record(second)
    with pytest.raises(AlreadyRecorded):
        steps.submit(steps.finished(2010, {10: 7}))
    assert steps.recorded(2010) == {10: 6}


def test_what_could_not_be_recorded_is_refused_when_it_is_submitted():
    world.source(30, state="ME")
    main, aside = steps.finished(2010, {10: 2000}), steps.finished(2010, {20: 17}, kind="set_aside")
    with pytest.raises(OverBudget):
        steps.submit(main, aside)
    steps.submit(main)
    with pytest.raises(OverBudget):
        steps.submit(aside)
    with pytest.raises(UnitOfOtherState):
        steps.submit(steps.finished(2011, {30: 1}))
    with pytest.raises(NotADraft, match="only one for each year"):
        steps.submit(steps.finished(2012, {10: 1}), steps.finished(2012, {10: 2}))
    with pytest.raises(NotADraft):
        discard_draft(actor=world.authority(), draft=main)
    assert Submission.objects.count() == 1


def test_only_the_states_authority_submits_and_only_the_administrator_records():
    draft, now = steps.finished(2010, {10: 5}), world.eastern("2006-10-02")
    for person in (world.authority("ME"), world.administrator()):
        with pytest.raises(NotPermitted):
            submit_drafts(signature=world.signature_of(person), drafts=[draft], now=now)
    with pytest.raises(NotPermitted):
        record_drafts(actor=world.authority(), drafts=[steps.submit(draft)], now=now)


def test_a_returned_submission_goes_back_with_its_reason_and_leaves_the_plants_sight(client):
    client.force_login(world.representative(world.source(10)))
    draft = steps.submit(steps.finished(2010, {10: 5}))
    working = draft.lines.get().get_absolute_url()
    assert client.get(working).status_code == 200

    now = world.eastern("2006-11-01")
    return_draft(actor=world.administrator(), draft=draft, reason="Unit 2 is missing.", now=now)

    assert world.authority().notices.get(subject__startswith="Ret").body == "Unit 2 is missing."
    assert client.get(working).status_code == 403
    with pytest.raises(NotSubmitted):
        steps.record(draft)


def test_a_main_pool_from_2016_on_is_not_recorded_before_its_deductions():
    with pytest.raises(DeductionsComeFirst, match="after the deductions for 2010"):
        steps.record(steps.submit(steps.finished(2016, {10: 5})), at="2010-12-01")


def test_the_record_button_records_only_what_was_shown_and_a_second_click_is_harmless(client):
    world.travel_to("2006-11-15")
    shown = steps.submit(steps.finished(2010, {10: 5}))
    client.force_login(world.administrator())
    url = f"{reverse('drafts_record')}?draft={shown.pk}"
    assert f'action="?draft={shown.pk}"' in client.get(reverse("drafts_record")).text
    steps.submit(steps.finished(2011, {10: 5}))

    assert [client.post(url).status_code for _ in range(2)] == [302, 302]
    assert Recordation.all_programs.get().vintage == 2010


@pytest.mark.postgresql
def test_two_pools_submitted_at_once_cannot_pass_the_budget_together(transactional_db):
    main, aside = steps.finished(2010, {10: 2000}), steps.finished(2010, {20: 17}, kind="set_aside")
    with pytest.raises(OverBudget):
        race(lambda: steps.submit(main), lambda: steps.submit(aside))
    assert sorted([steps.status(main), steps.status(aside)]) == ["draft", "submitted"]


def test_an_allocation_whose_signer_disowns_a_signature_does_not_record_itself():
    world.source(10)
    world.source(30, state="MA")
    stolen = steps.submit(steps.finished(2010, {10: 1915}))
    honest = steps.submit(steps.finished(2010, {30: 5}, state="MA"))
    seal = receipt_seal(stolen.submission)
    disown_submission(submission=stolen.submission, seal=seal, now=world.eastern("2006-10-03"))
    record_pools(
        program=world.first_program(), years=[2010], pool=Pool.MAIN, now=world.eastern("2006-12-01")
    )
    assert (steps.status(stolen), steps.status(honest)) == ("returned", "recorded")
    assert stolen.submission.signer.notices.filter(subject__startswith="Returned").exists()
