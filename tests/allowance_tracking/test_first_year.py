"""An empty registry starts with the year in which it opens."""

import json
from datetime import date

import pytest
from django.urls import reverse

from accounts.queries.duties import duties_of
from allocations.models import Draft
from allocations.queries.dates import is_late
from allowance_tracking.checks import verify
from allowance_tracking.first_year import start_unless_used
from allowance_tracking.history.writing import history_lines
from compliance.queries.readiness import next_year_to_close
from hgats.jobs.queries import due_occurrences, passed_over
from hgats.ledger.models import Entry
from hgats.registry import clock
from hgats.registry.services import mark_served
from tests import world
from tests.allocations import steps
from tests.guards import assert_history_replays
from tests.world import CASES


def serve(on):
    world.travel_to(on)
    start_unless_used(now=clock.now())
    mark_served(now=clock.now())


def move(client, day):
    client.force_login(world.administrator())
    return client.post(reverse("clock"), {"day": day, "time": "09:00", "confirmed": ""})


def test_an_empty_registry_has_no_year_to_close_and_nothing_late(registry):
    serve("2027-01-20")
    assert next_year_to_close(world.first_program()) == 2027
    duties = duties_of(world.administrator(), clock.now())
    assert not [each for each in duties if "Close" in each.title]
    # The rule had these due on October 31, 2021 to 2026, before there was a registry.
    (submit,) = (d for d in duties_of(world.authority(), clock.now()) if "allocations" in d.title)
    assert (submit.title, submit.due) == ("Submit the allocations for 2027 to 2032", None)
    assert passed_over(now=clock.now()) == []

    entries = Entry.objects.count()
    serve("2027-12-31")
    assert Entry.objects.count() == entries
    serve("2028-01-01")
    assert next_year_to_close(world.first_program()) == 2028


def test_a_states_first_allocation_is_not_late_and_brings_no_defaults(registry):
    serve("2016-03-01")
    upload = steps.upload(steps.UNITS, 2016, at="2016-03-02")
    draft = steps.submit(upload.drafts.get(), at="2016-03-02")
    assert [(each.year, is_late(each)) for each in Draft.all_programs.all()] == [
        (draft.year, False)
    ]


def test_the_year_is_fixed_by_the_first_plant_and_goes_into_the_history(registry):
    serve("2027-01-20")
    world.source(10, at="2027-01-21")
    world.allocate(2027, {10: 100}, at="2027-01-22")
    serve("2029-06-01")
    assert next_year_to_close(world.first_program()) == 2027
    first = json.loads(next(history_lines()))
    assert (first["do"], first["from_year"]) == ("add_program", 2027)
    assert verify().findings == []
    assert_history_replays()


@pytest.mark.parametrize(("vintage", "first"), [(2027, 2027), (2026, 2010)])
def test_a_history_of_today_that_names_an_earlier_year_finds_that_year_there(
    registry, vintage, first
):
    serve("2027-01-01")
    at, person = "2027-01-01T12:00:00-05:00", {"name": "Representative", "email": "r@example.org"}
    plant = {"facility_id": 10, "name": "Plant", "state": "NH", "representative": person}
    share = {"facility_id": 10, "unit_id": "1", "allowances": 5}
    pool = {"state": "NH", "vintage": vintage, "pool": "main", "units": [share]}
    events = [
        {"at": at, "do": "certify_source", **plant, "units": [{"unit_id": "1"}]},
        {"at": at, "do": "record_allocation", **pool},
    ]
    assert world.load(events) == []
    assert world.first_program().first_control_period == first
    assert verify().findings == []


def test_a_stated_year_stays(registry):
    world.add_program("HG", 2012, as_first=True)
    serve("2027-01-20")
    assert next_year_to_close(world.first_program()) == 2012


def test_a_season_that_has_ended_is_passed_over(hgats):
    env = {"HGATS_SANDBOX": "1", "HGATS_SANDBOX_DATE": "2021-10-01"}
    assert "CSOSG2 from 2022" in hgats("program", "add", "CSOSG2", env=env).stderr


def test_an_empty_sandbox_starts_again_on_any_day_until_it_has_a_record(registry, client):
    serve("2027-01-20")
    for day, year in [("2006-06-01", 2010), ("2015-02-01", 2015), ("2012-05-01", 2012)]:
        move(client, day)
        assert clock.local_date(clock.now()) == date.fromisoformat(day)
        assert next_year_to_close(world.first_program()) == year
        assert due_occurrences(now=clock.now()) == []

    world.source(10, at="2012-05-01T10:00")
    assert "only forward" in move(client, "2012-04-30").text
    move(client, "2013-03-02")
    assert clock.local_date(clock.now()) == date(2013, 3, 2)
    assert next_year_to_close(world.first_program()) == 2012
    assert due_occurrences(now=clock.now())
    assert verify().findings == []


@pytest.mark.sqlite
def test_a_registry_that_was_served_empty_still_takes_a_backup_and_an_older_history(hgats):
    history = CASES / "histories" / "release-order" / "history.jsonl"
    fresh, archive = hgats.another(), hgats.folder / "empty.zip"
    assert fresh("replay", history).returncode == 0

    for load in [("replay", history), ("restore", archive)]:
        served = hgats.another()
        server = served.start("serve", "--port", 0)
        server.wait_for("Serving at")
        assert server.stop() == 0
        assert served(*load).returncode == 0
        assert served("export", "history").stdout == fresh("export", "history").stdout
        served("backup", archive)


@pytest.mark.parametrize(
    ("sandbox", "day", "cause"),
    [("", "2009-06-01", "needs HGATS_SANDBOX=1"), ("1", "June", "such as 2009-06-01")],
)
def test_a_bad_start_date_is_refused(hgats, sandbox, day, cause):
    done = hgats("program", "list", env={"HGATS_SANDBOX": sandbox, "HGATS_SANDBOX_DATE": day})
    assert (done.returncode, cause in done.stderr) == (2, True)
