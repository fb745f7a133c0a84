from functools import cached_property

from django.db import models
from django.urls import reverse

from accounts.models import Person, Source, Submission
from accounts.people.queries.people import is_disowned
from allowance_tracking.certification.models import PlanRevision
from allowance_tracking.emissions import limits
from allowance_tracking.emissions.summary import Details, Summary
from hgats.files import stored_content
from hgats.jobs.models import Job
from hgats.monitoring.clock import END_OF_TIME
from hgats.program.obligations import Period
from hgats.registry.clock import local_date
from hgats.registry.rows import Journalled, JournalledRows
from hgats.tabular.files import File


class Upload(models.Model):
    """A quarter's files, exactly as they were given. Each `_hash` is a SHA-256."""

    ROLES = {"hours": "Hours", "traps": "Traps", "flows": "Fuel flows", "samples": "Fuel samples"}

    hours_name = models.CharField(
        max_length=200, blank=True, help_text="As given; never part of a path."
    )
    hours = models.FileField(blank=True)
    hours_hash = models.CharField(max_length=64, blank=True)
    traps_name = models.CharField(max_length=200, blank=True)
    traps = models.FileField(blank=True)
    traps_hash = models.CharField(max_length=64, blank=True)
    flows_name = models.CharField(max_length=200, blank=True)
    flows = models.FileField(blank=True)
    flows_hash = models.CharField(max_length=64, blank=True)
    samples_name = models.CharField(max_length=200, blank=True)
    samples = models.FileField(blank=True)
    samples_hash = models.CharField(max_length=64, blank=True)
    uploaded_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    uploaded_at = models.DateTimeField()

    def name_of(self, role: str) -> str:
        return str(getattr(self, f"{role}_name"))

    def hash_of(self, role: str) -> str:
        """Empty if no such file was given."""
        return str(getattr(self, f"{role}_hash"))

    def file(self, role: str) -> File | None:
        if not self.hash_of(role):
            return None
        return File(self.name_of(role), stored_content(self, role), limits.BY_ROLE[role])


class Results(JournalledRows["Result"]):
    def of(self, source: Source, period: Period) -> "Results":
        return self.filter(source=source, **period._asdict())

    def certified(self) -> "Results":
        return self.filter(status=Result.Status.CERTIFIED)

    def drafts(self) -> "Results":
        return self.filter(status__in=Result.UNSIGNED, flagged_for="")

    def flags(self) -> "Results":
        return self.filter(status__in=Result.UNSIGNED).exclude(flagged_for="")

    def brief(self) -> "Results":
        return self.select_related("source__account").defer("kept_details", "faults", "notes")


