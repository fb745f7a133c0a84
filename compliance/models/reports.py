from django.db import models

from accounts.models import Submission, Unit
from registry.fields import ExactDecimalField


class Report(models.Model):
    """One version of a unit's quarterly report (§60.4174(d)). Earlier versions are kept."""

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="reports")
    year = models.SmallIntegerField()
    quarter = models.SmallIntegerField()
    ounces = ExactDecimalField()
    heat_input_mmbtu = ExactDecimalField(null=True)
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="reports")
    received_at = models.DateTimeField()
    replaced_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_current_report",
                fields=["year", "unit", "quarter"],
                condition=models.Q(replaced_at=None),
            )
        ]
