"""Transfers that lack a signature, and what a person's signature would do for one."""

from datetime import datetime
from enum import Enum, auto

from django.db.models import Exists, OuterRef, QuerySet

from accounts.models import Account, AccountPermission, Person
from accounts.rights import Right, accounts_with, has_right
from hgats.errors import Refused
from transfers.models import Proposal
from transfers.queries.safeguards import safeguards_of


class AnotherMustSign(Refused):
    pass


class Step(Enum):
    SUBMIT = auto()
    SIGN_FIRST = auto()
    APPROVE = auto()
    WAIT = auto()
    """It is somebody else's signature that is needed."""


def open_proposals() -> QuerySet[Proposal]:
    """Of all programs."""
    return Proposal.all_programs.filter(closed_at=None).order_by("pk")


def orphaned_proposals() -> QuerySet[Proposal]:
    """Open, though neither whoever prepared it nor any first signer still has that right."""

    def retains(who: str, right: Right) -> Exists:
        granted = AccountPermission.objects.filter(
            user=OuterRef(who),
            user__is_active=True,
            content_object=OuterRef("transferor"),
            permission__codename=right.value,
        )
        return Exists(granted)

    return open_proposals().filter(
        ~retains("prepared_by", Right.PREPARE), ~retains("first_signature__signer", Right.SIGN)
    )


def left_to_sign(person: Person, now: datetime) -> list[Proposal]:
    """Those that the account's safeguards leave for this person to sign or approve."""

    def is_their_turn(proposal: Proposal) -> bool:
        approvers = safeguards_of(proposal.transferor).in_force(now).approvers
        return approvers is None or (person.pk in approvers and proposal.first_signer != person)

    theirs = open_proposals().filter(transferor__in=accounts_with(person, Right.SIGN))
    related = ("transferor__safeguards", "transferee", "first_signature__signer")
    found = theirs.select_related(*related).defer("first_signature__content")
    return list(filter(is_their_turn, found))


def next_step(
    *, person: Person, account: Account, first_signer: Person | None = None, now: datetime
) -> Step:
    """A first signature lapses when its signer can no longer sign the account's transfers."""
    approvers = safeguards_of(account).in_force(now).approvers

    def counts(signer: Person) -> bool:
        is_named = approvers is None or signer.pk in approvers
        return is_named and has_right(signer, account, Right.SIGN)

    if not counts(person):
        return Step.WAIT
    if approvers is None:
        return Step.SUBMIT
    if first_signer is None or not counts(first_signer):
        return Step.SIGN_FIRST
    return Step.WAIT if first_signer == person else Step.APPROVE
