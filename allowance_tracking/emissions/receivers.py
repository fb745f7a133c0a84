"""What this app does when a lower one calls a hook."""

from collections.abc import Collection, Iterator, Sequence
from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.urls import reverse

from accounts import hooks
from accounts.models import Account, Participation, Person, Source, Submission, Unit
from accounts.overview import Duty, Panel, summarized
from accounts.queries.participation import main_program, sources_in
from accounts.rights import Right, accounts_with
from accounts.topics import EMISSIONS_TAB
from allowance_tracking.certification.hooks import standing_changed
from allowance_tracking.certification.queries.standings import standings
from allowance_tracking.emissions.models import Result
from allowance_tracking.emissions.monitor_steps import steps_of
from allowance_tracking.emissions.queries import (
    awaiting_signature,
    flags_among,
    foremost,
    results_of,
)
from allowance_tracking.emissions.services.certifying import withdraw_disowned_hours
from allowance_tracking.emissions.services.flags import note_change, note_unit_change
from allowance_tracking.emissions.summary import figure_name
from compliance import hooks as compliance
from compliance.queries.reports import all_due_reports
from compliance.uncertified import UncertifiedHours
from hgats.ledger.models import ControlPeriod
from hgats.pages.hooks import Link
from hgats.program.obligations import Period, quarters_of
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.state import programs


@standing_changed.connect
def check_hours(*, source: Source, first_hour: int, now: datetime) -> None:
    cause = "The monitoring plan, a test or a decision on a monitor changed."
    note_change(source=source, first_hour=max(first_hour, 0), cause=cause, now=now)


@hooks.sources_certified.connect
def check_units(*, sources: Sequence[Source], now: datetime) -> None:
    with_hours = set(Result.objects.filter(source__in=sources).values_list("source", flat=True))
    for source in (each for each in sources if each.pk in with_hours):
        note_unit_change(source=source, now=now)


hooks.unit_changed.connect(note_unit_change)


@hooks.person_locked.connect
def withdraw_hours(*, person: Person, now: datetime) -> None:
    withdraw_disowned_hours(now=now)


@hooks.account_tabs.connect
def tabs(*, person: Person, account: Account) -> Iterator[Link]:
    if account.is_compliance:
        yield Link(
            "Hours", reverse("account_hours", args=[account.pk]), order=10, under=EMISSIONS_TAB
        )


@hooks.duties.connect
def duties(*, person: Person, now: datetime) -> Iterator[Duty]:
    """One for a quarter, and none while its report is due: that duty leads to the hours."""
    accounts = accounts_with(person, Right.SIGN)
    closed_since = ControlPeriod.all_programs.filter(
        program_id=OuterRef("program_id"),
        year__gte=OuterRef(OuterRef("year")),
        completed_at__gte=OuterRef(OuterRef("upload__uploaded_at")),
    )
    still_open = Participation.all_programs.filter(
        ~Exists(closed_since), unit__source=OuterRef("source")
    )
    is_leftover = Q(~Exists(still_open), flagged_for="")
    results = awaiting_signature(results_of(accounts).filter(~is_leftover).defer("kept_summary"))
    waiting = {(r.source.account_id, r.period): r for r in sorted(results, key=lambda r: r.is_flag)}
    if waiting:
        for due in all_due_reports(accounts, local_date(now)):
            key = due.account.number, due.period
            # The report that is due may be another program's than the one that is now wrong.
            if key in waiting and not (waiting[key].is_flag and len(programs()) > 1):
                del waiting[key]
    flags, drafts = [], []
    for each in waiting.values():
        if each.is_flag:
            flags.append(_duty(each, f"Recertify {each.period}, whose hours come out differently"))
        elif each.period.last_day < local_date(now):
            drafts.append(_duty(each, f"Certify or discard the draft of {each.period}"))
    url = reverse("waiting_hours")
    yield from summarized(flags, title="Recertify {} flagged quarters", url=url)
    yield from summarized(drafts, title="Certify or discard {} drafts of hours", url=url)


def _duty(result: Result, title: str) -> Duty:
    url, account = result.get_absolute_url(), result.source.account
    section = main_program(account).cite("quarterly_reports")
    return Duty(title=title, url=url, subject=account.name, section=section)


@compliance.uncertified_hours.connect
def uncertified_hours(
    *, program: Program, accounts: QuerySet[Account], years: Collection[int]
) -> Iterator[UncertifiedHours]:
    certified = Result.objects.certified().filter(upload=OuterRef("upload")).values("submission")
    results = results_of(accounts).filter(year__in=years).annotate(replaces=Subquery(certified[:1]))
    for each in awaiting_signature(results):
        summary = each.summary
        is_sound = each.is_flag or (each.is_whole and not (summary.obstacles or summary.doubts))
        if summary.programs and not summary.of(program).units:
            continue
        units = (u for u in summary.of(program).units if is_sound and u.quantity is not None)
        yield UncertifiedHours(
            account=each.source.account_id,
            period=each.period,
            url=each.get_absolute_url(),
            is_flag=each.is_flag,
            replaces=vars(each)["replaces"],
            daily={unit.id: unit.daily for unit in units},
        )


@hooks.submission_panels.connect
def certified_hours(*, submission: Submission, person: Person) -> Iterator[Panel]:
    if result := Result.objects.brief().filter(submission=submission).first():
        yield Panel(template="emissions/submission_panel.html", context={"result": result}, order=0)


@compliance.quarter_panels.connect
def report_by_hours(*, account: Account, period: Period) -> Iterator[Panel]:
    result = foremost(Result.objects.of(account.source, period)).get(period)
    context = {"account": account, "period": period, "result": result}
    yield Panel(template="emissions/report_panel.html", context=context, order=0)


@compliance.value_panels.connect
def computed_hours(*, program: Program, unit: Unit, period: Period) -> Iterator[Panel]:
    rows = [
        (result, totals)
        for result in Result.objects.of(unit.source, period).brief().reverse()
        for totals in result.summary.of(program).units
        if totals.id == unit.identifier and any(e.id == totals.id for e in result.summary.units)
    ]
    context = {"rows": rows, "name": figure_name(program)}
    yield Panel(template="emissions/value_panel.html", context=context, order=0)


@compliance.quarter_links.connect
def hours_links(*, account: Account, year: int) -> dict[Period, tuple[str, str]]:
    links = {}
    results = foremost(Result.objects.filter(source__account=account, year=year))
    for period, result in results.items():
        links[period] = f"{result}: {result.standing[0].lower()}", result.get_absolute_url()
    return links


@compliance.hours_behind.connect
def hours_behind(*, submissions: Collection[int]) -> dict[int, str]:
    found = Result.objects.filter(submission__in=submissions).values_list("submission", "pk")
    return {submission: reverse("hours_result", args=[pk]) for submission, pk in found}


@compliance.run_panels.connect
def flagged_quarters(*, program: Program, year: int) -> Iterator[Panel]:
    results = Result.objects.filter(year=year, quarter__in=quarters_of(program))
    if flags := flags_among(results.filter(source__in=sources_in(program, year)).brief()):
        context = {"flags": flags, "program": program}
        yield Panel(template="emissions/run_panel.html", context=context, order=0)


@hooks.duties.connect
def steps_due(*, person: Person, now: datetime) -> list[Duty]:
    if person.office:
        return []
    sources = Source.objects.filter(account__in=accounts_with(person, Right.SIGN))
    duties = [duty for own in steps_of(standings(sources, local_date(now))) for duty in own]
    return summarized(duties, title="Take {} steps to certify monitors", url=reverse("monitors"))
