"""The public record as the API gives it."""

from rest_framework import serializers as s

from accounts.api.access import account_number
from accounts.models import Account
from hgats.api.bodies import LARGEST_NUMBER
from hgats.api.paging import MOST_ROWS, Paged, limit_parameter
from hgats.api.shapes import Code, Day, InProgram, Input, Line, ProgramCode, Shape, year_parameter

_HASH = "9f2c41d07be3a8565c1e0f4d2b7a9c38e6d5f1a0b4c7d2e9f8a3b6c5d4e1f0a7"


class HoldingSerializer(Shape):
    example = {
        "program": "HG",
        "account": "000010FACLTY",
        "vintage": 2012,
        "first_serial": "2012-00000041",
        "last_serial": "2012-00001000",
        "allowances": 960,
    }

    program = ProgramCode()
    account = s.CharField()
    vintage = s.IntegerField()
    first_serial = s.CharField()
    last_serial = s.CharField()
    allowances = s.IntegerField()


class HoldingFilters(InProgram, Paged):
    limit = limit_parameter(MOST_ROWS)
    on = Day(required=False, help_text="At the end of this day, in the registry's time zone.")
    vintage = year_parameter()


class ListedAccountSerializer(Shape):
    example = {
        "number": "000010FACLTY",
        "name": "Station 10",
        "kind": "compliance",
        "state": "NH",
        "closed_at": None,
        "awaits_representative": False,
    }

    number = s.CharField()
    name = s.CharField()
    kind = s.ChoiceField(Account.Kind.values)
    state = s.CharField(source="source.state", allow_null=True)
    closed_at = s.DateTimeField(allow_null=True)
    awaits_representative = s.BooleanField(help_text="It was imported, and has had none yet.")


class DirectoryFilters(Paged):
    number = account_number(required=False)
    name = Line(max_length=200, required=False, help_text="A part of it.")
    owner = Line(
        max_length=200, required=False, help_text="A part of a present owner's or operator's name."
    )
    state = Code(max_length=12, required=False)
    kind = s.ChoiceField(Account.Kind.values, required=False)


class HeadSerializer(Shape):
    example = {"number": 812, "hash": _HASH}

    number = s.IntegerField()
    hash = s.CharField()


class EntrySerializer(Shape):
    """Exactly a line of the journal's download."""

    number = s.IntegerField(help_text="From 1, with no gaps, in the order of commits.")
    hash = s.CharField(help_text="SHA-256 of the hash before it and of the record's hash.")
    record = s.DictField()


class FeedSerializer(Shape):
    results = EntrySerializer(many=True)
    next = s.URLField(allow_null=True, help_text="Null once you have caught up.")
    head = HeadSerializer(help_text="The latest entry that is published.")


class FeedFilters(Input):
    after = s.IntegerField(
        min_value=0, max_value=LARGEST_NUMBER, default=0, help_text="The last number that you have."
    )
    limit = limit_parameter(100)
