"""A representative's agents and brokers: delegating and revoking, for one account or many."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.models import Account, Delegation, Person
from accounts.people.queries.addresses import mismatch
from accounts.people.services.people import Contact
from accounts.queries.accounts import delegations_in_force
from accounts.queries.finding import some_of
from accounts.representation.services.delegations import (
    check_delegation,
    delegate_for,
    delegation_document,
    revoke_delegation,
    revoke_delegations,
)
from accounts.rights import NotPermitted, Right, accounts_with
from accounts.signing.views.review import is_ready_for_review, review_and_sign, signing_page
from accounts.views.access import account_for, signed_in
from hgats.pages.fields import LineField
from hgats.pages.forms import form_for, form_page, showing_refusals
from hgats.registry import clock
from hgats.wording import counted

Extent = Delegation.Extent
_POWERS = {
    Extent.READ: "see everything about the account, and change nothing",
    Extent.PREPARE: "see the account, and prepare submissions for you to sign",
    Extent.SIGN: "sign for the account without asking you, and so transfer its allowances away",
}
_LOSS = (
    "They lose every right to {} at once, and are told. What they have signed stands, including "
    "any transfer that is still held."
)


class AccountsForm(forms.Form):
    accounts = forms.MultipleChoiceField(
        label="For which accounts?",
        widget=forms.CheckboxSelectMultiple,
        error_messages={
            "required": "Choose at least one account.",
            "invalid_choice": "Account %(value)s can no longer be chosen.",
        },
    )

    def __init__(self, *, among: Sequence[tuple[str, str]] | None, **options: Any) -> None:
        super().__init__(**options)
        field: Any = self.fields["accounts"]
        if among is None:
            del self.fields["accounts"]
        else:
            field.choices = among


class DelegationForm(AccountsForm):
    name = LineField(label="Their full name", help_text="A person, not a firm.")
    email = forms.EmailField(
        label="Their email address",
        max_length=254,
        help_text="Whoever reads this mailbox gets the right. Check it with care.",
    )
    extent = forms.ChoiceField(
        label="What may they do?",
        choices=[(extent.value, f"{extent.title()}: {words}") for extent, words in _POWERS.items()],
        widget=forms.RadioSelect,
        error_messages={"required": "Choose what they may do."},
    )
    field_order = ["name", "email", "extent", "accounts"]


def _represented(person: Person) -> QuerySet[Account]:
    return accounts_with(person, Right.REPRESENT).filter(closed_at=None).order_by("name", "pk")


def _delegations_of(person: Person) -> QuerySet[Delegation]:
    own = delegations_in_force().filter(account__in=accounts_with(person, Right.REPRESENT))
    return own.order_by("agent__name", "agent", "account__name", "account")


def agents(request: HttpRequest) -> HttpResponse:
    person, by_agent = signed_in(request), defaultdict(list)
    for each in _delegations_of(person):
        by_agent[each.agent].append(each)
    context = {
        "agents": list(by_agent.items()),
        "represents": accounts_with(person, Right.REPRESENT).count(),
    }
    return render(request, "accounts/people/agents.html", context)


@signing_page()
def new_delegation(request: HttpRequest, number: str = "") -> HttpResponse:
    person, own = signed_in(request), _represented(signed_in(request)).in_bulk()
    account = account_for(request, number, Right.REPRESENT) if number else None
    if not (account or own):
        raise NotPermitted("Only a representative or an alternate can delegate.")
    back = reverse("account_people", args=[number]) if account else reverse("agents")
    form = form_for(request, DelegationForm, **_choices(request, None if account else own))
    if is_ready_for_review(request, form):
        answers = form.cleaned_data
        accounts = [account] if account else [a for n, a in own.items() if n in answers["accounts"]]
        extent, email = Extent(answers["extent"]), answers["email"]
        with showing_refusals(form, "email"):
            check_delegation(accounts=accounts, email=email)
            found = mismatch(person, answers["name"], email)
            agent = Contact((found and found.name) or answers["name"], email)
            return review_and_sign(
                request,
                form=form,
                document=delegation_document(accounts=accounts, agent=agent, extent=extent),
                act=lambda signature, now: delegate_for(
                    signature=signature, accounts=accounts, agent=agent, extent=extent, now=now
                ),
                mismatches=[f"{found.words} The right goes with the address."] if found else [],
                context={"effect": _effect(accounts, agent, extent), "cancel": back},
            )
    context = {"form": form, "caption": account or "", "has_others": len(own) > 1, "cancel": back}
    return render(request, "accounts/people/delegate.html", context)


def _choices(request: HttpRequest, own: dict[str, Account] | None) -> dict[str, Any]:
    """The form may start from an agent who is known, and from all the accounts."""
    if own is None:
        return {"among": None}
    initial: dict[str, object] = {
        "accounts": list(own) if "all" in request.GET or len(own) == 1 else []
    }
    key, notes = request.GET.get("agent", "")[:9], {}
    for each in (
        _delegations_of(signed_in(request)).filter(agent=int(key)) if key.isdecimal() else ()
    ):
        initial |= {"name": each.agent.name, "email": each.agent.email}
        notes[each.account_id] = f": now {each.get_extent_display().lower()}"
    return {"among": [(n, f"{a}{notes.get(n, '')}") for n, a in own.items()], "initial": initial}


def _effect(accounts: Sequence[Account], agent: Contact, extent: Extent) -> str:
    earlier = delegations_in_force().filter(account__in=accounts, agent__email=agent.email.lower())
    replaced = [f"{each.account.name} ({each.get_extent_display().lower()})" for each in earlier]
    return (
        f"For each of these {len(accounts):,} accounts, " * (len(accounts) > 1)
        + f"{agent.name} can {_POWERS[extent]}. "
        + (f"This replaces what they have for {some_of(replaced)}. " if replaced else "")
        + "You answer for what they do. It lasts until it is revoked, or until you no longer "
        "represent the account. We tell them by mail."
    )


def revoke(request: HttpRequest, number: str, pk: int) -> HttpResponse:
    account = account_for(request, number, Right.REPRESENT)
    delegation = get_object_or_404(account.delegations, pk=pk)
    form, back = form_for(request, forms.Form), reverse("account_people", args=[number])
    if form.is_valid():
        with showing_refusals(form):
            revoke_delegation(actor=signed_in(request), delegation=delegation, now=clock.now())
            messages.success(request, f"{delegation.agent} can no longer act for this account.")
            return redirect(back)
    others = _delegations_of(signed_in(request)).filter(agent=delegation.agent).exclude(pk=pk)
    kept = [each.account for each in others]
    return form_page(
        request,
        form,
        title=f"Revoke the delegation to {delegation.agent}",
        caption=str(account),
        intro=_LOSS.format("this account")
        + (f" They go on acting for {some_of(kept)}: see Agents, under Desk." if kept else ""),
        submit="Revoke",
        danger=True,
        cancel=back,
    )


def revoke_for_many(request: HttpRequest, pk: int) -> HttpResponse:
    person = signed_in(request)
    ever = Delegation.objects.filter(agent=pk, account__in=accounts_with(person, Right.REPRESENT))
    if not ever.exists():
        raise NotPermitted("That person is no agent of an account that you represent.")
    if not (held := list(_delegations_of(person).filter(agent=pk))):
        messages.info(request, f"{ever[0].agent} no longer acts for any account of yours.")
        return redirect("agents")
    among = [(e.account_id, f"{e.account}: {e.get_extent_display().lower()}") for e in held]
    form = form_for(request, AccountsForm, among=among, initial={"accounts": list(dict(among))})
    agent = held[0].agent
    if form.is_valid():
        chosen = [each for each in held if each.account_id in form.cleaned_data["accounts"]]
        with showing_refusals(form):
            revoke_delegations(actor=person, delegations=chosen, now=clock.now())
            messages.success(
                request, f"{agent} can no longer act for {counted(len(chosen), 'account')}."
            )
            return redirect("agents")
    return form_page(
        request,
        form,
        title=f"Revoke the delegations to {agent}",
        caption=agent.email,
        intro=_LOSS.format("these accounts"),
        submit="Revoke",
        danger=True,
        cancel=reverse("agents"),
    )
