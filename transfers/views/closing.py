"""Closing a general account: on request, or after the Administrator's notice."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.forms.sections import SectionedForm, form_with_rows
from accounts.models import Account, Submission
from accounts.queries.accounts import get_open_general_account
from accounts.rights import Right, has_right, require_administrator
from accounts.views.access import account_for, signed_in
from accounts.views.signing import is_ready_for_review, review_and_sign, signing_page
from ledger.queries import holdings
from pages.fields import LineField, SerialRangesField, TextField
from pages.formats import day
from pages.forms import form_for, form_page, showing_refusals
from pages.listing import Column, Listing
from program.filing_dates import closing_notice_ends
from program.identifiers import MAX_ACCOUNT_NUMBER_LENGTH
from program.serials import SerialRange, count, subtract
from registry import clock
from registry.state import current_program
from transfers.models import Closing
from transfers.orders import Order
from transfers.queries.closing import idle_accounts, unsettled_with
from transfers.queries.transfers import defect, period_awaited
from transfers.services import closing as services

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


class ClosingForm(SectionedForm):
    """One account takes everything, but for any parts that are named for others."""

    most_rows = 50

    def __init__(self, *, account: Account, held: list[SerialRange], **options: Any) -> None:
        super().__init__(**options)
        self.account, self.held = account, held
        self.rows = range(self.count_rows(least=0) if held else 0)
        if not held:
            return
        self.add_label = "Send a part to another account"
        field = self._account_field("Transfer them to account", required=True)
        self.add_section(
            "Its allowances",
            {"transferee": field},
            "This account gets all, but for any part that you send elsewhere.",
        )
        for row in self.rows:
            fields = {
                f"transferee_{row}": self._account_field("To account", required=False),
                f"serials_{row}": SerialRangesField(label="Serials", required=False),
            }
            self.add_section(f"Part {row + 1}", fields)
        if self.rows:
            self.focus_if_added(f"transferee_{self.rows[-1]}")

    def clean(self) -> None:
        for row in self.rows:
            names = f"transferee_{row}", f"serials_{row}"
            if any(map(self.cleaned_data.get, names)):
                self.require(*names)
        given = {
            name: number.upper()
            for name, number in self.cleaned_data.items()
            if name.startswith("transferee") and number
        }
        self.cleaned_data.update(given)
        known = Account.objects.in_bulk(given.values())
        for name, number in given.items():
            if fault := defect(
                transferor=self.account, transferee=known.get(number), number=number, serials=[]
            ):
                self.add_error(name, str(fault))

    def orders(self) -> list[Order]:
        answers, number = self.cleaned_data, self.account.number
        parts = [
            Order(number, answers[f"transferee_{row}"], answers[f"serials_{row}"])
            for row in self.rows
            if answers[f"serials_{row}"]
        ]
        rest = subtract(self.held, [each for part in parts for each in part.serials])
        return [*parts, Order(number, answers["transferee"], rest)] if rest else parts

    def _account_field(self, label: str, *, required: bool) -> LineField:
        return LineField(label=label, max_length=MAX_ACCOUNT_NUMBER_LENGTH, required=required)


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


def _general(request: HttpRequest, number: str, right: Right = Right.READ) -> Account:
    account = account_for(request, number, right)
    if account.is_compliance:
        raise Http404
    return account


def _closing_url(submission: Submission) -> str:
    return reverse("closing", args=[submission.account_id])


def closing_page(request: HttpRequest, number: str) -> HttpResponse:
    person, account = signed_in(request), _general(request, number)
    closing = account.closings.select_related("request").order_by("pk").last()
    is_under_way = closing is not None and closing.ended_at is None
    context = {
        "account": account,
        "closing": closing,
        "is_under_way": is_under_way,
        "transfers": closing.request.transfers.select_related("transferee")
        if closing and closing.request
        else [],
        "may_request": has_right(person, account, Right.REPRESENT),
        "may_answer": is_under_way and has_right(person, account, Right.SIGN),
        "today": clock.local_date(clock.now()),
    }
    return render(request, "transfers/closing.html", context)


@signing_page(then=_closing_url)
def request_to_close(request: HttpRequest, number: str) -> HttpResponse:
    _general(request, number, Right.REPRESENT)
    account, held = get_open_general_account(number), holdings(number)
    form = form_with_rows(request, ClosingForm, account=account, held=held)
    if is_ready_for_review(request, form):
        with showing_refusals(form):
            orders = form.orders()
            services.check_request(number, orders)
            year = period_awaited(serials=held, submitted_at=clock.now()) if held else None
            effect = "The account is closed for good" + (
                ", as soon as its allowances are recorded in their new accounts." if held else "."
            )
            if year:
                effect += f" Those of {year} or older are held until that year's deductions."
            return review_and_sign(
                request,
                form=form,
                document=services.closing_document(account=account, orders=orders),
                act=lambda signature, now: services.request_closing(
                    signature=signature, number=number, orders=orders, now=now
                ),
                context={"effect": effect, "danger": True},
            )
    context = {
        "form": form,
        "account": account,
        "held": held,
        "quantity": count(held),
        "unsettled": unsettled_with(number).first(),
        "cancel": account.get_absolute_url(),
    }
    return render(request, "transfers/closing_request.html", context)


@signing_page(then=_closing_url)
def good_cause(request: HttpRequest, number: str) -> HttpResponse:
    account = _general(request, number, Right.SIGN)
    notice = services.notice_to_answer(number, clock.now())
    form = form_for(request, GoodCauseForm)
    if is_ready_for_review(request, form):
        statement = form.cleaned_data["statement"]
        return review_and_sign(
            request,
            form=form,
            document=services.good_cause_document(account=account, statement=statement),
            act=lambda signature, now: services.state_good_cause(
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
        section="60.4157(b)",
        cancel=notice.get_absolute_url(),
    )


def idle_list(request: HttpRequest) -> HttpResponse:
    require_administrator(signed_in(request))
    context = {
        "idle": IDLE.of(request, idle_accounts(clock.now())),
        "closings": CLOSINGS.of(request, Closing.objects.select_related("account").order_by("-pk")),
        "rule": current_program().accounts,
    }
    return render(request, "transfers/closing_list.html", context)


def give_notice(request: HttpRequest, number: str) -> HttpResponse:
    person, now = signed_in(request), clock.now()
    require_administrator(person)
    account, form = _general(request, number), form_for(request, forms.Form)
    if form.is_valid():
        with showing_refusals(form):
            services.give_closing_notice(actor=person, number=number, now=now)
            messages.success(request, f"The representatives of {account} have notice.")
            return redirect("idle_accounts")
    last_day = closing_notice_ends(current_program(), clock.local_date(now))
    return form_page(
        request,
        form,
        title="Give notice of closing",
        caption=str(account),
        intro=f"Its representatives are told now. It is closed after {day(last_day)}, unless a "
        "transfer into it or a statement of good cause comes first.",
        section="60.4157(b)",
        submit="Send the notice",
        cancel=reverse("idle_accounts"),
    )


def rule(request: HttpRequest, number: str) -> HttpResponse:
    person = signed_in(request)
    require_administrator(person)
    account, form = _general(request, number), form_for(request, RulingForm)
    closing = account.closings.filter(ended_at=None, cause=Closing.Cause.STATED).first()
    if closing is None:
        return redirect("closing", number)
    if form.is_valid():
        with showing_refusals(form):
            services.rule_on_good_cause(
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
