"""Plans, faults, the job, and the files' lives."""

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from accounts.rights import OPERATOR
from allowance_tracking.assessments import services
from allowance_tracking.assessments.models import Assessment, KeptFile
from allowance_tracking.emissions import sheets
from allowance_tracking.emissions.discarding import GRACE, remove_discarded
from hgats.errors import BadInput
from hgats.registry import clock
from tests import world
from tests.allowance_tracking.assessments.steps import ask, assessed, example, plant, words
from tests.allowance_tracking.certification.plans import give_plan

pytestmark = [pytest.mark.usefixtures("reader"), pytest.mark.both_databases]


def compute(assessment, progress=lambda *_: None):
    services.compute_assessment(pk=assessment.pk, progress=progress)


def discard(assessment):
    services.discard_assessment(actor=OPERATOR, assessment=assessment, now=clock.now())


def stored(assessment):
    return default_storage.listdir(f"assessments/{assessment.source_id}/{assessment.pk}")[1]


def test_the_plan_in_force_is_the_default():
    account, texts = plant("da"), example("da", plan=None)
    with pytest.raises(BadInput, match="the source has none in force"):
        ask(account, "da", texts)
    revision = give_plan(account, example("da")["plan"])
    give_plan(account, effective=(2011, 3))
    done = assessed(account, "da", texts)
    assert (done.plan, done.outcome) == (revision, "Complies")
    assert assessed(account, "dc", {}).faults[0]["cause"] == "has no [[subpart_dc]]"


def test_a_file_of_another_subject_is_refused():
    with pytest.raises(BadInput, match="flows: This assessment takes no such file"):
        ask(plant("dc"), "dc", example("dc", flows="x"))


def test_another_plants_plan_is_a_fault():
    done = assessed(plant("da"), "dc")
    assert [each["cause"] for each in done.faults] == [
        "facility_id is 901, but this plant's is 900"
    ]


def test_faults_are_shown_by_line(reader):
    flows = example("fuels")["flows"].replace(",9000,", ",lots,").replace(",16,1,gas", ",24,1,gas")
    done = assessed(plant("fuels"), "fuels", example("fuels", flows=flows))
    page = words(reader, done)
    assert ("flows 3 fuel_flow" in page, "flows 5 hour" in page) == (True, True)
    assert reader.get(reverse("assessment_sheet", args=[done.pk, "1-2010q3"])).status_code == 404


def test_a_control_character_in_a_fault_is_kept_as_its_escape():
    plan = '"a\\u0000\\u001bb" = 1\n' + example("dc")["plan"]
    (fault,) = assessed(plant("dc"), "dc", {"plan": plan}).faults
    assert (fault["column"], fault["cause"]) == (r"a\x00\x1bb", "is not a known field")


@pytest.mark.parametrize(("limit", "most"), [("MOST_MEMBERS", 10), ("MOST_BYTES", 10_000)])
def test_too_much_working_is_a_fault(monkeypatch, limit, most):
    monkeypatch.setattr(sheets, limit, most)
    done = assessed(plant("dc"), "dc")
    assert "the working passes the limit" in done.faults[0]["cause"]
    assert not done.files.filter(role=KeptFile.RESULTS).exists()


def test_a_job_that_comes_twice_keeps_one_result():
    assessment = ask(plant("dc"), "dc", example("dc"))
    compute(assessment, lambda done, *_: done == 2 and compute(assessment))
    compute(assessment)
    assert len(stored(assessment)) == assessment.files.count() == 4 + 1


def test_one_discarded_while_it_is_computed_keeps_nothing():
    assessment = ask(plant("dc"), "dc", example("dc"))
    compute(assessment, lambda done, *_: done == 2 and discard(assessment))
    remove_discarded(clock.now() + GRACE)
    assert (Assessment.objects.count(), KeptFile.objects.count(), stored(assessment)) == (0, 0, [])


def test_one_discarded_before_its_files_are_read_fails_no_job():
    assessment = ask(plant("fuels"), "fuels", example("fuels"))
    compute(assessment, lambda done, *_: done == 0 and discard(assessment))
    assert not Assessment.objects.exists()


def test_discarding_takes_only_its_own_files():
    account = plant("dc")
    gone, kept = assessed(account, "dc"), assessed(account, "dc")
    discard(gone)
    remove_discarded(clock.now() + GRACE)
    assert (len(stored(gone)), len(stored(kept))) == (0, 5)


def test_changed_results_are_refused(reader):
    done = assessed(plant("dc"), "dc")
    with default_storage.open(done.files.get(role="results").content.name, "ab") as file:
        file.write(b" ")
    assert "no longer matches its hash" in reader.get(done.get_absolute_url()).text
    assert reader.get(reverse("assessment_sheet", args=[done.pk, "1-1"])).status_code == 409


def test_the_form_keeps_to_its_limits(client, monkeypatch):
    account = plant("dc")
    client.force_login(world.representative(account))
    url = reverse("start_assessment", args=[account.pk, "dc"])
    plan = SimpleUploadedFile("plan.toml", b"#" * 5_000_001)
    assert "must be no larger than" in client.post(url, {"plan": plan}).text
    assert not Assessment.objects.exists()
    monkeypatch.setattr(services, "MOST_KEPT", 1)
    ask(account, "dc", example("dc"))
    assert client.get(url).status_code == 409
    with pytest.raises(services.TooManyAssessments):
        ask(account, "dc", example("dc"))
