"""Positions and deductions as the API takes and gives them."""

from rest_framework import serializers as s

from accounts.api.access import account_number
from hgats.api.paging import Paged
from hgats.api.shapes import (
    Certified,
    Exact,
    InProgram,
    ProgramCode,
    Range,
    Ranges,
    Shape,
    texts,
    year_parameter,
)

_ACCOUNT, _THEN = "000010FACLTY", "2012-02-15T10:30:00-05:00"


class PositionSerializer(Shape):
    """Where a plant will stand when the year is run, if it goes on as it has."""

    example = {
        "program": "HG",
        "account": _ACCOUNT,
        "year": 2011,
        "deadline": "2012-03-01",
        "is_past_deadline": False,
        "emitted": 780,
        "uncertified": 0,
        "need": 1040,
        "is_complete": False,
        "unprojected_units": [],
        "held": {"2011": 1000},
        "for_corrections": 0,
        "for_earlier_years": 0,
        "for_penalties": 0,
        "available": 1000,
        "outgoing": 0,
        "incoming": 0,
        "prepared": 0,
        "reserved": 0,
        "forward_in": 0,
        "forward_out": 0,
        "gap": -40,
        "spare": 0,
        "penalty": 120,
    }

    program = ProgramCode()
    account = s.CharField(source="account.number")
    year = s.IntegerField()
    deadline = s.DateField(help_text="The last day to transfer or identify serials.")
    is_past_deadline = s.BooleanField()
    emitted = s.IntegerField(help_text="Reported so far, in the program's unit.")
    uncertified = s.IntegerField(help_text="What drafts and higher flags of hours add.")
    need = s.IntegerField(source="standing.need", help_text="With the rest projected.")
    is_complete = s.BooleanField(help_text="Every report is in, and `need` is theirs alone.")
    unprojected_units = texts(help_text="With no report to project from. `need` leaves them out.")
    held = s.DictField(source="standing.held", child=s.IntegerField(), help_text="By vintage.")
    for_corrections = s.IntegerField(
        source="standing.for_corrections",
        help_text="Owed for closed years whose reports have risen.",
    )
    for_earlier_years = s.IntegerField(source="standing.for_earlier_years")
    for_penalties = s.IntegerField(source="standing.for_penalties")
    available = s.IntegerField(source="standing.available", help_text="Held, less those three.")
    outgoing = s.IntegerField(source="standing.outgoing", help_text="In transfers that wait.")
    incoming = s.IntegerField(source="standing.incoming", help_text="Not counted in the gap.")
    prepared = s.IntegerField(
        source="standing.prepared", help_text="In transfers not yet submitted."
    )
    reserved = s.IntegerField(source="standing.reserved", help_text="For deals not yet submitted.")
    forward_in = s.IntegerField(
        source="standing.forward_in", help_text="Due in time for the year. Not counted in the gap."
    )
    forward_out = s.IntegerField(
        source="standing.forward_out", help_text="Likewise, unless they are `reserved` by now."
    )
    gap = s.IntegerField(source="standing.gap", help_text="Below zero, a shortfall.")
    spare = s.IntegerField(
        source="standing.spare", help_text="The gap, less those prepared, reserved or sold forward."
    )
    penalty = s.IntegerField(source="standing.penalty", help_text="For a shortfall.")


class PositionFilters(InProgram, Paged):
    account = account_number(required=False)
    year = year_parameter()


class CoveringOrderSerializer(Shape):
    example = {
        "program": "HG",
        "from": "000020FACLTY",
        "to": _ACCOUNT,
        "serials": ["2011-00001861..2011-00001900"],
    }

    program = ProgramCode()
    from_ = s.CharField(source="transferor_number")
    to = s.CharField(source="transferee_number")
    serials = Ranges()


class CoveringSerializer(Shape):
    program = ProgramCode()
    year = s.IntegerField()
    transfers = CoveringOrderSerializer(many=True)


