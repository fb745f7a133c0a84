"""Submitting a source's monitoring plan, and its revisions (§60.4174(b), §75.84(e))."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from accounts.models import Source
from accounts.queries.participation import programs_of, subject_units
from accounts.signing.documents import Document, Signature
from allowance_tracking.certification import hooks
from allowance_tracking.certification.files import save_with
from allowance_tracking.certification.low_mass import emission_tests
from allowance_tracking.certification.models import Application, MonitorTest, PlanRevision
from allowance_tracking.certification.plan_facts import changes
from allowance_tracking.certification.queries.plans import as_applied, plan_of, revisions_of
from allowance_tracking.certification.queries.programs import has_gases
from allowance_tracking.certification.services.acts import (
    accept,
    document,
    officials,
    refusal,
    tell,
)
from allowance_tracking.certification.services.first_reports import bring_reports_forward
from allowance_tracking.certification.systems import EMISSION_TEST, sharing_stacks, systems_of
from allowance_tracking.certification.wording import kind_of_unit, stacks_section
from hgats.errors import MAX_FINDINGS, BadInput, Fault, quoted
from hgats.monitoring.clock import FIRST_YEAR, LAST_YEAR, clock_hour, hours_of
from hgats.monitoring.ecmps.plan import whole_plan
from hgats.monitoring.ecmps.reading import is_json
from hgats.monitoring.hours import LocationKey
from hgats.monitoring.mercury.low_mass import low_mass_standing
from hgats.monitoring.plan import Location, Plan, read_plan
from hgats.monitoring.plan.fuels import Metered
from hgats.monitoring.plan.pollutants import fed_by, gives
from hgats.pages.formats import day
from hgats.program.calendar import QUARTERS
from hgats.program.digests import hash_of
from hgats.program.obligations import Period
from hgats.program.parameters import Program
from hgats.registry.clock import local_date
from hgats.registry.locks import lock
from hgats.registry.transactions import atomic
from hgats.tabular.files import File
from hgats.wording import listed


@dataclass(frozen=True)
class Proposal:
    """A plan that has passed its checks, with what it would replace."""

    source: Source
    file: File
    effective: Period
    plan: Plan
    previous: PlanRevision | None
    superseded: list[PlanRevision]
    """Those that were to take effect later."""

    @property
    def applied(self) -> Plan:
        return as_applied(self.plan, self.source)

    @property
    def places(self) -> list[Location | Metered]:
        return [*self.plan.location, *self.plan.metered]

    @property
    def document(self) -> Document:
        fields: dict[str, str | list[str]] = {
            "Takes effect": str(self.effective),
            "File": self.file.name,
            "SHA-256 of the file": hash_of(self.file.saved),
            "Locations": [each.id for each in self.plan.location],
        }
        if self.plan.metered and has_gases(self.source):
            fields["Locations"] = fields["Locations"] or "None"
            fields["Fuel is metered at"] = [each.id for each in self.plan.metered]
        if stated := [
            f"The {'meters' if isinstance(each, Metered) else 'systems'} at location {each.id}, "
            f"from {day(each.certified.date())}"
            for each in self.places
            if each.certified
        ]:
            fields["Certified before under part 75, and meeting its quality assurance"] = stated
        if self.previous:
            changed = list(changes(as_applied(plan_of(self.previous), self.source), self.applied))
            fields[f"Changes from revision {self.previous.number}"] = changed or "None"
        return document(self.source, "monitoring_plan", "Monitoring plan", fields)

    def warnings(self) -> Iterator[str]:
        planned = {*self.plan.units, *(key for at in self.plan.metered for key in fed_by(at))}
        subjects = _subjects(self.source)
        keys = {unit: LocationKey(self.source.pk, unit) for unit in subjects}
        if absent := [unit for unit, key in keys.items() if key not in planned]:
            yield f"It leaves out unit {listed(absent)}, whose hours can't then be computed here."
        for unit, key in keys.items():
            lacking = (
                p for p in subjects[unit] if not gives(self.plan, key, p.allowance.pollutant)
            )
            if key in planned and (names := dict.fromkeys(each.pollutant for each in lacking)):
                yield f"It gives no {listed(names)} for unit {unit}: report that by form."
        for location in self.applied.location:
            if (
                location.method == "low_mass"
                and not low_mass_standing(self.plan, location.key).eligible
            ):
                yield f"Location {location.id} is not eligible as a low mass emitter (§75.81(c))."
        if self.previous and plan_of(self.previous) == self.plan:
            yield f"It says the same as revision {self.previous.number}."
        for each in self.superseded:
            yield f"It also replaces revision {each.number}, of {each.effective}."


def propose(*, source: Source, file: File, effective: Period, today: date) -> Proposal:
    if effective.quarter not in QUARTERS or not FIRST_YEAR <= effective.year <= LAST_YEAR:
        raise refusal("effective", "There is no such quarter.")
    if is_json(file):
        file = whole_plan(file, effective)  # It is this that is signed, and read from then on.
    plan = read_plan(file)
    if causes := list(dict.fromkeys(_faults(source, plan, today))):
        raise BadInput(Fault(cause, file=file.name) for cause in causes[:MAX_FINDINGS])
    holding = revisions_of(source)
    earlier = [each for each in holding if each.effective <= effective]
    later = holding[len(earlier) :]
    previous = earlier[-1] if earlier else next(iter(later), None)
    return Proposal(source, file, effective, plan, previous, later)


def _subjects(source: Source) -> dict[str, list[Program]]:
    """The units that any program binds, with those programs."""
    found: dict[str, list[Program]] = {}
    for program in programs_of(source.account):
        for unit in subject_units(program).filter(source=source):
            found.setdefault(unit.identifier, []).append(program)
    return found


def _faults(source: Source, plan: Plan, today: date) -> Iterator[str]:
    subjects, own = _subjects(source), programs_of(source.account)
    units = {name: subjects.get(name) for name in source.units.values_list("identifier", flat=True)}
    if not (plan.location or has_gases(source)):
        yield "has no [[location]], and so says nothing of mercury"
    elif not (plan.location or plan.metered):
        yield "has no [[location]] and no [[metered]], and so says nothing of emissions"
    for key in (key for at in plan.metered if has_gases(source) for key in fed_by(at)):
        is_outside = key in plan.units or any(key in at.served for at in plan.metered)
        if key.location not in units and not is_outside:
            yield (
                f"metered {quoted(key.location)} is no unit of this plant, which has "
                f"{listed(map(quoted, units))}; if it is a common pipe, give it its units"
            )
    for key in (*plan.units, *plan.facilities, *(each.key for each in plan.metered)):
        if key.facility_id != source.facility_id:
            yield f"facility_id is {key.facility_id}, but this plant's is {source.facility_id}"
    for unit in (each for each in plan.units.values() if each.facility_id == source.facility_id):
        if unit.affected and unit.id not in units:
            yield (
                f"{quoted(unit.id)} is no unit of this plant, which has "
                f"{listed(map(quoted, units))}; "
                "if it is a stack, name it in the locations of a [[unit]]"
            )
        elif not unit.affected and unit.id in subjects:
            kind = kind_of_unit(subjects[unit.id][0])
            yield f"unit {unit.id} is {kind}, so it can't have affected = false"
        elif unit.affected and unit.id not in subjects:
            for program in (each for each in own if each.applicability_rule):
                if any(map(units.get, sharing_stacks(plan, unit, program.allowance.pollutant))):
                    yield (
                        f"unit {unit.id} is not {kind_of_unit(program)} and shares a stack with "
                        f"one, so it needs affected = false (§{stacks_section(program)}(b))"
                    )
    places: list[Location | Metered] = [*plan.location, *plan.metered]
    for location in places:
        tests = location.hg_test if isinstance(location, Location) else ()
        moments = [location.certified, *(test.completed for test in tests)]
        for when in (each.date() for each in moments if each and each.date() > today):
            yield f"location {location.id} states {day(when)}, which has not come yet"
    yield from _changed_emission_tests(source, plan)


def _changed_emission_tests(source: Source, plan: Plan) -> Iterator[str]:
    """As with a monitor, the tests that an application rests on stay as they were submitted."""
    upheld = Application.objects.exclude(status=Application.Status.DISAPPROVED)
    rows = source.monitor_tests.filter(kind=EMISSION_TEST, applications__in=upheld)
    for row in rows.select_related("plan"):
        key = LocationKey(source.pk, row.location)
        location = plan.locations.get(key)
        if not (row.plan and location and location.method == "low_mass"):
            continue
        for test in plan_of(row.plan).locations[key].hg_test:
            if clock_hour(test.completed) <= row.completed and test not in location.hg_test:
                yield (
                    f"an application rests on the hg_test of {day(test.completed.date())} at "
                    f"location {location.id}, so keep it as revision {row.plan.number} has it"
                )


@atomic()
def submit_plan(
    *, signature: Signature, source: Source, file: File, effective: Period, now: datetime
) -> PlanRevision:
    lock(source.account_id)
    proposal = propose(source=source, file=file, effective=effective, today=local_date(now))
    number, signed = source.plan_revisions.count() + 1, proposal.document
    submission = accept(signature, source, signed, now, revision=number, **effective._asdict())
    revision = PlanRevision(
        source=source,
        number=number,
        **effective._asdict(),
        systems=list(systems_of(proposal.plan)),
        submission=submission,
        received_at=now,
    )
    save_with(revision, proposal.file)
    _list_emission_tests(revision, proposal.plan, now)
    bring_reports_forward(actor=signature.signer, submission=submission, source=source, now=now)
    hooks.standing_changed(source=source, first_hour=hours_of(effective).start, now=now)
    body = f"{revision} takes effect in {effective}."
    if stated := dict.fromkeys(each.id for each in proposal.places if each.certified):
        body += f" It states a certification under part 75 for location {listed(stated)}."
    people = officials(source, with_administrator=True)
    tell(people, signed.title, body, revision.get_absolute_url(), now)
    return revision


def _list_emission_tests(revision: PlanRevision, plan: Plan, now: datetime) -> None:
    """A low mass emitter's tests stand beside the monitors', so that it applies as they do."""
    rows = revision.source.monitor_tests.filter(kind=EMISSION_TEST, replaced_at=None)
    known = {(row.location, row.completed, row.summary): row.pk for row in rows}
    for test in emission_tests(plan):
        if not known.pop((test.location, test.completed, test.summary), None):
            MonitorTest.objects.create(
                source=revision.source,
                plan=revision,
                parameter="hg",
                kind=EMISSION_TEST,
                **test._asdict(),
            )
    rows.filter(pk__in=known.values()).update(replaced_at=now)
