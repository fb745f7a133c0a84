"""What comes before a first signature: the agreement, and proof of identity (§3.2000(b)(5))."""

from datetime import datetime

from django.urls import reverse

from accounts.models import Agreement, IdentityProof, Person, PersonEvent
from accounts.notices.services import Message, notify, silenced
from accounts.people.queries.people import enrolment_of
from accounts.people.services.people import record_event
from accounts.queries.accounts import administrators
from accounts.rights import Actor, person_of, require_another_administrator
from hgats.errors import BadInput, Refused
from hgats.program.digests import digest
from hgats.registry.locks import lock
from hgats.registry.state import account_certifications
from hgats.registry.transactions import atomic


class NotEnrolled(Refused):
    pass


class AgreementChanged(Refused):
    pass


def require_enrolled(person: Person) -> None:
    if step := enrolment_of(person).missing_record:
        raise NotEnrolled(step)


@atomic()
def accept_agreement(*, person: Person, shown: str, now: datetime) -> None:
    """`shown` is the digest of the text that the person read."""
    statement = account_certifications().signature_agreement
    if shown != digest(statement.text):
        raise AgreementChanged("The agreement changed after you opened it. Read it again.")
    lock(f"person {person.pk}")
    enrolment = enrolment_of(person)
    if enrolment.has_agreed:
        return
    _keep_agreement(actor=person, person=person, text=statement.text, now=now)
    if not enrolment.proof:
        message = Message(
            to=administrators().exclude(pk=person.pk),
            subject=f"Record the identity of {person}",
            body=f"{person} has accepted the signature agreement, and can't sign until you "
            "record how their identity was proved.",
            path=person.get_absolute_url(),
        )
        notify(messages=[message], now=now)


@atomic()
def record_identity(*, actor: Actor, person: Person, method: str, now: datetime) -> None:
    """`method` says in words how the identity was proved."""
    require_another_administrator(actor, person)
    if not method.strip():
        raise BadInput("Say how the identity was proved.")
    by = person_of(actor)
    IdentityProof.objects.create(person=person, method=method, recorded_by=by, recorded_at=now)
    record_event(actor=actor, person=person, kind=PersonEvent.Kind.IDENTIFIED, note=method, now=now)
    message = Message(
        to=[person],
        subject="Your identity is recorded",
        body=enrolment_of(person).next_step or "You can now sign submissions.",
        path=reverse("signature_agreement"),
    )
    notify(messages=[message], now=now)


@atomic()
def vouch_for(*, actor: Actor, person: Person, method: str, now: datetime) -> None:
    """Record whichever of the two is missing, on the word of the operator or Administrator."""
    require_another_administrator(actor, person)
    enrolment = enrolment_of(person)
    if not enrolment.agreement:
        who = person_of(actor) or "The operator"
        word = f"{who} vouched that {person} made a signature agreement outside the registry."
        _keep_agreement(actor=actor, person=person, text=word, now=now)
    if not enrolment.proof:
        with silenced():
            record_identity(actor=actor, person=person, method=method, now=now)


def _keep_agreement(*, actor: Actor, person: Person, text: str, now: datetime) -> None:
    is_vouched = actor != person
    Agreement.objects.create(
        person=person,
        text=text,
        section=account_certifications().signature_agreement.section,
        accepted_at=now,
        is_vouched=is_vouched,
    )
    kind = PersonEvent.Kind.VOUCHED if is_vouched else PersonEvent.Kind.AGREED
    record_event(actor=actor, person=person, kind=kind, note=text, now=now)
