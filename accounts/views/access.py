"""What a page starts with: who asks, and the thing that they may see."""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import hooks
from accounts.models import Account, Person, Submission, Unit
from accounts.overview import Panel
from accounts.queries.accounts import waits
from accounts.queries.participation import programs_of, programs_of_unit
from accounts.rights import NotPermitted, Right, require, require_reader
from hgats.errors import Refused
from hgats.pages.menus import menu_of
from hgats.pages.programs import prefer_programs


def signed_in(request: HttpRequest) -> Person:
    if not isinstance(request.user, Person):
        raise NotPermitted("Sign in first.")
    return request.user


def account_for(request: HttpRequest, number: str, right: Right = Right.READ) -> Account:
    account = get_object_or_404(Account.objects.select_related("source"), pk=number)
    require(signed_in(request), account, right)
    prefer_programs(request, programs_of(account))
    return account


def open_account_for(request: HttpRequest, number: str, right: Right) -> Account:
    """For an act that a closed account has no use for. Its people keep their rights."""
    account = account_for(request, number, right)
    if account.closed_at:
        raise Refused(f"{account} is closed. Its history can still be read.")
    return account


def account_page(
    request: HttpRequest, account: Account, template: str, context: Mapping[str, Any]
) -> HttpResponse:
    """Render one of an account's tabs. The template extends accounts/account_base.html."""
    person = signed_in(request)
    tabs = menu_of(chain(*hooks.account_tabs(person=person, account=account)), request.path)
    # Only an officer can read an account that waits.
    own = {"account": account, "tabs": tabs, "is_waiting": person.office and waits(account)}
    return render(request, template, {**own, **context})


def in_order(contributions: Iterable[Iterable[Panel]]) -> list[Panel]:
    return sorted(chain.from_iterable(contributions), key=lambda each: each.order)


def unit_for(request: HttpRequest, pk: int, right: Right = Right.READ) -> Unit:
    unit = get_object_or_404(Unit.objects.select_related("source__account"), pk=pk)
    require(signed_in(request), unit.source.account, right)
    prefer_programs(request, programs_of_unit(unit))
    return unit


def plant_for(request: HttpRequest, number: str, right: Right = Right.READ) -> Account:
    account = account_for(request, number, right)
    if not account.is_compliance:
        raise Http404(f"{number} is not a plant's account, and this is only for one.")
    return account


def submission_for(request: HttpRequest, pk: int) -> Submission:
    submission = get_object_or_404(Submission.objects.select_related("account", "signer"), pk=pk)
    require_reader(signed_in(request), submission)
    if submission.account:
        prefer_programs(request, programs_of(submission.account))
    return submission
