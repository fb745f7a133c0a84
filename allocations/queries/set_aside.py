"""Who may ask for the set-aside, and what the decided requests come to (§60.4142(c), (d))."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Exists, OuterRef, QuerySet

from accounts.models import Unit
from accounts.queries.participation import is_subject, subject_units
from allocations.models import Draft, Line, Pool, SetAsideRequest, Share
from allocations.queries.dates import requests_are_closed, requests_due_day, states_submit
from allocations.queries.drafts import certified_units
from allocations.queries.plans import Plans
from allocations.queries.pools import allowances_in_force, draft_in_force, is_recorded
from allocations.queries.requests import requests_of
from hgats.pages.formats import day, state_name
from hgats.program.baselines import is_later_unit
from hgats.program.identifiers import UnitKey
from hgats.program.parameters import Program
from hgats.program.set_aside import (
    Request,
    Review,
    Ruling,
    SetAside,
    allocate_set_aside,
    review_request,
)
from hgats.registry.clock import local_date
from hgats.wording import counted


def commenced(program: Program, unit: Unit) -> date | None:
    """Operation makes a unit new or old; commercial operation says from when it may ask."""
    began = unit.commenced_operation
    if began and not is_later_unit(program, began):
        return began
    return unit.commenced_commercial_operation or began


def units_with_baseline(program: Program, state: str, year: int) -> set[UnitKey]:
    units = {unit for unit, n in allowances_in_force(program, state, year, Pool.MAIN).items() if n}
    if main := draft_in_force(program, state, year, Pool.MAIN):
        units.update(line.key for line in main.lines.exclude(baseline=None).defer("working"))
    return units


class Eligibility:
    """Whether a State's units may ask for this year's set-aside, in a fixed number of queries."""

    def __init__(self, program: Program, state: str, now: datetime) -> None:
        self.program, self._certified = program, certified_units(program, state)
        self.year = local_date(now).year
        self.due = requests_due_day(program, state, self.year)
        self._with_baseline = units_with_baseline(program, state, self.year)
        self._why_closed = _why_none_is_left(program, state, self.year)
        if not self._why_closed and requests_are_closed(program, state, self.year, now):
            self._why_closed = f"Requests for {self.year} closed on {day(self.due)}."

    def obstacle(self, unit: Unit) -> str:
        """Why the unit may not ask, or nothing."""
        request = Request(unit.key, 0, Decimal(0), commenced(self.program, unit))
        has_baseline = unit.key in self._with_baseline
        review = review_request(self.program, self.year, request, has_baseline=has_baseline)
        if not is_subject(self.program, unit.is_budget_unit) or unit.key not in self._certified:
            return "The program does not cover this unit."
        if review.ruling == Ruling.HAS_BASELINE:
            return "The set-aside is for new units, and this one has a baseline."
        if review.ruling == Ruling.TOO_EARLY:
            return "A unit may ask from the year after it commences commercial operation."
        return self._why_closed


def new_units_yet_to_ask(program: Program, year: int) -> QuerySet[Unit]:
    """Those that their certificates show to be new. A unit with no dates is not prompted."""
    same = {"facility_id": OuterRef("source"), "unit_id": OuterRef("identifier")}
    shares = Share.objects.of(program).filter(
        recordation__vintage=year, recordation__pool=Pool.MAIN, **same
    )
    lines = Line.objects.of(program).filter(
        draft__year=year, draft__pool=Pool.MAIN, draft__status=Draft.Status.SUBMITTED, **same
    )
    later = program.baseline.later_units_from
    return (
        subject_units(program, year)
        .filter(
            commenced_commercial_operation__gte=later,
            commenced_commercial_operation__year__lt=year,
        )
        .exclude(commenced_operation__lt=later)
        .exclude(Exists(SetAsideRequest.objects.of(program).filter(unit=OuterRef("pk"), year=year)))
        .exclude(Exists(shares.exclude(allowances=0)))
        .exclude(Exists(lines.exclude(allowances=0)))
        .select_related("source__account")
    )


def by_the_rule(request: SetAsideRequest, emitted: Decimal, with_baseline: set[UnitKey]) -> Review:
    """The most that may be accepted (§60.4142(c)(4)(i))."""
    program, unit = request.program, request.unit
    asked = Request(unit.key, request.requested, emitted, commenced(program, unit))
    has_baseline = unit.key in with_baseline
    return review_request(program, request.year, asked, has_baseline=has_baseline)


def set_aside_of(
    program: Program, state: str, year: int, requests: Iterable[SetAsideRequest]
) -> SetAside:
    """The decided requests granted, and the rest returned to the main pool that stands."""
    with_baseline, asked = units_with_baseline(program, state, year), []
    for request in requests:
        if request.accepted is None or request.prior_year_emissions is None:
            continue
        emitted, unit = request.prior_year_emissions, request.unit
        is_lowered = request.accepted < by_the_rule(request, emitted, with_baseline).accepted
        wanted = request.accepted if is_lowered else request.requested
        asked.append(Request(unit.key, wanted, emitted, commenced(program, unit)))
    main = draft_in_force(program, state, year, Pool.MAIN)
    return allocate_set_aside(
        program,
        state,
        year,
        allowances_in_force(program, state, year, Pool.MAIN),
        asked,
        size=main.set_aside_size if main else None,
        with_baseline=with_baseline,
    )


class Shared(NamedTuple):
    """Where a submitted, assumed or recorded set-aside went, by whatever method."""

    size: int
    granted: int
    returned: int

    @property
    def unallocated(self) -> int:
        return self.size - self.granted - self.returned


def as_shared(program: Program, state: str, year: int) -> Shared:
    allowances = allowances_in_force(program, state, year, Pool.SET_ASIDE)
    main, total = allowances_in_force(program, state, year, Pool.MAIN), sum(allowances.values())
    returned = sum(n for unit, n in allowances.items() if main.get(unit))
    return Shared(
        max(total, set_aside_of(program, state, year, ()).size), total - returned, returned
    )


def why_not_granted(program: Program, state: str, year: int, now: datetime) -> str:
    """What keeps the set-aside from being worked out, or nothing."""
    if why := _why_none_is_left(program, state, year):
        return why
    if not requests_are_closed(program, state, year, now):
        return f"New units may ask until the end of {day(requests_due_day(program, state, year))}."
    if undecided := requests_of(program, state, year).filter(accepted=None).count():
        return f"You have {counted(undecided, 'request')} still to decide."
    return ""


def _why_none_is_left(program: Program, state: str, year: int) -> str:
    if not states_submit(program, Pool.SET_ASIDE):
        return f"The {program.name} takes no requests for a set-aside."
    if not program.budget(state, year) or not Plans(program).trades(state, year):
        return f"{state_name(state)} has no set-aside for {year}."
    if is_recorded(program, state, year, Pool.SET_ASIDE):
        return f"The set-aside for {year} is already recorded."
    return ""
