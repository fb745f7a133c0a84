"""Certifying a computed quarter, whose units' totals then are its reports (§60.4174(d), (e))."""

from collections.abc import Collection
from datetime import datetime

from accounts.models import SubmissionFlag
from accounts.rights import Right, require
from accounts.signing.documents import Signature
from allowance_tracking.certification.services.acts import accept
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.services.drafts import locked
from allowance_tracking.emissions.services.flags import note_change, remove_flags
from allowance_tracking.emissions.services.proposing import propose
from compliance.services.reports import require_confirmed, submit_reports
from hgats.monitoring.clock import hours_of
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic


@atomic()
def certify_hours(
    *, signature: Signature, result: Result, confirmed: Collection[str] = (), now: datetime
) -> Result:
    """One signature makes every program's reports, or none."""
    require(signature.signer, result.source.account, Right.SIGN)
    result = locked(result)
    proposal = propose(result, now)
    require_confirmed(proposal.doubts, confirmed)
    if proposal.figures:
        reports = submit_reports(
            signature=signature,
            figures=proposal.figures,
            document=proposal.document,
            confirmed=confirmed,
            now=now,
        )
        result.submission = reports[0].submission
    else:
        period = result.period._asdict()
        result.submission = accept(signature, result.source, proposal.document, now, **period)
    quarter = Result.objects.of(result.source, result.period)
    former = quarter.certified().brief().select_related("upload").first()
    quarter.certified().update(status=Result.Status.REPLACED, stale_because="")
    result.status, result.certified_at = Result.Status.CERTIFIED, now
    result.save()
    remove_flags(result.source, result.period, now)
    if (former.lookback if former else []) != result.lookback:
        cause = f"{result.period} was {'certified' if former is None else 'resubmitted'}."
        start = hours_of(result.period).start
        note_change(source=result.source, first_hour=start, cause=cause, but=result.period, now=now)
    return result


def withdraw_disowned_hours(*, now: datetime) -> None:
    """They are no longer certified, and so no lookback for other quarters."""
    flags = SubmissionFlag.objects.filter(kind=SubmissionFlag.Kind.REPUDIATED)
    disowned = Result.objects.certified().filter(submission__in=flags.values("submission"))
    if not disowned.exists():
        return
    with atomic():
        lock(whole_registry=True)
        for result in disowned.brief().select_related("upload"):
            source, period = result.source, result.period
            quarter = Result.objects.of(source, period)
            quarter.certified().update(status=Result.Status.REPLACED, stale_because="")
            remove_flags(source, period, now)
            if result.lookback:
                cause, start = f"The hours of {period} were disowned.", hours_of(period).start
                note_change(source=source, first_hour=start, cause=cause, but=period, now=now)
