"""An account's Safeguards tab, and changing them."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.models import Account, Submission
from accounts.queries.finding import namesakes_among
from accounts.rights import Right, has_right
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import account_for, account_page, open_account_for, signed_in
from accounts.views.account_field import one_account
from hgats.pages.fields import TextField, WholeNumberField
from hgats.pages.formats import day
from hgats.pages.forms import form_for, showing_refusals
from hgats.pages.listing import Column, Listing
from hgats.registry import clock
from hgats.registry.state import programs
from hgats.wording import counted, listed
from transfers.models import Safeguards
from transfers.queries.safeguards import (
    approval_obstacle,
    safeguards_of,
    sent_lately,
    signers_of,
    terms_in_words,
)
from transfers.services.safeguards import (
    MAX_TRUSTED,
    cancel_loosening,
    cancellation_document,
    choose_safeguards,
    safeguards_document,
    waiting_period,
)
from transfers.terms import LIMIT_HOURS, Terms

CHANGES = Listing(
    "Changes",
    [
        Column("Copy of record", "reference", link="get_absolute_url", serials=True),
        Column("What", "title"),
        Column("Signed", "signed_at", hint="signer"),
    ],
    empty="The safeguards have never been changed.",
    per_page=10,
)


class SafeguardsForm(forms.Form):
    approvers = forms.TypedMultipleChoiceField(
        label="People who sign and approve",
        help_text="Tick at least two, or nobody to do without. Others can still prepare.",
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    only_trusted = forms.BooleanField(
        label="Allow transfers only to these accounts", required=False
    )
    trusted = TextField(
        label="Trusted accounts",
        help_text="One to a line, by name or number.",
        required=False,
        max_length=MAX_TRUSTED * 220,
    )
    limit = WholeNumberField(
        label=f"Most allowances in any {LIMIT_HOURS} hours",
        help_text="All the account's transfers count together. Leave it empty for no limit.",
        required=False,
        min_value=1,
    )

    def __init__(self, *, account: Account, terms: Terms, **arguments: Any) -> None:
        trusted = Account.objects.filter(pk__in=terms.trusted or ())
        initial = {
            "approvers": sorted(terms.approvers or ()),
            "only_trusted": terms.trusted is not None,
            "trusted": "\n".join(map(str, trusted)),
            "limit": terms.limit,
        }
        super().__init__(initial=initial, **arguments)
        field: Any = self.fields["approvers"]
        field.choices = [(p.pk, f"{p} ({p.email})") for p in signers_of(account.number)]
        if len(programs()) > 1:
            self.fields["limit"].help_text = (
                "All the account's transfers count together, in every program. Each allowance "
                "counts as one, whatever it is worth, so set the limit by the most valuable. "
                "Leave it empty for no limit."
            )

    def clean_trusted(self) -> frozenset[str]:
        lines = [line for line in self.cleaned_data["trusted"].splitlines() if line.strip()]
        if len(lines) > MAX_TRUSTED:
            raise ValidationError(f"List at most {MAX_TRUSTED:,} accounts.")
        if lines and not self.cleaned_data["only_trusted"]:
            raise ValidationError("Tick the box to use this list, or else empty the list.")
        return frozenset(one_account(line).number for line in lines)

    def terms(self) -> Terms:
        answers = self.cleaned_data
        return Terms(
            approvers=frozenset(answers["approvers"]) or None,
            trusted=answers["trusted"] if answers["only_trusted"] else None,
            limit=answers["limit"],
        )


def _tab_of(submission: Submission) -> str:
    return reverse("safeguards", args=[submission.account_id]) + f"?signed={submission.reference}"


def tab(request: HttpRequest, number: str) -> HttpResponse:
    account, now = account_for(request, number), clock.now()
    stored = safeguards_of(account)
    terms, waiting = stored.in_force(now), stored.waiting(now)
    signed = account.submissions.filter(kind__in=["safeguards", "safeguards_kept"])
    latest = signed.order_by("pk").last()
    context = {
        "stored": stored,
        "in_force": terms_in_words(terms),
        "waiting": waiting and terms_in_words(waiting),
        "obstacle": approval_obstacle(stored, now),
        "left": terms.limit and max(0, terms.limit - sent_lately(number, now)),
        "wait": counted(waiting_period().days, "day"),
        "may_change": not account.closed_at
        and has_right(signed_in(request), account, Right.REPRESENT),
        "just_signed": latest if latest and latest.reference == request.GET.get("signed") else None,
        "changes": CHANGES.of(request, signed.select_related("signer").order_by("-pk")),
    }
    return account_page(request, account, "transfers/safeguards.html", context)


@signing_page(then=_tab_of)
def change(request: HttpRequest, number: str) -> HttpResponse:
    account, now = open_account_for(request, number, Right.REPRESENT), clock.now()
    stored, cancel = safeguards_of(account), reverse("safeguards", args=[number])
    waiting = stored.waiting(now)
    form = form_for(request, SafeguardsForm, account=account, terms=waiting or stored.in_force(now))
    if is_ready_for_review(request, form):
        terms = form.terms()
        effect = _effect(stored, terms, now)
        with showing_refusals(form):
            return review_and_sign(
                request,
                form=form,
                document=safeguards_document(account=account, terms=terms, now=now),
                act=lambda signature, now: choose_safeguards(
                    signature=signature, account=account, terms=terms, now=now
                ),
                warnings=[effect],
                mismatches=namesakes_among(terms.trusted or ()),
                context={"effect": effect, "cancel": cancel},
            )
    context = {
        "form": form,
        "stored": waiting and stored,
        "caption": account,
        "cancel": cancel,
        "wait": counted(waiting_period().days, "day"),
    }
    return render(request, "transfers/safeguards_form.html", context)


def _effect(stored: Safeguards, terms: Terms, now: datetime) -> str:
    in_force, waiting = stored.in_force(now), stored.waiting(now)
    effect = "These safeguards apply at once, and the account's representatives are told."
    if in_force.tightened_by(terms) != terms:
        until = stored.takes_effect(terms, now=now, wait=waiting_period())
        effect = (
            f"What is stricter applies at once. What is looser waits until {day(until)}. The "
            "account's representatives are told, and either can cancel it before then."
        )
        if waiting and not stored.goes_on_waiting(terms, now):
            effect += " This goes beyond the loosening that is waiting, so the wait starts again."
    if waiting:
        old, awaited, kept = map(terms_in_words, (in_force, waiting, waiting.tightened_by(terms)))
        if cut := [name.lower() for name in old if old[name] != awaited[name] != kept[name]]:
            effect += f" It takes back all or part of the waiting loosening of the {listed(cut)}."
    return effect


@signing_page(then=_tab_of)
def keep(request: HttpRequest, number: str) -> HttpResponse:
    account, now = account_for(request, number, Right.REPRESENT), clock.now()
    if safeguards_of(account).waiting(now) is None:
        return redirect("safeguards", number)
    return review_and_sign(
        request,
        document=cancellation_document(account=account, now=now),
        act=lambda signature, now: cancel_loosening(signature=signature, account=account, now=now),
        context={
            "effect": "The safeguards stay as they are above, and the representatives are told.",
            "cancel": reverse("safeguards", args=[number]),
        },
    )
