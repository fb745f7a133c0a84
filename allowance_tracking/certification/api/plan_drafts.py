"""ECMPS plans, as the draft of a plan to review and then submit."""

import json

from django.http import HttpResponse
from rest_framework import serializers as s
from rest_framework.request import Request

from accounts.api.access import plant_for
from allowance_tracking.certification.api.shapes import FileText
from allowance_tracking.certification.files import LIMITS
from hgats.api.shapes import Input, Line, Shape, Whole, Year, texts
from hgats.api.views import Endpoint, acts, answer
from hgats.monitoring.ecmps.plan import MAX_FILES, draft_plan
from hgats.monitoring.ecmps.plan.tables import Question
from hgats.program.obligations import Period
from hgats.tabular.files import File

_LOCATION = {
    "unitId": "1",
    "monitoringMethodData": [{"parameterCode": "HI", "monitoringMethodCode": "CEM"}],
}
_EXAMPLE = json.dumps({"orisCode": 10, "monitoringLocationData": [_LOCATION]})


class EcmpsPlanSerializer(Input):
    example = {"name": "plan.json", "text": _EXAMPLE}

    name = Line(max_length=200, default="plan.json")
    text = FileText("An ECMPS monitoring plan, as JSON.")


class DraftAskedSerializer(Input):
    example = {"files": [{"text": _EXAMPLE}], "year": 2012, "quarter": 1, "answers": {}}

    files = s.ListField(child=EcmpsPlanSerializer(), min_length=1, max_length=MAX_FILES)
    year = Year(help_text="With `quarter`, which of the plans in the files' history.")
    quarter = Whole(min_value=1, max_value=4)
    answers = s.DictField(child=Line(max_length=100), required=False, help_text="By `name`.")


class QuestionSerializer(Shape):
    name = s.CharField()
    text = s.CharField()
    kind = s.CharField(help_text="`choice`, `number` or `date`. Each answer is a string.")
    choices = s.SerializerMethodField()
    required = s.BooleanField()  # type: ignore[assignment]

    def get_choices(self, question: Question) -> list[str]:
        return list(question.choices)


class PlanDraftSerializer(Shape):
    text = s.CharField(help_text="The plan, as TOML. Submit it once it has no blanks.")
    questions = QuestionSerializer(many=True, source="open_questions")
    left_out = texts(help_text="Methods that a plan here can't state.")
    history = texts(help_text="Other plans that the files have for other quarters.")
    passed_over = texts()


class PlanDrafts(Endpoint):
    @acts(
        "draft_monitoring_plan",
        "Turn ECMPS plans into the draft of a monitoring plan",
        takes=DraftAskedSerializer,
        gives={200: PlanDraftSerializer},
    )
    def post(self, request: Request, number: str) -> HttpResponse:
        """Nothing is stored. Send it again with answers to its questions."""
        plant_for(request, number)
        body = self.body()
        files = [File(each["name"], each["text"].encode(), LIMITS) for each in body["files"]]
        draft = draft_plan(files, Period(body["year"], body["quarter"]))
        return answer(PlanDraftSerializer(draft.answered(body.get("answers", {}))))
