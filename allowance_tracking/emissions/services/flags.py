"""After a change: drafts go stale, and certified quarters are computed again and compared."""

from datetime import datetime
from functools import reduce
from operator import or_

from django.db.models import F, Q

from accounts.models import Source
from accounts.notices.services import Message, notify
from accounts.queries.accounts import representatives_of
from allowance_tracking.emissions import discarding
from allowance_tracking.emissions.comparison import differences, misfits
from allowance_tracking.emissions.computed import NO_REACH, Computed
from allowance_tracking.emissions.members import UNITS_CHANGED, have_changed, members_of
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.queries import quarter_url
from allowance_tracking.emissions.services.drafts import keep, remove
from hgats.jobs.declarations import Work
from hgats.jobs.models import Job
from hgats.jobs.services import enqueue
from hgats.program.obligations import Period
from hgats.progress import Progress
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic

CHECK_JOB = "emissions.check"


def note_change(
    *, source: Source, first_hour: int, cause: str, now: datetime, but: Period | None = None
) -> None:
    """Something changed from this clock hour on. The caller holds the account's lock."""
    live = source.results.exclude(status=Result.Status.REPLACED)
    reached = set(live.filter(reach__gte=first_hour).values_list("year", "quarter")) - {but}
    if not reached:
        return
    # All of a quarter's results together, since a flag is computed with its certified one.
    touched = live.filter(reduce(or_, (Q(year=year, quarter=n) for year, n in reached)))
    touched = touched.exclude(reach=NO_REACH)
    touched.update(stale_because=cause, changes=F("changes") + 1)
    if touched.certified().exists():
        _check_later(source, now)


def note_unit_change(*, source: Source, now: datetime) -> None:
    """No hour rests on a unit's dates, so only a quarter that they may flag or clear is checked."""
    live = source.results.filter(status__in=(Result.Status.CERTIFIED, Result.Status.COMPUTED))
    settled = list(live.filter(stale_because="").brief())
    flagged = {each.period for each in source.results.flags().brief()} if settled else set()
    reached, cause = [], "A unit's applicability or dates changed."
    for each in (each for each in settled if not each.is_flag):
        if have_changed(each.summary, members_of(source, each.period)):
            reached.append(each)
            cause = UNITS_CHANGED
        elif each.is_signed and (each.period in flagged or any(misfits(each))):
            reached.append(each)
    source.results.filter(pk__in=[each.pk for each in reached]).update(stale_because=cause)
    if any(each.is_signed for each in reached):
        _check_later(source, now)


def remove_flags(source: Source, period: Period, now: datetime) -> None:
    """Their files are found by their rows: no signature or disowning may wait for the store."""
    flags = Result.objects.of(source, period).flags()
    if names := [name for row in flags.values_list(*Result.FILE_FIELDS) for name in row]:
        discarding.discard_names([name for name in names if name], now)
        remove(flags)


def _check_later(source: Source, now: datetime) -> None:
    work = Work(CHECK_JOB, {"source": source.pk})
    # A job that has not begun will see this change, since it looks under the same lock.
    waiting = Job.objects.filter(kind=CHECK_JOB, state=Job.State.QUEUED, arguments=work.arguments)
    if not waiting.exists():
        title = f"Check the certified hours of {source.account.name}"
        enqueue(work=work, by=None, title=title, now=now)


def check_certified(*, source: Source, progress: Progress, now: datetime) -> None:
    """Each quarter's outcome is committed alone, so the job can start again after any."""
    from allowance_tracking.emissions.computing.neighbours import Shelf
    from allowance_tracking.emissions.computing.quarter import compute_quarter

    stale = source.results.certified().exclude(stale_because="")
    done, shelf = 0, Shelf()
    while True:
        with atomic():
            lock(source.account_id)
            certified, left = stale.select_related("upload").first(), stale.count()
        if certified is None:
            return
        progress(done, done + left, f"Checking {certified.period}")
        computed = compute_quarter(certified, shelf=shelf)
        with atomic():
            lock(source.account_id)
            unchanged = stale.filter(pk=certified.pk, changes=certified.changes)
            if unchanged.update(stale_because="", reach=computed.reach):
                _settle(certified, computed, now)
        done += 1


def _settle(certified: Result, computed: Computed, now: datetime) -> None:
    source, period = certified.source, certified.period
    flags = Result.objects.of(source, period).flags()
    unfit = list(misfits(certified))
    if not computed.faults:
        _renew_availability(certified, computed)
    if not (computed.faults or unfit or differences(certified.summary, computed.summary)):
        remove_flags(source, period, now)
        return
    flag = flags.first() or Result(source=source, upload=certified.upload, **period._asdict())
    is_news = (
        flag.pk is None
        or flag.faults != computed.faults
        or bool(differences(flag.summary, computed.summary))
        or any(each not in flag.flagged_for for each in unfit)
    )
    if is_news:
        flag.flagged_for = " ".join([certified.stale_because, *unfit])
    keep(flag, computed, now)
    if is_news:
        notify(messages=[_notice(certified, flag)], now=now)


def _renew_availability(certified: Result, computed: Computed) -> None:
    """It says what the next outage will cost, and is no part of what was signed."""
    details = certified.details
    for location, monitors in details.monitors.items():
        for parameter, monitor in monitors.items():
            if renewed := computed.details.monitors.get(location, {}).get(parameter):
                monitor.availability = renewed.availability
    Result.objects.filter(pk=certified.pk).update(kept_details=details.model_dump(mode="json"))


def _notice(certified: Result, flag: Result) -> Message:
    account = flag.source.account
    lines = [f"{flag.flagged_for} The certified hours of {flag.period} were computed again."]
    if flag.faults:
        lines.append("They now have faults. Mend the plan, or upload the quarter again.")
    else:
        lines += map(str, differences(certified.summary, flag.summary))
        lines.append("The report stands as it is until you recertify the quarter.")
    return Message(
        to=representatives_of([account.number]),
        subject=f"Recertify {flag.period} for {account.name}",
        body="\n".join(lines),
        path=quarter_url(account.number, flag.period),
    )
