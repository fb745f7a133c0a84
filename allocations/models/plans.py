from django.db import models

from hgats.registry.scopes import JournalledOfProgram


class StatePlan(JournalledOfProgram):
    """Whether a State trades, from one year until its next plan (§60.24(h)). With none, it does."""

    state = models.CharField(max_length=12)
    from_year = models.SmallIntegerField()
    trades = models.BooleanField()

    class Meta:
        ordering = ["state", "from_year"]
        constraints = [
            models.UniqueConstraint(name="one_plan", fields=["state", "from_year", "program_id"])
        ]
