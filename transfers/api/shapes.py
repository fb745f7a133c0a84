"""Transfers as the API takes and gives them."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime, time
from typing import Any, ClassVar

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers as s

from accounts.api.access import account_number
from hgats.api.paging import Paged
from hgats.api.shapes import (
    Certify,
    Day,
    Field,
    InProgram,
    Input,
    Line,
    Paragraphs,
    ProgramCode,
    Ranges,
    Shape,
    Whole,
    Year,
    texts,
)
from hgats.program.parameters import Program
from hgats.registry.state import program_named, time_zone
from transfers.api.trade_shapes import (
    TRADE_EXAMPLE,
    TradeInput,
    TradeShown,
    own_reference,
    trade_in,
)
from transfers.models import Proposal, Transfer
from transfers.orders import MAX_ORDERS, Asked, Order, QuantityOrder
from transfers.wording import standing

_PARTIES = {"from": "000010FACLTY", "to": "999900000001"}
_SERIALS = ["2012-00000001..2012-00000040"]
_THEN = "2012-02-15T10:30:00-05:00"


class OrderSerializer(TradeInput):
    """Give either `serials`, or `vintage` and `quantity`."""

    example: ClassVar[Any] = {**_PARTIES, "vintage": 2012, "quantity": 40}

    program = ProgramCode(
        required=False, help_text="Its code. By default the batch's, or else the registry's first."
    )
    from_ = account_number(help_text="The transferor's account.")
    to = account_number(help_text="The transferee's account.")
    serials = Ranges(required=False, min_length=1)
    vintage = Year(required=False)
    quantity = Whole(
        min_value=1,
        required=False,
        help_text="Takes serials that are free: the lowest, but for any that are to be deducted.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.keys() & {"serials", "vintage", "quantity"} not in (
            {"serials"},
            {"vintage", "quantity"},
        ):
            raise s.ValidationError("Give either serials, or vintage and quantity.")
        return attrs


def asked_in(body: Mapping[str, Any], default: Program | None = None) -> Asked:
    program = body.get("program") or default or program_named(None)
    parties, trade = (body["from"], body["to"]), trade_in(body)
    if "serials" in body:
        return Order(program, *parties, body["serials"], trade)
    return QuantityOrder(program, *parties, body["vintage"], body["quantity"], trade)


class SignedOrderSerializer(OrderSerializer):
    """Give either `serials`, or `vintage` and `quantity`."""

    example = {**OrderSerializer.example, "price": "1850.00", "certify": True}

    certify = Certify()


class PreparedOrderSerializer(OrderSerializer):
    """Give either `serials`, or `vintage` and `quantity`."""

    example = {**_PARTIES, "serials": _SERIALS, "note": "As agreed by phone."}

    note = Paragraphs(max_length=1000, allow_blank=True, default="", help_text="For the signer.")


class BatchSerializer(InProgram):
    """`program` is that of each transfer that names none of its own."""

    example = {"transfers": [OrderSerializer.example], "certify": True}

    transfers = s.ListSerializer[Any](child=OrderSerializer(), min_length=1, max_length=MAX_ORDERS)
    certify = Certify()


class ReasonSerializer(Input):
    example = {"reason": "The price was not agreed."}

    reason = Paragraphs(max_length=2000)


class TransferSerializer(TradeShown):
    example: ClassVar[Any] = {
        "id": 17,
        "reference": "T-7KQ2-M9XD-4BHC",
        "program": "HG",
        "status": "recorded",
        **_PARTIES,
        "serials": _SERIALS,
        "quantity": 40,
        "reason": None,
        "fault": None,
        "standing": "The allowances have moved to the transferee's account. This is final.",
        "is_stopped": False,
        "held_for": None,
        "record_by": "2012-02-23",
        "submitted_at": _THEN,
        "settled_at": _THEN,
        "submission": 31,
        **TRADE_EXAMPLE,
    }

    id = s.IntegerField()
    reference = s.CharField(help_text="As in the pages, the notices and the journal.")
    program = ProgramCode()
    status = s.ChoiceField(Transfer.Status.values)
    from_ = s.CharField(source="transferor_id")
    to = s.CharField(source="transferee_number")
    serials = Ranges()
    quantity = s.IntegerField()
    reason = s.SerializerMethodField(help_text="Why it was rejected.")
    fault = s.SerializerMethodField(help_text=f"One of {', '.join(Transfer.Fault.values)}.")
    standing = s.SerializerMethodField(help_text="Its status in plain words.")
    is_stopped = s.SerializerMethodField(help_text="It waits for the Administrator's decision.")
    held_for = s.IntegerField(allow_null=True, help_text="The year that it waits or waited for.")
    record_by = s.DateField(
        allow_null=True, help_text="The last day to record it. Null if it was ever held."
    )
    submitted_at = s.DateTimeField()
    settled_at = s.DateTimeField(allow_null=True)
    submission = s.IntegerField(source="submission_id", allow_null=True)

    def get_reason(self, transfer: Transfer) -> str | None:
        return transfer.reason or None

    def get_fault(self, transfer: Transfer) -> str | None:
        return transfer.fault or None

    def get_standing(self, transfer: Transfer) -> str:
        return standing(transfer)

    def get_is_stopped(self, transfer: Transfer) -> bool:
        return bool(transfer.stay)


class TransfersTakenSerializer(Shape):
    submission = s.IntegerField(help_text="The one copy of record.")
    results = TransferSerializer(many=True, help_text="In the order given.")
    next = s.URLField(allow_null=True, default=None, help_text="Always null.")


@extend_schema_field({"type": "string", "example": _THEN})
class DayOrTime(Field):
    def to_internal_value(self, data: Any) -> datetime:
        if len(data) <= len("2012-02-15"):
            return datetime.combine(Day().to_internal_value(data), time.min, time_zone())
        with suppress(ValueError):
            if (instant := datetime.fromisoformat(data)).tzinfo:
                Day().to_internal_value(instant.date())
                return instant
        raise s.ValidationError(
            f"Give a date, or a time with its offset, like {_THEN}. Write + as %2B."
        )


class TransferFilters(Paged, InProgram):
    account = account_number(required=False, help_text="On either side.")
    counterparty = account_number(
        required=False, help_text="On the other side from `account`, or from any that you read."
    )
    status = s.ChoiceField(Transfer.Status.values, required=False)
    is_stopped = s.BooleanField(required=False)
    since = DayOrTime(
        required=False, help_text="Submitted then or later. A date means the start of that day."
    )
    before = DayOrTime(required=False, help_text="Submitted before then.")
    settled_since = DayOrTime(required=False, help_text="Recorded, rejected or withdrawn.")
    settled_before = DayOrTime(required=False)
    client_reference = own_reference(
        required=False, help_text="Your own, exactly. Found in any program, if none is named."
    )
    reference = Line(
        max_length=64, required=False, help_text="Found in any program, if none is named."
    )


class MomentSerializer(Shape):
    example = {"at": _THEN, "what": "Submitted", "submission": 31}

    at = s.DateTimeField()
    what = s.CharField()
    submission = s.IntegerField(source="submission.pk", allow_null=True)


class ProposalSerializer(TradeShown):
    """A transfer that lacks a signature. It is not submitted, and meets no deadline."""

    example = {
        "id": 4,
        "reference": "P-000004",
        "program": "HG",
        "status": "prepared",
        **_PARTIES,
        "serials": _SERIALS,
        "quantity": 40,
        "note": "As agreed by phone.",
        "prepared_by": "Broker of Station 10",
        "prepared_at": _THEN,
        "first_signature": None,
        "reason": "",
        "transfer": None,
        **TRADE_EXAMPLE,
    }

    id = s.IntegerField()
    reference = s.CharField()
    program = ProgramCode()
    status = s.ChoiceField(Proposal.Status.values, help_text="`signed` needs a second signature.")
    from_ = s.CharField(source="transferor_id")
    to = s.CharField(source="transferee_id")
    serials = Ranges()
    quantity = s.IntegerField()
    note = s.CharField()
    prepared_by = s.CharField()
    prepared_at = s.DateTimeField()
    first_signature = s.IntegerField(source="first_signature_id", allow_null=True)
    reason = s.CharField(help_text="Why it was declined.")
    transfer = TransferSerializer(allow_null=True, help_text="Once it is submitted.")


class AwaitingApprovalSerializer(Shape):
    """Nothing is submitted until a second person signs the proposal."""

    status = s.ChoiceField(["awaiting_approval"], default="awaiting_approval")
    proposal = ProposalSerializer()


class ProposalFilters(Paged, InProgram):
    account = account_number(required=False, help_text="The transferor's.")
    status = s.ChoiceField(Proposal.Status.values, required=False)


class DeadlineSerializer(Shape):
    example = {"control_period": 2012, "day": "2013-03-01"}

    control_period = s.IntegerField()
    day = s.DateField()


class BalanceChangeSerializer(Shape):
    example = {"account": _PARTIES["from"], "vintage": 2012, "before": 1000, "after": 960}

    account = s.CharField(source="account.number")
    vintage = s.IntegerField()
    before = s.IntegerField()
    after = s.IntegerField()


class TransferPreviewSerializer(Shape):
    program = ProgramCode()
    step = s.ChoiceField(
        ["submit", "sign_first", "approve", "wait"],
        help_text="What your signature would do. With `wait`, it needs somebody else's.",
    )
    status = s.ChoiceField(
        ["recorded", "held", "pending", "rejected", "refused"],
        help_text="What it would be if submitted now. With `refused`, it could not be submitted.",
    )
    reason = s.CharField(allow_null=True, help_text="Why it would be rejected or refused.")
    serials = Ranges()
    held_for = DeadlineSerializer(allow_null=True, help_text="The deductions it would wait for.")
    in_time_for = DeadlineSerializer(allow_null=True)
    is_reviewed = s.BooleanField(help_text="It would be pending, in the Administrator's queue.")
    record_by = s.DateField()
    not_held = Ranges()
    balances = BalanceChangeSerializer(many=True)
    warnings = texts()
    certifications = texts(help_text="What `certify` would agree to.")


class StopSerializer(Shape):
    example = {"kind": "pause", "account": None, "effect": "No transfer can be submitted online."}

    kind = s.CharField()
    account = s.CharField(allow_null=True, help_text="Null if it is for every account.")
    effect = s.CharField()


class SafeguardsSerializer(Shape):
    """Null means that a safeguard is off."""

    example = {
        "approvers": None,
        "trusted": [_PARTIES["to"]],
        "limit": 500,
        "sent_lately": 40,
        "stops": [],
    }

    approvers = texts(allow_null=True, help_text="Two of these sign each transfer.")
    trusted = texts(allow_null=True, help_text="The only transferees.")
    limit = s.IntegerField(
        allow_null=True, help_text="The most allowances in any 24 hours, of all programs together."
    )
    sent_lately = s.IntegerField(help_text="What counts against the limit now.")
    stops = StopSerializer(many=True, help_text="The Administrator's, and any review.")
