from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse
from playwright.sync_api import expect

from accounts.queries.accounts import get_unit
from accounts.signing.documents import FROM_HISTORY
from allocations.models import Draft, Upload
from hgats.program.identifiers import UnitKey
from tests import world
from tests.allocations import steps
from tests.allocations.test_in_a_browser import click, open_as
from tests.browser import check_page

PAGE = "/allocations/states/NH/reported/"
CHOICE = {"first_baseline_year": 2009, "last_baseline_year": 2012, "first_year": 2019}


def report(facility_id, year, heat_inputs):
    for quarter, mmbtu in enumerate(heat_inputs, 1):
        world.report_quarter(
            signature=FROM_HISTORY,
            unit=get_unit(UnitKey(facility_id, "1")),
            year=year,
            quarter=quarter,
            quantity=Decimal(1),
            heat_input_mmbtu=None if mmbtu is None else Decimal(mmbtu),
            now=world.eastern("2013-01-25"),
        )


def four_years():
    """The three highest years average 2,000,000 at one plant and 1,000,000 at the other."""
    world.source(10)
    world.source(20)
    steps.new_unit(30, commenced=date(2011, 5, 1), at="2011-01-03")
    for year, mmbtu in enumerate([250_000, 100, 500_000, 750_000], 2009):
        report(10, year, [mmbtu] * 4)
        report(20, year, [250_000] * 4)
    report(30, 2012, [900_000] * 4)
    report(30, 2011, [0, 0, 900_000, 900_000])
    world.travel_to("2013-06-03")


@pytest.fixture
def authority(registry, client):
    four_years()
    client.force_login(world.authority())
    return client


def test_reported_years_become_a_draft_once_the_coal_ranks_are_given(authority, run_jobs):
    upload = authority.post(PAGE, CHOICE).url
    run_jobs()
    authority.post(upload, {"rest": "bituminous", "unit-20-31": "lignite"})
    run_jobs()

    # 2019's budget is 0.025 tons, or 800 ounces; 97% is 776. Lignite makes it 2 to 3: 310.4, 465.6.
    draft = Draft.all_programs.get()
    assert steps.numbers(draft) == {10: 310, 20: 466, 30: 0}
    assert "the heat input reported for 2009 to 2012" in draft.basis


def test_a_year_that_lacks_a_quarter_is_refused_and_its_file_does_not_pass(authority):
    report(20, 2010, [250_000, None])

    assert "facility 20 has not been reported for Q2 2010" in authority.post(PAGE, CHOICE).text
    assert not Upload.all_programs.exists()
    assert authority.get(PAGE).context["form"].initial["first_baseline_year"] == 2011
    file = authority.get(reverse("reported_years_file", args=["NH"])).getvalue().decode()
    (fault,) = steps.upload(file, 2019, at="2013-06-03").faults
    assert "'lacks Q2' is not a number" in fault["cause"]


@pytest.mark.parametrize(
    ("first", "last", "refusal"),
    [
        (2011, 2013, "2013 is not a past year"),
        (2008, 2010, "2008 is not a past year"),
        (2012, 2011, "from 2012 to 2016"),
        (2007, 2012, "from 2007 to 2011"),
    ],
)
def test_baseline_years_are_a_few_past_ones(authority, first, last, refusal):
    years = {"first_baseline_year": first, "last_baseline_year": last}
    assert refusal in authority.post(PAGE, CHOICE | years).text
    assert not Upload.all_programs.exists()


def test_in_a_browser(new_page, run_jobs):
    four_years()
    page = open_as(new_page, world.authority(), "/allocations/states/NH/")
    click(page, "Start from reported years")
    page.get_by_label("First year to allocate").fill("2019")
    page.get_by_label("Last year to allocate").fill("")
    check_page(page, "allocations-reported-years")
    click(page, "Continue to coal ranks", "button")
    run_jobs()
    page.get_by_label("Every unit that you leave empty").select_option("bituminous")
    click(page, "Work out the drafts", "button")
    run_jobs()
    click(page, "Main pool for 2019")
    # 776 × 2 ÷ 3 is 517.3.
    expect(page.get_by_role("cell", name="517", exact=True).first).to_be_visible()
