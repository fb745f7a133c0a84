"""Lists of transfers: a person's, and the Administrator's queue."""

from collections.abc import Callable

from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.models import Account
from accounts.parties import own_numbers
from accounts.rights import Right, accounts_with, require_administrator
from accounts.views.access import signed_in
from hgats.ledger.queries import held_in_any_program
from hgats.pages.listing import Column, Listing
from hgats.pages.programs import shown_program, url_in
from hgats.registry import clock
from hgats.registry.state import programs
from transfers.models import Control, Proposal, Transfer
from transfers.queries.controls import controls_over, is_review_on
from transfers.queries.proposals import left_to_sign
from transfers.queries.transfers import awaiting_decision, transfers_seen_by
from transfers.views.deal_lists import deals_table
from transfers.views.listings import PROPOSALS, QUEUE, TRANSFERS, table_of
from transfers.wording import beginning_effect


def newest_first(transfers: QuerySet[Transfer]) -> QuerySet[Transfer]:
    return transfers.select_related("transferor", "transferee").order_by("-pk")


def section_page(request: HttpRequest, template: str, **context: object) -> HttpResponse:
    """A page under Transfers in the navigation. The template extends transfers/section.html."""
    person = signed_in(request)
    shown = {
        "may_prepare": accounts_with(person, Right.PREPARE).filter(closed_at=None).exists(),
        "may_offer": accounts_with(person, Right.SIGN).filter(closed_at=None).exists(),
        "stops": stops_over([]),
    }
    return render(request, template, shown | context)


def stops_over(numbers: list[str]) -> list[tuple[Control, str]]:
    """For transfers/stops.html."""
    stops = (each for each in controls_over(numbers) if each.kind != Control.Kind.REVIEW)
    return [(each, beginning_effect(each)) for each in stops]


def of_person(request: HttpRequest) -> HttpResponse:
    transfers = transfers_seen_by(signed_in(request))
    table = table_of(request, TRANSFERS, newest_first(transfers))
    return section_page(
        request,
        "transfers/section.html",
        title="Transfers",
        table=table,
    )


def prepared(request: HttpRequest) -> HttpResponse:
    theirs = Proposal.all_programs.filter(
        transferor__in=accounts_with(signed_in(request), Right.READ)
    )
    rows = theirs.select_related("transferor", "transferee", "prepared_by")
    table = table_of(
        request, PROPOSALS, rows.order_by(F("closed_at").desc(nulls_first=True), "-pk")
    )
    to_sign = len(left_to_sign(signed_in(request), clock.now()))
    return section_page(
        request, "transfers/section.html", title="Prepared transfers", table=table, to_sign=to_sign
    )


def deals(request: HttpRequest) -> HttpResponse:
    table = deals_table(request, own_numbers(signed_in(request)))
    return section_page(request, "transfers/section.html", title="Deals", table=table)


def queue(request: HttpRequest) -> HttpResponse:
    require_administrator(signed_in(request))
    waiting = awaiting_decision().select_related("transferor", "transferee")
    rows = waiting.order_by(F("record_by").asc(nulls_last=True), "submitted_at")
    return section_page(
        request,
        "transfers/queue.html",
        title="Queue of transfers",
        table=table_of(request, QUEUE, rows),
        is_review_on=is_review_on(controls_over([])),
    )


def form_urls(request: HttpRequest, accounts: QuerySet[Account]) -> Callable[[Account], str]:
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
        form_urls(request, accounts),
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
