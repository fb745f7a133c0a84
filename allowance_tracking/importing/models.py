from typing import Any

from django.db import models
from django.urls import reverse

from accounts.models import Person
from hgats.jobs.models import Job


class Import(models.Model):
    """Files that were uploaded, and what came of them. What they load is in the journal."""

    class Status(models.TextChoices):
        TRYING = "trying", "Dry run under way"
        FAULTY = "faulty", "Can’t be loaded"
        TRIED = "tried", "Ready to review"
        LOADING = "loading", "Being loaded"
        LOADED = "loaded", "Loaded"

    choices = models.JSONField(help_text="The fields of `Choices`.")
    made_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    made_at = models.DateTimeField()
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    status = models.CharField(max_length=10, choices=Status, default=Status.TRYING)
    faults = models.JSONField(default=list)
    report: "models.JSONField[Any, Any]" = models.JSONField(null=True)
    report_hash = models.CharField(max_length=64, blank=True)
    has_changed = models.BooleanField(
        default=False, help_text="It was confirmed, but would no longer do what was reviewed."
    )
    loaded_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"Import {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    @property
    def is_waiting(self) -> bool:
        return self.status in (self.Status.TRYING, self.Status.LOADING)

    @property
    def standing(self) -> tuple[str, str]:
        """A label and its tone."""
        if self.is_waiting and self.job and self.job.state == Job.State.FAILED:
            return "Failed", "danger"
        tones = {"faulty": "danger", "tried": "warning", "loaded": "success"}
        return self.get_status_display(), tones.get(self.status, "neutral")


class ImportFile(models.Model):
    """Exactly as it was given."""

    upload = models.ForeignKey(Import, models.CASCADE, related_name="files")
    name = models.CharField(max_length=200, help_text="As given; never part of a path.")
    content = models.FileField()
    content_hash = models.CharField(max_length=64)

    class Meta:
        ordering = ["pk"]
