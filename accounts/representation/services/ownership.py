"""Revising the list of owners and operators, and noting an objection."""

from collections.abc import Collection, Sequence
from datetime import date, datetime

from accounts.models import Account, Objection, Ownership, Submission
from accounts.notices.services import Message, notify
from accounts.particulars import Interest, interest_lines
from accounts.queries.accounts import administrators, representatives_of
from accounts.queries.participation import main_program
from accounts.representation.queries import units_of
from accounts.rights import Actor, Right
from accounts.signing.documents import Document, Signature, certification_for
from accounts.signing.services import accept_submission
from hgats.errors import BadInput, Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.pages.formats import day
from hgats.program.digests import canonical_instant
from hgats.program.filing_dates import owner_revision_due
from hgats.registry.clock import check_past
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic


def check_interests(
    interests: Sequence[Interest], *, is_source: bool, units: Collection[str]
) -> None:
    whole = next((each for each in interests if not each.unit_id), Interest())
    if not whole.owners or (is_source and not whole.operators):
        raise BadInput("Name at least one owner" + (" and one operator." if is_source else "."))
    for each in interests:
        if each.unit_id and each.unit_id not in units:
            raise BadInput(f"Unit {each.unit_id} has owners, but is not a unit of this plant.")


def revision_due(account: Account, changed_on: date) -> date:
    state = account.source.state if account.is_compliance else None
    return owner_revision_due(main_program(account), changed_on, state)


def owners_document(
    *, account: Account, interests: Sequence[Interest], changed_on: date
) -> Document:
    what = "owners and operators" if account.is_compliance else "ownership interests"
    return Document(
        kind="owners",
        title=f"Revision of {what}: {account.name}",
        fields={
            "Account": str(account),
            "Changed on": day(changed_on),
            **interest_lines(interests, is_source=account.is_compliance),
        },
        certifications=[certification_for(account)],
    )


@atomic()
def revise_owners(
    *,
    signature: Signature,
    account: Account,
    interests: Sequence[Interest],
    changed_on: date,
    now: datetime,
) -> Ownership:
    """It changes nobody's rights, so it needs no confirmation. A late one is taken too."""
    lock(account.number)
    document = owners_document(account=account, interests=interests, changed_on=changed_on)
    submission = accept_submission(
        signature=signature, document=document, account=account, right=Right.REPRESENT, now=now
    )
    return keep_list(
        actor=signature.signer,
        account=account,
        interests=interests,
        changed_on=changed_on,
        submission=submission,
        now=now,
    )


@atomic()
def keep_list(
    *,
    actor: Actor,
    account: Account,
    interests: Sequence[Interest],
    changed_on: date | None = None,
    effective_at: datetime | None = None,
    submission: Submission | None = None,
    now: datetime,
) -> Ownership:
    """A revision has `changed_on`. A certificate's own list is `effective_at` its receipt.

    The caller has checked who states it.
    """
    lock(account.number)
    if account.is_assurance:
        raise Refused("An assurance account's owners are those of its plants.")
    if changed_on:
        check_past(changed_on, field="changed_on", now=now)
    units = [unit.unit_id for unit in units_of(account)]
    check_interests(interests, is_source=account.is_compliance, units=units)
    details = {"account": account.number}
    details |= {"changed_on": changed_on.isoformat()} if changed_on else {}
    details |= {"effective_at": canonical_instant(effective_at)} if effective_at else {}
    act = Act(
        kind="list_owners",
        at=now,
        actor=actor,
        account=account.number,
        details=details,
        private={
            "lists": [each.model_dump(mode="json", exclude_defaults=True) for each in interests]
        },
        submission=submission if changed_on else None,
    )
    enter(act=act)
    return Ownership.objects.create(
        account=account,
        content=[each.model_dump(mode="json") for each in interests],
        stated_at=effective_at or now,
        changed_on=changed_on,
        due_on=revision_due(account, changed_on) if changed_on else None,
        submission=submission,
    )


def objection_document(*, account: Account, objector: str, grounds: str) -> Document:
    return Document(
        kind="objection",
        title=f"Objection concerning the representation of {account.name}",
        fields={"Account": str(account), "On behalf of": objector, "Grounds": grounds},
        certifications=[main_program(account).certifications.objection],
    )


@atomic()
def note_objection(
    *, signature: Signature, account: Account, objector: str, grounds: str, now: datetime
) -> Objection:
    """Anyone may object. It stays nothing, and nobody rules on it (§60.4114)."""
    lock(account.number)
    if not (objector.strip() and grounds.strip()):
        raise BadInput("Say who objects, and why.")
    document = objection_document(account=account, objector=objector, grounds=grounds)
    submission = accept_submission(
        signature=signature, document=document, account=account, right=None, now=now
    )
    act = Act(
        kind="objection_noted",
        at=now,
        actor=signature.signer,
        account=account.number,
        submission=submission,
    )
    enter(act=act)
    message = Message(
        to={*administrators(), *representatives_of([account.number])},
        subject=document.title,
        body=f"An objection on behalf of {objector} is noted. It stops and undoes nothing.",
        path=submission.get_absolute_url() if submission else "",
    )
    notify(messages=[message], now=now)
    return Objection.objects.create(
        account=account, objector=objector, grounds=grounds, received_at=now, submission=submission
    )
