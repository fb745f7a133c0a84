from django.db import models

from accounts.models import Account, Submission
from hgats.program.identifiers import MAX_ACCOUNT_NUMBER_LENGTH
from hgats.registry.fields import SerialRangesField
from hgats.registry.paths import path_to
from hgats.registry.scopes import JournalledOfProgram
from transfers.models.trades import TRADE_COLUMNS, Traded
from transfers.orders import Order

MAX_REFERENCE_LENGTH = 64


class Transfer(JournalledOfProgram, Traded):
    """A submitted transfer (§60.4160), and what became of it."""

    class Status(models.TextChoices):
        RECORDED = "recorded"
        HELD = "held"
        REJECTED = "rejected"
        WITHDRAWN = "withdrawn"
        PENDING = "pending"
        REVERSED = "reversed"

    class Fault(models.TextChoices):
        """Why one was rejected. The label says what to correct."""

        UNKNOWN = "unknown", "Check the transferee's account number."
        CLOSED = "closed", "Ask the transferee for the number of an open account."
        SAME = "same", "Choose another account as the transferee."
        REPEATED = "repeated", "Name each serial once."
        NOT_HELD = "not_held", "Name only serials that the account holds."
        FROZEN = "frozen", "Submit it again once the assurance deduction is made."
        DECISION = "decision", "Put right what the Administrator's reason names."
        DEAL = "deal", "Offer the deal again, with serials that are free."

    class Stay(models.TextChoices):
        """Why nothing but the Administrator's decision may record one that is held or pending."""

        STOP = "stop", "The Administrator stopped transfers"
        DISPUTE = "dispute", "Its signature is in question"

    VOID = (Status.REJECTED, Status.WITHDRAWN)
    """Those that never moved an allowance."""

    reference = models.CharField(max_length=MAX_REFERENCE_LENGTH, unique=True)
    transferor = models.ForeignKey(Account, models.PROTECT, related_name="transfers_out")
    transferee_number = models.CharField(
        max_length=MAX_ACCOUNT_NUMBER_LENGTH, help_text="As submitted: it may name no account."
    )
    transferee = models.ForeignKey(Account, models.PROTECT, null=True, related_name="transfers_in")
    serials = SerialRangesField()
    quantity = models.BigIntegerField()
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="transfers")
    submitted_at = models.DateTimeField()
    received_at = models.DateTimeField(help_text="For paper, when it was keyed in.")
    received_on = models.DateField(help_text="The first of its business days (§60.4161(a)).")
    signed_by = models.CharField(max_length=200, blank=True, help_text="The name on a paper.")
    status = models.CharField(max_length=10, choices=Status)
    reason = models.TextField(blank=True, help_text="Why it was rejected.")
    fault = models.CharField(max_length=10, choices=Fault, blank=True)
    stay = models.CharField(max_length=10, choices=Stay, blank=True)
    record_by = models.DateField(null=True, help_text="None if it was ever held.")
    held_for = models.SmallIntegerField(null=True, help_text="Whose deductions it waited for.")
    settled_at = models.DateTimeField(null=True)
    deal = models.ForeignKey(
        "transfers.Deal", models.PROTECT, null=True, related_name="transfers", db_index=False
    )

    confidential = TRADE_COLUMNS
    scoped_by = ("reference", "submission", "deal")

    class Meta:
        indexes = [
            models.Index(
                name="unsettled_transfers",
                fields=["submitted_at"],
                condition=models.Q(settled_at=None),
            ),
            models.Index(
                name="priced_transfers",
                fields=["settled_at"],
                condition=models.Q(price__isnull=False),
            ),
            models.Index(
                name="unsettled_of_account",
                fields=["transferor"],
                condition=models.Q(settled_at=None),
            ),
            models.Index(
                name="transfers_of_deals", fields=["deal"], condition=models.Q(deal__isnull=False)
            ),
        ]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return path_to("transfer", self.pk)

    @property
    def is_told_by_its_entry(self) -> bool:
        """So an ordinary transfer costs no statement more. See `check_transfers`."""
        return self.status == self.Status.RECORDED

    @property
    def transferor_number(self) -> str:
        return self.transferor_id

    @property
    def order(self) -> Order:
        parties = self.transferor_id, self.transferee_number
        return Order(self.program, *parties, self.serials, self.trade)

    @property
    def is_settled(self) -> bool:
        return self.settled_at is not None

    @property
    def transferee_label(self) -> str:
        return str(self.transferee or self.transferee_number)
