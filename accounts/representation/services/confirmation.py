"""The Administrator's word that a filing is complete, and comes from whom it says."""

from datetime import datetime

from django.db.models import Q

from accounts.models import (
    Account,
    AccountPermission,
    Certificate,
    Person,
    Representation,
    Submission,
    SubmissionFlag,
)
from accounts.people.services.people import Contact
from accounts.queries.accounts import representatives_of
from accounts.reasons import require_reason
from accounts.representation.queries import basis_of, open_certificates, rivals_of
from accounts.representation.services import establishment
from accounts.representation.services.certificates import (
    check_complete,
    journal,
    locked,
    named_in,
    require_status,
    settle,
    tell,
)
from accounts.representation.services.ownership import keep_list
from accounts.rights import OPERATOR, Actor, NotPermitted, Right, require_administrator
from accounts.sources.services.listing import UnitFacts
from hgats.errors import BadInput, Refused, ReviewOutOfDate
from hgats.ledger.models import Entry
from hgats.pages.formats import instant
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic

Status = Certificate.Status


class SignerInDoubt(Refused):
    pass


class LaterCertificateInForce(Refused):
    pass


@atomic()
def confirm_certificate(
    *,
    actor: Actor,
    certificate: Certificate,
    verification: str,
    reviewed: str | None = None,
    now: datetime,
) -> Account:
    """Seat its people, as from its receipt (§60.4112). `reviewed` is the `basis_of` what was shown.

    A new account opens now, not as from then: the books are never changed for a past instant.
    """
    require_administrator(actor)
    if not verification.strip():
        raise BadInput("Say how you checked that it comes from whom it says.")
    lock(whole_registry=True)
    certificate = locked(certificate)
    require_status(certificate, Status.RECEIVED)
    received_at, named = certificate.received_at or now, named_in(certificate)
    if actor in named:
        raise NotPermitted("This names you, so another Administrator must confirm it.")
    if stopped := [person for person in named if not person.is_active]:
        raise SignerInDoubt(f"{stopped[0]} is locked or suspended, so this can't be confirmed.")
    if reviewed not in (None, basis_of(certificate)):
        raise ReviewOutOfDate("The account or a rival filing has changed. Check this page again.")
    check_complete(certificate.particulars)
    terms = Representation.objects.filter(account=certificate.number)
    if terms.filter(began_at__gt=received_at).exists():
        raise LaterCertificateInForce("A later certificate is in force. Return this one.")
    sitting, signers = set(representatives_of([certificate.number])), _signers(certificate.number)
    account = _establish(certificate, actor, now)
    Certificate.objects.filter(number=account.number, status=Status.CONFIRMED).update(
        status=Status.SUPERSEDED
    )
    certificate.number, certificate.status = account.number, Status.CONFIRMED
    certificate.verification, certificate.decided_at = verification, now
    certificate.save()
    keep_list(
        actor=actor,
        account=account,
        interests=certificate.particulars.interests,
        effective_at=received_at,
        submission=certificate.submission,
        now=now,
    )
    journal(certificate, "certificate_confirmed", actor, now, private={"checked": verification})
    _flag(certificate, signers - _signers(account.number), now)
    earlier = Q(received_at__lt=received_at) | Q(received_at=received_at, pk__lt=certificate.pk)
    for rival in rivals_of(certificate).filter(earlier):
        reason = f"{certificate.reference} was received later, and is confirmed."
        settle(rival, Status.SUPERSEDED, reason, actor, now)
    body = f"You represent {account}, with effect from {instant(received_at)}."
    tell(named, certificate, "is confirmed", body, now)
    body = (
        f"You no longer represent {account}, with effect from {instant(received_at)}. "
        "What you did as its representative stands."
    )
    tell(sitting - set(named), certificate, "has replaced you", body, now, is_linked=False)
    return account


@atomic()
def return_certificate(
    *, actor: Actor, certificate: Certificate, reason: str, now: datetime
) -> None:
    require_administrator(actor)
    require_reason(reason, "Say why it is returned.")
    certificate = locked(certificate)
    require_status(certificate, *Certificate.OPEN)
    settle(certificate, Status.RETURNED, reason, actor, now)


def return_filings_of(*, person: Person, now: datetime) -> None:
    """Somebody else may have signed them with the person's credentials."""
    signed = Q(representative=person) | Q(countersignature__signer=person)
    for each in open_certificates().filter(signed).order_by("number"):
        if (certificate := locked(each)).is_open:
            reason = f"{person} has disowned a signature. If this is genuine, file it again."
            settle(certificate, Status.RETURNED, reason, OPERATOR, now)


def _establish(certificate: Certificate, actor: Actor, now: datetime) -> Account:
    stated = certificate.particulars
    # By the people who signed, whose addresses may have changed since.
    representative, *others = (Contact(each.name, each.email) for each in named_in(certificate))
    alternate = others[0] if others else None
    if stated.facility_id is not None:
        return establishment.certify_source(
            actor=actor,
            facility_id=stated.facility_id,
            name=stated.name,
            state=stated.state,
            units=[UnitFacts.of(unit) for unit in stated.units],
            representative=representative,
            alternate=alternate,
            submission=certificate.submission,
            effective_at=certificate.received_at,
            now=now,
        ).account
    act = (
        establishment.change_general_account
        if certificate.number
        else establishment.open_general_account
    )
    return act(
        actor=actor,
        number=certificate.number,
        name=stated.name,
        representative=representative,
        alternate=alternate,
        submission=certificate.submission,
        effective_at=certificate.received_at,
        now=now,
    )


def _signers(number: str) -> set[Person]:
    rights = AccountPermission.objects.filter(
        content_object=number, permission__codename=Right.SIGN.value
    )
    return set(Person.objects.filter(pk__in=rights.values("user")))


def _flag(certificate: Certificate, unseated: set[Person], now: datetime) -> None:
    """What they and their agents signed between the receipt and now stands, with a mark."""
    since = certificate.received_at or now
    # A submission for several accounts names none itself, but its entries do.
    about = Entry.objects.filter(account=certificate.number, at__gte=since).values("submission")
    between = Submission.objects.filter(
        Q(account=certificate.number) | Q(pk__in=about),
        signer__in=unseated,
        signed_at__gte=since,
        certificate=None,
        countersigned=None,
    )
    reason = (
        f"Signed after {certificate.reference}, which ended the signer's authority, was received, "
        "and before it was confirmed. The submission stands."
    )
    SubmissionFlag.objects.bulk_create(
        SubmissionFlag(submission=each, reason=reason, flagged_at=now) for each in between
    )
