from decimal import Decimal

from django.db import models

from accounts.models import Person
from hgats.registry.fields import ExactDecimalField
from hgats.registry.scopes import OfProgram


class Assumptions(OfProgram):
    """What one person has put into their plan.

    It is theirs and not the accounts', so it never passes to an agent, a successor or a buyer.
    """

    person = models.ForeignKey(Person, models.CASCADE, related_name="+")
    through = models.SmallIntegerField(null=True)
    margin_percent = ExactDecimalField(default=Decimal(0))
    assumed_percent = models.PositiveSmallIntegerField(default=100)
    accounts = models.JSONField(default=dict, help_text="By number, whether it is in the plan.")
    forecasts = models.JSONField(default=dict, help_text="By account and year.")
    allocations = models.JSONField(default=dict, help_text="By account and vintage.")

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_plan_a_person", fields=["person", "program_id"])
        ]
