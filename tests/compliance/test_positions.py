from datetime import date

import pytest
from django.urls import reverse
from icalendar import Calendar

from accounts import hooks
from accounts.models import Notice, Person, Retirement
from accounts.representation.services.establishment import UnitFacts
from accounts.rights import OPERATOR
from accounts.signing.documents import FROM_HISTORY
from allocations.services.plans import set_state_plan
from compliance.models import Outcome
from compliance.position_wording import sentence, status
from compliance.queries.covering import balance_of
from compliance.queries.dates import monitor_duties, report_duties
from compliance.queries.positions import positions_of
from compliance.queries.previews import preview
from compliance.services.covering import NothingToMove, cover_shortfalls
from compliance.services.identification import identify_serials
from compliance.services.run import deduct_next_batch, start_deductions
from hgats.ledger.queries import deducted_blocks, merged
from hgats.program.obligations import Period
from hgats.program.serials import merge
from hgats.registry import state
from hgats.registry.models import Registry
from tests import world
from tests.compliance.plants import owner, plant, report, unit
from tests.guards import assert_history_replays
from tests.world import eastern, ranges
from transfers.queries.preview import preview_transfer

pytestmark = [pytest.mark.usefixtures("registry"), pytest.mark.both_databases]


def position(account, at, year=2010):
    return {each.year: each for each in positions_of(world.first_program(), account, eastern(at))}[
        year
    ]


def test_a_plant_sees_a_shortfall_coming_and_what_it_would_cost():
    account = plant(1)
    world.allocate(2010, {1: 700})
    assert status(position(account, "2010-02-01")) == "Not known yet"
    report(1, 2010, 1, 180)  # 2 ounces on each of 90 days
    found = position(account, "2010-05-01")
    assert (found.emitted, status(found)) == (180, "Heading short")
    assert sentence(found).replace("\N{NO-BREAK SPACE}", " ") == (
        "At its pace so far, Station 1 comes to 730 oz in 2010 and has 700 allowances for it: "
        "30 short, which costs 90 allowances of 2011 unless it is covered by March 1, 2011."
    )
    Retirement.objects.create(unit=unit(1), retired_on=date(2010, 4, 11))
    assert position(account, "2010-05-01").standing.need == 200


def test_what_comes_or_goes_after_the_deadline_counts_only_for_the_next_year():
    seller, buyer = plant(1), plant(2)
    world.allocate(2010, {1: 100, 2: 100})
    world.report_year(1, 2010, 10)
    world.report_year(2, 2010, 110)
    world.transfer(seller, buyer, "2010-00000051..2010-00000070", at="2011-03-02")
    sold, bought = (
        positions_of(world.first_program(), each, eastern("2011-03-03")) for each in (seller, buyer)
    )
    assert [(each.standing.outgoing, each.standing.gap) for each in sold] == [(0, 90), (20, 60)]
    assert [each.standing.incoming for each in bought] == [0, 20]
    assert "with the deadline past that costs 30 allowances of 2011" in sentence(bought[0])


def test_the_position_is_the_same_before_and_during_the_run_and_agrees_with_it():
    account = plant(1)
    world.allocate(2010, {1: 100})
    world.allocate(2011, {1: 20})
    world.report_year(1, 2010, "109.5")
    before = [
        each.standing
        for each in positions_of(world.first_program(), account, eastern("2011-04-01"))
    ]
    start_deductions(
        program=world.first_program(), actor=OPERATOR, year=2010, now=eastern("2011-04-01")
    )
    deduct_next_batch(
        program=world.first_program(), actor=OPERATOR, year=2010, now=eastern("2011-04-01")
    )
    assert [
        each.standing
        for each in positions_of(world.first_program(), account, eastern("2011-04-01"))
    ] == before
    world.run_year(2010)
    outcome, after = Outcome.all_programs.get(), position(account, "2011-04-02", 2011).standing
    assert (before[0].shortfall, before[0].penalty) == (outcome.excess, outcome.penalty) == (10, 30)
    assert (
        (before[1].available, before[1].unpaid)
        == (after.available, after.unpaid)
        == (0, {2010: 10})
    )


