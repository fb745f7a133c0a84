"""What certifying a computed quarter would report to each program, and what is signed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from accounts.models import Unit
from accounts.queries.participation import main_program
from accounts.signing.documents import Document, certification_for
from allowance_tracking.emissions.members import UNITS_CHANGED, have_changed, members_of
from allowance_tracking.emissions.models import Result, Upload
from allowance_tracking.emissions.shares import uncounted_shares
from allowance_tracking.emissions.summary import LocationTotals, ProgramTotals
from compliance.figures import Figures
from compliance.queries.emissions import unit_quarters
from compliance.queries.report_review import Review, by_program, doubts_of
from compliance.services.reports import check_quarter_is_over, reviewed_document
from hgats.errors import Refused
from hgats.monitoring.clock import hours_of
from hgats.pages import formats
from hgats.program.plausibility import Doubt
from hgats.registry.naming import tag_of
from hgats.wording import counted, listed


class NotCertifiable(Refused):
    pass


class ResultStale(Refused):
    pass


@dataclass(frozen=True)
class Proposal:
    """With no figures, no program asks for the quarter, and its hours are only lookback."""

    figures: list[Figures]
    document: Document
    doubts: list[Doubt]
    warnings: list[str]
    effects: list[str]


def check_certifiable(result: Result, now: datetime) -> None:
    summary = result.summary
    if result.is_signed:
        raise NotCertifiable("These hours have been certified already.")
    if result.status == Result.Status.COMPUTING:
        raise NotCertifiable("These hours have not been computed yet.")
    if result.status == Result.Status.FAULTY:
        raise NotCertifiable("These files have faults, so nothing was computed.")
    if result.stale_because or have_changed(summary, members_of(result.source, result.period)):
        cause = result.stale_because or UNITS_CHANGED
        raise ResultStale(f"{cause} Compute these hours again before certifying.")
    if obstacles := [*summary.obstacles, *uncounted_shares(result)]:
        raise NotCertifiable(" ".join(obstacles))
    if summary.programs and not summary.quantities:
        names = listed(dict.fromkeys(each.program.pollutant for each in summary.programs))
        lead = "These files give" if summary.lacks else "The plan measures"
        raise NotCertifiable(f"{lead} no unit's {names}, so report it by form.")
    if not (summary.programs or result.plan):
        raise NotCertifiable(f"No unit in these hours has anything to report for {result.period}.")
    check_quarter_is_over(result.period, now)


def propose(result: Result, now: datetime) -> Proposal:
    check_certifiable(result, now)
    summary, figures, absent = result.summary, list[Figures](), list[str]()
    for totals in summary.programs:
        figures += _figures(result, totals, absent)
    if summary.programs and not figures:
        raise NotCertifiable(f"No unit in these hours has anything to report for {result.period}.")
    review = Review(figures)
    warnings = [*result.notes, *_warnings(result, figures, absent)]
    # Program by program: the slips that comparing them would catch are those of typed figures.
    warnings += (each for own in by_program(figures).values() for each in review.warnings(own))
    effects = [*review.effects(figures), *_effects_on_others(result)]
    if not figures:
        effects.insert(0, f"No report is owed for {result.period}. These hours become lookback.")
    doubts = [*summary.doubts, *doubts_of(figures)]
    document = reviewed_document(figures, doubts, review) if figures else _lookback(result, doubts)
    return Proposal(figures, _with_files(document, result), doubts, warnings, effects)


def _figures(result: Result, totals: ProgramTotals, absent: list[str]) -> list[Figures]:
    """`absent` gets a sentence about the units that owe a report and have none here."""
    program, computed = totals.program, {each.id: each for each in totals.units}
    units = Unit.objects.filter(source=result.source).select_related("source__account")
    known, figures, left_out = units.in_bulk(), [], []
    for each in unit_quarters(program, [result.year], units):
        if each.quarter != result.quarter:
            continue
        unit = known[each.unit.pk]
        own = computed.get(unit.identifier)
        if own is None or own.quantity is None:
            if each.owed.has_report:
                left_out.append(unit.identifier)
        elif each.is_missing or each.report or own.quantity:
            figures.append(
                Figures(
                    program=program,
                    unit=unit,
                    **result.period._asdict(),
                    quantity=own.quantity,
                    heat_input_mmbtu=own.heat_input_mmbtu,
                    quantity_before=each.owed.before(own.daily),
                    locations=own.locations if program.deductions.rounding == "location" else None,
                )
            )
    if left_out:
        of = f" of the {tag_of(program)}report" if tag_of(program) else ""
        lacks = f"{_units_have(left_out)} no {program.pollutant} in these hours"
        absent.append(f"{lacks}, and will be left out{of}.")
    return figures


def _warnings(result: Result, figures: list[Figures], absent: list[str]) -> Iterator[str]:
    for program, own in by_program(figures).items():
        if heatless := [each.unit.identifier for each in own if each.heat_input_mmbtu is None]:
            yield (
                f"{_units_have(heatless)} no heat input, which "
                f"{program.section('heat_input_data')} asks for. "
                "It is computed where the hours have CO₂ or O₂ and the plan names the fuel."
            )
    yield from absent
    yield from result.summary.lacks
    if result.details.unchecked:
        yield "Some quality assurance could not be checked. The page of these hours lists it."
    if not result.is_whole:
        yield f"These hours were uploaded before {result.period} ended."


def _units_have(ids: list[str]) -> str:
    return f"Unit {ids[0]} has" if len(ids) == 1 else f"Units {listed(ids)} have"


def _effects_on_others(result: Result) -> Iterator[str]:
    certified = result.source.results.certified()
    own = certified.of(result.source, result.period).first()
    reached = certified.filter(reach__gte=hours_of(result.period).start)
    count = reached.exclude(**result.period._asdict()).count()
    if count and (own.lookback if own else []) != result.lookback:
        yield (
            f"The registry computes {counted(count, 'other certified quarter')} again "
            "with these hours, and flags any that comes out differently."
        )


def _lookback(result: Result, doubts: list[Doubt]) -> Document:
    account = result.source.account
    fields: dict[str, str | list[str]] = {"Plant": str(account), "Reports": "None is owed"}
    if doubts:
        fields["Implausible, and confirmed as right"] = [each.detail for each in doubts]
    return Document(
        kind="certify_hours",
        title=f"Hours of {result.period}: {account.name}",
        fields=fields,
        certifications=[
            certification_for(account),
            main_program(account).certifications.quarterly_report,
        ],
    )


def _with_files(document: Document, result: Result) -> Document:
    upload, summary = result.upload, result.summary
    hashes = {
        f"{label}, {upload.name_of(role)}": upload.hash_of(role)
        for role, label in Upload.ROLES.items()
    }
    hashes |= {
        "The computed hours": result.hours_hash,
        "The units' hours": result.unit_hours_hash,
        "The working of the fuel": result.fuel_hash,
    }
    if result.plan:
        hashes[f"The monitoring plan, revision {result.plan.number}"] = result.plan.hash
    fields = {
        **document.fields,
        "Locations": [*map(_in_words, summary.locations), *map(_of_meters, summary.metered)],
        "SHA-256 of the files": [f"{name}: {value}" for name, value in hashes.items() if value],
    }
    for each in (each for each in summary.programs if each.on_controls):
        section, tag = each.program.section("controls_certification"), tag_of(each.program)
        fields[f"Hours substituted with the {tag}controls working properly ({section})"] = [
            f"Location {at}: {counted(hours, 'hour')}" for at, hours in each.on_controls.items()
        ]
    return replace(document, fields=fields)


def _in_words(location: LocationTotals) -> str:
    figures = location.figures
    hours = counted(int(figures["operating_hours"] or 0), "operating hour")
    if figures.get("hg_oz") is None:
        return f"Location {location.id}: {hours}"
    substituted = formats.number(figures.get("hg_substituted_hours") or 0)
    return (
        f"Location {location.id}: {formats.ounces(figures['hg_oz'])} in {hours}, "
        f"{substituted} with mercury substituted"
    )


def _of_meters(location: LocationTotals) -> str:
    hours = counted(int(location.figures["operating_hours"] or 0), "operating hour")
    substituted = formats.number(location.figures["substituted_hours"])
    return f"Fuel at {location.id}: {hours}, {substituted} with a substitute"
