"""What a representative lets an agent or broker do. The representative still answers for it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Delegation, Person, Representation, Submission
from accounts.notices.services import Message, notify
from accounts.people.services.invitations import invite
from accounts.people.services.people import Contact, find_or_add_person
from accounts.queries.accounts import (
    delegations_in_force,
    representatives_by_account,
    representatives_of,
)
from accounts.queries.finding import some_of
from accounts.representation.services.permissions import set_right
from accounts.rights import OPERATOR, Actor, NotPermitted, Right, require_each
from accounts.signing.documents import Document, Signature, certification_for
from accounts.signing.services import accept_submission
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from hgats.wording import counted, listed


class CannotDelegate(Refused):
    pass


class DelegationEnded(Refused):
    pass


def delegation_document(
    *, accounts: Sequence[Account], agent: Contact, extent: Delegation.Extent
) -> Document:
    terms = {"Agent or broker": agent.name, "Email address": agent.email.lower()}
    terms["May"] = str(extent.label)
    several = {f"Account {each.number}": each for each in accounts if len(accounts) > 1}
    names = {label: each.name for label, each in several.items()}
    statements = [certification_for(each) for each in accounts]
    return Document(
        kind="delegation",
        title=f"Delegation to {agent.name}",
        fields=terms | names if several else {"Account": str(accounts[0])} | terms,
        certifications=list({each.section: each for each in statements}.values()),
        accounts={label: each.number for label, each in several.items()},
    )


def check_delegation(*, accounts: Sequence[Account], email: str) -> None:
    chosen, email = Account.objects.filter(pk__in=[each.pk for each in accounts]), email.lower()
    if closed := chosen.exclude(closed_at=None).first():
        raise CannotDelegate(f"Account {closed.number} is closed.")
    seats = Representation.objects.filter(person__email=email, ended_at=None)
    if own := list(chosen.filter(pk__in=seats.values("account"))):
        which = some_of(own) if len(accounts) > 1 else "this account"
        raise CannotDelegate(f"{email} represents {which}, and has every right already.")
    if Person.objects.filter(email=email).exclude(office="").exists():
        raise CannotDelegate("The Administrator and permitting authorities can't be agents.")


def delegate(
    *,
    signature: Signature,
    account: Account,
    agent: Contact,
    extent: Delegation.Extent,
    now: datetime,
) -> Delegation:
    return delegate_for(
        signature=signature, accounts=[account], agent=agent, extent=extent, now=now
    )[0]


@atomic()
def delegate_for(
    *,
    signature: Signature,
    accounts: Sequence[Account],
    agent: Contact,
    extent: Delegation.Extent,
    now: datetime,
) -> list[Delegation]:
    """For all the accounts, or none. A later delegation to the same agent replaces the earlier."""
    giver, numbers = signature.signer, [each.number for each in accounts]
    if not isinstance(giver, Person) or signature.method == Submission.Method.PAPER:
        raise NotPermitted("Only a representative or an alternate can delegate.")
    lock(*numbers)
    require_each(giver, numbers, Right.REPRESENT)
    submission = accept_submission(
        signature=signature,
        document=delegation_document(accounts=accounts, agent=agent, extent=extent),
        account=accounts[0] if len(accounts) == 1 else None,
        right=None,
        now=now,
    )
    assert submission, "Only the operator leaves no copy of record."
    check_delegation(accounts=accounts, email=agent.email)
    person, given = find_or_add_person(agent), []
    earlier = delegations_in_force().filter(account__in=numbers, agent=person)
    replaced = [each.account for each in earlier]
    earlier.update(ended_at=now, why_ended="A later delegation replaced it.")
    for account in accounts:
        delegation = Delegation.objects.create(
            account=account,
            agent=person,
            extent=extent,
            given_by=giver,
            submission=submission,
            began_at=now,
        )
        set_right(person=person, account=account, right=Right(extent.value))
        _journal("delegation", delegation, actor=giver, submission=submission, now=now)
        given.append(delegation)
    news = f"{giver} has let {person} {extent.label.lower()} for"
    messages = [
        Message(
            to=[reader],
            subject=f"A delegation for {_names(own)}",
            body=f"{news} {listed(own)}.",
            path=reverse("account_people", args=[own[0].number])
            if len(own) == 1
            else reverse("accounts" if reader == person else "agents"),
        )
        for reader, own in _concerned(person, accounts).items()
        if reader != giver
    ]
    notify(messages=messages, now=now)
    invite(person=person, by=giver, reason=f"{news} {listed(accounts)}.", now=now)
    for account in replaced:
        hooks.rights_reduced(person=person, account=account, now=now)
    return given


def revoke_delegation(*, actor: Actor, delegation: Delegation, now: datetime) -> None:
    revoke_delegations(actor=actor, delegations=[delegation], now=now)


@atomic()
def revoke_delegations(*, actor: Actor, delegations: Sequence[Delegation], now: datetime) -> None:
    """Either representative may, and needs no signature: taking a right away must be quick."""
    numbers = {each.account_id for each in delegations}
    lock(*numbers)
    require_each(actor, numbers, Right.REPRESENT)
    current = list(delegations_in_force().filter(pk__in=[each.pk for each in delegations]))
    if len(current) < len(delegations):
        which = "One of these delegations" if len(delegations) > 1 else "This delegation"
        raise DelegationEnded(f"{which} has already ended.")
    end_delegations(delegations=current, why=f"{actor} revoked it.", actor=actor, now=now)


def end_delegations(
    *, delegations: Iterable[Delegation], why: str, actor: Actor = OPERATOR, now: datetime
) -> None:
    """The caller holds their accounts' locks."""
    lost: dict[Person, list[Account]] = defaultdict(list)
    for delegation in delegations:
        account, agent = delegation.account, delegation.agent
        delegation.ended_at, delegation.why_ended = now, why
        delegation.save(update_fields=["ended_at", "why_ended"])
        if agent not in representatives_of([account.number]):
            set_right(person=agent, account=account, right=None)
        _journal("delegation_ended", delegation, actor=actor, now=now)
        lost[agent].append(account)
    for agent, accounts in lost.items():
        messages = [
            Message(
                to=[reader],
                subject=f"A delegation for {_names(own)} has ended",
                body=f"The delegation to {agent} for {listed(own)} has ended. {why} "
                "What they signed under it stands.",
            )
            for reader, own in _concerned(agent, accounts).items()
        ]
        notify(messages=messages, now=now)
        for account in accounts:
            hooks.rights_reduced(person=agent, account=account, now=now)


