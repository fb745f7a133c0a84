"""What the Administrator and the groups have to do next, and by when."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Exists, OuterRef, QuerySet

from accounts.models import Person
from accounts.overview import Duty
from accounts.rights import Right, accounts_with
from allowance_tracking.assurance.models import Determination, Requirement
from allowance_tracking.assurance.queries.requirements import (
    assured_programs,
    concerning,
    every_requirement,
    first_late_instant,
    holdings_for,
)
from allowance_tracking.assurance.queries.results import results
from compliance.position_wording import allowances_of, year_name
from compliance.queries.emissions import current_imports
from hgats.ledger.models import ControlPeriod
from hgats.pages.formats import day, state_name
from hgats.pages.programs import url_in
from hgats.program.assurance import calculated_by, final_by, holding_day
from hgats.program.calendar import DAY
from hgats.program.parameters import Program
from hgats.registry.clock import local_date


def administrators_duties() -> Iterator[Duty]:
    for program in assured_programs():
        over = {each.control_period for each in results(program) if each.exceedance}
        noticed = Determination.objects.of(program).values_list("control_period", flat=True)
        for year in sorted(over and over - {*noticed} - _settled_elsewhere(program)):
            yield Duty(
                title=f"Give notice of the assurance calculation for {year_name(program, year)}",
                url=url_in(program, "assurance_year", year),
                due=calculated_by(program, year),
                section=program.cite("assurance_calculation"),
            )
    for each in _under_way().defer("figures"):
        program, year = each.program, each.control_period
        name, url = year_name(program, year), url_in(program, "assurance_year", year)
        if each.deadline:
            # The rule sets no last day, so its date is the first on which it can be made.
            yield Duty(
                title=f"Make the assurance deduction for {name}, after {day(each.deadline)}",
                url=url,
                due=each.deadline + DAY,
                section=program.cite("assurance_deduction"),
            )
        else:
            yield Duty(
                title=f"Make the assurance amounts for {name} final",
                url=url,
                due=max(final_by(program, year), each.objections_until + DAY),
                section=program.cite("assurance_final"),
            )


def groups_duties(person: Person, now: datetime) -> Iterator[Duty]:
    yield from _to_object(person, now)
    open_ones = every_requirement().filter(determination__deducted_at=None)
    for holding in holdings_for(concerning(person, Right.PREPARE, open_ones)):
        each, of = holding.requirement, holding.requirement.determination
        if now < first_late_instant(of):
            name = year_name(of.program, of.control_period)
            wanted = allowances_of(holding.lacking or each.allowances, of.vintages)
            yield Duty(
                title=f"{'Bring in' if holding.lacking else 'Keep'} {wanted} "
                f"as assurance for {name}",
                url=each.get_absolute_url(),
                due=of.deadline,
                subject=f"Account {each.account_id}",
                section=of.program.cite("assurance_deadline"),
            )


def _to_object(person: Person, now: datetime) -> Iterator[Duty]:
    open_ones = Determination.all_programs.filter(objections_until__gte=local_date(now))
    if not (notices := list(open_ones.order_by("pk"))):
        return
    own = set(accounts_with(person, Right.SIGN).values_list("pk", flat=True))
    for notice in notices:
        program, year = notice.program, notice.control_period
        for state, each in notice.calculations.items():
            if any(each.required_of(g) and own.intersection(g.accounts) for g in each.groups):
                yield Duty(
                    title=f"Check the assurance calculation for {year_name(program, year)}, and "
                    "object if it is wrong",
                    url=url_in(program, "assurance_state", year, state),
                    due=notice.objections_until,
                    subject=state_name(state),
                    section=program.cite("assurance_final"),
                )


def _under_way() -> QuerySet[Determination]:
    owing = Exists(Requirement.all_programs.filter(determination=OuterRef("pk")))
    rows = Determination.all_programs.filter(deducted_at=None).order_by("pk")
    return rows.filter(final_at=None) | rows.filter(owing)


def _settled_elsewhere(program: Program) -> set[int]:
    """Imported years that were closed here after their assurance was due."""
    imported = ControlPeriod.objects.of(program).filter(
        year__in=current_imports(program).values("year"), completed_at__isnull=False
    )
    return {
        year
        for year, closed in imported.values_list("year", "completed_at")
        if closed and local_date(closed) > holding_day(program, year)
    }
