import gzip
from base64 import b64encode

import pytest

from tests import world
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.emissions import steps
from tests.allowance_tracking.emissions.steps import Q1, hours, oz, reported
from tests.hgats.api.calls import Caller, ok, problem


@pytest.fixture
def caller(plant):
    return Caller(world.representative(plant))


def send(caller, content):
    file = {"name": "hours.csv", "base64": b64encode(content).decode()}
    return caller.post("accounts/000010FACLTY/hours/", {**Q1._asdict(), "hours": file})


@pytest.mark.parametrize("packed", [bytes, gzip.compress])
def test_a_quarter_goes_from_upload_to_report(caller, packed):
    taken = send(caller, packed(hours(Q1, [2, None, 4]).encode()))
    assert ok(taken, 202)["status"] == "computing"
    place = taken["Location"]
    assert problem(caller.post(f"{place}certify/", {"certify": True}), 409)
    steps.work()
    result = ok(caller.get(place))
    assert result["units"] == [{"unit_id": "1", "ounces": "0.090", "heat_input_mmbtu": None}]
    assert result["locations"][0]["figures"]["hg_substituted_hours"] == "1"
    assert caller.get(f"{place}files/totals.csv/").text.splitlines()[1] == "10,1,2010,1,3,0.090,1"
    digest = ok(caller.get(f"{place}preview/"))["digest"]
    changed = caller.post(f"{place}certify/", {"certify": True, "reviewed": digest[::-1]})
    assert problem(changed, 409)["code"] == "document_changed"
    signed = ok(caller.post(f"{place}certify/", {"certify": True, "reviewed": digest}))
    assert (reported(Q1).quantity, reported(Q1).submission_id) == (
        oz("0.090"),
        signed["submission"],
    )
    assert [row["status"] for row in caller.rows("accounts/000010FACLTY/hours/")] == ["certified"]


def test_faults_come_by_line_and_a_stale_result_is_computed_again(caller, plant):
    place = send(caller, hours(Q1, [2, -1]).encode())["Location"]
    steps.work()
    (fault,) = ok(caller.get(place))["faults"]
    assert (fault["line"], fault["column"]) == (3, "hg_ugscm")
    assert caller.post(f"{place}discard/").status_code == 204
    problem(caller.get(place), 404)
    place = send(caller, hours(Q1, [2]).encode())["Location"]
    steps.work()
    give_plan(plant, hg_bias_factor=1.5)
    assert (
        problem(caller.post(f"{place}certify/", {"certify": True}), 409)["code"] == "result_stale"
    )
    ok(caller.post(f"{place}compute/"), 202)
    steps.work()
    assert ok(caller.get(place))["units"][0]["ounces"] == "0.030"


def test_a_file_that_unpacks_past_the_limit_or_not_at_all_is_refused(caller):
    packed = gzip.compress(bytes(100_000_001), 1)
    assert "unzips to more than" in problem(send(caller, packed), 400)["detail"]
    assert "damaged" in str(problem(send(caller, packed[:100]), 400))
