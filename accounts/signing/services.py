"""Keeping what was signed (§60.4110(e)), and sending its receipt."""

from collections.abc import Collection
from datetime import datetime

from accounts.models import Account, Person, Submission
from accounts.notices.services import Message, notify
from accounts.people.services.enrolment import require_enrolled
from accounts.rights import (
    NotPermitted,
    Operator,
    Right,
    ask_for_rights,
    require_administrator,
    require_among,
)
from accounts.signing.documents import Document, Signature
from hgats.errors import Refused
from hgats.program.digests import canonical, canonical_instant, digest, random_hex
from hgats.registry.sql import Statement, Trip, one_trip
from hgats.registry.state import time_zone
from hgats.registry.tables import Table, draw_keys

_SUBMISSIONS = Table(Submission)
_STANDING = Statement("""
    SELECT is_active,
        EXISTS (
            SELECT 1 FROM accounts_token
            WHERE id = :token AND revoked_at IS NULL AND expires_at > :now
        ),
        EXISTS (SELECT 1 FROM accounts_agreement WHERE person_id = :person)
            AND EXISTS (SELECT 1 FROM accounts_identityproof WHERE person_id = :person)
    FROM accounts_person WHERE id = :person
""")


class DocumentChanged(Refused):
    pass


class Signing:
    """A person's signature, with what a trip reads of who may act.

    That is read under the locks: the signer may have been shut out since the request began.
    """

    def __init__(
        self,
        trip: Trip,
        signature: Signature,
        numbers: Collection[str],
        right: Right = Right.SIGN,
        *,
        now: datetime,
    ) -> None:
        assert isinstance(signature.signer, Person)
        self._signature, self._signer, self._now = signature, signature.signer, now
        self._is_paper = signature.method == Submission.Method.PAPER
        self._numbers, self._right = () if self._is_paper else numbers, right
        token = self._signer.acting_token
        self._standing = trip.add(
            _STANDING, person=self._signer.pk, token=token.pk if token else 0, now=now
        )
        self._having = ask_for_rights(trip, self._signer, numbers, right) if self._numbers else []
        self._keys = draw_keys(trip, 1, _SUBMISSIONS)

    def require_right(self) -> None:
        signer, token = self._signer, self._signer.acting_token
        [(is_active, has_live_token, _)] = self._standing
        if token and not (token.allows(Right.SIGN) and has_live_token and is_active):
            raise NotPermitted("This token may not sign.")
        if not is_active:
            raise NotPermitted("Your sign-in is locked or suspended, so you can't sign.")
        if self._is_paper:
            require_administrator(signer)
        require_among(signer, self._numbers, self._having, self._right)

    def copy_of_record(
        self, document: Document, account: Account | None, state: str = ""
    ) -> Submission:
        """Nothing is written until `keep`."""
        self.require_right()
        signature, signer = self._signature, self._signer
        signed_by: dict[str, object] = {"signer": {"name": signer.name, "email": signer.email}}
        if self._is_paper:
            signed_by = {
                "signer": {"name": signature.paper_signer},
                "keyed_in_by": signed_by["signer"],
            }
        else:
            if token := signer.acting_token:
                signed_by["token"] = {"reference": token.reference, "name": token.name}
            [(_, _, is_enrolled)] = self._standing
            if not is_enrolled:
                require_enrolled(signer)
        if signature.reviewed is not None and signature.reviewed != document.digest:
            raise DocumentChanged(
                "Something changed after you reviewed this, so it was not signed. Check it again."
            )
        content = canonical(
            document.as_json()
            | signed_by
            | {
                # Names and addresses change, so these are what `verify` holds the row to.
                "person_id": signer.pk,
                "account": account.pk if account else None,
                "state": state or signer.state,
                "method": signature.method.value,
                "signed_at": canonical_instant(self._now),
                # The hash is public, and must not let anyone test a guess at the content.
                "salt": random_hex(),
            }
        )
        self._row = {
            "id": self._keys[0][0],
            "key": signature.key,
            "kind": document.kind,
            "title": document.title,
            "account_id": account.pk if account else None,
            "state": state or signer.state,
            "signer_id": signer.pk,
            "method": signature.method,
            "signed_at": self._now,
            "content": content,
            "hash": digest(content),
        }
        self._submission = _SUBMISSIONS.stored(self._row)
        self._submission.account, self._submission.signer = account, signer
        return self._submission

    def keep(self, trip: Trip) -> Message:
        """Write the copy of record. It gives the receipt, which the caller sends."""
        _SUBMISSIONS.insert(trip, [self._row])
        return _receipt(self._submission)


def online_signer(signature: Signature) -> Person:
    if not isinstance(signature.signer, Person) or signature.method == Submission.Method.PAPER:
        raise NotPermitted("This is signed online, by a person.")
    return signature.signer


def accept_submission(
    *,
    signature: Signature,
    document: Document,
    account: Account | None,
    right: Right | None = Right.SIGN,
    state: str = "",
    now: datetime,
) -> Submission | None:
    """Check that the signer may sign this for the account, and keep the copy of record.

    Call it in the transaction that acts on the document, after taking the locks, and give the
    result to the journal's `Act`. With no account or no right, the caller checks who may sign.
    `state` lets that State's authority read a submission that has no account.
    """
    if isinstance(signature.signer, Operator):
        return None
    numbers = [account.number] if account and right else []
    with one_trip() as trip:
        signing = Signing(trip, signature, numbers, right or Right.SIGN, now=now)
    submission = signing.copy_of_record(document, account, state)
    with one_trip() as trip:
        notify(messages=[signing.keep(trip)], trip=trip, now=now)
    return submission


def _receipt(submission: Submission) -> Message:
    signed_at = submission.signed_at.astimezone(time_zone())
    what = f"“{submission.title}” on {signed_at:%Y-%m-%d at %H:%M:%S %Z}"
    if submission.is_paper:
        name = submission.record["signer"]["name"] or "not recorded"
        lines = [f"You keyed in {what}, from paper.", f"Signature on the paper: {name}"]
    else:
        means = (
            f"{Submission.Method(submission.method).label} {submission.signer.acting_token or ''}"
        )
        signer = f"Signed by: {submission.signer.name}, {submission.signer.email}"
        lines = [f"You signed {what}.", signer, f"Signed with: {means.strip()}"]
    if submission.account:
        lines.append(f"Account: {submission.account}")
    return Message(
        to=[submission.signer],
        subject=f"Receipt {submission.reference}: {submission.title}",
        body="\n".join([*lines, f"SHA-256 of the copy of record: {submission.hash}"]),
        path=submission.get_absolute_url(),
        receipt_for=submission.pk,
    )
