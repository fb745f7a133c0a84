from datetime import datetime

from django.db import models

from accounts.models import Account, Submission
from transfers.terms import Terms


class Safeguards(models.Model):
    """What an account's holder has chosen, and a looser choice that is waiting out its time."""

    account = models.OneToOneField(
        Account, models.PROTECT, primary_key=True, related_name="safeguards"
    )
    terms = models.JSONField(default=dict)
    looser_terms = models.JSONField(default=dict)
    loosens_at = models.DateTimeField(null=True)
    loosening = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")

    def in_force(self, now: datetime) -> Terms:
        has_loosened = self.loosens_at is not None and self.loosens_at <= now
        return Terms.from_json(self.looser_terms if has_loosened else self.terms)

    def waiting(self, now: datetime) -> Terms | None:
        is_waiting = self.loosens_at is not None and now < self.loosens_at
        return Terms.from_json(self.looser_terms) if is_waiting else None
