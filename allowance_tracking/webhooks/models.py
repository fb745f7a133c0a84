import json
import uuid
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import Account, Person, Token
from hgats.registry.encryption import decrypt


class Topic(models.TextChoices):
    """The part of an event's type before the dot."""

    TRANSFER = "transfer", "Transfers in and out, and what becomes of them"
    DEAL = "deal", "Deals, from the offer to the end"
    PROPOSAL = "proposal", "Transfers that wait for a signature"
    ALLOCATION = "allocation", "Allocations and opening holdings"
    DEDUCTION = "deduction", "Deductions, and their return"
    CORRECTION = "correction", "The Administrator's corrections"
    ACCOUNT = "account", "Reports, safeguards and other changes to the account"


class Webhook(models.Model):
    """A person's subscription to the events of an account, or else of all that they may read."""

    person = models.ForeignKey(Person, models.PROTECT, related_name="webhooks")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    token = models.ForeignKey(
        Token, models.PROTECT, null=True, related_name="+", help_text="The last to set it up."
    )
    url = models.TextField()
    topics = models.JSONField()
    encrypted_secret = models.TextField()
    added_at = models.DateTimeField()
    cursor = models.BigIntegerField(help_text="The last journal entry that was looked at.")
    rests_until = models.DateTimeField(default=timezone.now, help_text="Real time.")
    failing_since = models.DateTimeField(null=True, help_text="Real time.")
    why_disabled = models.TextField(blank=True)

    def get_absolute_url(self) -> str:
        return reverse("webhook", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"W-{self.pk:06d}"

    @property
    def secret(self) -> str:
        return decrypt(self.encrypted_secret)

    @property
    def covers(self) -> str:
        return str(self.account or "all your accounts")

    @property
    def is_enabled(self) -> bool:
        return not self.why_disabled

    @property
    def standing(self) -> str:
        if self.why_disabled:
            return "Disabled"
        return "Failing" if self.failing_since else "On"


class Delivery(models.Model):
    """An event in the outbox. Its times are real ones, in a sandbox too."""

    class State(models.TextChoices):
        WAITING = "waiting"
        DELIVERED = "delivered"
        FAILED = "failed"

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    account = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", db_index=False
    )
    message_id = models.UUIDField(default=uuid.uuid4)
    type = models.CharField(max_length=40)
    body = models.TextField()
    queued_at = models.DateTimeField(default=timezone.now, db_index=True)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    tries = models.PositiveSmallIntegerField(default=0, help_text="Since it was last asked for.")
    not_before = models.DateTimeField(default=timezone.now)

    class Meta:
        indexes = [
            models.Index(
                name="waiting_deliveries",
                fields=["webhook", "id"],
                condition=models.Q(state="waiting"),
            )
        ]

    def get_absolute_url(self) -> str:
        return reverse("webhook_delivery", args=[self.webhook_id, self.pk])

    @property
    def event(self) -> Any:
        return json.loads(self.body)

    @property
    def public_id(self) -> str:
        return f"msg_{self.message_id.hex}"


class Attempt(models.Model):
    """A line of the delivery log."""

    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="attempts")
    at = models.DateTimeField()
    status = models.SmallIntegerField(null=True)
    error = models.TextField(blank=True)
    milliseconds = models.IntegerField()

    @property
    def is_success(self) -> bool:
        return self.status is not None and self.status // 100 == 2

    @property
    def outcome(self) -> str:
        is_redirect = self.status is not None and self.status // 100 == 3
        return self.error or f"Answered {self.status}." + " It is not followed." * is_redirect
