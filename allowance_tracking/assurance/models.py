from django.db import models

from accounts.models import Account, Person
from hgats.pages.programs import url_in
from hgats.program.assurance import Calculation, Plant
from hgats.program.rules import Vintages
from hgats.registry.scopes import JournalledInProgram, JournalledOfProgram


class Attribution(JournalledOfProgram):
    """Who represented a source on the rule's day, where this registry has no record of it."""

    control_period = models.SmallIntegerField()
    account = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    representative = models.ForeignKey(Person, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_attribution", fields=["account", "control_period", "program_id"]
            )
        ]


class Determination(JournalledOfProgram):
    """A year's calculation as it was last given notice of (§97.825(b)(1), (2))."""

    control_period = models.SmallIntegerField()
    figures = models.JSONField(help_text="By State: its divisor, and its `Plant`s.")
    noticed_at = models.DateTimeField()
    objections_until = models.DateField()
    final_at = models.DateTimeField(null=True)
    reasons = models.TextField(blank=True, help_text="Why objections were accepted or rejected.")
    deadline = models.DateField(null=True, help_text="The last day to hold the allowances.")
    deducted_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_determination", fields=["control_period", "program_id"]
            )
        ]

    @property
    def calculations(self) -> dict[str, Calculation]:
        year = self.control_period
        return {
            state: Calculation(self.program, state, year, [Plant(*p) for p in plants], divisor)
            for state, (divisor, plants) in sorted(self.figures.items())
        }

    @property
    def vintages(self) -> Vintages:
        return self.program.assurance.vintages.of(self.control_period)


class Requirement(JournalledInProgram):
    """What a group has to hold in its assurance account (§97.825(b)(3))."""

    determination = models.ForeignKey(Determination, models.PROTECT, related_name="requirements")
    state = models.CharField(max_length=2)
    account = models.OneToOneField(Account, models.PROTECT, related_name="+")
    plants = models.JSONField(help_text="Their accounts' numbers, the largest emitter first.")
    allowances = models.BigIntegerField()
    deducted = models.BigIntegerField(default=0)

    program_path = "determination__program_id"
    scoped_by = ("determination", "account")

    def get_absolute_url(self) -> str:
        of = self.determination
        return url_in(of.program, "assurance_state", of.control_period, self.state)

    @property
    def outstanding(self) -> int:
        """Once the deduction is made, what the group failed to hold."""
        return self.allowances - self.deducted
