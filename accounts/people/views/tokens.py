"""A person's API tokens: the list, making one, and revoking one."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.models import Token
from accounts.notices.services import absolute_url
from accounts.people.forms import SigningCredentialsForm
from accounts.people.services.tokens import MOST_DAYS, make_token, revoke_token
from accounts.rights import Right, accounts_with
from accounts.sign_in.second_factor import lacks_second_factor
from accounts.views.access import signed_in
from hgats.pages.confirming import confirmation
from hgats.pages.fields import LineField, WholeNumberField
from hgats.pages.formats import day
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.pages.listing import Column, Listing
from hgats.pages.secret_pages import making_a_secret, secret_page
from hgats.registry import clock
from hgats.wording import counted

MOST_ACCOUNTS_TO_PICK = 500


def _standing(token: Token) -> str:
    if token.revoked_at:
        return "Revoked"
    return "Works" if token.expires_at > clock.now() else "Expired"


def _accounts(token: Token) -> str:
    if token.accounts is None:
        return "All of yours"
    is_few = len(token.accounts) <= 3
    return ", ".join(token.accounts) if is_few else counted(len(token.accounts), "account")


TOKENS = Listing(
    "API tokens",
    [
        Column("Token", "name", hint="reference"),
        Column("May", lambda token: token.extent.capitalize()),
        Column("Accounts", _accounts),
        Column("Expires", lambda token: day(token.expires_at)),
        Column("Last used", lambda token: token.last_used_on or "Never"),
        Column("Status", _standing, tag={"Works": "success"}),
        Column(
            "Action",
            lambda token: "Revoke" if _standing(token) == "Works" else None,
            link=lambda token: reverse("revoke_token", args=[token.pk]),
        ),
    ],
    empty="You have no token.",
)


class TokenForm(SigningCredentialsForm):
    name = LineField(max_length=100, help_text="What will use it. Each signature names it.")
    extent = forms.ChoiceField(
        label="What may it do?",
        choices=Token.Extent.choices,
        initial=Token.Extent.READ,
        widget=forms.RadioSelect,
        help_text="Never more than you may do yourself. What it signs binds you as your "
        "password does, with no second factor.",
    )
    accounts = forms.MultipleChoiceField(
        label="Limit it to these accounts",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none ticked, it works for every account of yours, now or later.",
    )
    days = WholeNumberField(
        label="Days until it expires", initial=90, min_value=1, max_value=MOST_DAYS
    )
    field_order = ["name", "extent", "accounts", "days"]

    def __init__(self, *, http_request: HttpRequest, **options: Any) -> None:
        super().__init__(http_request=http_request, **options)
        own = accounts_with(self.person, Right.READ)[:MOST_ACCOUNTS_TO_PICK]
        field: Any = self.fields["accounts"]
        field.choices = [(account.number, str(account)) for account in own]
        if not field.choices:
            del self.fields["accounts"]


def tokens(request: HttpRequest) -> HttpResponse:
    table = TOKENS.of(request, signed_in(request).tokens.order_by("-pk"))
    return render(request, "accounts/people/tokens.html", {"table": table})


@secret_page(then="tokens", remedy="If you did not copy the token, revoke it and make another.")
def new_token(request: HttpRequest) -> HttpResponse:
    person = signed_in(request)
    if lacks_second_factor(person):
        messages.info(request, "Set up a second factor before you make a token.")
        return redirect("mfa_index")
    form = form_for(request, TokenForm, http_request=request)
    if form.is_valid():
        answers = form.cleaned_data
        with showing_refusals(form), making_a_secret(request):
            token, secret = make_token(
                actor=person,
                person=person,
                name=answers["name"],
                extent=Token.Extent(answers["extent"]),
                accounts=answers.get("accounts") or None,
                days=answers["days"],
                now=clock.now(),
            )
            context = {"token": token, "secret": secret, "address": absolute_url("/api/v1/")}
            return render(request, "accounts/people/token_made.html", context)
    return form_page(
        request,
        form,
        caption="API tokens",
        title="Make a token",
        submit="Make the token",
        cancel=reverse("tokens"),
    )


def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    token = get_object_or_404(person.tokens, pk=pk)
    if token.revoked_at:
        return redirect("tokens")
    return confirmation(
        request,
        title="Revoke the token",
        caption=f"Token {token}",
        loss="It stops working at once, and for good. What it has signed stands.",
        submit="Revoke",
        cancel=reverse("tokens"),
        act=lambda: revoke_token(actor=person, token=token, now=clock.now()),
        done=f"Token {token} no longer works.",
        then=reverse("tokens"),
    )
