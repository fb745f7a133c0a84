from django.db import models
from django.urls import reverse

from accounts.models import Source, Submission
from allowance_tracking.certification.models.files import PlanRevision, SignedFile
from allowance_tracking.certification.systems import TESTS, System
from hgats.monitoring.qa.reported import Figure, in_brief
from hgats.program.identifiers import MAX_UNIT_ID_LENGTH
from hgats.registry.rows import Journalled


class ResultsFile(SignedFile):
    source = models.ForeignKey(Source, models.PROTECT, related_name="results_files")
    plan = models.ForeignKey(
        PlanRevision,
        models.PROTECT,
        null=True,
        default=None,
        related_name="+",
        help_text="The newest when it came. No later one changes how its monitors' IDs are read.",
    )


class MonitorTest(Journalled):
    """One test, for lists and applications. Its readings stay in its file, or in its plan."""

    class Result(models.TextChoices):
        PASS = "pass", "Passed"
        FAIL = "fail", "Failed"
        INVALID = "invalid", "Invalid"

    source = models.ForeignKey(Source, models.PROTECT, related_name="monitor_tests")
    file = models.ForeignKey(ResultsFile, models.PROTECT, null=True, related_name="tests")
    position = models.PositiveIntegerField(default=0, help_text="Among the file's tests.")
    plan = models.ForeignKey(PlanRevision, models.PROTECT, null=True, related_name="+")
    location = models.CharField(max_length=MAX_UNIT_ID_LENGTH)
    parameter = models.CharField(max_length=10)
    kind = models.CharField(max_length=24)
    range = models.CharField(max_length=4, blank=True)
    completed = models.IntegerField(help_text="A clock hour.")
    result = models.CharField(max_length=8, choices=Result)
    summary = models.TextField()
    differences = models.JSONField(default=list, help_text="Where its file states other figures.")
    has_small_span = models.BooleanField(default=False, help_text="It needs no linearity check.")
    replaced_at = models.DateTimeField(null=True)

    not_journalled = ("summary", "differences")

    def __str__(self) -> str:
        return TESTS[self.kind]

    def get_absolute_url(self) -> str:
        return reverse("monitor_test", args=[self.pk])

    @property
    def range_text(self) -> str:
        return self.range and f"{self.range.capitalize()} range"

    @property
    def differences_text(self) -> str:
        return in_brief([Figure(**each, agrees=False) for each in self.differences])

    @property
    def verdict(self) -> str:
        return self.get_result_display() + (", since corrected" if self.replaced_at else "")

    @property
    def tone(self) -> str:
        tones = {"pass": "success", "fail": "danger", "invalid": "warning"}
        return "neutral" if self.replaced_at else tones[self.result]


class NoticeOfTests(Journalled):
    """The dates of tests to come (§60.4173). A change of them is a new notice."""

    class Purpose(models.TextChoices):
        CERTIFICATION = "certification", "Initial certification"
        RECERTIFICATION = "recertification", "Recertification, with all tests"
        PARTIAL = "partial", "Recertification, with some tests"
        RETEST = "retest", "Retest after a disapproval"
        PERIODIC = "periodic", "Periodic relative accuracy audit or low mass retest"

    source = models.ForeignKey(Source, models.PROTECT, related_name="test_notices")
    purpose = models.CharField(max_length=16, choices=Purpose)
    systems = models.JSONField(help_text="Each one's location and kind.")
    first_day = models.DateField()
    last_day = models.DateField()
    due = models.DateField(help_text="The last day on which it was in time.")
    is_late = models.BooleanField()
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="replaced_by")
    submission = models.OneToOneField(Submission, models.PROTECT, null=True, related_name="+")
    received_at = models.DateTimeField()

    @property
    def tested(self) -> list[System]:
        return [System(*each) for each in self.systems]