class Result(Journalled):
    """An upload, computed once. Its figures never change after it is certified.

    A quarter has at most one certified result, one draft and one flag. A flag is the certified
    upload computed again by the registry, and is kept only if it comes out differently.
    """

    class Status(models.TextChoices):
        COMPUTING = "computing", "Being computed"
        FAULTY = "faulty", "Has faults"
        COMPUTED = "computed", "Not certified"
        CERTIFIED = "certified", "Certified"
        REPLACED = "replaced", "Replaced"

    UNSIGNED = (Status.COMPUTING, Status.FAULTY, Status.COMPUTED)
    FILE_FIELDS = ("readings", "hours", "unit_hours", "fuel")

    source = models.ForeignKey(Source, models.PROTECT, related_name="results")
    year = models.SmallIntegerField()
    quarter = models.SmallIntegerField()
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="results")
    status = models.CharField(max_length=10, choices=Status, default=Status.COMPUTING)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    flagged_for = models.TextField(blank=True, help_text="What changed, if it is or was a flag.")
    stale_because = models.TextField(blank=True, help_text="What changed since it was computed.")
    changes = models.PositiveIntegerField(default=0, help_text="Tells a job that it is overtaken.")
    reach = models.IntegerField(
        default=END_OF_TIME,
        help_text="The last clock hour that bears on it: its own last, or that after an outage.",
    )
    plan = models.ForeignKey(PlanRevision, models.PROTECT, null=True, related_name="+")
    readings = models.FileField(blank=True, help_text="Parquet. An EPA download has none.")
    readings_hash = models.CharField(max_length=64, blank=True)
    hours = models.FileField(blank=True, help_text="Parquet: each location's computed hours.")
    hours_hash = models.CharField(max_length=64, blank=True)
    unit_hours = models.FileField(blank=True, help_text="Parquet: each unit's share of them.")
    unit_hours_hash = models.CharField(max_length=64, blank=True)
    fuel = models.FileField(blank=True, help_text="The sheets of metered fuel, in a zip.")
    fuel_hash = models.CharField(max_length=64, blank=True)
    faults = models.JSONField(default=list)
    notes = models.JSONField(default=list)
    kept_summary = models.JSONField(default=dict)
    kept_details = models.JSONField(default=dict)
    computed_at = models.DateTimeField(null=True)
    submission = models.OneToOneField(Submission, models.PROTECT, null=True, related_name="hours")
    certified_at = models.DateTimeField(null=True)

    not_journalled = (
        "job",
        "flagged_for",
        "stale_because",
        "changes",
        "reach",
        "faults",
        "notes",
        "kept_details",
    )

    objects = Results.as_manager()  # type: ignore[misc]

    class Meta:
        ordering = ["year", "quarter", "pk"]
        constraints = [
            models.UniqueConstraint(
                name="one_certified_result",
                fields=["source", "year", "quarter"],
                condition=models.Q(status="certified"),
            )
        ]

    def __str__(self) -> str:
        return f"Hours of {self.period}"

    def get_absolute_url(self) -> str:
        return reverse("hours_result", args=[self.pk])

    @classmethod
    def deciding(cls) -> models.Q:
        return ~models.Q(status__in=cls.UNSIGNED)

    @property
    def period(self) -> Period:
        return Period(self.year, self.quarter)

    @property
    def summary(self) -> Summary:
        return Summary.model_validate(self.kept_summary)

    @property
    def details(self) -> Details:
        return Details.model_validate(self.kept_details)

    @property
    def lookback(self) -> list[object]:
        """What other quarters rest on: never a substitute, but for the rounding of NOₓ."""
        upload = self.upload
        flows = upload.flows_hash or upload.hours_hash
        fuel = (flows, upload.samples_hash) if self.fuel_hash else ()
        carried = (each.carried for each in self.summary.programs)
        return [each for each in (self.readings_hash, *fuel, *carried) if each]

    @property
    def failure(self) -> str:
        """Why its job gave up, if it did."""
        job = self.job if self.status == self.Status.COMPUTING else None
        return job.error if job and job.state == Job.State.FAILED else ""

    @property
    def has_hours(self) -> bool:
        return self.status not in (self.Status.COMPUTING, self.Status.FAULTY)

    @property
    def is_whole(self) -> bool:
        """Its hours were uploaded after the quarter ended."""
        return local_date(self.upload.uploaded_at) > self.period.last_day

    @property
    def is_signed(self) -> bool:
        return self.status not in self.UNSIGNED

    @property
    def is_flag(self) -> bool:
        return bool(self.flagged_for) and not self.is_signed

    @property
    def is_draft(self) -> bool:
        return not self.flagged_for and not self.is_signed

    @cached_property
    def is_disowned(self) -> bool:
        is_withdrawn = self.status == self.Status.REPLACED
        return is_withdrawn and self.submission is not None and is_disowned(self.submission)

    @property
    def standing(self) -> tuple[str, str]:
        """A label and its tone."""
        if self.is_flag:
            return "Flagged", "danger"
        if self.is_disowned:
            return "Disowned", "danger"
        if self.status == self.Status.COMPUTED and self.stale_because:
            return "Out of date", "warning"
        tones = {"faulty": "danger", "computed": "warning", "certified": "success"}
        return self.get_status_display(), tones.get(self.status, "neutral")


class DiscardedFile(models.Model):
    """Nothing points at it any more, but a backup or a page that began earlier may want it."""

    name = models.CharField(max_length=100, primary_key=True)
    discarded_at = models.DateTimeField()
