from datetime import datetime, timedelta

from django.db import models

from accounts.models import Account, Submission
from hgats.registry.rows import Journalled
from transfers.terms import Terms


class Safeguards(Journalled):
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

    def keep(self, terms: Terms) -> None:
        """Put the terms in force, with nothing waiting."""
        self.terms = terms.as_json()
        self.looser_terms, self.loosens_at, self.loosening = {}, None, None

    def choose(
        self, terms: Terms, *, submission: Submission | None, now: datetime, wait: timedelta
    ) -> None:
        at_once = self.in_force(now).tightened_by(terms)
        loosening = self.loosening if self.goes_on_waiting(terms, now) else submission
        loosens_at = self.takes_effect(terms, now=now, wait=wait)
        self.keep(at_once)
        if at_once != terms:
            self.looser_terms, self.loosens_at = terms.as_json(), loosens_at
            self.loosening = loosening

    def goes_on_waiting(self, terms: Terms, now: datetime) -> bool:
        """Whether the loosening that is waiting allows all that the terms do."""
        waiting = self.waiting(now)
        return waiting is not None and waiting.tightened_by(terms) == terms

    def takes_effect(self, terms: Terms, *, now: datetime, wait: timedelta) -> datetime:
        """When what is looser in the terms would apply, if they were chosen now."""
        return (self.goes_on_waiting(terms, now) and self.loosens_at) or now + wait
