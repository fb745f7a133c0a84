"""What an account's safeguards would be, had a thief signed nothing."""

from datetime import timedelta

from django.db.models import F, Q, QuerySet

from accounts.models import Submission, SubmissionFlag
from hgats.ledger.models import Entry
from transfers.models import Safeguards
from transfers.terms import Terms

_CHOSEN, _KEPT, _LOOSENED = "safeguards_chosen", "safeguards_kept", "safeguards_loosened"


def void_changes(*, wait: timedelta) -> QuerySet[Submission]:
    """Disowned within the waiting period, or else by a signer whom the Administrator has cleared.

    Otherwise a thief could lift long-standing safeguards at once, by disowning the genuine change.
    """
    is_prompt = Q(flagged_at__lt=F("submission__signed_at") + wait)
    is_cleared = Q(submission__signer__locked_at=None)
    is_cleared |= Q(submission__signer__locked_at__gt=F("flagged_at"))
    flags = SubmissionFlag.objects.filter(is_prompt | is_cleared, kind="repudiated")
    return Submission.objects.filter(
        kind__in=["safeguards", "safeguards_kept"], pk__in=flags.values("submission")
    )


def safeguards_without(void: QuerySet[Submission], *, number: str, wait: timedelta) -> Safeguards:
    """The journal's changes, made again without the void ones. It is not saved."""
    skipped = set(void.filter(account=number).values_list("pk", flat=True))
    entries = Entry.objects.filter(account=number, kind__in=[_CHOSEN, _KEPT, _LOOSENED])
    rebuilt, has_diverged = Safeguards(account_id=number), False
    for entry in entries.select_related("submission").order_by("pk"):
        terms = Terms.from_json(entry.private["terms"])
        if entry.submission_id in skipped:
            has_diverged = True
            continue
        if not has_diverged:
            # As recorded, since the waiting period may have been another then.
            if entry.kind == _CHOSEN and rebuilt.waiting(entry.at):
                rebuilt.terms = terms.as_json()
            else:
                rebuilt.keep(terms)
        if entry.kind == _CHOSEN:
            chosen = Terms.from_json(entry.private["looser_terms"] or entry.private["terms"])
            rebuilt.choose(chosen, submission=entry.submission, now=entry.at, wait=wait)
        elif entry.kind == _KEPT:
            rebuilt.keep(rebuilt.in_force(entry.at))
    return rebuilt
