"""The EPA's downloads and ECMPS files by upload, and the page that takes them."""

from base64 import b64encode
from datetime import date
from hashlib import sha256
from html import unescape
from io import BytesIO
from zipfile import ZipFile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from allowance_tracking.emissions.comparison import differences
from allowance_tracking.emissions.models import Result
from tests import world
from tests.allowance_tracking.certification.plans import give_plan
from tests.allowance_tracking.emissions import gases, samples, steps
from tests.allowance_tracking.emissions.gases import NOX, SO2
from tests.allowance_tracking.emissions.steps import Q1, oz, url
from tests.hgats.api.calls import Caller, ok
from tests.hgats.monitoring import quarterly
from tests.hgats.monitoring.files.test_ordinary_files import FIELD, REFUSED, RIGHT, paths, those_of
from tests.hgats.monitoring.quarterly import gas, hour, stack, value


@pytest.fixture
def mill(registry, own_store):
    world.travel_to("2020-01-20")
    return world.source(101, units=["1", "002001", "2001"])


def quarter_of(names):
    return 3 if "without" in names else 1


def by_page(client, account, period, **fields):
    client.force_login(world.representative(account))
    answer = client.post(url("upload_hours", account.number, *period), fields)
    assert answer.status_code == 302, answer.context["form"].errors
    steps.work()
    return Result.objects.drafts().select_related("upload").get(year=period[0], quarter=period[1])


def by_api(caller, account, period, *files):
    first, *others = ({"name": name, "base64": b64encode(it).decode()} for name, it in files)
    body = {"year": period[0], "quarter": period[1], "hours": first, "more_hours": others}
    place = caller.post(f"accounts/{account.number}/hours/", body)["Location"]
    steps.work()
    return ok(caller.get(place))


def files_of(names):
    return [(path.name, path.read_bytes()) for path in paths(names)]


def chosen(name, text):
    return SimpleUploadedFile(name, text if isinstance(text, bytes) else text.encode())


def test_each_case_gives_its_result_by_page_and_by_api(mill, client):
    caller = Caller(world.representative(mill))
    for names, expected, note in RIGHT:
        period, files = (2019, quarter_of(names)), files_of(names)
        result = by_page(client, mill, period, hours=[chosen(*each) for each in files])
        assert those_of([at.figures for at in result.summary.locations], expected) == expected
        assert note in unescape(client.get(result.get_absolute_url()).text)
        answer = by_api(caller, mill, period, *files)
        assert those_of([at["figures"] for at in answer["locations"]], expected) == expected
        assert answer["hours_sha256"] == result.upload.hours_hash
        assert len(files) > 1 or answer["hours_sha256"] == sha256(files[0][1]).hexdigest()
    for names, cause in REFUSED:
        (fault,) = by_api(caller, mill, (2019, 1), *files_of(names))["faults"]
        assert cause in fault["cause"]


def test_several_files_are_kept_as_they_were_given(mill, client):
    files = files_of("january.zip february.csv")
    result = by_page(client, mill, (2019, 1), hours=[chosen(*each) for each in files])
    kept = ZipFile(BytesIO(client.get(url("hours_file", result.pk, "upload")).content))
    assert [(name, kept.read(name)) for name in kept.namelist()] == files
    older = result.summary
    del older.locations[0].figures["hg_reported_lb"]
    assert differences(older, result.summary) == []


def test_a_download_of_gases_makes_their_reports(four_programs, client):
    account = gases.plant(None, u1=[SO2, NOX])
    text = (FIELD / "hourly-without-mercury.csv").read_text().replace(",101,", ",10,")
    text = text.replace("2019", "2021")
    gap = gases.upload(account, gases.Q3, hours=text.replace("1500.0", "", 1))
    assert "Unit 1 has 1 operating hour with no SO₂ mass" in gap.summary.obstacles[0]
    result = gases.certify(account, gases.Q3, hours=text)
    assert gases.reported(gases.Q3) == {(SO2, "1"): "3.0", (NOX, "1"): "1.2"}
    client.force_login(world.representative(account))
    for route in (
        ("hours_result", result.pk),
        *(("hours_topic", result.pk, 1, topic) for topic in ("so2", "nox-mass")),
        ("hours_hour", result.pk, 1, "2021-07-15", 0),
    ):
        page = client.get(url(*route))
        assert (page.status_code, "mercury" in page.text.lower()) == (200, False)
    mats = samples.download(samples.CURRENT, (10, "1", ["0.001"]), day=date(2021, 7, 1))
    assert "is the MATS download" in gases.upload(account, gases.Q3, hours=mats).faults[0]["cause"]


