"""Whose own business an account's trades are.

The Administrator and a permitting authority read accounts by their office, which makes them no
party to a price.
"""

from typing import Any

from django.db.models import QuerySet

from accounts.models import Account, AccountPermission, Person, Submission
from accounts.rights import NotPermitted, Right, accounts_with


def own_accounts(person: Person) -> QuerySet[Account]:
    """Those that the person represents or is an agent of, as far as any token reaches."""
    granted = AccountPermission.objects.filter(user=person, permission__codename=Right.READ.value)
    return accounts_with(person, Right.READ).filter(pk__in=granted.values("content_object"))


def own_numbers(person: Person) -> set[str]:
    return set(own_accounts(person).values_list("pk", flat=True))


def is_withheld(submission: Submission, person: Person) -> bool:
    """Of its confidential part, from a reader who is no party."""
    if submission.signer_id == person.pk or "confidential" not in submission.record:
        return False
    return not own_accounts(person).filter(pk=submission.account_id).exists()


def part_for(submission: Submission, person: Person) -> dict[str, Any] | None:
    """Of a submission for several accounts, what it says of those that the person may read.

    None if that is nothing, or if they may open the whole.
    """
    if submission.account_id or submission.signer_id == person.pk or person.is_administrator:
        return None
    record = submission.record
    whose = record.get("accounts", {})
    readable = accounts_with(person, Right.READ).filter(pk__in=set(whose.values()))
    if not (shown := {None, *readable.values_list("pk", flat=True)}) - {None}:
        return None
    own = own_numbers(person)
    return {
        "fields": [each for each in record["fields"] if whose.get(each[0]) in shown],
        "confidential": [e for e in record.get("confidential", ()) if whose.get(e[0]) in own],
        "certifications": record["certifications"],
        "signer": record["signer"],
    }


def exact_copy(submission: Submission, person: Person) -> bytes:
    """The bytes that were hashed, for a reader of the submission."""
    if is_withheld(submission, person):
        raise NotPermitted("This record has a trade's terms, so only a party may download it.")
    return submission.content.encode()
