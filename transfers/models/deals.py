from collections.abc import Collection, Sequence
from datetime import datetime

from django.db import models
from django.urls import reverse

from accounts.models import Account, Submission
from hgats.program.serials import SerialRange
from hgats.registry.fields import ExactDecimalField, SerialRangesField
from hgats.registry.rows import Journalled
from hgats.registry.scopes import JournalledOfProgram
from transfers.models.transfers import Transfer
from transfers.orders import Asked, Order, QuantityOrder, Trade


class Deal(Journalled):
    """Transfers between two accounts that are recorded together or not at all.

    Its terms never change. It is no transfer under §60.4160 until its legs are submitted.
    """

    class Status(models.TextChoices):
        UNAPPROVED = "unapproved", "Needs approval before it is offered"
        OFFERED = "offered", "Offered"
        ACCEPTED = "accepted", "Accepted"
        HELD = "held", "Held"
        PENDING = "pending", "Pending"
        SETTLED = "settled", "Settled"
        DECLINED = "declined", "Declined"
        WITHDRAWN = "withdrawn", "Withdrawn"
        EXPIRED = "expired", "Expired"
        FAILED = "failed", "Failed"
        REVERSED = "reversed", "Reversed"

    UNSUBMITTED = (Status.UNAPPROVED, Status.OFFERED, Status.ACCEPTED)

    reference = models.CharField(max_length=64, unique=True)
    key = models.CharField(max_length=64, unique=True, help_text="The same for a repeated click.")
    status = models.CharField(max_length=10, choices=Status)
    offerer = models.ForeignKey(Account, models.PROTECT, related_name="deals_offered")
    counterparty = models.ForeignKey(Account, models.PROTECT, related_name="deals_received")
    offerer_reference = models.TextField(blank=True)
    counterparty_reference = models.TextField(blank=True)

    settles_on = models.DateField(null=True, help_text="A forward's day.")
    seller = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", help_text="Who confirms payment."
    )
    payment_days = models.PositiveSmallIntegerField(null=True, help_text="Business days.")
    open_through = models.DateField(null=True, help_text="The offer's last day.")

    offer = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    offer_approval = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    acceptance = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    acceptance_approval = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    payment = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")
    withdrawing = models.ForeignKey(
        Account, models.PROTECT, null=True, related_name="+", help_text="Who asks to call it off."
    )
    is_disputed = models.BooleanField(default=False, help_text="Its legs will be stayed.")

    created_at = models.DateTimeField()
    offered_at = models.DateTimeField(null=True, help_text="Until then only the offerer sees it.")
    accepted_at = models.DateTimeField(null=True)
    paid_at = models.DateTimeField(null=True)
    submitted_at = models.DateTimeField(null=True)
    expires_at = models.DateTimeField(null=True, help_text="Unless its next act comes first.")
    closed_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True, help_text="Why it came to nothing, for both parties.")
    at_fault = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    private_reason = models.TextField(blank=True, help_text="For the party at fault alone.")
    reminded_of = models.DateTimeField(null=True, help_text="The last deadline of which it told.")

    confidential = ("offerer_reference", "counterparty_reference", "private_reason")
    not_journalled = ("reminded_of",)

    class Meta:
        indexes = [
            models.Index(name="open_deals", fields=["id"], condition=models.Q(closed_at=None))
        ]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("deal", args=[self.pk])

    @classmethod
    def status_with(cls, leg: Transfer) -> "Deal.Status":
        """A deal that is submitted stands as each of its legs does."""
        names = {"recorded": cls.Status.SETTLED, "rejected": cls.Status.FAILED}
        return names.get(leg.status) or cls.Status(leg.status)

    @property
    def parties(self) -> tuple[str, str]:
        return self.offerer_id, self.counterparty_id

    @property
    def awaits_payment(self) -> bool:
        return self.seller_id is not None and self.paid_at is None

    def party(self, number: str) -> Account:
        return self.offerer if number == self.offerer_id else self.counterparty

    def own_reference(self, number: str) -> str:
        return self.offerer_reference if number == self.offerer_id else self.counterparty_reference

    def signatures_of(self, number: str) -> list[Submission]:
        """That party's signature, and then any second approver's."""
        if number == self.offerer_id:
            return [each for each in (self.offer, self.offer_approval) if each]
        return [each for each in (self.acceptance, self.acceptance_approval) if each]

    def set_signatures(self, number: str, signatures: Sequence[Submission | None]) -> None:
        first, second, *_ = *signatures, None, None
        if number == self.offerer_id:
            self.offer, self.offer_approval = first, second
        else:
            self.acceptance, self.acceptance_approval = first, second

    def has_expired(self, now: datetime) -> bool:
        """Whether or not the schedule has come to it."""
        return self.closed_at is None and self.expires_at is not None and self.expires_at <= now

    def status_at(self, now: datetime) -> "Deal.Status":
        return self.Status.EXPIRED if self.has_expired(now) else self.Status(self.status)


class Leg(JournalledOfProgram):
    """One of a deal's transfers, and the reservation of its serials."""

    deal = models.ForeignKey(Deal, models.PROTECT, related_name="legs")
    transferor = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    transferee = models.ForeignKey(Account, models.PROTECT, related_name="+", db_index=False)
    vintage = models.SmallIntegerField(null=True, help_text="None if the offer names serials.")
    quantity = models.BigIntegerField()
    serials = SerialRangesField(help_text="Of a quantity, empty until they are chosen.")
    is_reserved = models.BooleanField(default=False, help_text="Until the deal ends or expires.")
    price = ExactDecimalField(null=True)
    trade_date = models.DateField(null=True)
    memo = models.TextField(blank=True)
    offerer_reference = models.TextField(blank=True)
    transfer = models.OneToOneField(
        "transfers.Transfer", models.PROTECT, null=True, related_name="leg"
    )

    confidential = ("price", "trade_date", "memo", "offerer_reference")
    scoped_by = ("deal", "transfer")

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(
                name="reserved_legs", fields=["transferor"], condition=models.Q(is_reserved=True)
            )
        ]

    def own_reference(self, number: str) -> str:
        own = self.offerer_reference if number == self.deal.offerer_id else ""
        return own or self.deal.own_reference(number)

    def serials_seen_by(self, numbers: Collection[str]) -> list[SerialRange]:
        """What the other party's first signer has chosen is its own business until it accepts."""
        is_private = self.vintage and self.transferor_id == self.deal.counterparty_id
        if is_private and not self.deal.accepted_at and self.transferor_id not in numbers:
            return []
        return self.serials

    @property
    def trade(self) -> Trade:
        return Trade(
            price=self.price,
            trade_date=self.trade_date,
            memo=self.memo,
            transferor_reference=self.own_reference(self.transferor_id),
            transferee_reference=self.own_reference(self.transferee_id),
        )

    @property
    def order(self) -> Order:
        """It has no serials until they are chosen."""
        return Order(self.program, self.transferor_id, self.transferee_id, self.serials, self.trade)

    @property
    def asked(self) -> Asked:
        if self.serials or self.vintage is None:
            return self.order
        parties = self.transferor_id, self.transferee_id
        return QuantityOrder(self.program, *parties, self.vintage, self.quantity)
