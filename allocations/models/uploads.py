from django.db import models
from django.urls import reverse

from hgats.jobs.models import Job
from hgats.program.allocation import varied
from hgats.program.files import parse_program
from hgats.program.parameters import Program
from hgats.registry.scopes import OfProgram

WHOLE_YEARS = "Years with unreported months are whole"


class Upload(OfProgram):
    """A State's files, and what reading them found. It yields a draft for each of its years."""

    class Kind(models.TextChoices):
        UNITS = "units", "Unit data, for the rule's formula"
        MAIN = "main", "Finished allocations, by the State's own method"
        SET_ASIDE = "set_aside", "A finished set-aside, by the State's own method"

    class Status(models.TextChoices):
        READING = "reading", "Being read"
        FAULTY = "faulty", "Has faults"
        ASKING = "asking", "Needs coal ranks"
        READ = "read", "Read"

    state = models.CharField(max_length=12, db_index=True)
    """Empty for the Administrator's table of several States."""
    is_administrators = models.BooleanField(default=False)
    kind = models.CharField(max_length=10, choices=Kind)
    first_year = models.SmallIntegerField()
    last_year = models.SmallIntegerField()
    uploaded_at = models.DateTimeField()
    status = models.CharField(max_length=10, choices=Status, default=Status.READING)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    faults = models.JSONField(default=list)
    warnings = models.JSONField(default=list)
    left_out = models.JSONField(default=list)
    questions = models.JSONField(default=list, help_text="The units whose coal rank is open.")
    coal_ranks = models.JSONField(default=list, help_text="[facility ID, unit ID, the answer]")
    whole_years = models.BooleanField(default=False, help_text="Unreported months had no fuel.")
    units = models.TextField(blank=True, help_text="JSON: the unit data as it was read.")
    program_text = models.TextField(help_text="The program that its drafts are worked out by.")
    first_baseline_year = models.SmallIntegerField(null=True, help_text="Only if not the rule's.")
    last_baseline_year = models.SmallIntegerField(null=True)

    def get_absolute_url(self) -> str:
        return reverse("allocation_upload", args=[self.pk])

    @property
    def description(self) -> str:
        if not self.is_administrators:
            return self.get_kind_display()
        return (
            "A finished set-aside" if self.kind == self.Kind.SET_ASIDE else "A table of allocations"
        )

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)

    @property
    def baseline_years(self) -> range | None:
        first, last = self.first_baseline_year, self.last_baseline_year
        return range(first, last + 1) if first and last else None

    @property
    def rule(self) -> Program:
        """Its program as that stood at the upload, with the baseline years that were chosen."""
        then = varied(parse_program(self.program_text), baseline_years=self.baseline_years)
        return then.as_run(id=self.program_id, from_year=self.program.from_year, first=self.program)


class UploadedFile(models.Model):
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="files")
    name = models.CharField(max_length=200, help_text="As it was given; never part of a path.")
    content = models.FileField(upload_to="allocations")
    hash = models.CharField(max_length=64, help_text="SHA-256 of the content.")

    class Meta:
        ordering = ["pk"]
