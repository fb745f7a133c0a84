"""The monitoring systems of any number of sources, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet

from accounts.models import Person, Source
from accounts.rights import Right, accounts_with
from allowance_tracking.certification.models import Application, Decision, MonitorTest, PlanRevision
from allowance_tracking.certification.queries.plans import in_force, plan_of
from allowance_tracking.certification.queries.programs import UnitPrograms
from allowance_tracking.certification.standing import CertificationStatus
from allowance_tracking.certification.systems import ROUTINE, Planned, System, systems_of
from hgats.errors import Refused
from hgats.monitoring.clock import END_OF_TIME, clock_hour
from hgats.monitoring.plan import Plan
from hgats.program.obligations import Period
from hgats.registry.clock import local_date

_SHARE_AUDITS = ("hg", "sorbent_trap")


class UnknownSystem(Refused):
    pass


class NoPlan(Refused):
    pass


def require_plan(source: Source) -> None:
    if not source.plan_revisions.exists():
        raise NoPlan(
            f"{source.account.name} has no monitoring plan. "
            "Submit one on its Monitoring page first, under Emissions."
        )


def sources_read_by(person: Person) -> QuerySet[Source]:
    return Source.objects.filter(account__in=accounts_with(person, Right.READ))


def standings(
    sources: QuerySet[Source], today: date, *, past: bool = False
) -> list[CertificationStatus]:
    """Of the plans that hold today or later. `past` adds systems that only earlier plans had."""
    revisions: dict[Source, list[PlanRevision]] = defaultdict(list)
    rows = PlanRevision.objects.filter(source__in=sources).select_related("source__account")
    for revision in rows.order_by("source", "number"):
        revisions[revision.source].append(revision)
    found: dict[tuple[int, System], CertificationStatus] = {}
    parts = UnitPrograms([source.pk for source in revisions])
    for source, own in revisions.items():
        holding, systems = in_force(own), {each: _systems(each, parts) for each in own}
        begun = sum(each.effective <= Period.of(today) for each in holding)
        for revision in own if past else holding[max(begun - 1, 0) :]:
            for planned in systems[revision]:
                if standing := _blank(source, planned, parts, today, past=past):
                    found[source.pk, planned.system] = standing
        for planned in (planned for each in holding for planned in systems[each]):
            if planned.stated is not None and (standing := found.get((source.pk, planned.system))):
                standing.first_stated = min(planned.stated, standing.first_stated or END_OF_TIME)
    for each in with_records(found.values()):
        if each.system.kind in _SHARE_AUDITS:
            first = _first_hour(each.system, revisions[each.source])
            each.tests = [test for test in each.tests if test.completed >= first]
    return [each for each in found.values() if each.pollutants or each.applications]


def planned_standings(source: Source, plan: Plan, today: date) -> list[CertificationStatus]:
    """Of the systems in any plan that the source's programs need."""
    parts = UnitPrograms([source.pk])
    blank = (_blank(source, each, parts, today) for each in systems_of(plan))
    return with_records(filter(None, blank))


def _systems(revision: PlanRevision, parts: UnitPrograms) -> list[Planned]:
    """A revision of 0.1.0 lists none for other pollutants, so its file may have to be read."""
    is_whole = revision.systems and len(revision.systems[0]) == len(Planned._fields)
    if is_whole or all(each.is_mercury for each in parts.of(revision.source_id)):
        return [*map(Planned.from_json, revision.systems)]
    return [*systems_of(plan_of(revision))]


def _blank(
    source: Source, planned: Planned, parts: UnitPrograms, today: date, *, past: bool = False
) -> CertificationStatus | None:
    """With `past`, one that no program needs now is given with no pollutants."""
    if program := parts.needing(source.pk, planned):
        return CertificationStatus(source, *planned, program, today)
    unneeded = planned._replace(pollutants=())
    return CertificationStatus(source, *unneeded, parts.of(source.pk)[0], today) if past else None


def _first_hour(system: System, revisions: list[PlanRevision]) -> int:
    """Where traps and a monitor succeed each other, earlier audits were the old system's."""
    named = {each: {Planned.from_json(row).system for row in each.systems} for each in revisions}
    other = {System(system.location, kind) for kind in _SHARE_AUDITS} - {system}
    replaced = [each.number for each in in_force(revisions) if other & named[each]]
    later = [
        each for each in revisions if system in named[each] and each.number > max(replaced or [0])
    ]
    return clock_hour(local_date(later[0].received_at)) if replaced and later else 0


def certifying_tests() -> QuerySet[MonitorTest]:
    tests = MonitorTest.objects.filter(replaced_at=None).exclude(kind__in=ROUTINE)
    return tests.order_by("completed", "pk")


def with_records(blank: Iterable[CertificationStatus]) -> list[CertificationStatus]:
    found = {(each.source.pk, each.system): each for each in blank}
    sources = {pk for pk, _ in found}
    rows = Application.objects.filter(source__in=sources).prefetch_related("tests")
    applications = {each.pk: each for each in rows.order_by("pk")}
    for application in applications.values():
        if standing := found.get((application.source_id, application.system)):
            standing.applications.append(application)
    decisions = Decision.objects.filter(source__in=sources).select_related("answer__submission")
    for decision in decisions.order_by("pk"):
        if standing := found.get((decision.source_id, decision.system)):
            if decision.application_id in applications:
                decision.application = applications[decision.application_id]
            standing.decisions.append(decision)
    needing = [each for each in found.values() if each.needs_application]
    tested = defaultdict(list)
    for test in certifying_tests().filter(source__in={each.source.pk for each in needing}):
        tested[test.source_id, test.location, test.parameter].append(test)
    for each in needing:
        each.tests = tested[each.source.pk, each.system.location, each.system.parameter]
    return list(found.values())


def standings_of(source: Source, today: date, *, past: bool = False) -> list[CertificationStatus]:
    return standings(Source.objects.filter(pk=source.pk), today, past=past)


def standing_of(source: Source, system: System, today: date) -> CertificationStatus:
    for each in standings_of(source, today, past=True):
        if each.system == system:
            return each
    raise UnknownSystem(f"The monitoring plan of {source.account.name} has no {system}.")
