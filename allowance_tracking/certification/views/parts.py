"""What this app's pages share."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, TypeVar

from django import forms
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.models import Source, Submission
from accounts.queries.participation import programs_of
from accounts.rights import Right, has_right, require
from accounts.views.access import plant_for, signed_in
from allowance_tracking.certification.models import Application
from allowance_tracking.certification.queries.standings import standings_of
from allowance_tracking.certification.standing import CertificationStatus
from allowance_tracking.certification.systems import TESTS, System
from hgats.pages.listing import Column
from hgats.pages.programs import prefer_programs
from hgats.registry import clock
from hgats.wording import capital

M = TypeVar("M", bound=Model)

TONES = {"review": "info", "incomplete": "warning", "disapproved": "danger"}


def today() -> date:
    return clock.local_date(clock.now())


def source_for(request: HttpRequest, number: str, right: Right = Right.READ) -> Source:
    return plant_for(request, number, right).source


def row_for(request: HttpRequest, rows: QuerySet[M], pk: int, right: Right = Right.READ) -> M:
    """A row that belongs to a source."""
    row = get_object_or_404(rows.select_related("source__account"), pk=pk)
    account = row.source.account  # type: ignore[attr-defined]
    require(signed_in(request), account, right)
    prefer_programs(request, programs_of(account))
    return row


def standing_for(source: Source, key: str) -> CertificationStatus:
    for each in standings_of(source, today(), past=True):
        if each.system.key == key:
            return each
    raise Http404


def frame(
    request: HttpRequest, source: Source, standing: CertificationStatus | None = None
) -> dict[str, Any]:
    person = signed_in(request)
    return {
        "account": source.account,
        "can_sign": has_right(person, source.account, Right.SIGN),
        "can_decide": bool(standing and standing.is_reviewed_by(person)),
    }


def tab_url(source: Source) -> str:
    return reverse("monitoring", args=[source.account_id])


def back_to_tab(submission: Submission) -> str:
    return f"{reverse('monitoring', args=[submission.account_id])}?signed={submission.pk}"


class SystemsField(forms.TypedMultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def __init__(self, systems: Sequence[System], **options: Any) -> None:
        by_key = {each.key: each for each in systems}
        choices = [(key, capital(each)) for key, each in by_key.items()]
        errors = {"required": "Choose one or more systems."}
        super().__init__(
            choices=choices, coerce=by_key.__getitem__, error_messages=errors, **options
        )


def tests_field(kinds: Iterable[str], **options: Any) -> forms.MultipleChoiceField:
    return forms.MultipleChoiceField(
        choices=[(kind, capital(TESTS[kind])) for kind in kinds],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose one or more tests."},
        **options,
    )


def tone_of(application: Application, day: date) -> str:
    return TONES.get(application.status_on(day), "success")


def status_column(day: date) -> Column:
    return Column("Status", lambda each: each.status_on(day).label, tag=lambda a: tone_of(a, day))
