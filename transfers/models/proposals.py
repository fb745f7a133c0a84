from django.db import models
from django.urls import reverse

from accounts.models import Account, Person, Submission
from hgats.registry.fields import SerialRangesField
from hgats.registry.scopes import JournalledOfProgram
from transfers.models.trades import TRADE_COLUMNS, Traded
from transfers.models.transfers import Transfer
from transfers.orders import Order


class Proposal(JournalledOfProgram, Traded):
    """A transfer that lacks a signature. It is not submitted, and meets no deadline."""

    class Status(models.TextChoices):
        PREPARED = "prepared", "Needs a signature"
        SIGNED = "signed", "Needs approval"
        SUBMITTED = "submitted", "Submitted"
        DECLINED = "declined", "Declined"

    transferor = models.ForeignKey(Account, models.PROTECT, related_name="proposals")
    transferee = models.ForeignKey(Account, models.PROTECT, related_name="+")
    serials = SerialRangesField()
    quantity = models.BigIntegerField()
    note = models.TextField(blank=True, help_text="For the signer. No part of the transfer.")
    key = models.CharField(max_length=64, unique=True, help_text="The same for a repeated click.")
    status = models.CharField(max_length=10, choices=Status)
    prepared_by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    prepared_at = models.DateTimeField()
    first_signature = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    transfer = models.OneToOneField(Transfer, models.PROTECT, null=True, related_name="proposal")
    closed_at = models.DateTimeField(null=True)
    closed_by = models.ForeignKey(Person, models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True, help_text="Why it was declined.")

    confidential = TRADE_COLUMNS
    scoped_by = ("key", "transfer", "first_signature")

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("proposal", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"P-{self.pk:06d}"

    @property
    def order(self) -> Order:
        return Order(self.program, self.transferor_id, self.transferee_id, self.serials, self.trade)

    @property
    def first_signer(self) -> Person | None:
        return self.first_signature.signer if self.first_signature else None
