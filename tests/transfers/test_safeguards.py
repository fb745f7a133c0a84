import pytest
from django.urls import reverse

from accounts.models import Submission
from accounts.representation.services.permissions import set_right
from accounts.rights import NotPermitted, Right
from hgats.ledger.models import Entry
from tests import world
from tests.signing import submit, with_password
from tests.transfers.steps import TEN, choose, told
from transfers.models import Safeguards, Transfer
from transfers.queries.safeguards import SafeguardRefuses
from transfers.services.safeguards import NothingToChange, UnworkableSafeguard, cancel_loosening
from transfers.terms import Terms


def in_force(at):
    return Safeguards.objects.get().in_force(world.eastern(at))


def test_a_transfer_to_an_untrusted_account_is_never_submitted(station, desk, representative):
    choose(station, trusted=[desk])
    with pytest.raises(SafeguardRefuses, match="not one of the trusted"):
        world.transfer(station, world.general(2), TEN, by=representative)

    assert not Transfer.all_programs.exists()
    assert not Submission.objects.filter(kind="transfer").exists()
    assert world.transfer(station, desk, TEN, by=representative).status == "recorded"


def test_the_size_limit_is_on_all_ranges_and_transfers_of_24_hours(station, desk, representative):
    def send(*serials, at):
        return world.transfer(station, desk, *serials, by=representative, at=at).status

    choose(station, limit=12)
    with pytest.raises(SafeguardRefuses):
        send(TEN, "2011-00000001..2011-00000003", at="2010-06-01T09:00")
    assert send("2012-00000001..2012-00000012", at="2010-06-01T09:00") == "rejected"
    assert send(TEN, at="2010-06-01T10:00") == "recorded"
    assert send("2011-00000001..2011-00000002", at="2010-06-01T11:00") == "recorded"
    with pytest.raises(SafeguardRefuses, match="12 went in the last 24 hours"):
        send("2011-00000003", at="2010-06-02T09:59")
    assert send("2011-00000003", at="2010-06-02T10:00") == "recorded"


def test_of_one_change_the_stricter_part_is_at_once_and_the_looser_waits(
    station, desk, representative, run_schedule
):
    other = world.general(2)
    choose(station, trusted=[desk], limit=50)
    choose(station, trusted=[desk, other], limit=20, at="2010-06-01")

    assert in_force("2010-06-07T23:59:59") == Terms(trusted={desk.number}, limit=20)
    assert told("will be loosened") == {"rep10", "alternate10"}
    with pytest.raises(SafeguardRefuses):
        world.transfer(station, other, TEN, by=representative, at="2010-06-07")
    assert world.transfer(station, other, TEN, by=representative, at="2010-06-08").is_settled

    world.travel_to("2010-06-08")
    run_schedule()
    run_schedule()
    entries = Entry.objects.filter(kind__startswith="safeguards").order_by("pk")
    assert [(each.kind, each.details, bool(each.submission)) for each in entries] == [
        ("safeguards_chosen", {}, True),
        ("safeguards_chosen", {}, True),
        ("safeguards_loosened", {}, False),
    ]
    assert in_force("2010-06-08") == Terms(trusted={desk.number, other.number}, limit=20)


@pytest.mark.parametrize(
    "looser",
    [{"limit": 6}, {"limit": None}, {"trusted": None}, {"approvers": None}],
    ids=str,
)
def test_each_kind_of_loosening_waits_as_long_as_the_operator_says(
    station, desk, representative, alternate, settings, looser
):
    settings.HGATS_SAFEGUARD_DAYS = 2
    strict = {"approvers": [representative, alternate], "trusted": [desk], "limit": 5}
    choose(station, **strict)
    before = in_force("2010-05-01")
    choose(station, **strict | looser, at="2010-06-01")

    assert in_force("2010-06-02T23:59:59") == before != in_force("2010-06-03")


def test_the_other_representative_cancels_a_loosening(station, alternate):
    choose(station, limit=5)
    choose(station, at="2010-06-01")
    cancel = {"signature": world.signature_of(alternate), "account": station}

    cancel_loosening(**cancel, now=world.eastern("2010-06-02"))

    assert in_force("2011-01-01") == Terms(limit=5)
    with pytest.raises(NothingToChange):
        cancel_loosening(**cancel, now=world.eastern("2010-06-02"))


def test_a_second_loosening_does_not_inherit_the_firsts_wait(station):
    choose(station, limit=5)
    choose(station, limit=6, at="2010-06-01")
    choose(station, limit=90, at="2010-06-07")
    assert (in_force("2010-06-13").limit, in_force("2010-06-14").limit) == (5, 90)


def test_changing_one_safeguard_keeps_a_waiting_loosening_and_its_day(
    client, station, desk, representative
):
    choose(station, limit=5)
    choose(station, limit=90, at="2010-06-01")
    world.travel_to("2010-06-05")
    client.force_login(with_password(representative))
    url = reverse("safeguards_change", args=[station.number])
    assert client.get(url).context["form"]["limit"].value() == 90
    assert (
        "takes back all or part of the waiting loosening of the size limit"
        in client.post(url, {"limit": 5}).text
    )
    assert "the wait starts again" in client.post(url, {"limit": 91}).text

    answers = {"limit": 90, "only_trusted": "on", "trusted": desk.number}
    review = client.post(url, answers).text
    assert "waits until June 8, 2010" in review
    assert "takes back" not in review
    submit(client, url, answers)

    assert in_force("2010-06-07") == Terms(trusted={desk.number}, limit=5)
    assert in_force("2010-06-08") == Terms(trusted={desk.number}, limit=90)


def test_only_a_representative_chooses_safeguards(station, agent, administrator):
    set_right(person=agent, account=station, right=Right.SIGN)
    for person in (agent, administrator):
        with pytest.raises(NotPermitted):
            choose(station, limit=5, by=person)


def test_safeguards_that_could_not_work_are_refused(station, representative, agent):
    for terms in (
        {"approvers": [representative]},
        {"approvers": [representative, agent]},
        {"trusted": [station]},
    ):
        with pytest.raises(UnworkableSafeguard):
            choose(station, **terms)
