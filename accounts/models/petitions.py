from django.db import models
from django.urls import reverse

from accounts.models.accounts import Account
from accounts.models.submissions import Submission
from hgats.registry.rows import Journalled
from hgats.registry.state import programs


class Petition(Journalled):
    """A request to apply an alternative to a monitoring requirement (§60.4175)."""

    class Status(models.TextChoices):
        PENDING = "pending", "Awaiting a decision"
        APPROVED = "approved", "Approved"
        IN_PART = "in_part", "Approved in part"
        DENIED = "denied", "Denied"

    account = models.ForeignKey(Account, models.PROTECT, related_name="petitions")
    requirement = models.CharField(max_length=200)
    submission = models.OneToOneField(Submission, models.PROTECT, related_name="petition")
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    decision = models.TextField(blank=True)
    consultation = models.TextField(blank=True, help_text="With the permitting authority.")
    decided_at = models.DateTimeField(null=True)

    def get_absolute_url(self) -> str:
        return reverse("petition", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"PE-{self.pk:06d}"

    @property
    def tone(self) -> str:
        return {"pending": "warning", "denied": "danger"}.get(self.status, "success")


class Appeal(Journalled):
    """A record of an appeal under part 78, which is heard elsewhere (§60.4108)."""

    class Decision(models.TextChoices):
        ALLOCATION = "60.4141", "An allocation by the Administrator (§60.4141)"
        DEDUCTION = "60.4154", "A deduction (§60.4154)"
        CORRECTION = "60.4156", "A correction of an account (§60.4156)"
        TRANSFER = "60.4161", "A transfer (§60.4161)"
        PETITION = "60.4175", "A decision on a petition (§60.4175)"
        OTHER = "other", "Another decision"

    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="appeals")
    docket = models.CharField(max_length=64, unique=True)
    appellant = models.CharField(max_length=200)
    decision = models.CharField(max_length=10, choices=Decision)
    matter = models.TextField(help_text="Which decision, and what is disputed.")
    filed_on = models.DateField()
    outcome = models.TextField(blank=True)
    decided_on = models.DateField(null=True)

    def get_absolute_url(self) -> str:
        return reverse("appeal", args=[self.pk])

    @property
    def against(self) -> str:
        return self.wording(self.decision)[1]

    @classmethod
    def wording(cls, decision: str) -> tuple[str, str]:
        """Its public name and its label. The stored section is right only for mercury."""
        kind = cls.Decision(decision)
        if all(program.is_mercury for program in programs()):
            return kind.value, kind.label
        return kind.name.lower(), kind.label.partition(" (")[0]
