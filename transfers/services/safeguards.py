"""A representative chooses an account's safeguards. Tightening is at once; loosening waits."""

from datetime import datetime, timedelta

from django.conf import settings
from django.urls import reverse

from accounts.models import Account, Person, Submission
from accounts.notices.services import Message, notify
from accounts.queries.accounts import representatives_of
from accounts.rights import OPERATOR, Actor, Right, require
from accounts.signing.documents import Document, Signature, certification_for
from accounts.signing.services import accept_submission
from hgats.errors import BadInput, Refused
from hgats.ledger.acts import Act
from hgats.ledger.services import enter
from hgats.pages.formats import instant
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from hgats.wording import counted
from transfers.models import Safeguards
from transfers.queries.disowned import safeguards_without, void_changes
from transfers.queries.safeguards import signers_of, terms_in_words
from transfers.terms import Terms

MAX_TRUSTED = 500


class NothingToChange(Refused):
    pass


class UnworkableSafeguard(Refused):
    pass


def waiting_period() -> timedelta:
    return timedelta(days=settings.HGATS_SAFEGUARD_DAYS)


def safeguards_document(*, account: Account, terms: Terms, now: datetime) -> Document:
    """Refuses terms that could not work, or that change nothing."""
    stored = _stored(account)
    _check(account, terms)
    if terms == (stored.waiting(now) or stored.in_force(now)):
        raise NothingToChange("These are the safeguards already chosen.")
    at_once = terms_in_words(stored.in_force(now).tightened_by(terms))
    when = f"after {counted(waiting_period().days, 'day')}"
    if stored.loosens_at and stored.goes_on_waiting(terms, now):
        when = f"from {instant(stored.loosens_at)}"
    later = {
        f"{name}, {when}": lines
        for name, lines in terms_in_words(terms).items()
        if lines != at_once[name]
    }
    return Document(
        kind="safeguards",
        title="Change of safeguards",
        fields={"Account": str(account), **at_once, **later},
        certifications=[certification_for(account)],
    )


def cancellation_document(*, account: Account, now: datetime) -> Document:
    stored = _stored(account)
    if stored.waiting(now) is None:
        raise NothingToChange("No loosening of this account's safeguards is waiting.")
    return Document(
        kind="safeguards_kept",
        title="Cancellation of the loosening of safeguards",
        fields={"Account": str(account), **terms_in_words(stored.in_force(now))},
        certifications=[certification_for(account)],
    )


@atomic()
def choose_safeguards(
    *, signature: Signature, account: Account, terms: Terms, now: datetime
) -> Safeguards:
    """Whatever in the terms is stricter applies now, and the rest after the waiting period.

    They replace a loosening that was waiting. Its time starts again if they go beyond it.
    """
    require(signature.signer, account, Right.REPRESENT)
    lock(account.number)
    document = safeguards_document(account=account, terms=terms, now=now)
    submission = _accept(signature, document, account, now)
    stored = _stored(account)
    stored.choose(terms, submission=submission, now=now, wait=waiting_period())
    subject, lead = "Safeguards changed", f"{signature.signer} changed the safeguards."
    if stored.loosens_at:
        subject = "Safeguards will be loosened"
        lead += (
            f" The looser ones take effect on {instant(stored.loosens_at)}. If you did not expect "
            "this, cancel it before then, and tell the Administrator."
        )
    _announce(stored, "safeguards_chosen", subject, lead, signature.signer, submission, now)
    return stored


@atomic()
def cancel_loosening(*, signature: Signature, account: Account, now: datetime) -> None:
    require(signature.signer, account, Right.REPRESENT)
    lock(account.number)
    submission = _accept(signature, cancellation_document(account=account, now=now), account, now)
    drop_loosening(
        stored=_stored(account),
        why=f"{signature.signer} cancelled the loosening.",
        actor=signature.signer,
        submission=submission,
        now=now,
    )


