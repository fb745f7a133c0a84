from django.db import models

from accounts.models import Account, Submission
from ledger.models import ControlPeriod
from registry.fields import SerialRangesField


class Identification(models.Model):
    """A request to deduct certain serials first (§60.4154(c)(1)). The latest one counts."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="identifications")
    control_period = models.SmallIntegerField()
    serials = SerialRangesField()
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    received_at = models.DateTimeField()


class Outcome(models.Model):
    """How a source came out of a year. It is final only once the control period is complete."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="outcomes", db_index=False)
    control_period = models.ForeignKey(ControlPeriod, models.PROTECT, related_name="outcomes")
    emissions = models.BigIntegerField()
    deducted = models.BigIntegerField(null=True, help_text="None until the run comes to it.")
    excess = models.BigIntegerField(default=0)
    penalty = models.BigIntegerField(default=0)
    penalty_owed = models.BigIntegerField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_outcome", fields=["account", "control_period"])
        ]
