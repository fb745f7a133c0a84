"""An account's Owners page, and stating, correcting and withdrawing their shares."""

from datetime import date

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from accounts.models import Account, Submission
from accounts.particulars import interest_lines
from accounts.queries.participation import main_program
from accounts.representation.services.shares import (
    Shares,
    check_shares,
    share_lines,
    shares_document,
    state_shares,
    withdraw_shares,
    withdrawal_document,
)
from accounts.representation.share_forms import SharesForm
from accounts.representation.shares import (
    UNASSIGNED,
    Owned,
    owned,
    owner_key,
    percent,
    shared_units,
)
from accounts.rights import Right, has_right
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import account_for, account_page, signed_in
from hgats.pages.formats import day
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.registry import clock
from hgats.wording import listed

REVISIONS_SHOWN = 10


def _owned_account(request: HttpRequest, number: str, right: Right) -> Account:
    account = account_for(request, number, right)
    if account.is_assurance:
        raise Http404("An assurance account's owners are those of its plants.")
    return account


def _owners_url(submission: Submission) -> str:
    return reverse("account_owners", args=[submission.account_id])


def owners_page(request: HttpRequest, number: str) -> HttpResponse:
    account = _owned_account(request, number, Right.READ)
    on_file, units = owned([number])[number], shared_units([number])[number]
    today, names = clock.local_date(clock.now()), on_file.spellings | {UNASSIGNED: "Unassigned"}
    interests = on_file.lists[-1].interests if on_file.lists else ()
    revisions = account.ownerships.exclude(due_on=None).select_related("submission").order_by("-pk")
    stated = account.owner_shares.select_related("submission").order_by("-from_day", "-pk")
    context = {
        "owners": {"fields": interest_lines(interests, is_source=account.is_compliance).items()},
        "revisions": [
            (each, each.due_on and clock.local_date(each.stated_at) > each.due_on)
            for each in revisions[:REVISIONS_SHOWN]
        ],
        "shares": [
            (unit_id, names[key], percent(amount))
            for unit_id in units
            for key, amount in on_file.on(unit_id, today).items()
        ],
        "gaps": list(on_file.gaps(units, today)),
        "stated": [
            (row, _standing(on_file, row.pk, today), share_lines(row.percents).items())
            for row in stated
        ],
        "may_file": not account.closed_at
        and has_right(signed_in(request), account, Right.REPRESENT),
    }
    return account_page(request, account, "accounts/filings/owners.html", context)


def _standing(on_file: Owned, pk: int, today: date) -> str:
    row = next((each for each in on_file.stated if each.pk == pk), None)
    if row is None or row.from_day > today:
        return "To come" if row else "Put aside"
    return "In force" if row == on_file.stated_on(today) else "Past"


@signing_page(then=_owners_url)
def state(request: HttpRequest, number: str, pk: int | None = None) -> HttpResponse:
    """With `pk`, they correct those."""
    account = _owned_account(request, number, Right.REPRESENT)
    on_file, units = owned([number])[number], shared_units([number])[number]
    if not on_file.lists:
        return redirect("account_owners", number)
    wrong = get_object_or_404(account.owner_shares, pk=pk, ended_at=None) if pk else None
    today = clock.local_date(clock.now())
    starting = {
        unit_id: {owner_key(name): n for name, n in wrong.percents.get(unit_id, {}).items()}
        if wrong
        else on_file.on(unit_id, today)
        for unit_id in units
    }
    initial = {"from_day": wrong.from_day if wrong else None}
    form = form_for(request, SharesForm, on_file=on_file, starting=starting, initial=initial)
    if is_ready_for_review(request, form):
        with showing_refusals(form):
            shares = Shares(
                account=account,
                from_day=form.cleaned_data["from_day"],
                percents=form.percents(),
                in_place_of=wrong.from_day if wrong else None,
            )
            check_shares(shares)
            effect = _effect(shares, on_file, units, today)
            return review_and_sign(
                request,
                form=form,
                document=shares_document(shares),
                act=lambda signature, now: state_shares(
                    signature=signature, shares=shares, now=now
                ),
                warnings=[effect],
                context={"effect": effect},
            )
    return form_page(
        request,
        form,
        title="Correct the owners' shares" if wrong else "State the owners' shares",
        caption=str(account),
        intro="Give each owner's interest, or the share of allowances that their contract gives "
        "it. Leave out an owner that has none. Shares are not public.",
        section=main_program(account).cite(
            "certificate" if account.is_compliance else "general_accounts"
        ),
        cancel=reverse("account_owners", args=[number]),
    )


def _effect(shares: Shares, on_file: Owned, units: list[str], today: date) -> str:
    others = (each.from_day for each in on_file.stated if each.from_day != shares.in_place_of)
    stop = min((each for each in others if each > shares.from_day), default=None)
    words = [
        f"These shares hold until those from {day(stop)} take over."
        if stop
        else "These shares hold until you state others.",
        "No allowance moves.",
    ]
    if min(shares.from_day, shares.in_place_of or today) < today:
        words.append("Owners' statements for the days since then are worked out afresh.")
    if left := [unit_id for unit_id in units if unit_id not in shares.percents]:
        words.append(
            f"You gave none for unit {listed(left)}. A unit with none is its sole owner's, or "
            "else unassigned."
        )
    return " ".join(words)


@signing_page(then=_owners_url)
def withdraw(request: HttpRequest, number: str, pk: int) -> HttpResponse:
    account = _owned_account(request, number, Right.REPRESENT)
    from_day = get_object_or_404(account.owner_shares, pk=pk, ended_at=None).from_day
    effect = (
        "They stay on file, but count for no day: any earlier shares run on in their place. "
        "Owners' statements are worked out afresh."
    )
    return review_and_sign(
        request,
        document=withdrawal_document(account=account, from_day=from_day),
        act=lambda signature, now: withdraw_shares(
            signature=signature, account=account, from_day=from_day, now=now
        ),
        context={
            "effect": effect,
            "danger": True,
            "cancel": reverse("account_owners", args=[number]),
        },
    )
