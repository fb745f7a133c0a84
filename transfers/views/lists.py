"""Lists of transfers: a person's, an account's, and the Administrator's queue."""

from collections.abc import Callable

from django.db.models import Case, F, QuerySet, Value, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.models import Account
from accounts.parties import own_numbers
from accounts.rights import Right, accounts_with, has_right, require_administrator
from accounts.views.access import account_for, account_page, signed_in
from hgats.ledger.queries import held_in_any_program
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import shown_program, url_in
from hgats.registry.state import programs
from transfers.models import Control, Proposal, Transfer
from transfers.queries.controls import controls_over, is_review_on
from transfers.queries.proposals import open_proposals
from transfers.queries.transfers import awaiting_decision, transfers_of, transfers_seen_by
from transfers.views.deal_lists import deals_table
from transfers.views.listings import OF_ACCOUNT, PROPOSALS, QUEUE, TRANSFERS, table_of
from transfers.wording import beginning_effect


def _newest_first(transfers: QuerySet[Transfer]) -> QuerySet[Transfer]:
    return transfers.select_related("transferor", "transferee").order_by("-pk")


def section_page(request: HttpRequest, template: str, **context: object) -> HttpResponse:
    """A page under Transfers in the navigation. The template extends transfers/section.html."""
    person = signed_in(request)
    shown = {
        "may_prepare": accounts_with(person, Right.PREPARE).exists(),
        "may_offer": accounts_with(person, Right.SIGN).exists(),
        "stops": [(each, beginning_effect(each)) for each in _stops(controls_over([]))],
    }
    return render(request, template, shown | context)


def _stops(controls: list[Control]) -> list[Control]:
    return [each for each in controls if each.kind != Control.Kind.REVIEW]


def of_person(request: HttpRequest) -> HttpResponse:
    transfers = transfers_seen_by(signed_in(request))
    table = table_of(request, TRANSFERS, _newest_first(transfers))
    return section_page(request, "transfers/section.html", table=table)


def prepared(request: HttpRequest) -> HttpResponse:
    theirs = Proposal.all_programs.filter(
        transferor__in=accounts_with(signed_in(request), Right.READ)
    )
    rows = theirs.select_related("transferor", "transferee", "prepared_by")
    table = table_of(
        request, PROPOSALS, rows.order_by(F("closed_at").desc(nulls_first=True), "-pk")
    )
    return section_page(request, "transfers/section.html", table=table)


def deals(request: HttpRequest) -> HttpResponse:
    table = deals_table(request, own_numbers(signed_in(request)))
    return section_page(request, "transfers/section.html", table=table)


def queue(request: HttpRequest) -> HttpResponse:
    require_administrator(signed_in(request))
    waiting = awaiting_decision().select_related("transferor", "transferee")
    rows = waiting.order_by(F("record_by").asc(nulls_last=True), "submitted_at")
    return section_page(
        request,
        "transfers/queue.html",
        table=table_of(request, QUEUE, rows),
        is_review_on=is_review_on(controls_over([])),
    )


def _form_urls(request: HttpRequest, accounts: QuerySet[Account]) -> Callable[[Account], str]:
    """The form opens in the page's program, unless the account holds only others."""
    shown = shown_program(request)
    blocks = held_in_any_program().filter(account__in=accounts)
    held = set(blocks.values_list("account", "program_id").distinct() if programs()[1:] else ())

    def url_of(account: Account) -> str:
        own = (each for each in (shown, *programs()) if (account.number, each.id) in held)
        return url_in(next(own, shown), "transfer_new", account.number)

    return url_of


def choose_transferor(request: HttpRequest) -> HttpResponse:
    accounts = accounts_with(signed_in(request), Right.PREPARE).filter(closed_at=None)
    return _choose(
        request,
        accounts,
        _form_urls(request, accounts),
        title="Transfer from which account?",
        empty="Only an account's representatives and agents start its transfers.",
    )


def choose_offerer(request: HttpRequest) -> HttpResponse:
    return _choose(
        request,
        accounts_with(signed_in(request), Right.SIGN).filter(closed_at=None),
        lambda account: reverse("deal_new", args=[account.number]),
        title="Offer a deal for which account?",
        empty="Only an account's representatives, and agents who may sign, offer its deals.",
    )


def _choose(
    request: HttpRequest,
    accounts: QuerySet[Account],
    form_of: Callable[[Account], str],
    *,
    title: str,
    empty: str,
) -> HttpResponse:
    if len(first := list(accounts[:2])) == 1:
        return redirect(form_of(first[0]))
    listing = Listing(
        "Accounts",
        [Column("Account", "name", link=form_of, sort=True), Column("Number", "number", sort=True)],
        search=["name", "number"],
        empty=empty,
    )
    context = {"title": title, "table": listing.of(request, accounts)}
    return render(request, "pages/list_page.html", context)


def of_account(request: HttpRequest, number: str) -> HttpResponse:
    person, account = signed_in(request), account_for(request, number)
    direction = Case(When(transferor=account, then=Value("Out")), default=Value("In"))
    rows = _newest_first(transfers_of(account).annotate(direction=direction))
    stops = _stops(controls_over([number]))
    context = {
        "table": table_of(request, OF_ACCOUNT, rows, side=number),
        "proposals": open_proposals().filter(transferor=account).select_related("transferee"),
        "stops": [(each, beginning_effect(each)) for each in stops],
        "form_url": _form_urls(request, Account.objects.filter(pk=number))(account),
        "deals": deals_table(request, own_numbers(person) & {number}, is_brief=True),
        "may_offer": not account.closed_at and has_right(person, account, Right.SIGN),
        "is_suspended": any(each.account_id for each in stops),
        "may_prepare": has_right(person, account, Right.PREPARE),
    }
    return account_page(request, account, "transfers/of_account.html", context)