class IdentifyingSerializer(InProgram, Certified):
    example = {"serials": ["2011-00000901..2011-00001000"], "certify": True}

    serials = Ranges(help_text="In the order in which they should go. None: first in, first out.")


class IdentificationSerializer(Shape):
    example = {"serials": ["2011-00000901..2011-00001000"], "received_at": _THEN, "submission": 31}

    serials = Ranges()
    received_at = s.DateTimeField()
    submission = s.IntegerField(source="submission_id", allow_null=True)


class DeductionPreviewSerializer(Shape):
    """At the projected emissions and today's holdings."""

    emissions = s.IntegerField()
    compliance = Ranges()
    excess = s.IntegerField()
    penalty = Ranges()
    penalty_owed = s.IntegerField()
    skipped = Ranges(help_text="Identified, but not there to be deducted.")


class SerialsToDeductSerializer(Shape):
    program = ProgramCode()
    identification = IdentificationSerializer(allow_null=True, help_text="The one in force.")
    preview = DeductionPreviewSerializer(allow_null=True, help_text="Null during a year's run.")


class DeductionSerializer(Shape):
    example = {
        "program": "HG",
        "account": _ACCOUNT,
        "control_period": 2010,
        "kind": "compliance",
        "vintage": 2010,
        "first_serial": "2010-00000001",
        "last_serial": "2010-00001000",
        "allowances": 1000,
    }

    program = ProgramCode()
    account = s.CharField()
    control_period = s.IntegerField()
    kind = s.ChoiceField(["compliance", "penalty", "assurance"])
    vintage = s.IntegerField(source="serials.vintage")
    first_serial = s.CharField(source="serials.first_serial")
    last_serial = s.CharField(source="serials.last_serial")
    allowances = s.IntegerField(source="serials.quantity")


class OutcomeFilters(InProgram, Paged):
    pass


class DeductionFilters(InProgram, Paged):
    control_period = year_parameter()


class OutcomeSerializer(Shape):
    example = {
        "program": "HG",
        "account": _ACCOUNT,
        "control_period": 2010,
        "emissions": 1010,
        "deducted": 1000,
        "excess": 10,
        "penalty": 30,
        "penalty_owed": 0,
    }

    program = ProgramCode()
    account = s.CharField(source="account_id")
    control_period = s.IntegerField()
    emissions = s.IntegerField(help_text="Whole, in the program's unit.")
    deducted = s.IntegerField()
    excess = s.IntegerField()
    penalty = s.IntegerField()
    penalty_owed = s.IntegerField()


class CountedQuarterSerializer(Shape):
    unit_id = s.CharField(source="unit")
    quarter = s.IntegerField()
    counted = Exact()
    reported = Exact(allow_null=True)
    note = s.CharField()


class LocationTotalSerializer(Shape):
    name = s.CharField()
    quantity = Exact(source="exact")
    rounded = s.IntegerField(source="whole")


class TakenSerializer(Shape):
    kind = s.CharField()
    serials = Range()
    why = s.CharField(help_text="Why these came in their turn.")
    section = s.CharField()
    taken_at = s.DateTimeField()


class CorrectionSerializer(Shape):
    at = s.DateTimeField(source="entry.at")
    reason = s.CharField()
    before = s.DictField(source="figures_before", child=s.IntegerField())
    after = s.DictField(source="figures_after", child=s.IntegerField())


class StatementSerializer(Shape):
    outcome = OutcomeSerializer()
    quantity = Exact(source="statement.total.exact", help_text="The sum, before rounding.")
    ounces = Exact(required=False, help_text="The same, only for a program in ounces.")
    is_imported = s.BooleanField(help_text="It came as one total, with no quarters.")
    quarters = CountedQuarterSerializer(source="statement.total.quarters", many=True)
    locations = LocationTotalSerializer(
        source="statement.total.locations", many=True, help_text="Where each is rounded by itself."
    )
    taken = TakenSerializer(source="statement.taken", many=True)
    passed_over = Ranges(source="statement.passed_over", help_text="Identified, but not taken.")
    corrections = CorrectionSerializer(many=True)
