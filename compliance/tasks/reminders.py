"""When reminders go out."""

from collections.abc import Iterator
from datetime import date, datetime, time

from compliance.queries.reports import first_report_year
from compliance.services.reminders import remind_of_deadline, remind_of_reports
from hgats.jobs.declarations import Occurrence, Run, Work, dated, job
from hgats.program.calendar import DAY, report_due, transfer_deadline_day
from hgats.program.obligations import Period, quarters_of
from hgats.program.parameters import Program
from hgats.registry.naming import tag_of
from hgats.registry.state import current_registry, program_named, programs, time_zone
from hgats.wording import counted

DAYS_BEFORE_A_REPORT = (14, 3)
DAYS_BEFORE_THE_DEADLINE = (28, 7, 1)
_MORNING = time(8)


@job(
    "compliance.remind_of_reports",
    title="Remind of quarterly reports",
    result_label="People reminded",
)
def report_reminder(
    run: Run, *, year: int, quarter: int, until: str, program: str | None = None
) -> int:
    if _is_overtaken(run, until):
        return 0
    return remind_of_reports(
        program=program_named(program), period=Period(year, quarter), now=run.now
    )


@job(
    "compliance.remind_of_deadline",
    title="Remind of the transfer deadline",
    result_label="People reminded",
)
def deadline_reminder(run: Run, *, year: int, until: str, program: str | None = None) -> int:
    if _is_overtaken(run, until):
        return 0
    return remind_of_deadline(program=program_named(program), year=year, now=run.now)


def _is_overtaken(run: Run, until: str) -> bool:
    """After downtime, only the latest reminder of a date goes out."""
    return bool(until) and run.now >= datetime.fromisoformat(until)


@dated
def reminders(*, start: datetime, end: datetime) -> Iterator[Occurrence]:
    # One from before the registry was served is of no use to anybody, even started by hand.
    start = max(start, current_registry().first_served_at or start)
    for program in programs():
        for year in range(max(start.year - 1, first_report_year(program)), end.year + 1):
            yield from (each for each in _of_year(program, year) if each.at >= start)


def _of_year(program: Program, year: int) -> Iterator[Occurrence]:
    # The first program's jobs name none, so that those already done keep their keys.
    named, tag = {"program": program.prefix} if program.prefix else {}, tag_of(program)
    for quarter in quarters_of(program):
        period = Period(year, quarter)
        for days, at, until in _mornings(report_due(program, *period), DAYS_BEFORE_A_REPORT):
            if at.date() > period.last_day:
                work = report_reminder.of(year=year, quarter=quarter, until=until, **named)
                what = f"the {tag}reports for {period}"
                yield _occurrence(work, what, program.section("quarterly_reports"), days, at)
    if year >= program.first_control_period:
        deadline = transfer_deadline_day(program, year)
        for days, at, until in _mornings(deadline, DAYS_BEFORE_THE_DEADLINE):
            work = deadline_reminder.of(year=year, until=until, **named)
            what = f"the {tag}transfer deadline for {year}"
            yield _occurrence(work, what, program.section("availability"), days, at)


def _mornings(due: date, leads: tuple[int, ...]) -> Iterator[tuple[int, datetime, str]]:
    """Each lead with its instant, and that of the next reminder if there is one."""
    zone = time_zone()
    instants = [datetime.combine(due - days * DAY, _MORNING, zone) for days in leads]
    return zip(leads, instants, [*(at.isoformat() for at in instants[1:]), ""], strict=True)


def _occurrence(work: Work, what: str, section: str, days: int, at: datetime) -> Occurrence:
    names = ("program", "year", "quarter")
    period = ":".join(str(work.arguments[name]) for name in names if name in work.arguments)
    return Occurrence(
        key=f"{work.kind}:{period}:{days}",
        at=at,
        title=f"Remind of {what}, {counted(days, 'day')} ahead",
        section=section,
        work=work,
    )
