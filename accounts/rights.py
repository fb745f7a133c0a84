"""Who may do what. Services call the `require` functions; pages only ask, to hide a link."""

from collections.abc import Collection, Iterable
from enum import StrEnum
from typing import Final

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet

from accounts.models import Account, AccountPermission, Person, Submission
from accounts.queries.accounts import authorities_of
from hgats.pages.formats import state_name
from hgats.registry.sql import Statement, Trip

_GRANTED = Statement(
    """SELECT content_object_id FROM accounts_accountpermission
    WHERE user_id = :person AND content_object_id IN :numbers
        AND (SELECT codename FROM auth_permission WHERE id = permission_id) = :right""",
    str,
)


class Right(StrEnum):
    """An account's object permissions. Each is granted together with those before it."""

    READ = "read"
    PREPARE = "prepare"
    SIGN = "sign"
    REPRESENT = "represent"


class Operator:
    """Whoever runs the hgats command, and the schedule. Has the database, and so every right."""

    pk = None
    is_administrator = True

    def __str__(self) -> str:
        return "The registry"


OPERATOR: Final = Operator()
Actor = Person | Operator


def person_of(actor: Actor) -> Person | None:
    """Whom a record names as having acted. The operator is nobody."""
    return actor if isinstance(actor, Person) else None


class NotPermitted(PermissionDenied):
    pass


def has_right(actor: Actor, account: Account, right: Right) -> bool:
    return isinstance(actor, Operator) or bool(_having(actor, [account.pk], right))


def _having(person: Person, numbers: Collection[str], right: Right) -> list[str]:
    having = ask_for_rights(trip := Trip(), person, numbers, right)
    trip.make()
    return having


def ask_for_rights(trip: Trip, person: Person, numbers: Collection[str], right: Right) -> list[str]:
    """Those of the accounts that are among `accounts_with`, once the trip is made."""
    token = person.acting_token
    if not person.is_active or (token and not token.allows(right)):
        return []
    if person.office and right is Right.READ:
        return list(
            accounts_with(person, right).filter(pk__in=numbers).values_list("pk", flat=True)
        )
    covered = [number for number in numbers if not token or token.covers(number)]
    return trip.add(_GRANTED, person=person.pk, right=right.value, numbers=covered)


def accounts_with(person: Person, right: Right) -> QuerySet[Account]:
    """The Administrator reads every account and an authority its State's, but neither signs.

    Through an API token, a person has only what both they and the token have.
    """
    token, accounts = person.acting_token, Account.objects.all()
    if not person.is_active or (token and not token.allows(right)):
        return accounts.none()
    if token and token.accounts is not None:
        accounts = accounts.filter(pk__in=token.accounts)
    if right is Right.READ and person.is_administrator:
        return accounts
    granted = AccountPermission.objects.filter(user=person, permission__codename=right.value)
    chosen = Q(pk__in=granted.values("content_object"))
    if right is Right.READ and person.is_authority:
        chosen |= Q(source__state=person.state)
    return accounts.filter(chosen)


def readers_among(people: Iterable[Person], number: str) -> list[Person]:
    """Who may still be told of an account's business, of those who once had a part in it."""
    granted = AccountPermission.objects.filter(content_object=number, user__suspended_at=None)
    still = set(granted.values_list("user", flat=True))
    return [each for each in people if each.pk in still]


def require(actor: Actor, account: Account, right: Right) -> None:
    if not has_right(actor, account, right):
        raise _lacking(actor, account.number, right)


def require_each(actor: Actor, numbers: Collection[str], right: Right) -> None:
    """In one query. Nobody has a right to an account that does not exist."""
    if isinstance(actor, Person):
        require_among(actor, numbers, _having(actor, numbers, right), right)


def require_among(
    person: Person, numbers: Collection[str], having: Collection[str], right: Right
) -> None:
    """`having` is what `ask_for_rights` gave."""
    if lacking := {*numbers} - {*having}:
        raise _lacking(person, min(lacking), right)


def _lacking(actor: Actor, number: str, right: Right) -> NotPermitted:
    token = actor.acting_token if isinstance(actor, Person) else None
    is_tokens = token and not (token.allows(right) and token.covers(number))
    act = {Right.READ: "see", Right.REPRESENT: "represent"}.get(right, f"{right} for")
    who = "This token has" if is_tokens else "You have"
    return NotPermitted(f"{who} no right to {act} account {number}.")


def require_administrator(actor: Actor) -> None:
    if isinstance(actor, Person) and not (actor.is_active and actor.is_administrator):
        raise NotPermitted("Only the Administrator may do this.")


def require_authority(actor: Actor, state: str) -> None:
    if isinstance(actor, Operator):
        return
    if not (actor.is_active and actor.is_authority and actor.state == state):
        raise NotPermitted(f"Only the permitting authority of {state_name(state)} may do this.")


def require_another_administrator(actor: Actor, person: Person) -> None:
    """Nobody vouches for, shuts out or lets in themselves."""
    require_administrator(actor)
    if actor == person:
        raise NotPermitted("Another Administrator must do this for you.")


def require_reader(person: Person, submission: Submission) -> None:
    """Its signer, the readers of its account, and the authority of the State that it is for."""
    if person.acting_token and not person.acting_token.covers(submission.account_id):
        raise NotPermitted("This token is limited to other accounts.")
    if submission.signer_id == person.pk:
        return
    if submission.account:
        require(person, submission.account, Right.READ)
    elif not (person.is_authority and person.state == submission.state):
        require_administrator(person)


def require_permitting(actor: Actor, state: str) -> None:
    """The State's permitting authority, or the Administrator if it has none (§60.4102)."""
    if actor.is_administrator and not authorities_of(state).filter(is_active=True).exists():
        require_administrator(actor)
    else:
        require_authority(actor, state)


def oversees(actor: Actor, state: str) -> bool:
    """The State's permitting authority, or the Administrator."""
    if isinstance(actor, Operator):
        return True
    return actor.is_active and (
        actor.is_administrator or (actor.is_authority and actor.state == state)
    )


def require_overseer(actor: Actor, state: str) -> None:
    if not oversees(actor, state):
        raise NotPermitted(
            f"Only the Administrator or the authority of {state_name(state)} may do this."
        )
