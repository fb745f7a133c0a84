from django.db import models
from django.urls import reverse

from accounts.models import Account, Submission
from program.serials import count
from registry.fields import SerialRangesField

MAX_REFERENCE_LENGTH = 64
MAX_ACCOUNT_NUMBER_LENGTH = 32


class Transfer(models.Model):
    """A submitted transfer (§60.4160), and what became of it."""

    class Status(models.TextChoices):
        RECORDED = "recorded"
        HELD = "held"
        REJECTED = "rejected"
        WITHDRAWN = "withdrawn"
        PENDING = "pending"

    reference = models.CharField(max_length=MAX_REFERENCE_LENGTH, unique=True)
    transferor = models.ForeignKey(Account, models.PROTECT, related_name="transfers_out")
    transferee_number = models.CharField(
        max_length=MAX_ACCOUNT_NUMBER_LENGTH, help_text="As submitted: it may name no account."
    )
    transferee = models.ForeignKey(Account, models.PROTECT, null=True, related_name="transfers_in")
    serials = SerialRangesField()
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="transfers")
    submitted_at = models.DateTimeField()
    received_at = models.DateTimeField()
    status = models.CharField(max_length=10, choices=Status)
    reason = models.TextField(blank=True, help_text="Why it was rejected.")
    record_by = models.DateField(null=True, help_text="None if it was ever held.")
    held_for = models.SmallIntegerField(null=True, help_text="Whose deductions it waited for.")
    settled_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [
            models.Index(
                name="unsettled_transfers",
                fields=["submitted_at"],
                condition=models.Q(settled_at=None),
            )
        ]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("transfer", args=[self.pk])

    @property
    def quantity(self) -> int:
        return count(self.serials)
