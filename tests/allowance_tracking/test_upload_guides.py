"""Every file field has a template that loads with its example's rows, and a second try is easy."""

import csv
import html
import io
import re
import tomllib
from urllib.parse import urljoin

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import load_workbook

from allocations.models import Upload
from allowance_tracking.assessments.models import Assessment
from allowance_tracking.emissions.models import Result
from allowance_tracking.importing.models import Import
from tests import world
from tests.allowance_tracking.emissions import gases, steps
from tests.allowance_tracking.emissions.conftest import four_programs, own_store  # noqa: F401
from tests.processes import CHECKOUT
from tests.signing import hidden_fields, signature_fields, with_password

pytestmark = pytest.mark.usefixtures("registry", "own_store")
endings = pytest.mark.parametrize("ending", ["csv", "xlsx"])
YEARS = {"first_year": "2011", "last_year": "2012"}


def test_these_are_all_the_forms_with_a_file():
    packages = "accounts allocations allowance_tracking compliance hgats templates transfers"
    found = {
        str(path.relative_to(CHECKOUT))
        for package in packages.split()
        for path in (CHECKOUT / package).rglob("*.*")
        if path.suffix in (".py", ".html")
        and re.search(r'UploadField\(|FilesField\(|forms\.FileField|type="file"', path.read_text())
    }
    assert found - {"hgats/pages/fields.py"} == {
        "allocations/views/upload_forms.py",
        "allowance_tracking/assessments/forms.py",
        "allowance_tracking/certification/views/uploads.py",
        "allowance_tracking/emissions/views/uploading.py",
        "allowance_tracking/importing/forms.py",
        "compliance/views/plan_forms.py",
        "compliance/views/report_uploads.py",
        "compliance/views/transfer_upload.py",
    }


def filled(client, url, ending="csv"):
    """For each file field of the page, its templates with the examples that the page shows."""
    files = {}
    for part in client.get(url).text.split('<input type="file" name="')[1:]:
        guides = part.split('<div class="field')[0].split('<div class="guide">')[1:]
        assert guides
        assert not re.search(r"<dd>(<strong>Required.</strong>)?\s*</dd>", part)
        for guide in guides:
            link, name = re.search(rf'href="([^"]*=([\w-]+\.(?:{ending}|toml)))"', guide).groups()
            template = client.get(urljoin(url, html.unescape(link))).content
            example = html.unescape(re.search("<pre[^>]*>(.*?)</pre>", guide, re.DOTALL)[1])
            fill = {"csv": in_csv, "xlsx": in_workbook, "toml": in_toml}[name.rpartition(".")[2]]
            file = SimpleUploadedFile(name, fill(template, example))
            files.setdefault(part.partition('"')[0], []).append(file)
    return files


def in_csv(template, example):
    writer = csv.DictWriter(out := io.StringIO(), template.decode().splitlines()[0].split(","))
    writer.writeheader()
    writer.writerows(csv.DictReader(io.StringIO(example)))
    return out.getvalue().encode()


def in_workbook(template, example):
    book = load_workbook(io.BytesIO(template))
    sheet = book.worksheets[0]
    sheet.delete_rows(2, sheet.max_row)
    for at, row in enumerate(csv.DictReader(io.StringIO(example)), 2):
        for heading in sheet[1]:
            sheet.cell(at, heading.column, row.pop(heading.value, None))
        assert not row
    book.save(out := io.BytesIO())
    return out.getvalue()


def in_toml(template, example):
    """The example, once the template is seen to have a line for each of its keys."""
    tomllib.loads(template.decode())
    blanks = re.split(r"(?m)^(?:# )?(\[\[?[\w.]+\]\]?)$", template.decode())
    keys = {h: re.findall(r"(\w+) =", t) for h, t in zip(blanks[1::2], blanks[2::2], strict=True)}
    given = re.split(r"(?m)^(\[\[[\w.]+\]\])$", example)
    for heading, text in zip(given[1::2], given[2::2], strict=True):
        for key in re.findall(r"(?m)^(\w+) =", text):
            inner = f"{heading.strip('[]')}.{key}"
            assert key in keys[heading] or f"[{inner}]" in keys or f"[[{inner}]]" in keys
    return example.encode()


def sent(client, url, answers):
    response = client.post(url, answers)
    assert response.status_code == 302, response.context["form"].errors
    steps.work()
    return response


def link(page, words):
    return html.unescape(re.search(rf'href="([^"]*)"[^>]*>{words}', page.text)[1])


def signer(client, account):
    client.force_login(with_password(world.representative(account)))
    return account


