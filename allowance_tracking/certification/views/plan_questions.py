"""What an ECMPS plan doesn't say, as questions on the upload page."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import HttpRequest

from hgats.monitoring.ecmps.plan import Draft
from hgats.monitoring.ecmps.plan.tables import Question
from hgats.pages.fields import DateField, DecimalField
from hgats.program.digests import digest
from hgats.wording import capital

_ASKED = "asked"
_ANSWER = "answer-"


class QuestionsForm(forms.Form):
    """It is bound only if these very questions were on the page that was sent."""

    def __init__(self, request: HttpRequest, draft: Draft) -> None:
        self.draft, self.mark = draft, digest(draft.text)
        was_asked = request.POST.get(_ASKED) == self.mark
        super().__init__(data=request.POST if was_asked else None, initial=request.POST.dict())
        self.names = {_ANSWER + digest(name)[:16]: name for name in draft.questions}
        for key, name in self.names.items():
            self.fields[key] = _field(draft.questions[name])

    def answered(self) -> Draft:
        """With those answers that are sound."""
        given = self.cleaned_data if self.is_bound and self.errors is not None else {}
        return self.draft.answered(
            {self.names[key]: str(value) for key, value in given.items() if value not in (None, "")}
        )


def answers_in(request: HttpRequest) -> Iterator[tuple[str, str]]:
    """To carry through the review page."""
    for name in request.POST:
        if name == _ASKED or name.startswith(_ANSWER):
            yield name, request.POST.get(name, "")


def _field(question: Question) -> forms.Field:
    label, mark, hint = question.text.partition("? ")
    options: dict[str, Any] = {"label": label + mark.strip(), "help_text": hint}
    if question.kind == "choice":
        choices = [(each, capital(each.replace("_", " "))) for each in question.choices]
        return forms.ChoiceField(
            choices=[("", ""), *choices], required=question.required, **options
        )
    kind = DateField if question.kind == "date" else DecimalField
    return kind(required=question.required, **options)