def _concerned(agent: Person, accounts: Sequence[Account]) -> dict[Person, list[Account]]:
    """Each hears once, and a representative only of their own accounts."""
    people, own = representatives_by_account([each.number for each in accounts]), defaultdict(list)
    for account in accounts:
        for person in dict.fromkeys([agent, *people[account.number]]):
            own[person].append(account)
    return own


def _names(accounts: Sequence[Account]) -> str:
    return accounts[0].name if len(accounts) == 1 else counted(len(accounts), "account")


def _journal(
    kind: str,
    delegation: Delegation,
    *,
    actor: Actor,
    submission: Submission | None = None,
    now: datetime,
) -> None:
    enter(
        act=Act(
            kind=kind,
            at=now,
            actor=actor,
            account=delegation.account_id,
            details={"right": str(delegation.extent)},
            private={"agent": delegation.agent.email, "why_ended": delegation.why_ended},
            submission=submission,
        )
    )


def end_with_their_giver(*, account: Account, people: Collection[Person], now: datetime) -> None:
    given = delegations_in_force().filter(account=account, given_by__in=people)
    why = "Whoever gave it no longer represents the account."
    end_delegations(delegations=given, why=why, now=now)


def end_for_a_new_representative(*, account: Account, person: Person, now: datetime) -> None:
    held = delegations_in_force().filter(account=account, agent=person)
    end_delegations(delegations=held, why="The agent now represents the account.", now=now)
