"""Quarterly reports as the API takes and gives them."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, ClassVar

from rest_framework import serializers as s

from accounts.api.access import account_number, unit_id
from compliance.figure_checks import amount_fault
from compliance.figures import not_in_ounces, quantity_name
from compliance.models import Report
from hgats.api.paging import Paged
from hgats.api.shapes import (
    Certified,
    Certify,
    Day,
    Exact,
    InProgram,
    Input,
    Line,
    ProgramCode,
    Shape,
    Whole,
    Year,
    texts,
    year_parameter,
)
from hgats.program.parameters import Program

MOST_REPORTS = 5000
_OTHER_NAME = "Another name for `{}`, only for a program in ounces."
_QUARTER = {"program": "HG", "account": "000010FACLTY", "unit_id": "1", "year": 2011, "quarter": 4}
_FIGURES = {**_QUARTER, "quantity": "171.25", "heat_input_mmbtu": "3400000"}


def _check_amount(amount: Decimal) -> None:
    if cause := amount_fault(amount):
        raise s.ValidationError(f"This {cause}.")


def _amount(help_text: str) -> Exact:
    return Exact(validators=[_check_amount], required=False, help_text=help_text)


def confirmations() -> s.ListField:
    return s.ListField(
        child=Line(max_length=200),
        max_length=MOST_REPORTS,
        default=list,
        help_text="The `name` of each of the preview's `doubts` whose figure is right.",
    )


class DoubtSerializer(Shape):
    name = s.CharField(help_text="For `confirm`.")
    detail = s.CharField()


def doubts() -> DoubtSerializer:
    return DoubtSerializer(many=True, help_text="Implausible figures. Each must be confirmed.")


class FiguresSerializer(Input):
    example = _FIGURES

    account = account_number()
    unit_id = unit_id()
    year = Year()
    quarter = Whole(min_value=1, max_value=4)
    program = ProgramCode(required=False, help_text="By default, that of the whole body.")
    quantity = _amount(
        "In the program's unit. It covers the quarter's days that are in the program's season, and "
        "on which the unit takes part. Required, unless it is given under its other name."
    )
    heat_input_mmbtu = Exact(validators=[_check_amount], help_text="Of the same days.")
    quantity_before = _amount(
        "Only in the quarter in which the unit's obligation begins: the part from before it."
    )
    ounces = _amount(_OTHER_NAME.format("quantity"))
    ounces_before = _amount(_OTHER_NAME.format("quantity_before"))


def mass_fault(program: Program, row: Mapping[str, Any]) -> dict[str, str]:
    """By field, what is wrong with the names under which a row gives its emissions."""
    for name in ("quantity", "quantity_before"):
        if (other := name.replace("quantity", "ounces")) in row:
            if program.unit != "ounce":
                return {other: f"{not_in_ounces(program, name)}."}
            if name in row:
                return {other: f"Give this or {name}, not both."}
    if "quantity" not in row and "ounces" not in row:
        return {quantity_name(program): "This field is required."}
    return {}


class DraftReportsSerializer(InProgram):
    example: ClassVar[Any] = {"reports": [_FIGURES]}

    reports = s.ListSerializer[Any](
        child=FiguresSerializer(), min_length=1, max_length=MOST_REPORTS
    )


class SignedReportsSerializer(DraftReportsSerializer):
    example = {"reports": [_FIGURES], "certify": True}

    certify = Certify()
    confirm = confirmations()


class ReportSerializer(Shape):
    example = {
        "id": 204,
        **_FIGURES,
        "quantity_before": None,
        "covers_from": "2011-10-01",
        "covers_to": "2011-12-31",
        "locations": None,
        "basis": "reported",
        "reason": "",
        "received_at": "2012-01-25T10:30:00-05:00",
        "replaced_at": None,
        "is_overruled": False,
        "is_disowned": False,
        "submission": 31,
    }

    id = s.IntegerField()
    program = ProgramCode()
    account = s.CharField(source="unit.source.account_id")
    unit_id = s.CharField(source="unit.identifier")
    year = s.IntegerField()
    quarter = s.IntegerField()
    covers_from = s.DateField(source="days.first")
    covers_to = s.DateField(source="days.last")
    quantity = Exact(help_text="In the program's unit.")
    heat_input_mmbtu = Exact(allow_null=True)
    quantity_before = Exact(allow_null=True)
    ounces = Exact(source="quantity", required=False, help_text=_OTHER_NAME.format("quantity"))
    ounces_before = Exact(
        source="quantity_before",
        required=False,
        allow_null=True,
        help_text=_OTHER_NAME.format("quantity_before"),
    )
    locations = s.DictField(
        child=Exact(), allow_null=True, help_text="From hours: the unit's part of each location."
    )
    basis = s.ChoiceField(Report.Basis.values)
    reason = s.CharField(help_text="For a value of the Administrator's.")
    received_at = s.DateTimeField()
    replaced_at = s.DateTimeField(allow_null=True, help_text="Null for the version that counts.")
    is_overruled = s.BooleanField(help_text="An audited value stands in its place.")
    is_disowned = s.BooleanField(help_text="It was in force until its signer disowned it.")
    submission = s.IntegerField(source="submission_id", allow_null=True)

    def to_representation(self, instance: Report) -> dict[str, Any]:
        shown = super().to_representation(instance)
        if instance.program.unit != "ounce":
            del shown["ounces"], shown["ounces_before"]
        return shown


class DueFilters(InProgram, Paged):
    pass


class ReportFilters(InProgram, Paged):
    account = account_number(required=False)
    unit_id = unit_id(required=False)
    year = year_parameter()
    quarter = s.IntegerField(min_value=1, max_value=4, required=False)
    replaced = s.BooleanField(default=False, help_text="Earlier versions too.")


class ReportReviewSerializer(Shape):
    doubts = doubts()
    warnings = texts(help_text="Figures that look odd. They stop nothing.")
    effects = texts(help_text="What is replaced, and what does not count.")
    certifications = texts(help_text="What `certify` agrees to.")


class ReportsTakenSerializer(ReportReviewSerializer):
    submission = s.IntegerField(help_text="The one copy of record.")
    results = ReportSerializer(many=True, help_text="In the order given.")
    next = s.URLField(allow_null=True, default=None, help_text="Always null.")


class DueReportSerializer(Shape):
    example = {
        "program": "HG",
        "account": "000010FACLTY",
        "year": 2011,
        "quarter": 4,
        "due": "2012-01-30",
        "units": ["1", "2"],
    }

    program = ProgramCode()
    account = s.CharField(source="account.number")
    year = s.IntegerField(source="period.year")
    quarter = s.IntegerField(source="period.quarter")
    due = s.DateField()
    units = texts(help_text="Those whose report is not in.")


class StatedDatesSerializer(InProgram, Certified):
    example = {
        "unit_id": "3",
        "commenced": "2011-09-01",
        "last_operating_day": "2011-12-05",
        "certify": True,
    }

    unit_id = unit_id()
    commenced = Day(help_text="The start or restart that this is about.")
    last_operating_day = Day(
        allow_null=True,
        default=None,
        help_text="The last that the program allows, if it counts them.",
    )
    provisionally_certified_on = Day(
        allow_null=True, default=None, help_text="Reports begin with its quarter, if it is earlier."
    )


class MonitorDatesSerializer(Shape):
    program = ProgramCode()
    unit_id = s.CharField(source="unit.identifier")
    commenced = s.DateField()
    last_operating_day = s.DateField(allow_null=True)
    provisionally_certified_on = s.DateField(allow_null=True)
    submission = s.IntegerField(source="submission_id")