def test_ecmps_files_give_the_reports_and_the_hours_that_differ(four_programs, client):
    account = gases.plant(gases.stack() + gases.turbine(more=""), u1=[SO2], uCT=[SO2])
    gap = hour(1, *stack(SO2C=value("SO2C", None, "12", 1000)), derived={"SO2": 16_600})
    boiler = quarterly.text(hour(0, *stack(), derived={"SO2": 8300}), gap, hour(2, *stack()))
    turbine = quarterly.text(hour(0, unit="CT", derived={"HI": 999}, **gas()))
    result = by_page(
        client,
        account,
        gases.Q2,
        hours=[chosen("1.json", boiler), chosen("ct.json", turbine)],
        samples=chosen("samples.csv", gases.GAS_SAMPLE.format("CT")),
    )
    assert result.faults == []
    answer = ok(Caller(world.representative(account)).get(f"hours/{result.pk}/"))
    assert [list(each.values()) for each in answer["differences"]] == [
        ["1", "2021-04-01", 1, "so2_lb_hr", "16600", "8300.0"],
        ["1", "2021-04-01", 1, "so2_ppm", "1000", "500.0"],
        ["CT", "2021-04-01", 0, "heat_input_mmbtu_hr", "999", "1000.0"],
    ]
    page = client.get(result.get_absolute_url()).text
    assert "16,600" in page
    assert url("hours_hour", result.pk, 1, "2021-04-01", 1) in page
    steps.sign(result)
    assert gases.reported(gases.Q2) == {(SO2, "1"): "12.5", (SO2, "CT"): "0.0"}  # 3 × 8,300 lb

    # The next quarter has only fuel. Its missing flow looks back on the certified file's.
    later = quarterly.text(hour(0, unit="CT", day="2021-07-01", **gas(1, "1")), quarter=3)
    result = gases.upload(account, gases.Q3, hours=later)
    assert result.summary.metered[0].figures["heat_input_mmbtu"] == 1000
    assert client.get(result.get_absolute_url()).status_code == 200
    assert steps.causes(gases.upload(account, gases.Q3, hours=boiler)) == [
        (None, "is of Q2 2021, not of Q3 2021")
    ]


def test_a_location_whose_ecmps_file_is_not_given_never_counts_as_idle(four_programs):
    plan = "".join(
        [gases.stack("1"), gases.stack("2"), gases.turbine("A", ""), gases.turbine("B", "")]
    )
    account = gases.plant(plan, **{f"u{unit}": [SO2] for unit in "12AB"})
    hours = hour(0, *stack()), hour(0, unit="A", **gas())
    for idle, absent in (("", "2"), ("2", "B"), ("2B", "")):
        totals = [
            {"unitId": unit, "parameterCode": "OPTIME", "currentReportingPeriodTotal": 0}
            for unit in idle
        ]
        text = quarterly.text(*hours, summaryValueData=totals)
        result = gases.upload(account, gases.Q2, hours=text)
        told = [fault["cause"].partition(" of facility")[0] for fault in result.faults]
        assert told == [f"has nothing of location {absent}"] * bool(absent)
    assert gases.computed(result)[SO2, "2"] == "0.0"


def test_the_template_has_the_plans_columns_and_loads_once_it_is_filled(plant, client):
    client.force_login(world.representative(plant))
    page = url("upload_hours", plant.number, *Q1)
    blank = client.get(f"{page}?template=hours.csv").text
    assert blank.splitlines()[:2] == [
        "facility_id,location,date,hour,operating_time,gross_load_mw,hg_ugscm,flow_scfh",
        "10,1,2010-01-01,0,,,,",
    ]
    assert steps.causes(steps.upload(plant, Q1, blank))[0] == (2, "is empty")
    filled = steps.upload(plant, Q1, blank.replace(",,,,", ",1,100,2,10000000"))
    assert (filled.summary.locations[0].figures["hg_oz"], filled.notes) == (oz("43.200"), [])
    example = client.get(page).context["form"].fields["hours"].guides[0].example
    assert steps.upload(plant, Q1, example).summary.locations[0].figures["operating_hours"] == 2
    assert client.get(f"{page}?template=flows.csv").status_code == 404


def test_uploading_again_keeps_the_files_that_are_not_chosen_anew(plant, client):
    give_plan(plant, method="sorbent_trap", basis="dry", default_moisture_pct=0)
    traps = chosen("lab.csv", samples.TRAP_HEADER + samples.trap_pair("T", 0, 5, [2, 2]))
    by_page(client, plant, Q1, hours=chosen("a.csv", steps.hours(Q1, [None])), traps=traps)
    form = client.get(url("upload_hours", plant.number, *Q1)).context["form"]
    boxes = {each.name: "on" for each in form if each.initial}
    assert form["keep_traps"].label.startswith("Keep lab.csv")
    again = by_page(client, plant, Q1, hours=chosen("b.csv", steps.hours(Q1, [None] * 2)), **boxes)
    assert (again.upload.hours_name, again.summary.locations[0].figures["hg_oz"]) == (
        "b.csv",
        oz("0.040"),
    )
    cleared = by_page(client, plant, Q1)
    assert (cleared.upload.hours_name, cleared.upload.traps_name) == ("b.csv", "")
    assert "You chose b.csv" in client.get(url("upload_hours", plant.number, *Q1)).text
