"""An account's tab of units, statements and permits."""

from datetime import date
from typing import Any

from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse

from accounts.models import Participation, Person, Source, UnitStatement
from accounts.permits.queries import sources_permitted_by, standing_of, with_permits
from accounts.queries.participation import is_subject, programs_of
from accounts.rights import Right, has_right
from accounts.sources.views import STATEMENTS
from accounts.views.access import account_page, plant_for, signed_in
from hgats.registry import clock
from hgats.registry.state import programs


def units_tab(request: HttpRequest, number: str) -> HttpResponse:
    person, account = signed_in(request), plant_for(request, number)
    source, today = account.source, clock.local_date(clock.now())
    statements = UnitStatement.objects.filter(unit__source=source).order_by("-pk")
    parts = Prefetch("participations", Participation.all_programs.order_by("program_id"), "parts")
    units = [_row(unit, today) for unit in source.units.prefetch_related("retirements", parts)]
    has_days = any(part.first_day or part.last_day for row in units for part in row["parts"])
    context = {
        "units": units,
        "is_several": len(programs()) > 1,
        "shows_programs": len(programs()) > 1 or has_days,
        "statements": STATEMENTS.of(request, statements.select_related("unit__source__account")),
        "petitions": account.petitions.order_by("-pk")[:10],
        "may_sign": has_right(person, account, Right.SIGN),
        **(_permit(person, source, today) if with_permits(programs_of(account)) else {}),
    }
    return account_page(request, account, "accounts/filings/units.html", context)


def _row(unit: Any, today: date) -> dict[str, Any]:
    subject = [part for part in unit.parts if is_subject(part.program, unit.is_budget_unit)]
    return {
        "unit": unit,
        "parts": unit.parts,
        "subject": subject,
        "has_left": all(part.last_day and part.last_day < today for part in subject),
        "has_test": any(part.program.applicability_rule for part in unit.parts),
        "retirement": max(unit.retirements.all(), key=lambda each: each.pk, default=None),
    }


def _permit(person: Person, source: Source, today: date) -> dict[str, Any]:
    standing, months = standing_of(source), source.application_months
    return {
        "standing": standing,
        "is_overdue": standing.due is not None
        and standing.due < today
        and not clock.is_before_the_start(standing.due),
        "today": today,
        "months": standing.program.application_months if months is None else months,
        "permits": source.permits.order_by("-version"),
        "applications": source.permit_applications.select_related("submission").order_by("-pk"),
        "may_permit": sources_permitted_by(person).filter(pk=source.pk).exists(),
    }
