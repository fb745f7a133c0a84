from django.db import models

from accounts.models import Source, Submission, Unit
from hgats.pages.programs import url_in
from hgats.program.obligations import Days, Period
from hgats.registry.fields import ExactDecimalField
from hgats.registry.scopes import JournalledOfProgram


class Report(JournalledOfProgram):
    """One version of a unit's quarterly report (§60.4174(d)). Earlier versions are kept."""

    class Basis(models.TextChoices):
        REPORTED = "reported", "Reported"
        DETERMINED = "determined", "Determined"  # In place of a missing report, until one comes.
        AUDITED = "audited", "Audited"  # In place of a report. No resubmission replaces it.
        UPHELD = "upheld", "Upheld"  # An earlier version's figures, after a disowning.

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="reports")
    year = models.SmallIntegerField()
    quarter = models.SmallIntegerField()
    quantity = ExactDecimalField(help_text="In its program's unit.")
    quantity_before = ExactDecimalField(
        null=True, help_text="The part from before the unit's obligation began (§60.4106(c)(2))."
    )
    split_on = models.DateField(null=True, help_text="When it began, as known on receipt.")
    covers_from = models.DateField(null=True, help_text="If it covers only a part of its quarter.")
    covers_to = models.DateField(null=True)
    heat_input_mmbtu = ExactDecimalField(null=True)
    locations = models.JSONField(
        null=True, help_text="By monitoring location, the unit's part of its mass, as text."
    )
    basis = models.CharField(max_length=10, choices=Basis, default=Basis.REPORTED)
    reason = models.TextField(blank=True, help_text="The Administrator's (§60.4154(f)(1)).")
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="reports")
    received_at = models.DateTimeField()
    replaced_at = models.DateTimeField(null=True)
    is_overruled = models.BooleanField(
        default=False, help_text="It came after an audited value, and so never counted."
    )
    is_disowned = models.BooleanField(
        default=False,
        db_default=False,
        help_text="It was in force until its signer disowned it. No version took its place.",
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_current_report",
                fields=["year", "unit", "quarter", "program_id"],
                condition=models.Q(replaced_at=None),
            )
        ]

    def get_absolute_url(self) -> str:
        return url_in(self.program, "unit_reports", self.unit_id, year=self.year)

    @property
    def period(self) -> Period:
        return Period(self.year, self.quarter)

    @property
    def days(self) -> Days:
        if self.covers_from and self.covers_to:
            return Days(self.covers_from, self.covers_to)
        return self.period.days


class ImportedTotal(JournalledOfProgram):
    """A source's emissions in a control period that was reported elsewhere, in whole units.

    It stands for all the reports of that year. Earlier versions are kept.
    """

    source = models.ForeignKey(Source, models.PROTECT, related_name="imported_totals")
    year = models.SmallIntegerField()
    quantity = models.BigIntegerField()
    reason = models.TextField(help_text="Where it comes from, or why it was restated.")
    received_at = models.DateTimeField()
    replaced_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_imported_total",
                fields=["year", "source", "program_id"],
                condition=models.Q(replaced_at=None),
            )
        ]


class MonitorDates(JournalledOfProgram):
    """What brings a new or restarted unit's obligation forward. The latest statement counts."""

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="monitor_dates")
    commenced = models.DateField(help_text="The start or restart that this is about.")
    last_operating_day = models.DateField(null=True, help_text="§60.4170(b)(2)(ii)")
    provisionally_certified_on = models.DateField(null=True, help_text="§60.4174(d)(1)(ii)")
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    received_at = models.DateTimeField()

    scoped_by = ("submission",)
