"""Where each source stands with its permit."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from django.db.models import QuerySet

from accounts.models import Permit, PermitApplication, Person, Retirement, Source
from accounts.queries.accounts import administrators, authorities_of
from accounts.queries.participation import sources_in, subject_units
from hgats.program.filing_dates import permit_application_due
from hgats.program.parameters import NotInProgram, Program
from hgats.registry import clock
from hgats.registry.state import programs


def with_permits(among: Iterable[Program]) -> list[Program]:
    return [program for program in among if program.has_permits]


@dataclass
class PermitStatus:
    source: Source
    program: Program
    """The first of its programs that has permits."""
    permit: Permit | None = None
    application: PermitApplication | None = None
    """The one that is with the authority."""
    units: dict[str, date | None] = field(default_factory=dict)
    """Each unit that is subject, with no exemption, and when it commences or resumes operation."""
    exempt: dict[str, date] = field(default_factory=dict)

    def due_for(self, operates_from: date | None) -> date:
        source = self.source
        return permit_application_due(
            self.program, operates_from, source.state, source.application_months
        )

    @property
    def uncovered(self) -> list[str]:
        covered = self.permit.units if self.permit else []
        return [unit for unit in self.units if unit not in covered]

    @property
    def due(self) -> date | None:
        """When the next application is due, if the authority does not have it yet."""
        if not (self.source.needs_title_v and self.units):
            return None
        applied = self.application.units if self.application else []
        starts = {self.units[unit] for unit in self.uncovered if unit not in applied}
        days = [self.due_for(start) for start in starts]
        if self.permit and not self.is_renewing:
            days.append(self.permit.renewal_due)
        return min(days, default=None)

    @property
    def is_renewing(self) -> bool:
        renewal = PermitApplication.Purpose.RENEWAL
        return self.application is not None and self.application.purpose == renewal

    @property
    def lacks_exemption(self) -> bool:
        """The authority has yet to amend the permit for a retired unit (§60.4105(a)(3))."""
        return self.permit is not None and not set(self.exempt) <= set(self.permit.exempt_units)

    def status(self, today: date) -> str:
        if self.application:
            return "Applied"
        if self.lacks_exemption:
            return "To amend"
        if (due := self.due) is None:
            return "None needed"
        if self.permit and self.permit.ends_on < today:
            return "Expired"
        if due < today:
            return "Overdue"
        return "Issued" if self.permit and not self.uncovered else "To apply"


def standings(sources: QuerySet[Source]) -> list[PermitStatus]:
    """Of those that are in a program that has permits."""
    found = {
        each.pk: PermitStatus(each, program)
        for program in reversed(with_permits(programs()))
        for each in sources.filter(pk__in=sources_in(program)).select_related("account")
    }
    if not found:
        return []
    permits = Permit.objects.filter(source__in=sources).defer("requirements").order_by("version")
    for permit in permits:
        found[permit.source_id].permit = permit
    pending = PermitApplication.objects.filter(status=PermitApplication.Status.PENDING)
    for application in pending.filter(source__in=sources).select_related("submission"):
        found[application.source_id].application = application
    retirements = Retirement.objects.filter(unit__source__in=sources).order_by("retired_on", "pk")
    latest = {each.unit_id: each for each in retirements}
    for program in with_permits(programs()):
        for pk, source, name, start in _units_still_in(program, sources):
            retirement = latest.get(pk)
            if retirement and retirement.is_exempt:
                found[source].exempt[name] = retirement.retired_on
            else:
                found[source].units[name] = (
                    (retirement.resumed_on or retirement.resumes_on) if retirement else start
                )
    return list(found.values())


def _units_still_in(
    program: Program, sources: QuerySet[Source]
) -> Iterator[tuple[int, int, str, date | None]]:
    """Each with the day from which it operates in the program."""
    today = clock.local_date(clock.now())
    units = subject_units(program).filter(source__in=sources)
    days = ("commenced_operation", "participations__first_day", "participations__last_day")
    for pk, source, name, began, first, last in units.values_list(
        "pk", "source", "identifier", *days
    ):
        if last is None or last >= today:
            yield pk, source, name, max(filter(None, [began, first]), default=None)


def standing_of(source: Source) -> PermitStatus:
    for standing in standings(Source.objects.filter(pk=source.pk)):
        return standing
    raise NotInProgram(f"Facility {source.pk} is in no program that has permits.")


def permitting_people(state: str) -> list[Person]:
    """Where no agency is authorized, the Administrator is the permitting authority (§60.4102)."""
    return list(authorities_of(state).filter(is_active=True)) or list(administrators())


def sources_permitted_by(person: Person) -> QuerySet[Source]:
    if person.is_administrator:
        authorities = Person.objects.filter(office=Person.Office.AUTHORITY, is_active=True)
        return Source.objects.exclude(state__in=authorities.values("state"))
    return (
        Source.objects.filter(state=person.state) if person.is_authority else Source.objects.none()
    )
