"""Opening accounts and seating their representatives, once the paperwork is complete."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import datetime
from typing import Any

from accounts import hooks
from accounts.models import Account, Representation, Source, Submission
from accounts.people.services.people import Contact, check_state, find_or_add_person
from accounts.queries.accounts import get_open_general_account
from accounts.representation.queries import seated_in
from accounts.representation.services.delegations import (
    end_for_a_new_representative,
    end_with_their_giver,
)
from accounts.representation.services.permissions import set_right
from accounts.rights import Actor, Right, require_administrator
from accounts.sources.services.listing import UnitFacts, list_units
from hgats.errors import Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.program.identifiers import compliance_account_number, general_account_number
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic


class AccountExists(Refused):
    pass


class SourceInOtherState(Refused):
    pass


class AlternateIsRepresentative(Refused):
    pass


@atomic()
def certify_source(
    *,
    actor: Actor,
    facility_id: int,
    name: str,
    state: str,
    units: Sequence[UnitFacts],
    representative: Contact,
    alternate: Contact | None = None,
    submission: Submission | None = None,
    effective_at: datetime | None = None,
    now: datetime,
) -> Source:
    """Act on a complete certificate of representation, first or superseding (§60.4151(a)).

    A unit or a program that a later certificate leaves out remains: leaving takes a last day.
    `effective_at` is when the certificate was received, from which its people's terms run.
    """
    require_administrator(actor)
    check_state(state)
    # Allocations that wait for this account get their serials now.
    lock(whole_registry=True)
    account, _ = Account.objects.update_or_create(
        number=compliance_account_number(facility_id),
        defaults={"name": name},
        create_defaults={"name": name, "kind": Account.Kind.COMPLIANCE, "opened_at": now},
    )
    source, _ = Source.objects.get_or_create(
        facility_id=facility_id, defaults={"state": state, "account": account}
    )
    if source.state != state:
        raise SourceInOtherState(f"Facility {facility_id} is in {source.state}, not in {state}.")
    list_units({source: units})
    listed = [unit.as_json() for unit in units]
    enter(
        act=Act(
            kind="certify_source",
            at=now,
            actor=actor,
            account=account.number,
            details={"facility_id": facility_id, "name": name, "state": state, "units": listed}
            | _effect(effective_at),
            private=contacts_as_json(representative, alternate),
            submission=submission,
        )
    )
    seat(
        account=account,
        representative=representative,
        alternate=alternate,
        effective_at=effective_at,
        now=now,
    )
    hooks.sources_certified(sources=[source], now=now)
    return source


@atomic()
def open_general_account(
    *,
    actor: Actor,
    name: str,
    representative: Contact,
    alternate: Contact | None = None,
    number: str | None = None,
    submission: Submission | None = None,
    effective_at: datetime | None = None,
    now: datetime,
) -> Account:
    """Act on a complete application (§60.4151(b)(2)). By default the number is the lowest free."""
    require_administrator(actor)
    # A transfer to a number that is not yet open must fall wholly before or after this.
    lock(whole_registry=True)
    number = number or _free_general_number()
    if Account.objects.filter(pk=number).exists():
        raise AccountExists(f"Account {number} already exists.")
    account = Account.objects.create(
        number=number, kind=Account.Kind.GENERAL, name=name, opened_at=now
    )
    act = Act(kind="open_general_account", at=now, actor=actor, submission=submission)
    _seat_general(account, act, representative, alternate, effective_at)
    return account


@atomic()
def change_general_account(
    *,
    actor: Actor,
    number: str,
    name: str,
    representative: Contact,
    alternate: Contact | None = None,
    submission: Submission | None = None,
    effective_at: datetime | None = None,
    now: datetime,
) -> Account:
    """Act on a superseding application (§60.4151(b)(3))."""
    require_administrator(actor)
    lock(number)
    account = get_open_general_account(number)
    account.name = name
    account.save(update_fields=["name"])
    act = Act(kind="change_general_account", at=now, actor=actor, submission=submission)
    _seat_general(account, act, representative, alternate, effective_at)
    return account


def seat(
    *,
    account: Account,
    representative: Contact,
    alternate: Contact | None,
    effective_at: datetime | None = None,
    now: datetime,
) -> None:
    """Put these people in the two roles. Whoever leaves loses every right (§60.4112)."""
    since = min(effective_at or now, now)
    wanted = {Representation.Role.REPRESENTATIVE.value: find_or_add_person(representative)}
    if alternate:
        wanted[Representation.Role.ALTERNATE.value] = find_or_add_person(alternate)
    if len(set(wanted.values())) < len(wanted):
        raise AlternateIsRepresentative("The alternate must not be the representative.")
    terms, seated = account.representations.filter(ended_at=None), seated_in(account)
    terms.filter(role__in=[role for role in seated if seated[role] != wanted.get(role)]).update(
        ended_at=since
    )
    for role, person in wanted.items():
        if seated.get(role) != person:
            Representation.objects.create(account=account, person=person, role=role, began_at=since)
            set_right(person=person, account=account, right=Right.REPRESENT)
            end_for_a_new_representative(account=account, person=person, now=now)
    if left := set(seated.values()) - set(wanted.values()):
        for person in left:
            set_right(person=person, account=account, right=None)
        end_with_their_giver(account=account, people=left, now=now)
        for person in left:
            hooks.rights_reduced(person=person, account=account, now=now)


def contacts_as_json(representative: Contact, alternate: Contact | None) -> dict[str, Any]:
    contacts = {"representative": representative, "alternate": alternate}
    return {role: asdict(contact) for role, contact in contacts.items() if contact}


def _seat_general(
    account: Account,
    act: Act,
    representative: Contact,
    alternate: Contact | None,
    effective_at: datetime | None,
) -> None:
    details = {"account": account.number, "name": account.name} | _effect(effective_at)
    private = contacts_as_json(representative, alternate)
    enter(act=replace(act, account=account.number, details=details, private=private))
    seat(
        account=account,
        representative=representative,
        alternate=alternate,
        effective_at=effective_at,
        now=act.at,
    )


def _effect(effective_at: datetime | None) -> dict[str, Any]:
    return {"effective_at": effective_at.isoformat()} if effective_at else {}


def _free_general_number() -> str:
    general = Account.objects.filter(kind=Account.Kind.GENERAL)
    taken = set(general.values_list("number", flat=True))
    numbers = map(general_account_number, range(1, len(taken) + 2))
    return next(number for number in numbers if number not in taken)
