"""A period's roll-forward, for closing the books."""

from typing import Any

from django.http import HttpResponse
from rest_framework import serializers as s
from rest_framework.request import Request

from accounts.api.access import account_for, account_number, caller
from hgats.api.paging import Page, Paged, listed
from hgats.api.shapes import Day, Exact, InProgram, Shape
from hgats.api.views import Endpoint, reads
from hgats.registry.snapshots import snapshot
from transfers.queries.roll_forward import Line, roll_forward_for


class RollForwardFilters(Paged, InProgram):
    from_ = Day(help_text="The first day, in the registry's time zone.")
    to = Day(help_text="The last day. One that has not ended is given as it stands.")
    account = account_number(required=False, help_text="Only this one.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["from"] > attrs["to"]:
            raise s.ValidationError({"from": "The period can't start after it ends."})
        return attrs


def _figure(name: str, help_text: str) -> s.IntegerField:
    return s.IntegerField(source=f"roll.{name}", help_text=help_text)


class RollForwardSerializer(Shape):
    account = s.CharField(source="account.number")
    vintage = s.IntegerField()
    opening = _figure("opening", "Held at the start of the first day.")
    allocated = _figure("allocated", "By any pool.")
    received = _figure("received", "By transfer, or as an opening balance from another registry.")
    sent = _figure("sent", "By transfer.")
    deducted = _figure("deducted", "For compliance, penalties and assurance.")
    corrected = _figure("corrected", "With a sign: reversals, corrections, deductions given back.")
    closing = _figure("closing", "Held at the end of the last day.")
    cost = Exact(
        allow_null=True,
        help_text="Of the closing allowances, in dollars, by a moving average. Null for an "
        "office, and if no trade of your accounts has a price.",
    )
    average_cost = Exact(allow_null=True, help_text="Of those that have a price, allocated at 0.")
    unpriced = s.IntegerField(allow_null=True, help_text="How many of them have no price.")


def _key(line: Line) -> str:
    return f"{line.account and line.account.number}{line.vintage}"


class RollForward(Endpoint):
    @reads(
        "list_roll_forward",
        "Roll your accounts forward over a period",
        query=RollForwardFilters,
        gives=listed(RollForwardSerializer),
    )
    def get(self, request: Request) -> HttpResponse:
        """A row for each account and vintage that had or moved any, by the day of recordation.

        opening + allocated + received - sent - deducted + corrected = closing.
        """
        asked, limit = self.asked, self.asked["limit"]
        only = account_for(request, asked["account"]).number if "account" in asked else None
        person, period = caller(request), (asked["from"], asked["to"])
        with snapshot():
            found = roll_forward_for(person, asked["program"], *period, only=only)
        rest = sorted((e for e in found.lines if _key(e) > asked.get("cursor", "")), key=_key)
        onward = {"cursor": _key(rest[limit - 1])} if rest[limit:] else None
        return self.answer_page(RollForwardSerializer, Page(rest[:limit], onward))
