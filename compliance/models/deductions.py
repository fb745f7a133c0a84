from django.db import models
from django.urls import reverse

from accounts.models import Account, Submission
from hgats.ledger.models import ControlPeriod, Entry
from hgats.pages.programs import url_in
from hgats.program.deductions import Figures
from hgats.program.rules import Vintages
from hgats.program.serials import count
from hgats.registry.fields import SerialRangesField
from hgats.registry.scopes import JournalledInProgram, JournalledOfProgram
from transfers.models import Transfer


class Identification(JournalledOfProgram):
    """A request to deduct certain serials first (§60.4154(c)(1)). The latest one counts."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="identifications")
    control_period = models.SmallIntegerField()
    serials = SerialRangesField()
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    received_at = models.DateTimeField()


class Outcome(JournalledOfProgram):
    """How a source came out of a year. It is final only once the control period is complete."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="outcomes", db_index=False)
    control_period = models.SmallIntegerField(db_index=True)
    emissions = models.BigIntegerField()
    deducted = models.BigIntegerField(null=True, help_text="None until the run comes to it.")
    excess = models.BigIntegerField(default=0)
    penalty = models.BigIntegerField(default=0)
    penalty_owed = models.BigIntegerField(default=0)
    quarters = models.JSONField(
        default=list, help_text="The `CountedQuarter`s that were summed, whatever came later."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_outcome", fields=["account", "control_period", "program_id"]
            )
        ]

    def get_absolute_url(self) -> str:
        return url_in(self.program, "compliance_statement", self.account_id, self.control_period)

    @property
    def period(self) -> ControlPeriod:
        return ControlPeriod.objects.get(program_id=self.program_id, year=self.control_period)

    @property
    def penalty_vintages(self) -> Vintages:
        return self.program.penalty_vintages(self.control_period)

    @property
    def figures(self) -> Figures:
        return Figures(
            self.emissions, self.deducted or 0, self.excess, self.penalty, self.penalty_owed
        )

    def set_figures(self, figures: Figures) -> None:
        self.emissions, self.deducted, self.excess, self.penalty, self.penalty_owed = figures


class Correction(JournalledInProgram):
    """A change to a closed year (§60.4154(f)), with the version of the outcome that it replaced."""

    outcome = models.ForeignKey(Outcome, models.PROTECT, related_name="corrections")
    entry = models.OneToOneField(Entry, models.PROTECT, related_name="+")
    reason = models.TextField()
    figures_before = models.JSONField()
    quarters_before = models.JSONField()
    figures_after = models.JSONField()

    program_path = "outcome__program_id"
    scoped_by = ("outcome", "entry")

    @property
    def before(self) -> Figures:
        return Figures(**self.figures_before)

    @property
    def after(self) -> Figures:
        return Figures(**self.figures_after)


class AccountCorrection(JournalledOfProgram):
    """Serials that the Administrator moved, to put an error right (§60.4156)."""

    entry = models.OneToOneField(Entry, models.PROTECT, related_name="+")
    holder = models.ForeignKey(Account, models.PROTECT, related_name="+")
    receiver = models.ForeignKey(Account, models.PROTECT, related_name="+")
    serials = SerialRangesField()
    transfer = models.OneToOneField(Transfer, models.PROTECT, null=True, related_name="reversal")
    keeps_dates = models.BooleanField()
    reason = models.TextField()

    scoped_by = ("entry", "transfer")

    def get_absolute_url(self) -> str:
        return reverse("account_correction", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"C-{self.pk}"

    @property
    def quantity(self) -> int:
        return count(self.serials)
