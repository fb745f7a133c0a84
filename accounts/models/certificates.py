from decimal import Decimal
from functools import cached_property

from django.db import models
from django.urls import reverse

from accounts.models.accounts import Account
from accounts.models.people import Person
from accounts.models.submissions import Submission
from accounts.particulars import Interest, Particulars
from hgats.registry.rows import Journalled


class Certificate(Journalled):
    """A certificate of representation (§60.4113), or an application for a general account."""

    class Status(models.TextChoices):
        UNSIGNED = "unsigned", "Awaiting the alternate"
        RECEIVED = "received", "Awaiting confirmation"
        CONFIRMED = "confirmed", "In force"
        SUPERSEDED = "superseded", "Superseded"
        RETURNED = "returned", "Returned"
        WITHDRAWN = "withdrawn", "Withdrawn"

    OPEN = (Status.UNSIGNED, Status.RECEIVED)

    kind = models.CharField(max_length=10, choices=Account.Kind)
    number = models.CharField(
        max_length=12, blank=True, db_index=True, help_text="The account's, which may not be open."
    )
    name = models.CharField(max_length=200)
    content = models.JSONField()
    representative = models.ForeignKey(Person, models.PROTECT, related_name="+")
    alternate = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    submission = models.OneToOneField(Submission, models.PROTECT, related_name="certificate")
    countersignature = models.OneToOneField(
        Submission, models.PROTECT, null=True, related_name="countersigned"
    )
    status = models.CharField(max_length=10, choices=Status, db_index=True)
    filed_at = models.DateTimeField()
    received_at = models.DateTimeField(null=True, help_text="When its last signature came.")
    decided_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True, help_text="Why it never came into force.")
    verification = models.TextField(blank=True, help_text="How the Administrator checked it.")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_certificate_in_force",
                fields=["number"],
                condition=models.Q(status="confirmed"),
            )
        ]

    def __str__(self) -> str:
        return f"{self.noun} {self.reference} for {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("certificate", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"C-{self.pk:06d}"

    @property
    def noun(self) -> str:
        return "Certificate" if self.kind == Account.Kind.COMPLIANCE else "Application"

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN

    @property
    def tone(self) -> str:
        tones = {"confirmed": "success", "returned": "danger"}
        return "warning" if self.is_open else tones.get(self.status, "neutral")

    @cached_property
    def particulars(self) -> Particulars:
        return Particulars.model_validate(self.content)


class Ownership(Journalled):
    """A list of an account's owners and operators. The last one stands (§60.4112(c))."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="ownerships")
    content = models.JSONField()
    stated_at = models.DateTimeField()
    changed_on = models.DateField(null=True, help_text="None for a certificate's own list.")
    due_on = models.DateField(null=True)
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")

    @property
    def interests(self) -> tuple[Interest, ...]:
        return tuple(map(Interest.model_validate, self.content))


class OwnerShares(Journalled):
    """The owners' percentages of an account's units, from a day until that of the next."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="owner_shares")
    from_day = models.DateField()
    content = models.JSONField()
    stated_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True, help_text="When it was corrected or withdrawn.")
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")

    confidential = ("content",)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="shares_once_a_day",
                fields=["account", "from_day"],
                condition=models.Q(ended_at=None),
            )
        ]

    @cached_property
    def percents(self) -> dict[str, dict[str, Decimal]]:
        """By unit ID, which for a general account is empty, and then by name."""
        units: dict[str, dict[str, Decimal]] = {}
        for each in self.content:
            units.setdefault(each.get("unit_id", ""), {})[each["owner"]] = Decimal(each["percent"])
        return units


class Objection(models.Model):
    """It is noted, and changes nothing (§60.4114, §60.4151(b)(4))."""

    account = models.ForeignKey(Account, models.PROTECT, related_name="objections")
    objector = models.CharField(max_length=200)
    grounds = models.TextField()
    received_at = models.DateTimeField()
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
