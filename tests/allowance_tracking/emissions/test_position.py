"""What hours that await a signature do to the position and to the duties."""

from accounts.queries.duties import duties_of
from allowance_tracking.emissions.models import Result
from compliance.queries.positions import positions_of
from hgats.registry import clock
from tests import world
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.emissions import steps
from tests.allowance_tracking.emissions.steps import Q4, certify, hours, upload
from tests.compliance.plants import report
from tests.hgats.api.calls import Caller

NINE_OUNCES = hours(Q4, [9] * 100)


def position(plant):
    found = positions_of(world.first_program(), plant, clock.now())[0]
    return found.emitted, found.uncertified, found.standing.need, found.is_complete


def duties(plant):
    found = duties_of(world.representative(plant), clock.now())
    return [(each.title, each.url) for each in found if "Q4 2010" in each.title]


def three_quarters():
    for quarter in (1, 2, 3):
        report(10, 2010, quarter, 91)  # One ounce a day


def test_a_draft_stands_in_for_the_projection_and_never_for_a_report(plant):
    three_quarters()
    assert position(plant) == (273, 0, 365, False)
    draft = upload(plant, Q4, NINE_OUNCES)
    assert position(plant) == (273, 9, 282, False)
    assert duties(plant) == [("Certify the hours of Q4 2010", draft.get_absolute_url())]
    report(10, 2010, 4, 5)
    assert position(plant) == (278, 0, 278, True)


def test_hours_uploaded_before_the_quarter_ended_leave_it_projected(registry, own_store):
    plant = steps.plant(today="2010-10-20")
    three_quarters()
    upload(plant, Q4, NINE_OUNCES)
    world.travel_to("2011-01-20")
    assert position(plant) == (273, 0, 365, False)


def test_a_higher_flag_counts_on_the_page_and_by_api_and_a_lower_one_frees_nothing(plant, client):
    three_quarters()
    certify(plant, Q4, NINE_OUNCES)
    give_plan(plant, certified=Q4.first_day, hg_bias_factor=2)
    steps.work()
    assert position(plant) == (282, 9, 291, False)
    person = world.representative(plant)
    client.force_login(person)
    page = client.get(steps.url("account_position", plant.number)).text
    assert all(each in page for each in ("291 short", "Flagged: Q4 2010"))
    assert Caller(person).rows("positions/", year=2010)[0]["need"] == 291
    upload(plant, Q4, NINE_OUNCES)
    assert [title[:9] for title, _ in duties(plant)] == ["Recertify"]
    steps.sign(Result.objects.flags().get())
    give_plan(plant, certified=Q4.first_day)
    steps.work()
    assert (steps.flags(), position(plant)) == ({Q4: 9}, (291, 0, 291, True))


def test_a_flag_does_not_outweigh_a_later_report_by_form(plant):
    three_quarters()
    certify(plant, Q4, NINE_OUNCES)
    report(10, 2010, 4, 5, at="2011-01-20")
    give_plan(plant, certified=Q4.first_day, hg_bias_factor=2)
    steps.work()
    assert position(plant) == (278, 0, 278, True)


def test_a_draft_from_before_its_year_closed_is_no_duty_and_a_later_one_is(plant):
    upload(plant, Q4, NINE_OUNCES)
    world.report_year(10, 2010, 0)
    assert len(duties(plant)) == 1
    world.run_year(2010)
    world.travel_to("2011-04-05")
    assert duties(plant) == []
    upload(plant, Q4, NINE_OUNCES)
    assert len(duties(plant)) == 1
