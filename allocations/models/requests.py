from django.db import models
from django.urls import reverse

from accounts.models import Submission, Unit
from hgats.registry.fields import ExactDecimalField
from hgats.registry.scopes import JournalledOfProgram


class SetAsideRequest(JournalledOfProgram):
    """A new unit's latest request for one year (§60.4142(c)(2)), and the State's decision."""

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="set_aside_requests")
    year = models.SmallIntegerField()
    requested = models.PositiveIntegerField()
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    submitted_at = models.DateTimeField()
    accepted = models.PositiveIntegerField(null=True, help_text="Empty until it is decided.")
    prior_year_emissions = ExactDecimalField(null=True, help_text="What the decision rests on.")
    reason = models.TextField(blank=True)

    # Both come from `allocations.queries.requests.all_requests`.
    allocated: int | None
    is_final: bool

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_request", fields=["year", "unit", "program_id"])
        ]

    def get_absolute_url(self) -> str:
        return reverse("set_aside_decision", args=[self.pk])

    @property
    def standing(self) -> str:
        if self.accepted is None:
            return "Never decided" if self.is_final else "To be decided"
        if self.accepted == self.requested:
            return "Accepted"
        return "Adjusted" if self.accepted else "Not accepted"
