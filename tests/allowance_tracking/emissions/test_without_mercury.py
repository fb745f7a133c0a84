"""A registry whose only program is of NOₓ, from a plan to its report."""

import re
from datetime import date
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from accounts.models import Notice, Submission
from accounts.rights import NotPermitted
from allowance_tracking.certification.plan_template import template_for
from allowance_tracking.certification.queries.standings import standings_of
from allowance_tracking.certification.services.plans import propose
from allowance_tracking.certification.systems import System
from allowance_tracking.emissions.models import Result
from hgats.program.files import read_program_text
from hgats.registry import state
from hgats.registry.services import establish_registry
from hgats.tabular.files import File
from tests import signing, world
from tests.allowance_tracking.certification import results
from tests.allowance_tracking.emissions import gases, steps
from tests.allowance_tracking.emissions.gases import Q2, SEASON, read, rows, stack, turbine
from tests.hgats.api.calls import Caller

MAY = "2021-05-01T00"
OF_MERCURY = re.compile(r"[Mm]ercury|Hg\b|hg_|[Oo]unce|\boz\b|60\.41|75\.8\d")
OURS = re.compile(
    r'href="(/(?:hours|monitors|accounts/\w+/(?:hours|monitoring|assessments))/[^"#]*)'
)
NOX = System("1", "nox")


@pytest.fixture(autouse=True)
def only_nox(db, own_store):
    establish_registry(program_text=read_program_text(SEASON))
    yield
    state.forget()


def crawl(client, *urls):
    """Every page and download that these lead to, but for other days, orders and years."""
    waiting, seen = list(urls), {}
    while waiting:
        if (url := waiting.pop()) in seen or re.search(r"parquet|zip|/days/(?!2021-05-01)", url):
            continue
        response = client.get(url, follow=True)
        assert response.status_code == 200, url
        seen[url] = text = response.getvalue().decode()
        waiting += (each for each in map(unescape, OURS.findall(text)) if "?" not in each)
    return seen


def certifying_tests(account):
    of_a_gas = ("seven_day_calibration", "linearity", "cycle_time", "rata")
    return [results.one(account, kind, "2021-03-01T12:00", parameter="nox") for kind in of_a_gas]


def test_no_page_mail_or_download_speaks_of_mercury(client):
    plan = stack("CS1", gases.MERCURY, units="12") + turbine()
    account = gases.plant(stack("CS1", units="12"), u1=[SEASON], u2=[SEASON], uCT=[SEASON])
    gases.revise(account, stack("CS1", "nox_bias_factor = 1.0\n", units="12") + turbine())
    results.give_results(account, gases.curve_test(), gases.meter_test(), at="2021-03-02")
    client.force_login(world.representative(account))
    hours = read(MAY, 3, "CS1") + rows(MAY, 3, "1") + rows(MAY, 3, "2")
    hours[1]["nox_ppm"] = None
    texts = {"hours": hours, "flows": gases.burned(MAY, 10)}
    files = {n: SimpleUploadedFile(f"{n}.csv", gases.csv(t).encode()) for n, t in texts.items()}
    files["samples"] = SimpleUploadedFile("s.csv", gases.GAS_SAMPLE.format("CT").encode())
    client.post(steps.url("upload_hours", account.number, *Q2), files)
    steps.work()
    pk, number = Result.objects.get().pk, account.number
    tabs = [steps.url(name, number) for name in ("account_hours", "monitoring", "assessments")]
    seen = crawl(client, *tabs, steps.url("waiting_hours"), steps.url("hours_result", pk))
    seen["review"] = client.get(steps.url("certify_hours", pk)).text
    signing.submit(client, steps.url("certify_hours", pk))
    # 3,585 lb at the stack, and 1,480 at the turbine
    expected = {(SEASON, "1"): "0.9", (SEASON, "2"): "0.9", (SEASON, "CT"): "0.7"}
    assert gases.reported(Q2) == expected
    gases.revise(account, stack("CS1", "nox_bias_factor = 1.1\n", units="12") + turbine())
    steps.work()
    flag = Result.objects.flags().get()
    for url in (tabs[0], steps.url("waiting_hours"), flag.get_absolute_url(), "/"):
        seen[f"flagged {url}"] = client.get(url, follow=True).text
    seen["api"] = Caller(world.representative(account)).get(f"hours/{pk}/").text
    seen["template"] = template_for(account.source)
    seen["mail"] = str(list(Notice.objects.values_list("subject", "body")))
    seen["signed"] = str(list(Submission.objects.values_list("content")))
    assert {steps.url("hours_fuel", pk, "1-2021-05-01"), f"/hours/{pk}/files/hours.csv"} <= {*seen}
    assert {url: found[0] for url, text in seen.items() if (found := OF_MERCURY.search(text))} == {}
    assert client.get(steps.url("start_assessment", number, "da")).status_code == 404
    gases.revise(account, plan)  # A plan that was written for mercury too
    page = client.get(gases.upload(account, Q2, hours=hours).get_absolute_url()).text
    assert not OF_MERCURY.search(page)


def test_the_template_filled_in_is_a_plan_with_a_nox_system():
    account = gases.plant(None, u1=[SEASON])
    text = template_for(account.source).replace("scfh = 0", "scfh = 9000").replace(" = 0", " = 9")
    gases.revise(account, text)
    kinds = [each.system.kind for each in standings_of(account.source, date(2021, 5, 1))]
    assert kinds == ["nox", "flow", "moisture", "co2"]


def test_a_plan_that_cannot_give_nox_says_so():
    account = gases.plant(None, uCT=[SEASON])
    file = File("plan.toml", turbine(more="").encode())
    proposal = propose(source=account.source, file=file, effective=Q2, today=date(2021, 5, 1))
    assert list(proposal.warnings()) == ["It gives no NOₓ for unit CT: report that by form."]


def test_the_administrator_certifies_and_a_disapproval_brings_the_potential(client):
    account = gases.plant(stack(certified=""), u1=[SEASON])
    administrator, authority = world.administrator(), world.authority("AL")
    results.give_results(account, *certifying_tests(account), at="2021-03-02")
    application = results.apply(account, NOX, at="2022-01-20")
    # The flow monitor is not certified: 200,000,000 scfh are 10,000 mmBtu, at 0.239.
    gases.certify(account, Q2, hours=read("2021-05-01T00", 1))
    client.force_login(signing.enrolled(administrator))
    assert "Decide the certification of the NOₓ monitor" in client.get("/", follow=True).text
    seen = crawl(client, application.get_absolute_url())
    assert "97.831(d)(3)(iv)" in seen[application.get_absolute_url()]
    assert not [url for url, text in seen.items() if OF_MERCURY.search(text)]
    with pytest.raises(NotPermitted):
        results.decide(application, "approval", by=authority, at="2022-01-21")
    results.decide(application, "disapproval", by=administrator, repeat=["rata"], at="2022-01-21")
    steps.work()
    assert gases.reported(Q2) == {(SEASON, "1"): "1.2"}
    assert gases.computed(Result.objects.flags().get()) == {(SEASON, "1"): "4.0"}  # At 0.8
