"""The second quarter has 61 of the season's 153 days, so 61 tons in it are heading for 153."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.people.services.people import Contact, find_or_add_person
from accounts.representation.services.permissions import set_right
from accounts.rights import Right
from allowance_tracking.assurance.queries.outlook import outlooks
from allowance_tracking.assurance.receivers import duties, outlook_panel, requirement_panels
from tests import world
from tests.allowance_tracking.assurance.steps import certify, nox, open_season, plant, report
from tests.world import eastern

pytestmark = pytest.mark.usefixtures("registry")

TODAY = "2020-08-01"
DAILY = {1: 20, 2: 8, 3: 18, 4: 7}
"""For 3,060, 1,224, 2,754 and 1,071 tons: 8,109 in all, which is 468 over."""


def midseason(daily=DAILY, **how):
    open_season(**how)
    for facility_id, tons in daily.items():
        if facility_id > 4:
            certify(facility_id, facility_id)
        report(facility_id, 2, 61 * tons, at="2020-07-20")


def seen_by(person, facility_id):
    [found] = outlooks(nox(), 2020, [plant(facility_id)], person, eastern(TODAY))
    return found.emissions, [(each.group.share, each.owed) for each in found.groups]


def own(facility_id):
    return seen_by(world.representative(plant(facility_id)), facility_id)


def test_whoever_reads_every_plant_gets_exact_figures():
    """The groups are 654 and 334 over: 468 × 654 ÷ 988 = 309.8."""
    midseason()
    assert seen_by(world.authority("MS"), 1) == (8109, [(4284, 620)])


def test_a_plant_sees_the_others_only_as_a_rounded_sum():
    """Steps of 76: the others' 5,355 are 5,320, and their 654 over are 684.

    The State is then 8,074, or 433 over, and 433 × 334 ÷ 1,018 = 142.1.
    """
    midseason()
    assert own(3) == (8074, [(2754, 284)])
    report(4, 2, 61 * 7 - 10, at="2020-07-25")
    assert own(3) == (8074, [(2754, 284)])


def test_two_other_plants_are_too_few_to_sum():
    """They count at their allocations, whatever they report: 4,284 + 2,000 + 1,189."""
    midseason()
    assert own(1) == (7473, [(4284, 0)])
    report(3, 2, 9000, at="2020-07-25")
    assert own(1) == (7473, [(4284, 0)])


def test_an_agent_of_one_plant_learns_nothing_of_another_in_its_group():
    midseason(DAILY | {5: 1})
    agent = find_or_add_person(Contact("Agent", "agent@example.org"))
    set_right(person=agent, account=plant(1), right=Right.READ)
    before = seen_by(agent, 1)
    report(2, 2, 9000, at="2020-07-25")
    assert seen_by(agent, 1) == before
    assert before[1][0][0] == 3060 + 1000


def test_while_others_wait_for_representatives_the_amount_is_the_most_that_it_could_be():
    """Its own 334 over, twice, since the State's 433 is more."""
    midseason(waiting=[1, 2])
    assert own(3) == (8074, [(2754, 668)])


def test_the_position_and_the_home_page_say_so(client):
    midseason()
    world.travel_to(TODAY)
    client.force_login(world.representative(plant(3)))
    for url in ("/", "/accounts/000003FACLTY/position/?program=CSOSG2"):
        text = client.get(url).text
        assert "433 over its assurance level of 7,641" in text
        assert "about 284 more allowances" in text
        assert "8,109" not in text


def test_more_plants_cost_no_more_queries():
    def queries():
        person, accounts = world.representative(plant(3)), [plant(3)]
        with CaptureQueriesContext(connection) as made:
            outlooks(nox(), 2020, accounts, person, eastern(TODAY))
        return len(made)

    midseason()
    few = queries()
    for facility_id in range(5, 10):
        certify(facility_id, facility_id)
        report(facility_id, 2, 61, at="2020-07-25")
    assert queries() == few


def test_mercury_alone_costs_none(django_assert_num_queries):
    account, program = world.source(1), world.first_program()
    person, asked = world.representative(account), {"request": None, "now": eastern("2010-08-01")}
    with django_assert_num_queries(0):
        found = [
            *outlook_panel(**asked, program=program, year=2010, accounts=[account], is_brief=False),
            *requirement_panels(**asked, person=person, account=account),
            *duties(person=person, now=asked["now"]),
        ]
    assert found == []
