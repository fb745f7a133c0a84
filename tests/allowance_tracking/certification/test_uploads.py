"""The upload pages: a file outlasts "Change", the templates work, and ECMPS plans are asked out."""

import csv
import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from playwright.sync_api import expect

from allowance_tracking.certification.files import kept
from allowance_tracking.certification.models import PlanRevision
from allowance_tracking.certification.plan_template import plan_guide
from allowance_tracking.certification.queries.plans import plan_of
from tests import world
from tests.allowance_tracking.certification.plans import give_plan, plan_text
from tests.allowance_tracking.certification.results import give_results, one
from tests.browser import check_page, sign_in
from tests.hgats.api.calls import Caller, ok, problem
from tests.processes import CHECKOUT
from tests.signing import sign, signature_fields, with_password

ECMPS = CHECKOUT / "docs" / "examples" / "ecmps-plan.json"


@pytest.mark.parametrize("route", ["monitoring_plan_submit", "monitor_tests_submit"])
def test_a_file_is_still_there_after_change(client, plant, route):
    world.travel_to("2010-04-10")
    client.force_login(with_password(world.representative(plant)))
    url = reverse(route, args=[plant.number])
    text = plan_text(plant) if "plan" in route else one(plant, "rata", "2010-03-01")
    upload = {"file": SimpleUploadedFile("mine.toml", text.encode()), "effective": "Q2 2010"}
    fields = signature_fields(client.post(url, upload))
    again = client.post(url, fields | {"signature-change": ""})
    assert "You chose mine.toml" in again.text
    assert "(optional)" not in again.text
    assert f'name="file_content" value="{fields["file_content"][0]}"' in again.text
    other = client.post(url, {**again.context["form"].data.dict(), "file": io.BytesIO(b"[")})
    assert "mine.toml" not in other.text


def test_the_example_and_the_template_of_tests_are_taken(client, registry):
    plant = world.source(10)
    give_plan(plant, plan_guide(plant.source).example)
    client.force_login(with_password(world.representative(plant)))
    template = client.get(
        reverse("monitor_tests_submit", args=[plant.number]) + "?template=tests.csv"
    )
    rows = list(csv.DictReader(io.StringIO(template.text)))
    for row in rows:
        value = {"zero": 0, "high": 9 if row["parameter"] == "hg" else 6}[row["level"]]
        row.update(date="2010-03-01", time="07:00", span=10, reference=value, response=value)
    text = "\n".join(",".join(map(str, each)) for each in [rows[0], *(r.values() for r in rows)])
    tests = give_results(plant, text, name="t.csv", at="2010-03-02").tests.all()
    assert {(each.parameter, each.result) for each in tests} == {("hg", "pass"), ("flow", "pass")}


def test_an_ecmps_plan_is_drafted_by_api_and_the_draft_is_what_is_signed(registry):
    plant = world.source(10)
    world.travel_to("2010-03-10")
    caller, url = Caller(world.representative(plant)), f"accounts/{plant.number}/monitoring-plans/"
    when, text = {"year": 2010, "quarter": 1}, ECMPS.read_text()
    refused = problem(caller.post(url, when | {"text": text, "certify": True}), 400)
    assert "1.fuels.C.name" in str(refused)
    asked = when | {"files": [{"text": text}]}
    questions = ok(caller.post(f"{url}draft/", asked))["questions"]
    assert [each["name"] for each in questions if each["required"]] == ["1.fuels.C.name"]
    draft = ok(caller.post(f"{url}draft/", asked | {"answers": {"1.fuels.C.name": "lignite"}}))
    ok(caller.post(url, when | {"text": draft["text"], "certify": True}), 201)
    whole = when | {"text": text.replace('"C"', '"PTC"'), "certify": True}
    assert 'fuel = "petroleum_coke"' in ok(caller.post(url, whole), 201)["text"]
    flows = [
        plan_of(each).location[0].max_potential_flow_scfh for each in PlanRevision.objects.all()
    ]
    assert flows == [28_000_000] * 2


def test_a_plants_ecmps_files_are_carried_together(client, registry):
    plant = world.source(10, units=["1", "2"])
    client.force_login(with_password(world.representative(plant)))
    url, text = reverse("monitoring_plan_submit", args=[plant.number]), ECMPS.read_text()
    files = [SimpleUploadedFile(f"{n}.json", text.replace('"1"', f'"{n}"').encode()) for n in "12"]
    shown = client.post(url, {"file": files, "effective": "Q1 2010"}).context
    sent = {"effective": "Q1 2010", "asked": shown["questions"].mark}
    sent |= {each.name: "lignite" for each in shown["questions"] if each.field.required}
    for name, value in shown["form"].kept:
        sent.setdefault(name, []).append(value)
    assert client.post(url, sent | {"draft": ""}).text.count('fuel = "lignite"') == 2
    assert client.post(url, signature_fields(client.post(url, sent))).status_code == 302
    assert [each.id for each in plan_of(PlanRevision.objects.get()).location] == ["1", "2"]


def test_an_ecmps_plan_is_asked_out_changed_and_signed(page):
    plant = world.source(10)
    world.travel_to("2010-08-01")
    sign_in(page, with_password(world.representative(plant)))
    page.goto(reverse("monitoring_plan_submit", args=[plant.number]))
    page.get_by_text("The keys, and an example").click()
    check_page(page)
    page.get_by_label("File of the plan").set_input_files(ECMPS)
    go_on, coal = (
        page.get_by_role("button", name="Continue"),
        page.get_by_label("What kind of fuel"),
    )
    go_on.click()
    expect(page.get_by_role("alert")).to_have_count(0)
    go_on.click()
    expect(page.get_by_role("alert")).to_contain_text("What kind of fuel is the coal at unit 1?")
    check_page(page)
    coal.select_option("lignite")
    page.get_by_label("certified before").fill("2008-01-01")
    go_on.click()
    page.get_by_role("button", name="Change").click()
    expect(coal).to_have_value("lignite")
    page.get_by_label("First quarter").select_option("Q3 2010")
    go_on.click()
    go_on.click()  # Another quarter has another draft, which is shown first.
    sign(page)
    expect(page.get_by_text("Revision 1").first).to_be_visible()
    revision = PlanRevision.objects.get()
    [at] = plan_of(revision).location
    assert (at.fuel, at.max_potential_flow_scfh, at.hg_range_ugscm) == ("lignite", 30_000_000, 10)
    assert at.certified.year == 2008
    assert "# span FLOW, from 2010-07-01" in kept(revision).text()
