from django.db import models
from django.urls import reverse

from accounts.models import Account, Person
from hgats.registry.rows import Journalled


class Control(Journalled):
    """A time during which the Administrator stopped transfers, or reviewed each one."""

    class Kind(models.TextChoices):
        PAUSE = "pause", "All transfers paused"
        SUSPENSION = "suspension", "Outgoing transfers suspended"
        REVIEW = "review", "Every transfer reviewed"

    kind = models.CharField(max_length=10, choices=Kind)
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    reason = models.TextField()
    began_at = models.DateTimeField()
    began_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    ended_at = models.DateTimeField(null=True)
    ending_reason = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                name="only_a_suspension_is_of_one_account",
                condition=models.Q(kind="suspension", account__isnull=False)
                | (~models.Q(kind="suspension") & models.Q(account__isnull=True)),
            )
        ]

    def __str__(self) -> str:
        return self.get_kind_display() + (f" for {self.account}" if self.account_id else "")

    def get_absolute_url(self) -> str:
        """Where those whom it affects read of it."""
        if self.account_id:
            return reverse("account_history", args=[self.account_id])
        return reverse("transfers")
