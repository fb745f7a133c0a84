"""The "this wasn't me" links. They work without signing in, since a thief changes the password."""

from django.core.signing import Signer
from django.urls import reverse
from django.utils.crypto import constant_time_compare

from accounts.models import Recovery, Submission
from accounts.rights import NotPermitted

_SALT = "this wasn't me"
"""Another would void every link that was already mailed."""


def require_seal(given: str, expected: str) -> None:
    if not constant_time_compare(given, expected):
        raise NotPermitted("This link is not the one that was mailed.")


def receipt_seal(submission: Submission, email: str = "") -> str:
    """Tied to the signer's address, so that a mailbox which they gave up can't lock them out."""
    return Signer(salt=_SALT).signature(f"{submission.hash} {email or submission.signer.email}")


def receipt_link(submission: Submission, email: str = "") -> str:
    return reverse("disown_submission", args=[submission.pk, receipt_seal(submission, email)])


def recovery_seal(recovery: Recovery) -> str:
    return Signer(salt=_SALT).signature(f"recovery {recovery.pk} {recovery.old_email}")


def recovery_link(recovery: Recovery) -> str:
    return reverse("disown_recovery", args=[recovery.pk, recovery_seal(recovery)])
