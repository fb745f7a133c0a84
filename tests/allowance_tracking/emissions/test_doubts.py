"""The plan's potentials are 9 µg/scm and 30,000,000 scfh, and each hour has 100 MW."""

import pytest

from compliance.models import Report
from compliance.queries.positions import positions_of
from hgats.registry import clock
from tests import world
from tests.allowance_tracking.emissions import steps
from tests.allowance_tracking.emissions.steps import Q1, hours, upload
from tests.compliance.plants import unit
from tests.hgats.api.calls import Caller, ok, problem
from tests.signing import signature_fields


def with_flow(scfh, count, of=3):
    return hours(Q1, [2] * of).replace(",10000000,", f",{scfh},", count)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (with_flow(10_000, 3), "flow_scfh"),  # Thousands
        (with_flow(900_000, 2), "flow_scfh"),  # 3 percent of the potential, but 9,000 for each MW
        (with_flow(166_667, 3).replace(",1,100,", ",1,0,"), "flow_scfh"),  # Scfm, with no load
        (with_flow(166_667, 24, of=100), "flow_scfh"),
        (with_flow(166_667, 23, of=100), None),
        (with_flow(600_000_000, 1), "flow_scfh"),
        (hours(Q1, [2, 45.1]), "hg_ugscm"),
        (hours(Q1, [2, 45]), None),
    ],
    ids=range(8),
)
def test_readings_far_from_the_plan_or_the_load_are_doubted(plant, text, column):
    names = [each.name for each in upload(plant, Q1, text).summary.doubts]
    assert names == ([f"000010FACLTY/1/2010-Q1/{column}"] if column else [])


def test_they_are_no_basis_for_the_position_and_are_signed_only_when_ticked(plant, client):
    draft = upload(plant, Q1, with_flow(10_000, 3))
    assert (
        draft.summary.quantity(world.first_program()),
        positions_of(world.first_program(), plant, clock.now())[0].hours,
    ) == (0, ())
    client.force_login(world.representative(plant))
    assert "Check that flow_scfh is in scfh" in client.get(draft.get_absolute_url()).text
    url = steps.url("certify_hours", draft.pk)
    refused = client.post(url, signature_fields(client.get(url)))
    assert not Report.all_programs.exists()
    client.post(url, signature_fields(refused, confirm=draft.summary.doubts[0].name))
    assert "Flow is far too low" in Report.all_programs.get().submission.content


def test_by_api_they_are_signed_only_when_named(plant):
    caller = Caller(world.representative(plant))
    place = f"hours/{upload(plant, Q1, hours(Q1, [4000])).pk}/"
    (doubt,) = ok(caller.get(f"{place}preview/"))["doubts"]
    refused = problem(caller.post(f"{place}certify/", {"certify": True}), 409)
    assert refused["code"] == "figures_not_confirmed"
    ok(caller.post(f"{place}certify/", {"certify": True, "confirm": [doubt["name"]]}))


def test_the_administrators_value_is_shown_beside_the_computed_hours(plant, client):
    upload(plant, Q1, hours(Q1, [9] * 7))
    client.force_login(world.administrator())
    url = steps.url("determine_value", unit(10).pk, *Q1)
    assert "0.630" in client.post(url, {"ounces": "5", "reason": "None came"}).text