def test_a_transfer_is_warned_of_only_if_it_leaves_the_plant_shorter():
    account, desk = plant(1), world.general()
    world.allocate(2010, {1: 100})
    world.allocate(2012, {1: 100})
    report(1, 2010, 1, 18)  # 73 in the year

    def warnings(serials):
        found = preview_transfer(
            world.first_program(),
            transferor=account,
            transferee=desk,
            serials=ranges(serials),
            now=eastern("2010-06-01"),
        )
        return [each for each in found.warnings if "short" in each]

    assert (
        warnings("2010-00000001..2010-00000027") == warnings("2012-00000001..2012-00000100") == []
    )
    (warning,) = warnings("2010-00000001..2010-00000029")
    assert "2 allowances short" in warning
    assert "6 allowances of 2011" in warning


def test_covering_strips_no_plant_of_what_it_needs_in_any_open_year():
    short, giver, unknown = plant(1), plant(2), plant(3)
    world.source(4)
    world.allocate(2010, {1: 10, 2: 100, 3: 500, 4: 500})
    world.allocate(2011, {2: 30})
    for facility_id, ounces in [(1, 90), (2, 40), (4, 0)]:
        world.report_year(facility_id, 2010, ounces)
    person, now = owner(short), eastern("2011-02-01")

    def cover():
        givers = [giver.number, unknown.number, "000004FACLTY"]
        return cover_shortfalls(
            program=world.first_program(),
            signature=world.signature_of(person),
            givers=givers,
            now=now,
        )

    # Of its 60 spare in 2010, Station 2 needs 10 for 2011.
    assert [(each.transferor, each.quantity) for each in cover()] == [(giver, 50)]
    assert [each.standing.gap for each in positions_of(world.first_program(), giver, now)] == [
        10,
        0,
    ]
    assert position(short, "2011-02-01").standing.gap == -30
    with pytest.raises(NothingToMove):
        cover()
    assert_history_replays()


def test_covering_leaves_identified_serials_and_those_that_would_be_held():
    short, giver = plant(1), plant(2)
    world.allocate(2010, {1: 10, 2: 100})
    world.allocate(2011, {2: 50})
    world.report_year(1, 2010, 10)
    world.report_year(2, 2010, 0)
    now = eastern("2011-03-10")
    identify_serials(
        program=world.first_program(),
        signature=FROM_HISTORY,
        account=giver,
        control_period=2011,
        serials=ranges("2011-00000001..2011-00000005"),
        now=now,
    )
    (order,) = balance_of(world.first_program(), owner(short), now).orders([giver.number])
    assert order.serials == ranges("2011-00000006..2011-00000015")


def test_the_preview_names_the_serials_that_two_runs_then_take():
    account = plant(1)
    for vintage in (2010, 2011, 2012):
        world.allocate(vintage, {1: 100})
    world.report_year(1, 2010, 110)
    world.report_year(1, 2011, 75)
    named = ranges("2011-00000091..2011-00000100", "2015-00000001")
    own = positions_of(world.first_program(), account, eastern("2011-02-01"))
    first = preview(own, 2010, named)
    assert first.penalty == ranges("2011-00000091..2011-00000100", "2011-00000001..2011-00000020")
    assert first.skipped == ranges("2015-00000001")
    identify_serials(
        program=world.first_program(),
        signature=FROM_HISTORY,
        account=account,
        control_period=2010,
        serials=named,
        now=eastern("2011-02-01"),
    )
    second = preview(own, 2011, [])
    assert second.compliance == ranges("2011-00000021..2011-00000090")
    for year, shown in [(2010, first), (2011, second)]:
        world.run_year(year)
        for kind in ("compliance", "penalty"):
            taken = merged(
                deducted_blocks(world.first_program()).filter(control_period=year, deducted_as=kind)
            )
            assert [serials for _, serials in taken] == merge(getattr(shown, kind))


def serve_from(when):
    Registry.objects.update(first_served_at=eastern(when))
    state.forget()


def reminders(about):
    return Notice.objects.filter(subject__startswith=f"Reminder: {about}")


