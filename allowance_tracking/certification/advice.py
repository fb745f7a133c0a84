"""In plain words: what a system's standing means for its hours, and who has to do what."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from django.urls import reverse

from accounts.overview import Duty
from allowance_tracking.certification import periods
from allowance_tracking.certification.models import Application
from allowance_tracking.certification.standing import CertificationStatus, State
from allowance_tracking.certification.systems import EMISSION_TEST
from allowance_tracking.certification.wording import day_of, hour_text, tests_text
from hgats.monitoring.clock import END_OF_TIME
from hgats.pages.formats import day
from hgats.wording import counted


class Advice(NamedTuple):
    meaning: str
    section: str


def advice(standing: CertificationStatus) -> Advice:
    state, loss, cite = standing.state, standing.loss, standing.program.cite
    if loss:
        if loss.application and loss.application.is_recertification:
            values, start, section = "substituted", standing.changed or 0, "75.20(b)(5)"
        else:
            values, section = "replaced by potential values", cite("loss_of_certification")
            start = min(e.start for e in standing.status().uncertified if e.end == END_OF_TIME)
        return Advice(f"Its readings are {values} from {hour_text(start)}.", section)
    if standing.certified is None:
        text = "Its readings do not count: every hour gets the potential value."
        return Advice(text, cite("maximum_potential"))
    counts = f"Its readings count from {hour_text(standing.certified)}"
    if state is State.EXEMPT:
        doubt = "" if standing.ruling else f" The {standing.reviewer} may question that."
        return Advice(f"{counts}, as the plan states.{doubt}", cite("already_certified"))
    if state is State.PROVISIONAL:
        return Advice(
            f"{counts}, unless the application is disapproved.", cite("provisional_certification")
        )
    return Advice(f"{counts}.", cite("application_review"))


def steps_due(
    standing: CertificationStatus, deadline: date | None, ran: Mapping[date, bool]
) -> Iterator[Duty]:
    """For the representative. `deadline` is the unit's, by §60.4170(b).

    `ran` says whether the location operated, on the days since a loss whose hours are certified.
    """
    system, source, found = standing.system, standing.source, standing.evidence
    program, number, cite = standing.program, source.account_id, standing.program.cite

    def duty(title: str, page: str, arg: object, due: date | None, section: str) -> Duty:
        url, plant = reverse(page, args=[arg]), source.account.name
        return Duty(title=title, url=url, due=due, subject=plant, section=section)

    for each in standing.awaited:
        what, section = "Answer the question about", cite("already_certified")
        if each.application:
            what, section = "Complete the application for", cite("application_incomplete")
        yield duty(f"{what} the {system}", "certification_answer", each.pk, each.answer_by, section)
    if found is None:
        return
    if not found.lacking:
        due = periods.application_due(program, day_of(found.completed), source.state)
        yield duty(
            f"Apply to certify the {system}",
            "certification_apply",
            number,
            due,
            cite("certification_applications"),
        )
        return
    title = f"Test the {system}"
    if len(found.lacking) < len(standing.required) or standing.loss:
        title += f" ({tests_text(found.lacking)})"
    if standing.loss:
        days = program.monitoring.retest_operating_days
        title += f", within {days} unit operating days of {day(standing.loss.issued_on)}"
        deadline = _retest_due(standing, standing.loss.issued_on, ran)
    section = cite("retests") if standing.loss else cite("monitoring_deadlines")
    page = "monitoring_plan_submit" if EMISSION_TEST in found.lacking else "monitor_tests_submit"
    yield duty(title, page, number, deadline, section)


def _retest_due(
    standing: CertificationStatus, issued: date, ran: Mapping[date, bool]
) -> date | None:
    """Days with no certified hours may have been idle, so they make nothing overdue."""
    source = standing.source
    idle = {when for when, did_run in ran.items() if not did_run}
    program = standing.program
    due = periods.retest_due(program, issued, source.state, idle)
    used = sum(did_run for when, did_run in ran.items() if issued < when <= due)
    is_certain = used >= program.monitoring.retest_operating_days
    return due if is_certain or due >= standing.today else None


def time_left(application: Application, today: date) -> str:
    if application.review_ends is None or application.status_on(today) != application.Status.REVIEW:
        return ""
    days = (application.review_ends - today).days
    return f"{counted(days, 'day')} left" if days else "Ends today"
