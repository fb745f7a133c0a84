"""Uploads and results, as the API takes and gives them."""

import binascii
from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from allowance_tracking.emissions.models import Result
from compliance.api import report_shapes
from hgats.api.paging import Paged
from hgats.api.shapes import (
    Certified,
    Exact,
    Field,
    Input,
    Line,
    ProgramCode,
    Shape,
    Whole,
    Year,
    texts,
    year_parameter,
)
from hgats.tabular.files import File, Limits

_GZIP = b"\x1f\x8b"
_MOST_UNPACKED_AT_ONCE = 100_000_000
_MOST_FILES = 20
_EXAMPLE = b"facility_id,location,date,hour,operating_time\n10,1,2011-01-01,0,0\n"


@extend_schema_field({"type": "string", "format": "byte"})
class Content(Field):
    def to_internal_value(self, data: Any) -> bytes:
        try:
            return b64decode("".join(data.split()), validate=True)
        except (AttributeError, ValueError, binascii.Error):
            raise serializers.ValidationError("Give the file in base64, in a string.") from None


class HoursFileSerializer(Input):
    example = {"name": "hours.csv", "base64": b64encode(_EXAMPLE).decode()}

    name = Line(max_length=200)
    base64 = Content(help_text="Its bytes. Gzip them first if the body would pass 2 MB.")


def as_file(given: Mapping[str, Any], most: Limits) -> File:
    """One that was gzipped only for the journey is kept, and hashed, as its name says it is."""
    name, content = given["name"], given["base64"]
    if content.startswith(_GZIP) and not name.lower().endswith(".gz"):
        at_once = replace(most, file_bytes=min(most.file_bytes, _MOST_UNPACKED_AT_ONCE))
        content = File(name, content, at_once).content
    return File(name, content, most)


class HoursUploadSerializer(Input):
    example = {
        "year": 2011,
        "quarter": 1,
        "hours": HoursFileSerializer.example,
    }

    year = Year()
    quarter = Whole(min_value=1, max_value=4)
    hours = HoursFileSerializer(
        required=False,
        help_text="Readings, ECMPS emissions or an EPA download. Needed if there are no flows.",
    )
    more_hours = serializers.ListField(
        child=HoursFileSerializer(),
        max_length=_MOST_FILES - 1,
        required=False,
        help_text="Further files of the same kind, which make one quarter with it.",
    )
    traps = HoursFileSerializer(required=False, help_text="The laboratory's results, for traps.")
    flows = HoursFileSerializer(required=False, help_text="Hourly flows of metered gas or oil.")
    samples = HoursFileSerializer(required=False, help_text="That fuel's samples.")


class HoursFilters(Paged):
    year = year_parameter()
    quarter = serializers.IntegerField(min_value=1, max_value=4, required=False)


class CertifyHoursSerializer(Certified):
    reviewed = Line(
        max_length=64,
        required=False,
        help_text="The preview's `digest`. With it, nothing is signed if anything has changed.",
    )
    confirm = report_shapes.confirmations()


class UnitTotalsSerializer(Shape):
    unit_id = serializers.CharField()
    ounces = Exact(allow_null=True, required=False, help_text="Given only for a program in ounces.")
    heat_input_mmbtu = Exact(allow_null=True, help_text="Of the whole quarter.")


class UnitReportSerializer(Shape):
    unit_id = serializers.CharField(source="id")
    quantity = Exact(allow_null=True, help_text="Null if it is left out; `lack` says why.")
    lack = serializers.CharField()
    heat_input_mmbtu = Exact(allow_null=True)
    locations = serializers.DictField(child=Exact(), help_text="Its part of each one's mass.")


class HoursStepSerializer(Shape):
    title = serializers.CharField()
    text = serializers.CharField()
    section = serializers.CharField()
    columns = texts()
    rows = serializers.ListField(child=texts())


class ProgramTotalsSerializer(Shape):
    program = ProgramCode()
    measure = serializers.CharField(source="program.units")
    units = UnitReportSerializer(many=True, help_text="Each for the days that count in it.")


class ProgramWorkingSerializer(ProgramTotalsSerializer):
    working = HoursStepSerializer(many=True, source="steps")


class LocationTotalsSerializer(Shape):
    location = serializers.CharField(source="id")
    figures = serializers.DictField(
        child=Exact(allow_null=True), help_text="By the columns of `hgats emissions` or `fuels`."
    )


class HoursSerializer(Shape):
    id = serializers.IntegerField()
    account = serializers.CharField(source="source.account_id")
    year = serializers.IntegerField()
    quarter = serializers.IntegerField()
    status = serializers.SerializerMethodField(
        help_text="`computing`, `failed`, `faulty`, `computed`, `certified` or `replaced`."
    )
    is_flag = serializers.BooleanField(help_text="Certified hours that now come out like this.")
    flagged_for = serializers.CharField()
    stale_because = serializers.CharField(help_text="Unless empty, it can't be certified.")
    submission = serializers.IntegerField(source="submission_id", allow_null=True)
    units = serializers.SerializerMethodField()
    programs = ProgramTotalsSerializer(many=True, source="summary.programs")

    @extend_schema_field(UnitTotalsSerializer(many=True))
    def get_units(self, result: Result) -> Any:
        summary = result.summary
        in_ounces = next((each for each in summary.programs if each.program.unit == "ounce"), None)
        units = [
            {"unit_id": unit.id, "heat_input_mmbtu": unit.heat_input_mmbtu}
            | {"ounces": in_ounces.unit(unit.id).quantity if in_ounces else None}
            for unit in summary.units
        ]
        shown = UnitTotalsSerializer(units, many=True).data
        return [{name: row[name] for name in row if in_ounces or name != "ounces"} for row in shown]

    def get_status(self, result: Result) -> str:
        return "failed" if result.failure else result.status


class HoursFaultSerializer(Shape):
    file = serializers.CharField(allow_null=True)
    line = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_null=True)
    cause = serializers.CharField()


class HoursDifferenceSerializer(Shape):
    location = serializers.CharField()
    date = serializers.DateField(source="day")
    hour = serializers.IntegerField()
    figure = serializers.CharField(help_text="A column of `hours.csv`.")
    in_file = Exact()
    ours = Exact(allow_null=True)


class HoursInFullSerializer(HoursSerializer):
    hours_sha256 = serializers.CharField(source="upload.hours_hash")
    traps_sha256 = serializers.CharField(source="upload.traps_hash")
    flows_sha256 = serializers.CharField(source="upload.flows_hash")
    samples_sha256 = serializers.CharField(source="upload.samples_hash")
    programs = ProgramWorkingSerializer(many=True, source="summary.programs")
    failure = serializers.CharField(help_text="Why its job failed, if it did.")
    faults = HoursFaultSerializer(many=True)
    notes = texts()
    obstacles = texts(source="summary.obstacles", help_text="Why it can't be a report.")
    locations = LocationTotalsSerializer(many=True, source="summary.locations")
    metered = LocationTotalsSerializer(many=True, source="summary.metered")
    differences = HoursDifferenceSerializer(
        many=True, source="details.differences", help_text="From an ECMPS file's own figures."
    )


class HoursPreviewSerializer(Shape):
    digest = serializers.CharField(source="document.digest")
    document = serializers.DictField(source="document.as_json", help_text="What would be signed.")
    doubts = report_shapes.doubts()
    warnings = texts()
    effects = texts()
