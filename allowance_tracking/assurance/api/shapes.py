"""A State's assurance result as the API gives it."""

from rest_framework import serializers as s

from hgats.api.paging import Paged
from hgats.api.shapes import InProgram, Line, ProgramCode, Shape, year_parameter

_GROUP = {
    "plants": ["000010FACLTY"],
    "share": 1500,
    "assurance_level": 1210,
    "allowances": 200,
    "account": "000001ASSURE",
    "deducted": None,
}


class AssuranceGroupSerializer(Shape):
    example = _GROUP

    plants = s.ListField(child=s.CharField(), help_text="Their compliance accounts.")
    share = s.IntegerField(help_text="What they emitted.")
    assurance_level = s.IntegerField()
    allowances = s.IntegerField(help_text="What the group has to hold.")
    account = s.CharField(allow_null=True, help_text="Its assurance account, once that is open.")
    deducted = s.IntegerField(allow_null=True, help_text="Null until its deduction is made.")


class AssuranceResultSerializer(Shape):
    example = {
        "program": "CSOSG2",
        "state": "MS",
        "control_period": 2020,
        "emissions": 7741,
        "assurance_level": 7641,
        "exceedance": 100,
        "stage": "final",
        "deadline": "2021-11-01",
        "groups": [_GROUP],
    }

    program = ProgramCode()
    state = s.CharField()
    control_period = s.IntegerField()
    emissions = s.IntegerField()
    assurance_level = s.IntegerField(allow_null=True, help_text="Null where none applies.")
    exceedance = s.IntegerField()
    stage = s.CharField(allow_null=True, help_text="Null, or noticed, final or deducted.")
    deadline = s.DateField(allow_null=True, help_text="The last day to hold the allowances.")
    groups = AssuranceGroupSerializer(
        many=True, help_text="As in the latest notice, if it has the State over its level."
    )


class AssuranceFilters(InProgram, Paged):
    control_period = year_parameter()
    state = Line(required=False, max_length=2)
