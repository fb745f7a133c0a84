from datetime import date

from django.db import models
from django.urls import reverse

from accounts.models.accounts import Account
from accounts.models.submissions import Submission
from hgats.program.applicability import Facts
from hgats.program.identifiers import MAX_UNIT_ID_LENGTH, UnitKey
from hgats.registry.rows import Journalled
from hgats.registry.scopes import JournalledOfProgram


class Source(Journalled):
    """A plant with at least one Hg Budget unit. Its name is its account's."""

    facility_id = models.PositiveIntegerField(primary_key=True)
    state = models.CharField(max_length=12, db_index=True)
    account = models.OneToOneField(Account, models.PROTECT, related_name="source")
    needs_title_v = models.BooleanField(default=True, help_text="And so a Hg Budget permit.")
    application_months = models.PositiveSmallIntegerField(
        null=True, help_text="A lesser time that its permitting authority provides (§60.4121(a))."
    )

    class Meta:
        ordering = ["facility_id"]


class Unit(Journalled):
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


class Participation(JournalledOfProgram):
    """A unit's part in a program. With no dates, it is for as long as both exist."""

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="participations", db_index=False)
    first_day = models.DateField(null=True)
    last_day = models.DateField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(name="once_in_a_program", fields=["unit", "program_id"])
        ]


class Retirement(Journalled):
    """A retired unit's exemption (§60.4105). A unit that resumed can retire again."""

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="retirements")
    retired_on = models.DateField()
    exemption_lost_on = models.DateField(null=True)
    resumes_on = models.DateField(null=True, help_text="As its permit application plans.")
    resumed_on = models.DateField(null=True)

    class Meta:
        ordering = ["retired_on"]

    @property
    def is_exempt(self) -> bool:
        return self.exemption_lost_on is None and self.resumed_on is None


class UnitStatement(Journalled):
    """What a representative has stated about a unit (§§60.4104, 60.4105)."""

    class Kind(models.TextChoices):
        APPLICABILITY = "applicability"
        RETIREMENT = "retirement"
        RESUMPTION = "resumption"

    class Status(models.TextChoices):
        WAITING = "waiting", "Awaiting confirmation"
        IN_EFFECT = "in_effect", "Taken effect"
        REJECTED = "rejected", "Rejected"

    unit = models.ForeignKey(Unit, models.PROTECT, related_name="statements")
    kind = models.CharField(max_length=16, choices=Kind)
    content = models.JSONField()
    effect = models.TextField(help_text="In words, as its signer was told.")
    submission = models.OneToOneField(
        Submission, models.PROTECT, null=True, related_name="unit_statement"
    )
    submitted_at = models.DateTimeField()
    status = models.CharField(max_length=10, choices=Status)
    reason = models.TextField(blank=True, help_text="For the decision.")
    decided_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        plant = self.unit.source.account.name
        return f"Statement of {self.kind}: {plant}, unit {self.unit.identifier}"

    def get_absolute_url(self) -> str:
        return reverse("unit_statement", args=[self.pk])

    @property
    def tone(self) -> str:
        return {"waiting": "warning", "rejected": "danger"}.get(self.status, "success")

    @property
    def day(self) -> date:
        """Of a retirement or a resumption."""
        return date.fromisoformat(self.content["day"])

    @property
    def facts(self) -> Facts:
        """Of applicability."""
        return Facts.model_validate(self.content)
