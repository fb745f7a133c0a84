"""Keeping what was signed (§60.4110(e)), and sending its receipt."""

from datetime import datetime
from secrets import token_hex

from accounts import hooks
from accounts.acts import Document, Signature
from accounts.models import Account, Submission
from accounts.rights import Operator, Right, require, require_administrator
from accounts.services.notices import Message, notify
from program.digests import canonical, canonical_instant, digest
from program.errors import Refused
from registry.state import current_program


class DocumentChanged(Refused):
    pass


def accept_submission(
    *,
    signature: Signature,
    document: Document,
    account: Account | None,
    right: Right | None = Right.SIGN,
    now: datetime,
) -> Submission | None:
    """Check that the signer may sign this for the account, and keep the copy of record.

    Call it in the transaction that acts on the document, after taking the locks, and give the
    result to the journal's `Act`. With no account or no right, the caller checks who may sign.
    """
    signer = signature.signer
    if isinstance(signer, Operator):
        return None
    if signature.method == Submission.Method.PAPER:
        require_administrator(signer)
    elif account and right:
        require(signer, account, right)
    if signature.reviewed not in (None, document.digest):
        raise DocumentChanged(
            "Something changed after you reviewed this, so it was not signed. Check it again."
        )
    hooks.signing(signature=signature, document=document, account=account, now=now)
    content = canonical(
        document.as_json()
        | {
            "signer": {"name": signer.name, "email": signer.email},
            "method": signature.method.value,
            "signed_at": canonical_instant(now),
            # The hash is public, and must not let anyone test a guess at the content.
            "salt": token_hex(16),
        }
    )
    submission = Submission.objects.create(
        key=signature.key,
        kind=document.kind,
        title=document.title,
        account=account,
        signer=signer,
        method=signature.method,
        signed_at=now,
        content=content,
        hash=digest(content),
    )
    notify(messages=[_receipt(submission)], now=now)
    return submission


def _receipt(submission: Submission) -> Message:
    signed_at = submission.signed_at.astimezone(current_program().time_zone)
    return Message(
        to=[submission.signer],
        subject=f"Receipt {submission.reference}: {submission.title}",
        body=(
            f"You signed “{submission.title}” on {signed_at:%Y-%m-%d at %H:%M:%S %Z}.\n"
            f"Signed with: {submission.get_method_display()}\n"
            f"SHA-256 of the copy of record: {submission.hash}"
        ),
        path=submission.get_absolute_url(),
    )
