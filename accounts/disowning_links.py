"""The "this wasn't me" links. They work without signing in, since a thief changes the password."""

from django.core.signing import Signer
from django.urls import reverse

from accounts.models import Recovery, Submission


def receipt_seal(submission: Submission) -> str:
    """Tied to the signer's address, so that a mailbox which they gave up can't lock them out."""
    return Signer(salt=__name__).signature(f"{submission.hash} {submission.signer.email}")


def receipt_link(submission: Submission) -> str:
    return reverse("disown_submission", args=[submission.pk, receipt_seal(submission)])


def recovery_seal(recovery: Recovery) -> str:
    return Signer(salt=__name__).signature(f"recovery {recovery.pk} {recovery.old_email}")


def recovery_link(recovery: Recovery) -> str:
    return reverse("disown_recovery", args=[recovery.pk, recovery_seal(recovery)])
