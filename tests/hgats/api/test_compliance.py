from datetime import date

from accounts.people.services.people import Contact
from accounts.representation.services.establishment import UnitFacts
from compliance.models import Report
from tests import world
from tests.guards import assert_history_replays
from tests.hgats.api.calls import Caller, ok, problem

PLANT = "accounts/000010FACLTY"


def quarter(number, ounces, **more):
    place = {"account": "000010FACLTY", "unit_id": "1", "year": 2010, "quarter": number}
    return place | {"ounces": ounces, "heat_input_mmbtu": "600000"} | more


def submit(caller, *reports):
    return caller.post("reports/", {"reports": reports, "certify": True})


def test_a_year_goes_from_reports_to_its_statement(station, seller):
    world.travel_to("2011-01-20")
    assert [each["quarter"] for each in seller.rows("reports/due/")][-4:] == [1, 2, 3, 4]
    ok(submit(seller, *(quarter(n, "27.625") for n in (1, 2, 3, 4))), 201)
    # 110.5 ounces round up to 111. The 11 in excess cost 33 of the next vintage.
    (position,) = seller.rows("positions/", year=2010)
    assert (position["need"], position["gap"], position["penalty"]) == (111, -11, 33)
    named = {"serials": ["2011-00000068..2011-00000100"], "certify": True}
    shown = ok(seller.post(f"{PLANT}/identified-serials/2010/", named), 201)
    assert shown["preview"]["penalty"] == named["serials"]
    world.travel_to("2011-03-02")
    assert problem(seller.post(f"{PLANT}/identified-serials/2010/", named), 409)
    world.run_year(2010)
    assert [
        (e["kind"], e["first_serial"], e["allowances"]) for e in seller.rows(f"{PLANT}/deductions/")
    ] == [
        ("compliance", "2010-00000001", 100),
        ("penalty", "2011-00000068", 33),
    ]
    statement = ok(seller.get(f"{PLANT}/compliance/2010/"))
    assert (statement["ounces"], statement["outcome"]["excess"]) == ("110.500", 11)
    assert seller.rows(f"{PLANT}/compliance/") == [statement["outcome"]]
    assert_history_replays()


def test_a_resubmission_replaces_a_report_and_says_so_beforehand(seller):
    ok(submit(seller, quarter(1, "30")), 201)
    preview = ok(seller.post("reports/preview/", {"reports": [quarter(1, "31")]}))
    assert "replaces 30" in preview["effects"][0]
    ok(submit(seller, quarter(1, "31")), 201)
    assert [each["ounces"] for each in seller.rows("reports/")] == ["31"]
    assert [each["ounces"] for each in seller.rows("reports/", replaced="true")] == ["31", "30"]


def test_one_bad_report_keeps_all_out(seller):
    world.source(20)
    for bad, status in [
        (quarter(1, 30.5), 400),
        (quarter(1, "1" * 13), 400),
        (quarter(1, "30", unit_id="01"), 400),
        (quarter(1, "30", year=1990), 400),
        (quarter(1, "30", ounces_before="5"), 400),
        (quarter(4, "30", year=2009), 400),
        (quarter(1, "30", account="000020FACLTY"), 403),
        (quarter(2, "30"), 409),
    ]:
        assert problem(submit(seller, quarter(4, "30", year=2009), bad), status), bad
    assert not Report.all_programs.exists()


def test_the_plan_that_covers_a_shortfall_is_a_batch(station, seller):
    person = world.representative(station)
    world.source(30, state="ME", representative=Contact(person.name, person.email))
    world.report_year(10, 2010, 60)
    world.report_year(30, 2010, 25)
    world.travel_to("2011-01-26")
    world.transfer(station, world.general(), "2011-00000001", at="2011-01-26")
    plan = ok(seller.get("positions/cover/"))["transfers"]
    ok(seller.post("transfers/batch/", {"transfers": plan, "certify": True}), 201)
    assert [each["gap"] for each in seller.rows("positions/", year=2010)] == [15, 0]


def test_a_new_unit_asks_for_the_set_aside_and_an_old_one_may_not(station, seller):
    began = date(2009, 6, 1)
    plant = world.source(40, units=[UnitFacts("1", began, began)])
    caller, path = Caller(world.representative(plant)), f"accounts/{plant.number}/set-aside/"
    asking = {"unit_id": "1", "requested": 20, "certify": True}
    assert [(each["obstacle"], each["due"]) for each in caller.rows(path)] == [(None, "2010-07-01")]
    made = ok(caller.post(f"{path}requests/", asking), 201)
    assert (made["year"], made["requested"], made["accepted"]) == (2010, 20, None)
    assert caller.rows(f"{path}requests/") == [made]
    assert (
        problem(seller.post(f"{PLANT}/set-aside/requests/", asking), 409)["code"] == "may_not_ask"
    )


def test_the_calendar_has_the_transfer_deadline_and_the_duties_a_late_report(seller):
    assert "2011-03-01" in [each["due"] for each in seller.rows("calendar/")]
    assert "2010-04-30" in [each["due"] for each in seller.rows("duties/")]


def test_an_implausible_report_needs_its_name_in_confirm(seller):
    reports = {"reports": [quarter(1, "305147")]}
    (doubt,) = ok(seller.post("reports/preview/", reports))["doubts"]
    for names in ([], ["000010FACLTY/1/2010-Q2/ounces"]):
        refused = problem(
            seller.post("reports/", reports | {"certify": True, "confirm": names}), 409
        )
        assert refused["code"] == "figures_not_confirmed"
        assert doubt["name"] in refused["detail"]
    ok(seller.post("reports/", reports | {"certify": True, "confirm": [doubt["name"]]}), 201)
