"""Idle accounts: the Administrator's notice, the statement of good cause, and the ruling."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.rights import Right, require_administrator
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import signed_in
from hgats.pages.fields import TextField
from hgats.pages.formats import day
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.listing import Column, Listing
from hgats.program.filing_dates import closing_notice_ends
from hgats.registry import clock
from hgats.registry.state import account_rules, programs
from transfers.documents import good_cause_document
from transfers.models import Closing
from transfers.queries.closing import idle_accounts
from transfers.services.idle_accounts import (
    give_closing_notice,
    notice_to_answer,
    rule_on_good_cause,
    state_good_cause,
)
from transfers.views.closing import closing_url, general_account_for

IDLE = Listing(
    "Idle accounts",
    [
        Column("Account", "name", link="get_absolute_url", hint="number", sort=True),
        Column("Opened", "opened_at", format=day, sort=True),
        Column(
            "Next step",
            lambda _: "Give notice",
            link=lambda a: reverse("closing_notice", args=[a.pk]),
        ),
    ],
    search=["name", "number"],
    empty="No general account is idle.",
)


def _standing(closing: Closing) -> str:
    if closing.ended_at:
        return "Stopped" if closing.stopped_because else "Closed"
    if closing.last_day is None:
        return "Awaiting its transfers"
    return "Good cause to decide" if closing.cause == Closing.Cause.STATED else "Under notice"


CLOSINGS = Listing(
    "Closings",
    [
        Column("Account", "account.name", link="get_absolute_url", hint="account_id", sort=True),
        Column("Begun", "begun_at", format=day, sort=True),
        Column("Notice ends", "last_day", sort=True),
        Column(
            "Status", _standing, tag={"Good cause to decide": "warning", "Under notice": "info"}
        ),
    ],
    search=["account.name", "account.number"],
    empty="No account has been closed or given notice.",
)


class GoodCauseForm(forms.Form):
    statement = TextField(label="Why the account should stay open")


class RulingForm(forms.Form):
    decision = forms.ChoiceField(
        label="Is this good cause?",
        choices=[
            ("yes", "Yes: the account stays open"),
            ("no", "No: it closes when the notice ends"),
        ],
        widget=forms.RadioSelect,
    )
    reason = TextField(label="Reason", help_text="The representative is sent this.")


def idle_list(request: HttpRequest) -> HttpResponse:
    require_administrator(signed_in(request))
    context = {
        "idle": IDLE.of(request, idle_accounts(clock.now())),
        "closings": CLOSINGS.of(request, Closing.objects.select_related("account").order_by("-pk")),
        "rule": account_rules(),
    }
    return render(request, "transfers/closing_list.html", context)


def give_notice(request: HttpRequest, number: str) -> HttpResponse:
    person, now = signed_in(request), clock.now()
    require_administrator(person)
    account, form = general_account_for(request, number), form_for(request, forms.Form)
    if form.is_valid():
        with showing_refusals(form):
            give_closing_notice(actor=person, number=number, now=now)
            messages.success(request, f"The representatives of {account} have notice.")
            return redirect("idle_accounts")
    last_day = closing_notice_ends(programs()[0], clock.local_date(now))
    return form_page(
        request,
        form,
        title="Give notice of closing",
        caption=str(account),
        intro=f"Its representatives are told now. It is closed after {day(last_day)}, unless a "
        "transfer into it or a statement of good cause comes first.",
        section=programs()[0].cite("idle_accounts"),
        submit="Send the notice",
        cancel=reverse("idle_accounts"),
    )


@signing_page(then=closing_url)
def good_cause(request: HttpRequest, number: str) -> HttpResponse:
    account = general_account_for(request, number, Right.SIGN)
    notice = notice_to_answer(number, clock.now())
    form = form_for(request, GoodCauseForm)
    if is_ready_for_review(request, form):
        statement = form.cleaned_data["statement"]
        return review_and_sign(
            request,
            form=form,
            document=good_cause_document(account=account, statement=statement),
            act=lambda signature, now: state_good_cause(
                signature=signature, number=number, statement=statement, now=now
            ),
            context={"effect": "The account stays open until the Administrator has decided."},
        )
    return form_page(
        request,
        form,
        title="Keep the account open",
        caption=str(account),
        intro=f"The Administrator must have your statement by {day(notice.last_day)}.",
        section=programs()[0].cite("idle_accounts"),
        cancel=notice.get_absolute_url(),
    )


def rule(request: HttpRequest, number: str) -> HttpResponse:
    person = signed_in(request)
    require_administrator(person)
    account, form = general_account_for(request, number), form_for(request, RulingForm)
    closing = account.closings.filter(ended_at=None, cause=Closing.Cause.STATED).first()
    if closing is None:
        return redirect("closing", number)
    if form.is_valid():
        with showing_refusals(form):
            rule_on_good_cause(
                actor=person,
                number=number,
                is_accepted=form.cleaned_data["decision"] == "yes",
                reason=form.cleaned_data["reason"],
                now=clock.now(),
            )
            messages.success(request, "The representatives are told of your decision.")
            return redirect(closing)
    return form_page(
        request,
        form,
        title="Decide on good cause",
        caption=str(account),
        intro=f"The representative states: “{closing.statement}”",
        submit="Decide",
        cancel=closing.get_absolute_url(),
    )
