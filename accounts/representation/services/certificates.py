"""Filing a certificate of representation, or an application for a general account.

Filing gives nobody any right. That takes the Administrator: see `confirmation`.
"""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from accounts.models import Account, Certificate, Person, Source, Submission
from accounts.notices.services import Message, notify
from accounts.particulars import Particulars
from accounts.people.services.invitations import invite
from accounts.people.services.people import Contact, check_state, find_or_add_person
from accounts.queries.accounts import administrators, get_open_general_account, representatives_of
from accounts.representation.queries import open_certificates, units_of
from accounts.representation.services.establishment import (
    AlternateIsRepresentative,
    SourceInOtherState,
)
from accounts.representation.services.ownership import check_interests
from accounts.rights import Actor, NotPermitted
from accounts.signing.documents import Document, Signature, each_once
from accounts.signing.services import accept_submission
from accounts.sources.services.listing import UnitFacts, check_units
from hgats.errors import BadInput, Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.pages.formats import state_name
from hgats.registry.locks import lock
from hgats.registry.state import account_certifications
from hgats.registry.transactions import atomic

MOST_OPEN_FILINGS = 50


class CertificateIncomplete(Refused):
    pass


class AlreadyFiled(Refused):
    pass


class CertificateSettled(Refused):
    pass


def certificate_document(particulars: Particulars) -> Document:
    """The representative and the alternate each sign this."""
    if particulars.is_source:
        kind, title = "certificate", "Certificate of representation"
        own = [program.certifications for program in particulars.programs]
        certifications = [*each_once(each.representation for each in own), own[0].source]
    else:
        statements = account_certifications()
        kind, title = "general_application", "Application for a general account"
        certifications = [statements.general_representation, statements.general_account]
    return Document(
        kind=kind,
        title=f"{title}: {particulars.name}",
        fields=particulars.lines(),
        certifications=certifications,
    )


def check_filing(*, filer: Person, particulars: Particulars) -> Account | None:
    """Refuse what could never be confirmed. Gives the account, if it is already open."""
    if particulars.representative.email.lower() != filer.email:
        raise NotPermitted("Only the person named as the representative may file this.")
    account = check_complete(particulars)
    own = open_certificates().filter(representative=filer)
    if particulars.number and (earlier := own.filter(number=particulars.number).first()):
        raise AlreadyFiled(
            f"Your filing {earlier.reference} for this account is still open. Withdraw it first."
        )
    if own.count() >= MOST_OPEN_FILINGS:
        raise AlreadyFiled(f"You have {MOST_OPEN_FILINGS} filings open. Wait until one is decided.")
    return account


def check_complete(particulars: Particulars) -> Account | None:
    representative, alternate = particulars.representative, particulars.alternate
    for person in filter(None, [representative, alternate]):
        if not all([person.name, person.email, person.address, person.telephone]):
            raise CertificateIncomplete("Give each person's name, addresses and telephone number.")
    if alternate and alternate.email.lower() == representative.email.lower():
        raise AlternateIsRepresentative("The alternate must not be the representative.")
    listed = [unit.unit_id for unit in particulars.units]
    check_interests(particulars.interests, is_source=particulars.is_source, units=listed)
    account = Account.objects.filter(pk=particulars.number or "").first()
    if particulars.is_source:
        _check_source(particulars, listed, account)
    elif particulars.number:
        get_open_general_account(particulars.number)
    return account


@atomic()
def file_certificate(
    *, signature: Signature, particulars: Particulars, now: datetime
) -> Certificate:
    """Any person may file, as the representative. It is complete once any alternate has signed."""
    filer = _person(signature.signer)
    lock(f"filings of {filer.pk}", *filter(None, [particulars.number]))
    account = check_filing(filer=filer, particulars=particulars)
    named = particulars.alternate
    certificate = Certificate.objects.create(
        kind=Account.Kind.COMPLIANCE if particulars.is_source else Account.Kind.GENERAL,
        number=particulars.number or "",
        name=particulars.name,
        content=particulars.model_dump(mode="json"),
        representative=filer,
        submission=_accept(signature, particulars, account, now),
        alternate=find_or_add_person(Contact(named.name, named.email)) if named else None,
        status=Certificate.Status.UNSIGNED if named else Certificate.Status.RECEIVED,
        filed_at=now,
        received_at=None if named else now,
    )
    journal(certificate, "certificate_filed", filer, now, submission=certificate.submission)
    if certificate.alternate:
        reason = f"{filer} has named you as the alternate representative of {certificate.name}."
        invite(person=certificate.alternate, by=filer, reason=reason, now=now)
        body = f"{reason} The filing is not complete until you sign it too. You may also decline."
        tell([certificate.alternate], certificate, "needs your signature", body, now)
    _announce(certificate, now)
    return certificate