def test_one_reminder_of_a_report_goes_to_each_person_who_still_owes_one(run_schedule):
    person = owner(plant(1))
    plant(2)
    world.source(3)
    report(3, 2010, 1, 5)
    serve_from("2010-04-01")
    world.travel_to("2010-04-28")  # Both reminders have fallen due.
    run_schedule()
    notice = reminders("emissions").get()
    assert notice.person == person
    assert notice.body.count("due April 30, 2010") == 2


def test_only_those_who_are_short_are_reminded_of_the_deadline(run_schedule):
    person = owner(plant(1))
    world.source(2)
    world.allocate(2010, {1: 10, 2: 10})
    world.report_year(1, 2010, 11)
    world.report_year(2, 2010, 10)
    serve_from("2011-01-30")
    world.travel_to("2011-02-02")
    run_schedule()
    assert reminders("allowances").get().person == person
    world.travel_to("2011-03-02")
    run_schedule()
    assert reminders("allowances").count() == 1


def test_many_plants_make_one_duty_for_each_quarter():
    accounts = [plant(facility_id) for facility_id in range(1, 5)]
    person = owner(accounts[0])
    duties = [
        each for own in hooks.duties(person=person, now=eastern("2009-07-02")) for each in own
    ]
    assert [(d.title, d.subject, d.due) for d in duties if d.section == "60.4174(d)"] == [
        (f"Report emissions for {Period(2009, 1)}", "4 plants", date(2009, 4, 30)),
        (f"Report emissions for {Period(2009, 2)}", "4 plants", date(2009, 7, 30)),
    ]


def test_the_feed_has_a_persons_dates_until_it_is_replaced_or_revoked(client):
    person = owner(plant(1, name="Mill, North; 2"))
    world.travel_to("2009-04-10")
    client.force_login(person)
    visitor = type(client)()

    def new_address():
        return client.post(reverse("calendar_new")).context["address"]

    first = new_address()
    assert not client.get(reverse("calendar")).context["address"]
    events = Calendar.from_ical(visitor.get(first).content).walk("VEVENT")
    assert {str(each["summary"]): each.decoded("dtstart") for each in events}.items() >= {
        "Report emissions for Q1 2009 (Mill, North; 2)": date(2009, 4, 30),
        "Emissions reports for Q4 2009 are due (1 plant)": date(2010, 2, 1),
        "Last day to transfer allowances or identify serials for 2010": date(2011, 3, 1),
    }.items()
    second = new_address()
    assert [visitor.get(each).status_code for each in (first, second)] == [404, 200]
    Person.objects.update(is_active=False)
    assert visitor.get(second).status_code == 404
    Person.objects.update(is_active=True)
    client.post(reverse("calendar_revoke"))
    assert visitor.get(second).status_code == 404


def test_the_operating_days_are_asked_for_only_while_they_could_move_the_deadline():
    person = owner(plant(1, units=[UnitFacts("1", None, date(2010, 2, 3))]))
    days = ["2010-05-03", "2010-05-04", "2010-08-01", "2010-08-02"]
    assert [len(list(monitor_duties(person, eastern(day)))) for day in days] == [0, 1, 1, 0]


def test_a_source_of_a_state_that_does_not_trade_reports_but_has_no_position():
    account = plant(1)
    set_state_plan(
        program=world.first_program(),
        actor=OPERATOR,
        state="NH",
        from_year=2010,
        trades=False,
        now=eastern("2006-07-01"),
    )
    assert positions_of(world.first_program(), account, eastern("2010-05-01")) == []
    assert len(list(report_duties(owner(account), eastern("2010-05-01")))) == 5


def test_a_short_plants_page_starts_a_transfer_from_accounts_that_hold_a_vintage_of_use(client):
    short, useful, too_new = plant(1), plant(2), plant(3)
    world.source(4)
    world.allocate(2010, {1: 700, 2: 100, 4: 100})
    world.allocate(2011, {3: 100})
    report(1, 2010, 1, 180)  # 730 oz for the year
    world.travel_to("2010-05-01")
    client.force_login(owner(short))

    page = client.get(reverse("account_position", args=[short.pk]))

    assert list(page.context["givers"]) == [useful]
    assert too_new.number not in page.text
    start = reverse("transfer_new", args=[useful.pk])
    assert f"{start}?to={short.number}&amp;vintage=2010&amp;quantity=30" in page.text
