"""What the pages about reports share."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest

from accounts.models import Account, Person
from accounts.rights import NotPermitted, Right, accounts_with
from accounts.views.access import signed_in
from compliance.figure_checks import amount_fault
from compliance.queries.reports import is_program_quarter
from hgats.pages.asked import asked_among
from hgats.pages.fields import DecimalField
from hgats.program.obligations import Period
from hgats.program.parameters import Program


class AmountField(DecimalField):
    def validate(self, value: Any) -> None:
        super().validate(value)
        if value is not None and (cause := amount_fault(value)):
            raise ValidationError(f"This {cause}.", "amount")


def period_or_404(program: Program, year: int, quarter: int) -> Period:
    if not is_program_quarter(program, year, quarter):
        raise Http404("The program has no such quarter.")
    return Period(year, quarter)


def year_asked(request: HttpRequest, years: Iterable[int], default: int) -> int:
    return asked_among(request, "year", years, default)


def plant_signer(request: HttpRequest) -> Person:
    person = signed_in(request)
    if not accounts_with(person, Right.SIGN).filter(kind=Account.Kind.COMPLIANCE).exists():
        raise NotPermitted("You sign for no plant.")
    return person


def confirmed_in(request: HttpRequest) -> list[str]:
    """The doubts that are ticked in compliance/doubts.html."""
    return request.POST.getlist("signature-confirm")
