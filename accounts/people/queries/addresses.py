"""Whether an address that was typed is that of the person who was named with it."""

from typing import NamedTuple

from django.core.cache import cache
from django.db.models import Q, QuerySet

from accounts.likeness import is_same_name
from accounts.models import Delegation, Person, Representation
from accounts.people.queries.people import has_confirmed_address
from accounts.rights import Right, accounts_with

STRANGERS_A_DAY = 10
"""How many strangers' names one person is told, so that nobody can collect them."""
_DAY_SECONDS = 24 * 60 * 60


class Mismatch(NamedTuple):
    words: str
    name: str = ""
    """Of whoever has the address, if the asker may be told."""


def holder_of(email: str) -> Person | None:
    """Not somebody who signed up under it and never proved it: they lose it to the person named."""
    person = Person.objects.filter(email=email.lower()).first()
    is_unproved = person and person.has_usable_password() and not has_confirmed_address(person)
    return None if is_unproved else person


def mismatch(asker: Person, name: str, email: str) -> Mismatch | None:
    """An address that nobody has gives the same answer as one whose name is right."""
    email, holder = email.lower(), holder_of(email)
    if holder and holder.name and not is_same_name(holder.name, name):
        if _may_be_told(asker, holder):
            return Mismatch(f"{email} is the address of {holder}, not of {name}.", holder.name)
        return Mismatch(f"{email} is the address of somebody whose name here is not {name}.")
    if holder is None or not _known_to(asker).filter(pk=holder.pk).exists():
        others = _known_to(asker).exclude(email=email).order_by("pk").values_list("name", "email")
        if other := next((at for known, at in others if is_same_name(known, name)), None):
            return Mismatch(f"The {name} whom you know has the address {other}, not {email}.")
    return None


def _known_to(asker: Person) -> QuerySet[Person]:
    """Those whose names and addresses the asker's pages show already."""
    if asker.is_administrator:
        return Person.objects.all()
    readable = accounts_with(asker, Right.READ)
    seats = Representation.objects.filter(account__in=readable, ended_at=None)
    agents = Delegation.objects.filter(account__in=readable, ended_at=None)
    return Person.objects.filter(
        Q(pk=asker.pk) | Q(pk__in=seats.values("person")) | Q(pk__in=agents.values("agent"))
    )


def _may_be_told(asker: Person, holder: Person) -> bool:
    """Anybody can sign up, so a stranger's name is only for one whose identity is on record."""
    if _known_to(asker).filter(pk=holder.pk).exists():
        return True
    if not asker.identity_proofs.exists():
        return False
    # Each slot is taken once, so requests at the same moment can't pass the limit.
    slots = [f"name-told:{asker.pk}:{slot}" for slot in range(STRANGERS_A_DAY)]
    taken = cache.get_many(slots)
    return holder.pk in taken.values() or any(
        cache.add(slot, holder.pk, _DAY_SECONDS) for slot in slots if slot not in taken
    )
