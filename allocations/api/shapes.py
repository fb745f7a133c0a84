"""Allocations and set-aside requests as the API takes and gives them."""

from rest_framework import serializers as s

from accounts.api.access import unit_id
from allocations.models import Pool
from hgats.api.paging import Paged
from hgats.api.shapes import (
    Certified,
    Exact,
    InProgram,
    ProgramCode,
    Range,
    Shape,
    Whole,
    year_parameter,
)


class AllocationSerializer(Shape):
    example = {
        "program": "HG",
        "vintage": 2012,
        "pool": "main",
        "unit_id": "1",
        "allowances": 600,
        "status": "recorded",
        "serials": "2012-00000001..2012-00000600",
        "recorded_at": "2006-11-15T09:00:00-05:00",
        "working": None,
    }

    program = ProgramCode()
    vintage = s.IntegerField()
    pool = s.ChoiceField(Pool.values)
    unit_id = s.CharField(help_text="Empty for the supplemental pool, which goes to the plant.")
    allowances = s.IntegerField()
    status = s.ChoiceField(
        ["submitted", "waiting", "recorded"],
        help_text="`submitted` by the State; `waiting` until a certificate names the unit.",
    )
    serials = Range(source="share.serials", allow_null=True)
    recorded_at = s.DateTimeField(source="share.recorded_at", allow_null=True)
    working = s.ListField(
        source="line.working",
        child=s.DictField(),
        allow_null=True,
        help_text="The steps to the number, if the registry computed it.",
    )


class PagedInProgram(InProgram, Paged):
    pass


class AllocationFilters(PagedInProgram):
    vintage = year_parameter()


class AskingSerializer(InProgram, Certified):
    example = {"unit_id": "3", "requested": 20, "certify": True}

    unit_id = unit_id()
    requested = Whole(min_value=1, max_value=999_999_999, help_text="Allowances.")


class SetAsideRequestSerializer(Shape):
    example = {
        "program": "HG",
        "year": 2012,
        "unit_id": "3",
        "requested": 20,
        "accepted": None,
        "allocated": None,
        "standing": "To be decided",
        "reason": "",
        "submitted_at": "2012-02-15T10:30:00-05:00",
        "submission": 31,
    }

    program = ProgramCode()
    year = s.IntegerField()
    unit_id = s.CharField(source="unit.identifier")
    requested = s.IntegerField()
    accepted = s.IntegerField(allow_null=True)
    allocated = s.IntegerField(
        allow_null=True, help_text="Null while no set-aside is submitted, assumed or recorded."
    )
    standing = s.CharField()
    reason = s.CharField(help_text="The State's.")
    submitted_at = s.DateTimeField()
    submission = s.IntegerField(source="submission_id", allow_null=True)


class EligibilitySerializer(Shape):
    example = {
        "program": "HG",
        "year": 2012,
        "unit_id": "3",
        "due": "2012-07-01",
        "obstacle": None,
        "prior_year_quantity": "20.4",
        "prior_year_ounces": "20.4",
        "cap": 20,
    }

    program = ProgramCode()
    year = s.IntegerField()
    unit_id = s.CharField()
    due = s.DateField()
    obstacle = s.CharField(allow_null=True, help_text="Why it may not ask. Null if it may.")
    prior_year_quantity = Exact(help_text="Emitted in the year before, in the program's unit.")
    prior_year_ounces = Exact(allow_null=True, help_text="The same, only for a program in ounces.")
    cap = s.IntegerField(help_text="A larger request is cut to this .")
