from django.db import models
from django.urls import reverse

from accounts.models import Submission
from allocations.models.recordations import Pool, Recordation
from allocations.models.uploads import Upload
from hgats.jobs.models import Job
from hgats.program.identifiers import MAX_UNIT_ID_LENGTH, UnitKey
from hgats.registry.fields import ExactDecimalField
from hgats.registry.scopes import JournalledInProgram, JournalledOfProgram


class Draft(JournalledOfProgram):
    """One pool of one State and year, on its way to recordation. Its numbers never change."""

    class Method(models.TextChoices):
        FORMULA = "formula", "The rule's formula"
        OWN = "own", "The State's own method"
        REQUESTS = "requests", "Requests granted, and the rest returned"
        DEFAULT = "default", "Default: the year before, again"
        TABLE = "table", "The Administrator's table"
        LISTED = "listed", "The rule's table"
        EMISSIONS = "emissions", "By reported emissions"

    class Status(models.TextChoices):
        COMPUTING = "computing", "Being worked out"
        DRAFT = "draft", "Draft"
        DISCARDED = "discarded", "Discarded"
        SUBMITTED = "submitted", "Submitted"
        RETURNED = "returned", "Returned"
        REPLACED = "replaced", "Replaced"
        RECORDED = "recorded", "Recorded"

    IN_FORCE = (Status.SUBMITTED, Status.RECORDED)

    state = models.CharField(max_length=12)
    year = models.SmallIntegerField()
    pool = models.CharField(max_length=12, choices=Pool)
    method = models.CharField(max_length=10, choices=Method)
    status = models.CharField(max_length=10, choices=Status, default=Status.COMPUTING)
    created_at = models.DateTimeField()
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="drafts")
    copied_from = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    lignite_factor = ExactDecimalField(null=True, help_text="Only where it is not the rule's.")
    subbituminous_factor = ExactDecimalField(null=True)
    set_aside_percent = ExactDecimalField(null=True)
    baseline_years = models.CharField(
        max_length=20, blank=True, help_text="Its upload's, in words."
    )
    allowances = models.PositiveIntegerField(default=0)
    set_aside_size = models.PositiveIntegerField(
        null=True, help_text="What a main pool keeps for new units. Empty: the rule's share."
    )
    working = models.JSONField(default=list, help_text="The steps that all its units share.")
    decisions = models.JSONField(
        default=dict, help_text="Changed decisions, by request, which count once this is signed."
    )
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="drafts")
    submitted_at = models.DateTimeField(null=True, help_text="For a default, when it was assumed.")
    return_reason = models.TextField(blank=True)
    recordation = models.OneToOneField(Recordation, models.PROTECT, null=True, related_name="+")

    not_journalled = ("job", "working")
    scoped_by = ("upload", "recordation", "submission")

    class Meta:
        indexes = [models.Index(fields=["state", "year"], name="drafts_of_a_year")]
        constraints = [
            models.UniqueConstraint(
                name="one_draft_in_force",
                fields=["state", "year", "pool", "program_id"],
                condition=models.Q(status__in=["submitted", "recorded"]),
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_pool_display()} for {self.year}"

    def get_absolute_url(self) -> str:
        return reverse("draft", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"D-{self.pk}"

    @property
    def is_default(self) -> bool:
        return self.method == self.Method.DEFAULT

    @property
    def is_administrators(self) -> bool:
        """No State signs it."""
        return self.method in (self.Method.TABLE, self.Method.LISTED, self.Method.EMISSIONS)

    @property
    def is_assumed(self) -> bool:
        """A default that is not yet recorded, and so still follows what it is made from."""
        return self.is_default and self.status == self.Status.SUBMITTED

    @property
    def standing(self) -> str:
        """Its status in words. Nobody submitted a default."""
        return "Default assumed" if self.is_assumed else self.get_status_display()

    @property
    def tone(self) -> str:
        tones = {"Recorded": "success", "Submitted": "info", "Returned": "danger"}
        return (tones | {"Default assumed": "warning"}).get(self.standing, "neutral")

    @property
    def basis(self) -> str:
        """Its method in words, with whatever was varied."""
        changes = [
            text.format(f"{value.normalize():f}")
            for text, value in [
                ("lignite × {}", self.lignite_factor),
                ("subbituminous × {}", self.subbituminous_factor),
                ("a set-aside of {}%", self.set_aside_percent),
            ]
            if value is not None
        ]
        if self.baseline_years:
            changes.insert(0, f"the heat input reported for {self.baseline_years}")
        return self.get_method_display() + (f", but with {', '.join(changes)}" if changes else "")


class Line(JournalledInProgram):
    """A unit's number in a draft, with the working as it was when the number was reached."""

    draft = models.ForeignKey(Draft, models.PROTECT, related_name="lines", db_index=False)
    facility_id = models.PositiveIntegerField(db_index=True)
    unit_id = models.CharField(max_length=MAX_UNIT_ID_LENGTH)
    facility_name = models.TextField(blank=True)
    baseline = ExactDecimalField(null=True, help_text="In mmBtu, rounded to be shown.")
    allowances = models.PositiveIntegerField()
    working = models.JSONField(default=list)

    not_journalled = ("facility_name", "working")
    program_path = "draft__program_id"
    scoped_by = ("draft",)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_line", fields=["draft", "facility_id", "unit_id"])
        ]

    def get_absolute_url(self) -> str:
        return reverse("draft_line", args=[self.pk])

    @property
    def key(self) -> UnitKey:
        return UnitKey(self.facility_id, self.unit_id)

    @property
    def recipient(self) -> str:
        return f"{self.plant}, unit {self.unit_id}" if self.unit_id else self.plant

    @property
    def plant(self) -> str:
        return self.facility_name or f"Facility {self.facility_id}"