@atomic()
def countersign(*, signature: Signature, certificate: Certificate, now: datetime) -> Certificate:
    """The alternate's own signature completes the filing (§60.4113(a)(5))."""
    signer = _person(signature.signer)
    if signer.pk != certificate.alternate_id:
        raise NotPermitted("Only the person named as the alternate may sign this.")
    certificate = locked(certificate)
    require_status(certificate, Certificate.Status.UNSIGNED)
    account = check_complete(certificate.particulars)
    certificate.countersignature = _accept(signature, certificate.particulars, account, now)
    certificate.status, certificate.received_at = Certificate.Status.RECEIVED, now
    certificate.save()
    journal(certificate, "certificate_signed", signer, now, submission=certificate.countersignature)
    body = f"{signer} has signed as the alternate. It now waits for the Administrator."
    tell([certificate.representative], certificate, "is complete", body, now)
    _announce(certificate, now)
    return certificate


@atomic()
def withdraw_certificate(*, actor: Person, certificate: Certificate, now: datetime) -> None:
    """Either person whom it names may stop it, until it is confirmed."""
    if actor not in named_in(certificate):
        raise NotPermitted("Only a person whom this names may withdraw it.")
    certificate = locked(certificate)
    require_status(certificate, *Certificate.OPEN)
    verb = "withdrew it" if actor == certificate.representative else "declined to be the alternate"
    settle(certificate, Certificate.Status.WITHDRAWN, f"{actor} {verb}.", actor, now)


def settle(
    certificate: Certificate, status: Certificate.Status, reason: str, actor: Actor, now: datetime
) -> None:
    """End a filing that will never be in force, and tell all who were told of it."""
    certificate.status, certificate.reason, certificate.decided_at = status, reason, now
    certificate.save()
    journal(certificate, f"certificate_{status.value}", actor, now, private={"reason": reason})
    people = {*named_in(certificate), *representatives_of([certificate.number])}
    tell(people, certificate, f"was {status.value}", f"{reason}\n\nIt changed nothing.", now)


def locked(certificate: Certificate) -> Certificate:
    lock(certificate.number or certificate.reference)
    return Certificate.objects.get(pk=certificate.pk)


def require_status(certificate: Certificate, *allowed: str) -> None:
    if certificate.status not in allowed:
        status = certificate.get_status_display()
        raise CertificateSettled(f"{certificate} is {status[0].lower()}{status[1:]}.")


def named_in(certificate: Certificate) -> list[Person]:
    return [each for each in (certificate.representative, certificate.alternate) if each]


def tell(
    people: Iterable[Person],
    certificate: Certificate,
    news: str,
    body: str,
    now: datetime,
    *,
    is_linked: bool = True,
) -> None:
    path = certificate.get_absolute_url() if is_linked else ""
    message = Message(to=people, subject=f"{certificate} {news}", body=body, path=path)
    notify(messages=[message], now=now)


def journal(
    certificate: Certificate,
    kind: str,
    actor: Actor,
    now: datetime,
    *,
    submission: Submission | None = None,
    private: Mapping[str, Any] | None = None,
) -> None:
    is_open = Account.objects.filter(pk=certificate.number).exists()
    act = Act(
        kind=kind,
        at=now,
        actor=actor,
        account=certificate.number if is_open else None,
        details={"certificate": certificate.reference},
        private=private or {},
        submission=submission,
    )
    enter(act=act)


def _check_source(particulars: Particulars, listed: list[str], account: Account | None) -> None:
    check_state(particulars.state)
    if not listed or len(set(listed)) < len(listed):
        raise BadInput("List at least one unit, and each only once.")
    facts = [UnitFacts.of(unit) for unit in particulars.units]
    if account is None:
        check_units({Source(pk=particulars.facility_id, state=particulars.state): facts})
        return
    if account.source.state != particulars.state:
        raise SourceInOtherState(
            f"Facility {particulars.facility_id} is in {state_name(account.source.state)}, "
            f"not in {state_name(particulars.state)}."
        )
    if missing := [unit.unit_id for unit in units_of(account) if unit.unit_id not in listed]:
        raise CertificateIncomplete(
            f"A certificate lists every unit of the plant, and this lacks {', '.join(missing)}."
        )
    check_units({account.source: facts})


def _person(signer: Actor) -> Person:
    if not isinstance(signer, Person) or not signer.is_active:
        raise NotPermitted("A certificate is signed by the people whom it names.")
    return signer


def _accept(
    signature: Signature, particulars: Particulars, account: Account | None, now: datetime
) -> Submission:
    document = certificate_document(particulars)
    submission = accept_submission(
        signature=signature, document=document, account=account, right=None, now=now
    )
    assert submission is not None
    return submission


def _announce(certificate: Certificate, now: datetime) -> None:
    sitting = set(representatives_of([certificate.number])) - set(named_in(certificate))
    warning = (
        f"{certificate.representative} has filed to represent {certificate.name}, and does not "
        "name you. Your rights stay as they are unless the Administrator confirms the filing. "
        "If it is not genuine, tell the Administrator now: the page below lets you object."
    )
    news = "would replace you" + (", and is now complete" if certificate.countersignature else "")
    tell(sitting, certificate, news, warning, now)
    if certificate.received_at:
        body = "Confirm that it is complete and comes from whom it says, or return it."
        tell(administrators(), certificate, "awaits confirmation", body, now)
