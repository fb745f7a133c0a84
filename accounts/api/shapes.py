"""People, notices and copies of record as the API gives them."""

from rest_framework import serializers as s

from accounts.api.access import account_number
from accounts.models import Account, Submission, Token
from accounts.notices.services import absolute_url
from accounts.overview import Duty
from accounts.rights import Right
from hgats.api.paging import Paged
from hgats.api.shapes import Day, InProgram, ProgramCode, Range, Shape, texts
from hgats.ledger.books import Kind

_THEN = "2012-02-15T10:30:00-05:00"


class TokenSerializer(Shape):
    example = {
        "reference": "K-000003",
        "name": "Trading system",
        "right": "sign",
        "accounts": ["000010FACLTY"],
        "expires_at": "2012-05-15T11:30:00-04:00",
    }

    reference = s.CharField()
    name = s.CharField()
    right = s.ChoiceField(Token.Extent.values, source="extent")
    accounts = texts(allow_null=True, help_text="Null for all of the person's.")
    expires_at = s.DateTimeField()


class CallerSerializer(Shape):
    name = s.CharField(source="person.name")
    email = s.CharField(source="person.email")
    token = TokenSerializer(source="person.acting_token")
    now = s.DateTimeField(help_text="By the registry's clock, in its time zone.")


class CertificationSerializer(Shape):
    example = {"name": "source", "section": "60.4110(e)(1)", "text": "I am authorized to make…"}

    name = s.ChoiceField(["source", "general_account", "quarterly_report"])
    section = s.CharField()
    text = s.CharField()


class DutySerializer(Shape):
    example = {
        "title": "Report emissions for Q4 2011",
        "due": "2012-01-30",
        "subject": "Station 10",
        "section": "60.4174(d)",
        "page": "https://registry.example.org/accounts/000010FACLTY/reports/2011/4/",
    }

    title = s.CharField()
    due = s.DateField(allow_null=True)
    subject = s.CharField()
    section = s.CharField()
    page = s.SerializerMethodField(help_text="Where a person does it.")

    def get_page(self, duty: Duty) -> str:
        return absolute_url(duty.url)


class CertificationFilters(Paged, InProgram):
    pass


class NoticeSerializer(Shape):
    example = {
        "id": 58,
        "sent_at": _THEN,
        "subject": "Receipt S-000031: Transfer of 40 allowances",
        "body": "You signed “Transfer of 40 allowances”…",
        "path": "/submissions/31/",
        "read_at": None,
    }

    id = s.IntegerField()
    sent_at = s.DateTimeField()
    subject = s.CharField()
    body = s.CharField()
    path = s.CharField(help_text="Of the page that it is about.")
    read_at = s.DateTimeField(allow_null=True)


class NoticeFilters(Paged):
    unread = s.BooleanField(default=False, help_text="Only those that are unread.")


class FlagSerializer(Shape):
    kind = s.CharField()
    reason = s.CharField()
    flagged_at = s.DateTimeField()


class SubmissionSerializer(Shape):
    example = {
        "id": 31,
        "reference": "S-000031",
        "kind": "transfer",
        "title": "Transfer of 40 allowances",
        "account": "000010FACLTY",
        "signer": "Representative of Station 10",
        "method": "token",
        "signed_at": _THEN,
        "hash": "5d41f0a7c9e2b8364f1d0c7a9b3e6f2d8c4a1b7e0f9d3c6a2b5e8f1d4c7a0b93",
        "flags": [],
    }

    id = s.IntegerField()
    reference = s.CharField()
    kind = s.CharField()
    title = s.CharField()
    account = s.CharField(source="account_id", allow_null=True)
    signer = s.CharField(help_text="For paper, who keyed it in.")
    method = s.ChoiceField(Submission.Method.values)
    signed_at = s.DateTimeField()
    hash = s.CharField(help_text="SHA-256 of the copy of record.")
    flags = FlagSerializer(many=True, help_text="Doubts that were raised about it.")


class SubmissionFilters(Paged):
    account = account_number(required=False, help_text="Without it, those that you signed.")


class RoleSerializer(Shape):
    example = {
        "name": "Representative of Station 10",
        "email": "rep10@example.org",
        "role": "representative",
        "right": "represent",
        "since": _THEN,
    }

    name = s.CharField(source="person.name")
    email = s.CharField(source="person.email")
    role = s.ChoiceField(["representative", "alternate", "agent"])
    right = s.CharField()
    since = s.DateTimeField()


class PermitSerializer(Shape):
    example = {
        "reference": "HG-10-1",
        "action": "issued",
        "units": ["1", "2"],
        "conditions": "",
        "begins_on": "2010-01-01",
        "ends_on": "2014-12-31",
        "renewal_due": "2014-06-30",
    }

    reference = s.CharField()
    action = s.CharField()
    units = texts()
    conditions = s.CharField()
    begins_on = s.DateField()
    ends_on = s.DateField()
    renewal_due = s.DateField()


class BalanceSerializer(Shape):
    vintage = s.IntegerField()
    allowances = s.IntegerField()


class ForwardSerializer(Shape):
    deal = s.IntegerField()
    settles_on = s.DateField()
    vintage = s.IntegerField()
    incoming = s.IntegerField()
    outgoing = s.IntegerField()


class PartSerializer(Shape):
    program = ProgramCode()
    first_day = s.DateField(allow_null=True)
    last_day = s.DateField(allow_null=True)


class UnitSerializer(Shape):
    unit_id = s.CharField(source="identifier")
    is_budget_unit = s.BooleanField(
        help_text="Bears only on a program with a test of applicability."
    )
    programs = PartSerializer(source="parts", many=True)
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
        "awaits_representative": False,
        "program": "HG",
        "balances": [{"vintage": 2012, "allowances": 40}],
        "forwards": [],
    }

    number = s.CharField(source="account.number")
    name = s.CharField(source="account.name")
    kind = s.ChoiceField(Account.Kind.values, source="account.kind")
    state = s.CharField(source="account.source.state", allow_null=True)
    facility_id = s.IntegerField(source="account.source.facility_id", allow_null=True)
    units = UnitSerializer(source="account.source.units", many=True, allow_null=True)
    opened_at = s.DateTimeField(source="account.opened_at")
    closed_at = s.DateTimeField(source="account.closed_at", allow_null=True)
    awaits_representative = s.BooleanField(source="account.waits")
    program = ProgramCode(help_text="Of the balances.")
    balances = BalanceSerializer(many=True)
    forwards = ForwardSerializer(
        many=True, help_text="Agreed, and in no balance. No office sees any."
    )


class AccountFilters(Paged, InProgram):
    right = s.ChoiceField(
        [Right.READ.value, Right.PREPARE.value, Right.SIGN.value],
        default=Right.READ.value,
        help_text="Only those for which you and the token have this right.",
    )


class MovementSerializer(Shape):
    example = {
        "entry": 812,
        "program": "HG",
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
    program = ProgramCode()
    recorded_at = s.DateTimeField(source="entry.at")
    kind = s.ChoiceField([kind.value for kind in Kind])
    from_ = s.CharField(source="from_account_id", allow_null=True)
    to = s.CharField(source="to_account_id", allow_null=True)
    serials = Range()
    allowances = s.IntegerField(source="serials.quantity")
    control_period = s.IntegerField(allow_null=True, help_text="Of a deduction or a return.")
    reference = s.CharField(source="entry.reference", allow_null=True)


class MovementFilters(Paged, InProgram):
    since = Day(required=False, help_text="The first day.")
    through = Day(required=False, help_text="The last day.")