def drop_loosening(
    *,
    stored: Safeguards,
    why: str,
    actor: Actor = OPERATOR,
    submission: Submission | None = None,
    now: datetime,
) -> None:
    """The caller holds the account's lock."""
    stored.keep(stored.in_force(now))
    _announce(stored, "safeguards_kept", "Safeguards stay as they are", why, actor, submission, now)


def undo_disowned_safeguards(*, person: Person, now: datetime) -> None:
    """Leave each account as if the person's void changes were never signed. Hold the registry."""
    void = void_changes(wait=waiting_period())
    for stored in Safeguards.objects.filter(
        account__in=void.filter(signer=person).values("account")
    ):
        rebuilt = safeguards_without(void, number=stored.account_id, wait=waiting_period())
        if rebuilt.waiting(now) is None:
            rebuilt.keep(rebuilt.in_force(now))
        if (rebuilt.in_force(now), rebuilt.waiting(now)) != (
            stored.in_force(now),
            stored.waiting(now),
        ):
            lead = f"{person} has disowned a change of the safeguards, so it is undone."
            subject = "Safeguards restored"
            _announce(rebuilt, "safeguards_restored", subject, lead, OPERATOR, None, now)


def announce_loosenings(*, now: datetime) -> None:
    """Journal those whose wait is over. They apply from their instant, even if this is late."""
    due = Safeguards.objects.filter(loosens_at__lte=now)
    for number in due.values_list("account", flat=True):
        with atomic():
            lock(number)
            if stored := due.filter(account=number).first():
                stored.keep(stored.in_force(now))
                subject, lead = "Safeguards loosened", "The waiting period is over."
                _announce(stored, "safeguards_loosened", subject, lead, OPERATOR, None, now)


def _stored(account: Account) -> Safeguards:
    return Safeguards.objects.filter(account=account).first() or Safeguards(
        account_id=account.number
    )


def _accept(
    signature: Signature, document: Document, account: Account, now: datetime
) -> Submission | None:
    return accept_submission(
        signature=signature, document=document, account=account, right=Right.REPRESENT, now=now
    )


def _check(account: Account, terms: Terms) -> None:
    if terms.limit is not None and terms.limit < 1:
        raise BadInput("The size limit is at least 1 allowance.")
    if terms.approvers is not None:
        signers = set(signers_of(account.number).values_list("pk", flat=True))
        if len(terms.approvers) < 2 or not terms.approvers <= signers:
            raise UnworkableSafeguard(
                "For a second approver, choose at least two people who may sign for the account."
            )
    if terms.trusted:
        if len(terms.trusted) > MAX_TRUSTED:
            raise BadInput(f"An account has at most {MAX_TRUSTED:,} trusted transferees.")
        others = Account.objects.filter(pk__in=terms.trusted).exclude(pk=account.pk)
        if unknown := terms.trusted - set(others.values_list("pk", flat=True)):
            raise UnworkableSafeguard(f"{min(unknown)} is not another account of this registry.")


def _announce(
    stored: Safeguards,
    kind: str,
    subject: str,
    lead: str,
    actor: Actor,
    submission: Submission | None,
    now: datetime,
) -> None:
    """Save, journal and tell. The terms are private: they would show a thief what to try."""
    stored.save()
    number = stored.account_id
    private = {"terms": stored.terms, "looser_terms": stored.looser_terms}
    enter(
        act=Act(
            kind=kind,
            at=now,
            actor=actor,
            account=number,
            private=private,
            submission=submission,
            is_sealed=True,
        )
    )
    lines = [lead]
    for heading, terms in (("Now", stored.in_force(now)), ("After the wait", stored.waiting(now))):
        if terms is not None:
            lines += ["", f"{heading}:"]
            for name, (first, *rest) in terms_in_words(terms).items():
                lines += [f"{name}: {first}", *(f"  {each}" for each in rest)]
    message = Message(
        to=representatives_of([number]),
        subject=f"{subject}: {stored.account}",
        body="\n".join(lines),
        path=reverse("safeguards", args=[number]),
    )
    notify(messages=[message], now=now)
