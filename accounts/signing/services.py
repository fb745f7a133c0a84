"""Keeping what was signed (§60.4110(e)), and sending its receipt."""

from datetime import datetime
from secrets import token_hex

from django.db.models import Exists, QuerySet

from accounts.models import Account, Agreement, IdentityProof, Person, Submission
from accounts.notices.services import Message, absolute_url, notify
from accounts.people.disowning_links import receipt_link
from accounts.people.queries.tokens import live_tokens
from accounts.people.services.enrolment import require_enrolled
from accounts.rights import NotPermitted, Operator, Right, require, require_administrator
from accounts.signing.documents import Document, Signature
from hgats.errors import Refused
from hgats.program.digests import canonical, canonical_instant, digest
from hgats.registry.sql import Compiled, insert
from hgats.registry.state import time_zone


class DocumentChanged(Refused):
    pass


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
    signer = signature.signer
    if isinstance(signer, Operator):
        return None
    is_enrolled = _require_standing(signer, now)
    signed_by: dict[str, object] = {"signer": {"name": signer.name, "email": signer.email}}
    if signature.method == Submission.Method.PAPER:
        require_administrator(signer)
        signed_by = {"signer": {"name": signature.paper_signer}, "keyed_in_by": signed_by["signer"]}
    else:
        if account and right:
            require(signer, account, right)
        if token := signer.acting_token:
            signed_by["token"] = {"reference": token.reference, "name": token.name}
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
            "signed_at": canonical_instant(now),
            # The hash is public, and must not let anyone test a guess at the content.
            "salt": token_hex(16),
        }
    )
    submission = Submission(
        key=signature.key,
        kind=document.kind,
        title=document.title,
        account=account,
        state=state or signer.state,
        signer=signer,
        method=signature.method,
        signed_at=now,
        content=content,
        hash=digest(content),
    )
    insert([submission])
    notify(messages=[_receipt(submission)], now=now)
    return submission


def _require_standing(signer: Person, now: datetime) -> bool:
    """Read again, under the locks: the signer may have been shut out since the request began.

    It gives whether they are enrolled.
    """
    token = signer.acting_token
    found = _standing(person=signer.pk, token=token.pk if token else 0, now=now)
    is_active, has_live_token, *enrolment = found[0]
    if token and not (token.allows(Right.SIGN) and has_live_token):
        raise NotPermitted("This token may not sign.")
    if not is_active:
        raise NotPermitted("Your sign-in is locked or suspended, so you can't sign.")
    return all(enrolment)


@Compiled
def _standing(*, person: int, token: int, now: datetime) -> QuerySet[Person, tuple[bool, ...]]:
    return Person.objects.filter(pk=person).values_list(
        "is_active",
        Exists(live_tokens(now).filter(pk=token)),
        Exists(Agreement.objects.filter(person=person)),
        Exists(IdentityProof.objects.filter(person=person)),
    )


def _receipt(submission: Submission) -> Message:
    signed_at = submission.signed_at.astimezone(time_zone())
    what = f"“{submission.title}” on {signed_at:%Y-%m-%d at %H:%M:%S %Z}"
    if submission.is_paper:
        name = submission.record["signer"]["name"] or "not recorded"
        lines = [f"You keyed in {what}, from paper.", f"Signature on the paper: {name}"]
    else:
        means = f"{submission.get_method_display()} {submission.signer.acting_token or ''}"
        signer = f"Signed by: {submission.signer.name}, {submission.signer.email}"
        lines = [f"You signed {what}.", signer, f"Signed with: {means.strip()}"]
    if submission.account:
        lines.append(f"Account: {submission.account}")
    return Message(
        to=[submission.signer],
        subject=f"Receipt {submission.reference}: {submission.title}",
        body="\n".join([*lines, f"SHA-256 of the copy of record: {submission.hash}"]),
        path=submission.get_absolute_url(),
        postscript=(
            "This wasn't me: lock my sign-in and alert the Administrator.\n"
            + absolute_url(receipt_link(submission))
        ),
    )
