from django.db import models

from accounts.models.accounts import Account
from program.identifiers import MAX_UNIT_ID_LENGTH, UnitKey


class Source(models.Model):
    """A plant with at least one Hg Budget unit. Its name is its account's."""

    facility_id = models.PositiveIntegerField(primary_key=True)
    state = models.CharField(max_length=12, db_index=True)
    account = models.OneToOneField(Account, models.PROTECT, related_name="source")

    class Meta:
        ordering = ["facility_id"]


class Unit(models.Model):
    """A coal-fired boiler or turbine. With no dates, it was there before the program."""

    source = models.ForeignKey(Source, models.PROTECT, related_name="units", db_index=False)
    identifier = models.CharField("unit ID", max_length=MAX_UNIT_ID_LENGTH)
    commenced_operation = models.DateField(null=True)
    commenced_commercial_operation = models.DateField(null=True)
    is_budget_unit = models.BooleanField(default=True, help_text="By §60.4104.")

    class Meta:
        ordering = ["source_id", "identifier"]
        constraints = [models.UniqueConstraint(name="one_unit", fields=["source", "identifier"])]

    def __str__(self) -> str:
        return str(self.key)

    @property
    def key(self) -> UnitKey:
        return UnitKey(self.source_id, self.identifier)


class Retirement(models.Model):
    """A retired unit's exemption (§60.4105). A unit that resumed can retire again."""

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="retirements")
    retired_on = models.DateField()
    exemption_lost_on = models.DateField(null=True)
    resumed_on = models.DateField(null=True)

    class Meta:
        ordering = ["retired_on"]
