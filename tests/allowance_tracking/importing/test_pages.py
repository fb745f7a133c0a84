import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from accounts.models import Account
from allocations.queries.totals import recorded_elsewhere
from allowance_tracking.importing.models import Import
from hgats.registry.state import programs
from tests import world
from tests.allowance_tracking.importing.steps import (
    ALDER,
    BIRCH,
    TODAY,
    held,
    holdings,
    load,
    results,
)
from tests.browser import check_page, go_to, sign_in
from tests.guards import assert_history_replays
from tests.signing import with_password


@pytest.fixture
def upload(client, run_jobs):
    world.travel_to(TODAY)
    client.force_login(world.administrator())

    def upload(*files, **fields):
        given = [SimpleUploadedFile(each.name, each.content) for each in files]
        assert client.post(reverse("imports"), {"downloads": given, **fields}).status_code == 302
        run_jobs()
        return Import.objects.first()

    return upload


def confirm(client, tried, **fields):
    return client.post(tried.get_absolute_url(), {"reviewed": tried.report_hash, **fields})


def test_upload_review_confirm_and_download(client, upload, run_jobs):
    tried = upload(results(), holdings(), close="on")
    url = tried.get_absolute_url()
    assert "CSOSG2: 150 allowances in 2 accounts, under their own" in client.get(url).text
    assert not Account.objects.exists()
    for _click in range(2):
        assert (
            confirm(client, tried, to_come=["CSOSG2:2021:main", "CSOSG2:2021:set_aside"]).url == url
        )
    run_jobs()
    assert held() == {1: [(2020, 941, 980)], 2: [(2021, 81, 90)]}
    load(results(), holdings())
    assert {vintage for _, vintage in recorded_elsewhere(programs()[0])} == {2020}
    assert "but for the main pool of 2021 and the set-aside of 2021" in client.get(url).text
    saved = client.get(reverse("import_reconciliation", args=[tried.pk])).text
    assert saved.splitlines()[2].endswith("Birch,2020,agrees,30,30,35,35,30,30,5,5,0,0,50,real")
    assert client.post(reverse("discard_import", args=[tried.pk])).status_code == 409
    assert_history_replays()


def test_what_was_not_reviewed_is_not_loaded(client, upload, run_jobs):
    tried = upload(results())
    load(results(ALDER))
    confirm(client, tried)
    run_jobs()
    run_jobs()
    assert held() == {1: [(2020, 1, 100)]}
    assert "Review it again" in client.get(tried.get_absolute_url()).text
    assert confirm(client, tried).status_code == 409
    confirm(client, Import.objects.get())
    run_jobs()
    assert held() == {1: [(2020, 1, 100)], 2: [(2020, 101, 130)]}


def test_faults_are_shown_and_the_files_can_be_discarded(client, upload):
    faulty = upload(results(ALDER, BIRCH.replace("35", "many")))
    page = client.get(faulty.get_absolute_url()).text
    assert "complianceYearEmissions" in page
    assert "Load these files" not in page
    client.post(reverse("discard_import", args=[faulty.pk]))
    assert not Import.objects.exists()


def test_a_refused_import_can_be_tried_again(client, upload, run_jobs):
    early = upload(results(ALDER.replace("2020", "2021")))
    assert early.status == "faulty"
    world.travel_to("2021-10-02")
    client.post(reverse("try_import_again", args=[early.pk]))
    run_jobs()
    assert Import.objects.get().status == "tried"


def test_in_a_browser(page, run_jobs):
    world.travel_to(TODAY)
    sign_in(page, with_password(world.administrator()))
    page.goto("/")
    go_to(page, "Administration", "Import")
    files = results(ALDER.replace("60,40", "59,41"), BIRCH), holdings()
    page.get_by_label("Files", exact=True).set_input_files(
        [{"name": each.name, "mimeType": "text/csv", "buffer": each.content} for each in files]
    )
    page.get_by_label("Also run the deductions").check()
    check_page(page, "import-upload")
    page.get_by_role("button", name="Upload and try").click()
    page.get_by_role("heading", name="What was uploaded").wait_for()
    run_jobs()
    page.get_by_label("CSOSG2 2021: set-aside").check()
    check_page(page, "import-review")
    page.get_by_role("button", name="Load these files").click()
    page.get_by_text("Being loaded").wait_for()
    run_jobs()
    page.get_by_role("heading", name="What was loaded").wait_for()
    check_page(page, "import-loaded")
    assert held()[1] == [(2020, 941, 980)]