@endings
@pytest.mark.parametrize("subject", ["fuels", "da", "dc"])
def test_an_assessments_examples_are_computed_together(client, subject, ending):
    world.travel_to("2011-04-20")
    url = reverse("start_assessment", args=[signer(client, world.source(10)).number, subject])
    files = filled(client, url, ending)
    sent(client, url, files)
    done = Assessment.objects.get()
    assert (done.faults, done.status) == ([], "computed")
    assert {each.role for each in done.files.all()} == {*files, "results"}


def test_assessing_again_keeps_the_files_that_are_not_chosen_anew_or_cleared(client):
    world.travel_to("2011-04-20")
    url = reverse("start_assessment", args=[signer(client, world.source(10)).number, "fuels"])
    page = client.get(sent(client, url, filled(client, url)).url)
    again = link(page, "Assess again")
    assert "You chose flows.csv" in client.get(again).text
    sent(client, again, {"samples": filled(client, url, "xlsx")["samples"], "keep_days": "on"})
    names = {each.name for each in Assessment.objects.first().files.exclude(role="results")}
    assert names == {"plan.toml", "flows.csv", "samples.xlsx", "days.csv"}
    refused = client.post(url, {"days": filled(client, url)["days"]})
    assert "Choose days.csv again" in refused.text


@endings
def test_the_examples_of_a_plan_and_its_tests_are_signed(client, ending):
    world.travel_to("2010-04-20 12:00")
    account = signer(client, world.source(10, units=["B 7"]))
    for route in ("monitoring_plan_submit", "monitor_tests_submit"):
        url = reverse(route, args=[account.number])
        review = client.post(url, filled(client, url, ending) | {"effective": "Q1 2010"})
        sent(client, url, signature_fields(review))
    assert [each.result for each in account.source.monitor_tests.all()] == ["pass"]


@endings
def test_the_examples_of_a_quarters_hours_and_traps_are_computed(client, ending):
    account = signer(client, steps.plant(method="sorbent_trap", basis="dry"))
    url = reverse("upload_hours", args=[account.number, 2010, 1])
    sent(client, url, files := filled(client, url, ending))
    assert (set(files), Result.objects.get().faults) == ({"hours", "traps"}, [])


@endings
@pytest.mark.usefixtures("four_programs")
def test_the_examples_of_a_quarters_gases_and_fuel_are_computed(client, ending):
    plan = gases.stack() + gases.turbine()
    account = signer(client, gases.plant(plan, u1=[gases.NOX], uCT=[gases.NOX]))
    url = reverse("upload_hours", args=[account.number, 2021, 2])
    sent(client, url, files := filled(client, url, ending))
    assert (set(files), Result.objects.get().faults) == ({"hours", "flows", "samples"}, [])


@endings
def test_the_example_of_reports_outlasts_change_and_is_signed(client, ending):
    world.travel_to("2010-04-20")
    signer(client, world.source(10))
    url = reverse("upload_reports")
    review = client.post(url, filled(client, url, ending))
    again = client.post(url, hidden_fields(review) | {"signature-change": ""})
    assert "its figures are kept" in again.text
    assert "(optional)" not in again.text
    review = client.post(url, hidden_fields(again))
    assert "52.125" in review.text
    sent(client, url, signature_fields(review))


@endings
@pytest.mark.parametrize(("kind", "at"), [("units", 0), ("main", 1)])
def test_the_examples_of_allocations_make_a_draft(client, kind, at, ending):
    world.travel_to("2006-10-01")
    client.force_login(world.authority())
    url = reverse("allocation_upload_new", args=["NH"])
    sent(client, url, {"file": filled(client, url, ending)["file"][at], "kind": kind, **YEARS})
    upload = Upload.all_programs.get()
    assert (upload.faults, upload.drafts.count()) == ([], 2)


@endings
def test_the_examples_of_an_import_load_together(client, ending):
    world.travel_to("2011-04-20")
    client.force_login(world.administrator())
    sent(client, reverse("imports"), filled(client, reverse("imports"), ending))
    tried = Import.objects.get()
    assert (tried.faults, tried.status, tried.files.count()) == ([], "tried", 3)
    assert tried.report["differences"] == []


@pytest.mark.parametrize(
    ("route", "field", "choices"),
    [
        ("allocation_upload_new", "file", {"kind": "main", **YEARS}),
        ("allocation_upload_new", "file", {"kind": "units", "whole_years": "True", **YEARS}),
        ("imports", "downloads", {"close": "True", "from_year": "2012", "of_program": "CSNOX"}),
    ],
)
def test_upload_again_keeps_every_choice(client, route, field, choices):
    is_import = route == "imports"
    client.force_login(world.administrator() if is_import else world.authority())
    url = reverse(route, args=[] if is_import else ["NH"])
    faulty = sent(client, url, {field: SimpleUploadedFile("a.csv", b"a,b\n1,2\n"), **choices})
    form = client.get(link(client.get(faulty.url), "Upload again")).context["form"]
    assert {name: form[name].value() for name in choices} == choices
