"""Accounts and their movements as the API gives them."""

from rest_framework import serializers as s

from accounts.models import Account
from accounts.rights import Right
from api.paging import Paged
from api.shapes import Day, Range, Shape
from ledger.books import Kind

_THEN = "2012-02-15T10:30:00-05:00"


class BalanceSerializer(Shape):
    vintage = s.IntegerField()
    allowances = s.IntegerField()


class UnitSerializer(Shape):
    unit_id = s.CharField(source="identifier")
    is_budget_unit = s.BooleanField(help_text="§60.4104")
    commenced_operation = s.DateField(allow_null=True)
    commenced_commercial_operation = s.DateField(allow_null=True)


class AccountSerializer(Shape):
    example = {
        "number": "999900000001",
        "name": "Trading desk 1",
        "kind": "general",
        "state": None,
        "facility_id": None,
        "units": None,
        "opened_at": _THEN,
        "closed_at": None,
        "balances": [{"vintage": 2012, "allowances": 40}],
    }

    number = s.CharField(source="account.number")
    name = s.CharField(source="account.name")
    kind = s.ChoiceField(Account.Kind.values, source="account.kind")
    state = s.CharField(source="account.source.state", allow_null=True)
    facility_id = s.IntegerField(source="account.source.facility_id", allow_null=True)
    units = UnitSerializer(source="account.source.units", many=True, allow_null=True)
    opened_at = s.DateTimeField(source="account.opened_at")
    closed_at = s.DateTimeField(source="account.closed_at", allow_null=True)
    balances = BalanceSerializer(many=True)


class AccountFilters(Paged):
    right = s.ChoiceField(
        [Right.READ.value, Right.PREPARE.value, Right.SIGN.value],
        default=Right.READ.value,
        help_text="Only those for which you and the token have this right.",
    )


class MovementSerializer(Shape):
    example = {
        "entry": 812,
        "recorded_at": _THEN,
        "kind": "transfer",
        "from": "000010FACLTY",
        "to": "999900000001",
        "serials": "2012-00000001..2012-00000040",
        "allowances": 40,
        "control_period": None,
        "reference": "T-7KQ2-M9XD-4BHC",
    }

    entry = s.IntegerField(source="entry.link.number", help_text="Its number in the journal.")
    recorded_at = s.DateTimeField(source="entry.at")
    kind = s.ChoiceField([kind.value for kind in Kind])
    from_ = s.CharField(source="from_account_id", allow_null=True)
    to = s.CharField(source="to_account_id", allow_null=True)
    serials = Range()
    allowances = s.IntegerField(source="serials.quantity")
    control_period = s.IntegerField(allow_null=True, help_text="Of a deduction or a return.")
    reference = s.CharField(source="entry.details.reference", allow_null=True)


class MovementFilters(Paged):
    since = Day(required=False, help_text="The first day.")
    through = Day(required=False, help_text="The last day.")
